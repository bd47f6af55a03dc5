/** Reads one message of what the user gave: a pack, another document, or an EXI stream of either. */

import { ExiguousError } from '../../src/common/errors.js';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import type { ExiOptions } from '../../src/exi/options.js';
import { misfit } from '../../src/inspect/choose-schema.js';
import type { ExchangeMatch } from '../../src/inspect/exchange.js';
import { encodeJson } from '../../src/objects/index.js';
import type { InputFormat } from '../../src/senml/formats/detect.js';
import { PACK_OPTIONS, SENML_SCHEMA_ID } from '../../src/senml/formats/exi/options.js';
import { senmlSchema } from '../../src/senml/formats/exi/schema.js';
import { parse } from '../../src/senml/formats/parse.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import type { Pack } from '../../src/senml/record.js';
import { validate } from '../../src/senml/rules/validate.js';
import type { Problem } from '../../src/senml/warnings.js';
import {
  formatOf,
  isSenml,
  packOf,
  readAmong,
  readFrame,
  readUnlabelled,
  readWith,
  type Reading,
} from '../../src/workbench.js';
import { textOf, toBytes, type Content } from '../messages.js';
import { attempt } from './notices.js';
import type { Setup } from './setup.js';

const SENML_OPTIONS = [...PACK_OPTIONS, 'trailingBytes'];

/** JSON whose first key is no label of SenML, so that it is not a record. */
const OBJECT_START = /^\s*\{\s*"(?!(?:b?[nstuv]|bver|b?ct|ut|v[bds]|vlo)")/;

export function senmlOptionsOf(options: object) {
  return Object.fromEntries(
    Object.entries(options).filter(
      ([name, value]) => SENML_OPTIONS.includes(name) && value !== undefined,
    ),
  );
}

/** A stream that the page has made of a pack. */
export function readOwnStream(stream: Uint8Array, options: object): Reading {
  return readWith(stream, { strict: true, ...senmlOptionsOf(options), schema: senmlSchema() });
}

/** The page writes the layout of RFC 8428, and so reads that even where the draft's is expected. */
export function formatUnder(content: Content, { draft }: Setup): InputFormat {
  const format = formatOf(content);
  // The draft's one object looks like a record on a line.
  const isJson = format === 'json' || format === 'ndjson';
  if (draft === undefined || (draft === 'json' && !isJson)) return format;
  const readsAs = (each: InputFormat) =>
    attempt(() => parse(content, { format: each, trailingBytes: 'zeros' }));
  return !readsAs('draft-02') && readsAs(format) ? format : 'draft-02';
}

export function readStream(
  stream: Uint8Array,
  setup: Setup,
  preferred?: string,
  match?: ExchangeMatch,
): Reading {
  const { schemas, templates, options, isPicked } = setup;
  const asFrame = templates && !isPicked ? readFrame(stream, templates, options) : undefined;
  // Templates that are left over from other work must not keep other streams from being read.
  const isNamed = asFrame?.inspection.options?.schemaId !== undefined;
  const isUnknown = !schemas && asFrame?.inspection.error?.code === 'unknown-schema-id';
  if (asFrame && (asFrame.frame!.pack || (isNamed && asFrame.schemaName) || isUnknown))
    return asFrame;
  if (!schemas) return readUnlabelled(stream, options);
  const reading = readAmong(stream, schemas, options, preferred, match);
  const { error, options: inForce } = reading.inspection;
  if (isPicked || inForce?.schemaId !== SENML_SCHEMA_ID || reading.match?.fits.length)
    return reading;
  // Schemas that are left over from other work must not keep a pack from being read.
  const isOwn = !error && !misfit(stream, reading.options);
  return isOwn ? reading : readUnlabelled(stream, options);
}

/** Filled in step by step, so that what was learned before an error can still be shown. */
export class Source {
  format?: InputFormat;
  pack?: Pack;
  reading?: Reading;
  /** A document that is not a pack, as it was given or decoded. */
  xml?: Content;
  private readonly warnings: Problem[] = [];
  /** About the options and schemas, rather than the content. */
  readonly remarks: string[] = [];
  /** What stopped the reading. */
  error?: ExiguousError;
  /** Why a document that can be encoded is not valid under its schema. */
  invalidity?: ExiguousError;
  /** Whether it has content that its schema does not declare, or does not allow. */
  isMisfit = false;
  private readonly onWarning = (warning: Problem) => void this.warnings.push(warning);

  constructor(
    readonly content: Content,
    private readonly setup: Setup,
    private readonly match?: ExchangeMatch,
  ) {}

  get rules() {
    return { profile: this.setup.profile, joined: this.format === 'ndjson' };
  }

  /** The warnings of the reading, and the rules of SenML that a pack breaks. */
  get problems(): Problem[] {
    return [...this.warnings, ...(this.pack ? validate(this.pack, this.rules) : [])];
  }

