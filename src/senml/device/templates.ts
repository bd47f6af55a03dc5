/** The one interface through which programs, the command, the gateway and the page use templates. */
import { badInput, checkFlag, isObject } from '../../common/arguments.js';
import type { Bytes } from '../../common/bytes.js';
import { append } from '../../common/collections.js';
import {
  ExiError,
  ExiguousError,
  listSome,
  locate,
  OptionError,
  quote,
  SenmlError,
} from '../../common/errors.js';
import { resolveLimits, type LimitOptions } from '../../common/limits.js';
import { checkExiInput, checkTextInput } from '../../common/text.js';
import { BitReader } from '../../exi/channel/bit-reader.js';
import { BARE_HEADER } from '../../exi/header/format.js';
import { readHeader } from '../../exi/header/read-header.js';
import { resolveOptions } from '../../exi/options.js';
import { decode } from '../formats/exi/codec.js';
import { SENML_SCHEMA_ID, type DecodeOptions } from '../formats/exi/options.js';
import { senmlSchema } from '../formats/exi/schema.js';
import { PackCollector } from '../formats/reader.js';
import { checkOptions, type ProfileOptions } from '../options.js';
import type { Pack, PackInput } from '../record.js';
import { isBaseLabel } from '../rules/base-fields.js';
import { checkFrameOptions, type FrameOptions } from '../size/fit.js';
import { readTemplate } from '../template/read-template.js';
import { invalidTemplate } from '../template/template.js';
import { expand } from '../template/values.js';
import { DeviceSchema } from './device-schema.js';
import { describeTemplate } from './fingerprint.js';
import { framesOf } from './framing.js';
import { readFrame } from './read-frame.js';
import { readingsOf, type Reading } from './readings.js';

export interface EncodeFrameOptions extends LimitOptions, ProfileOptions {
  /** `false` leaves the template's id out, for a link whose port names the template. */
  includeOptions?: boolean;
}

export interface FitFramesOptions extends EncodeFrameOptions, FrameOptions {}

const IF_PLAIN =
  'if it is plain SenML, read it without any template, or send it with its header options';

/** Templates, and the frames of their device schemas. */
export class Templates {
  readonly schemas: readonly DeviceSchema[];
  private readonly byId = new Map<string, DeviceSchema>();

  /** `files` has the JSON of each template, by the name that messages are to use for it. */
  constructor(files: Readonly<Record<string, string | Uint8Array>>, options: LimitOptions = {}) {
    checkOptions(options);
    if (!isObject(files) || Object.keys(files).length === 0) {
      throw badInput('the templates', 'an object with the JSON of each by its name', files);
    }
    const limits = resolveLimits(options.limits);
    for (const [name, json] of Object.entries(files)) {
      try {
        checkTextInput(json, 'a template');
        this.add(new DeviceSchema(readTemplate(json, limits), name));
      } catch (error) {
        throw locate(error, { file: name });
      }
    }
    this.schemas = [...this.byId.values()];
  }

  /** One frame whose records resolve as those of the pack do. Throws if no template can hold them. */
  encode(pack: PackInput, options: EncodeFrameOptions = {}): Bytes {
    const readings = this.readingsOf(pack, options);
    return framesOf(this.schemas, readings, { includeOptions: options.includeOptions })[0];
  }

  /** Like `encode`, but fills frames of a size with as many rounds as fit, as the C encoder does. */
  fit(pack: PackInput, options: FitFramesOptions): Bytes[] {
    const readings = this.readingsOf(pack, options);
    const deviceOf = checkFrameOptions(options);
    const devices = new Map<unknown, Reading[]>();
    for (const reading of readings)
      append(devices, deviceOf && deviceOf(reading.record.n), reading);
    return [...devices.values()].flatMap((own) => framesOf(this.schemas, own, options));
  }

  /** The ordinary pack that a frame stands for. A stream with SenML's own schemaId is read too. */
  decode(bytes: Uint8Array, options: DecodeOptions = {}): Pack {
    checkOptions(options);
    const device = this.schemaOf(bytes, options);
    if (!device) return decode(bytes, options);
    try {
      const { pack, addWithText } = new PackCollector(bytes.length, options);
      expand(device.template, readFrame(device, bytes, options), addWithText);
      if (pack.some((record) => !Object.keys(record).every(isBaseLabel))) return pack;
      throw new SenmlError('empty-pack', 'the frame holds no reading');
    } catch (error) {
      if (bytes[0] !== BARE_HEADER || !(error instanceof ExiguousError)) throw error;
      const reason = `the stream has no id, so it is taken as a frame of ${device.name}: ${error.reason}; ${IF_PLAIN}`;
      throw Object.assign(error, { reason }).at({});
    }
  }

  /** The schema that a frame's header names; undefined for SenML's own. Throws for any other. */
  schemaOf(bytes: Uint8Array, options: LimitOptions = {}): DeviceSchema | undefined {
    const limits = resolveLimits(options.limits);
    checkExiInput(bytes, limits);
    // Never plain SenML: a frame that is damaged or of another template could pass for that.
    if (bytes[0] === BARE_HEADER) {
      if (this.schemas.length === 1) return this.schemas[0];
      const reason = `the stream has no id, so as a frame it needs one template and not ${this.schemas.length}; ${IF_PLAIN}`;
      throw new ExiError('ambiguous-schema', reason);
    }
    const schemas = (id: string) => (id === SENML_SCHEMA_ID ? senmlSchema() : this.find(id).schema);
    const reader = new BitReader(bytes, limits);
    const { schemaId } = readHeader(reader, { schemas, limits }, resolveOptions({}));
    if (schemaId === SENML_SCHEMA_ID) return undefined;
    const device = schemaId ? this.find(schemaId) : undefined;
    if (device?.matchesHeader(bytes)) return device;
    const reason = 'the header is damaged, or is not that of a frame of a template';
    throw new ExiError('unsupported-stream', schemaId ? reason : `${reason}; ${IF_PLAIN}`);
  }

  private find(id: string): DeviceSchema {
    const device = this.byId.get(id);
    if (device) return device;
    const known = listSome([...this.byId.keys()], 5, 'and', quote);
    const reason = `the frame is of an unknown or edited template: its id is ${quote(id)}, and the templates have ${known}`;
    throw new ExiError('unknown-schema-id', reason);
  }

  private add(device: DeviceSchema): void {
    const other = this.byId.get(device.id);
    if (!other) return void this.byId.set(device.id, device);
    const remedy =
      describeTemplate(other.template) === describeTemplate(device.template)
        ? 'they say the same, so give only one'
        : 'rename a field in the one that no device has yet';
    throw invalidTemplate(
      `its fingerprint "${device.id}" is also that of ${other.name}; ${remedy}`,
    );
  }

  private readingsOf(pack: PackInput, options: EncodeFrameOptions): Reading[] {
    checkOptions(options);
    if (!checkFlag('includeOptions', options.includeOptions ?? true) && this.schemas.length > 1) {
      const reason = `frames without an id need one template, not ${this.schemas.length}`;
      throw new OptionError('conflicting-options', reason);
    }
    return readingsOf(pack, options);
  }
}