  read(preferred: string | undefined): void {
    const { schemas } = this.setup;
    const format = (this.format = formatUnder(this.content, this.setup));
    if (format === 'exi') this.readExi(preferred);
    else if (format === 'xml') this.readXml(preferred);
    else if (schemas?.length && OBJECT_START.test(textOf(this.content))) this.readObject(preferred);
    else this.readPack(format);
  }

  private readPack(format: InputFormat): void {
    const { options: all, profile } = this.setup;
    const options = { ...senmlOptionsOf(all), profile, onWarning: this.onWarning };
    this.pack = parse(this.content, { ...options, format });
    const stream = serialize(this.pack, { ...options, format: 'exi' });
    this.reading = readOwnStream(stream, all);
    const unused = Object.keys(all).filter((name) => !SENML_OPTIONS.includes(name));
    if (unused.length > 0)
      this.remarks.push(`RFC 8428 leaves a pack no use for ${unused.join(', ')}`);
  }

  private readExi(preferred: string | undefined): void {
    const { onWarning, setup } = this;
    const reading = (this.reading = readStream(
      toBytes(this.content),
      setup,
      preferred,
      this.match,
    ));
    const { inspection, schemaName, match } = reading;
    if (inspection.error) return;
    if (reading.frame) return void (this.pack = reading.frame.pack);
    if (isSenml(reading)) this.pack = packOf(reading, { profile: setup.profile, onWarning });
    else this.decodeXml(reading);
    if (schemaName !== undefined && !match) this.checkFit(reading, this.xml);
  }

  private readObject(preferred: string | undefined): void {
    this.format = 'json';
    this.encodeAmong((options) => encodeJson(this.content, options), preferred, false);
    this.decodeXml(this.reading!);
  }

  private decodeXml({ stream, options }: Reading): void {
    const onInvalidCharacter = ({ code, reason, path }: ExiguousError) =>
      this.onWarning({
        severity: 'warning',
        code,
        message: `${reason}, so the XML has a stand-in (in ${path})`,
      });
    this.xml = decode(stream, { ...options, onInvalidCharacter });
  }

  private readXml(preferred: string | undefined): void {
    const { schemas, options, isPicked } = this.setup;
    // The root of the 2015 draft counts too, so that the error can say how to read that.
    const isPack = /<(?:[\w.-]+:)?sens?ml[\s/>]/.test(textOf(this.content));
    const write = (each: ExiOptions) => encode(this.content, each);
    const mayBePack = isPack && !isPicked;
    if (schemas?.length) {
      if (!this.encodeAmong(write, preferred, mayBePack)) return this.readPack('xml');
    } else if (mayBePack) return this.readPack('xml');
    else this.reading = readWith(write(options), options);
    this.xml = this.content;
  }

  /** Takes a schema that declares all of the document; or else, unless `mustFit`, the shortest stream. */
  private encodeAmong(
    write: (options: ExiOptions) => Uint8Array,
    preferred: string | undefined,
    mustFit: boolean,
  ): boolean {
    const errors: ExiguousError[] = [];
    const trials = this.setup.schemas!.flatMap((candidate) => {
      const options = { ...this.setup.options, schema: candidate.schema };
      try {
        const stream = write(options);
        return { candidate, stream, options, fits: !misfit(stream, options) };
      } catch (error) {
        if (!(error instanceof ExiguousError)) throw error;
        errors.push(error);
        return [];
      }
    });
    const fitting = trials.filter(({ fits }) => fits);
    if (fitting.length === 0 && mustFit) return false;
    // The error that lies deepest in the document is that of the schema that was meant.
    if (trials.length === 0)
      throw errors.sort((a, b) => (b.path?.length ?? 0) - (a.path?.length ?? 0))[0];
    const { candidate, stream, options } =
      fitting.find((each) => each.candidate.name === preferred) ??
      fitting.at(0) ??
      trials.sort((a, b) => a.stream.length - b.stream.length)[0];
    const match = { fits: fitting.map((each) => each.candidate) };
    this.reading = { ...readWith(stream, options), schemaName: candidate.name, match };
    if (fitting.length === 0)
      this.checkFit(this.reading, this.format === 'xml' ? this.content : undefined);
    return true;
  }

  /** The words are those of `exi encode --validate`, which tell a bad value from a stray element. */
  private checkFit({ stream, options, schemaName }: Reading, xml: Content | undefined): void {
    const fault = misfit(stream, options);
    if (!fault) return;
    this.isMisfit = true;
    if (fault.path !== undefined && xml !== undefined) {
      attempt(
        () => encode(xml, { ...options, validate: true }),
        (error) => (this.invalidity = error),
      );
    }
    if (this.invalidity) return;
    const what = fault.path === undefined ? 'the root element' : `all that ${fault.path} holds`;
    this.remarks.push(
      `${schemaName} does not declare ${what}; if another schema was meant, choose it under Schema`,
    );
  }
}
