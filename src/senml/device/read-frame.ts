/** A frame to a template's values, through the general coder. */
import { fromHex } from '../../common/bytes.js';
import { ExiError, quote } from '../../common/errors.js';
import { DEFLATE } from '../../exi/compression/deflate.js';
import { splitItems } from '../../exi/datatype/list.js';
import { EventDecoder } from '../../exi/decoder/event-decoder.js';
import type { StartTag } from '../../exi/events.js';
import type { DecodeOptions } from '../../exi/options.js';
import { ElementsOnly } from '../formats/elements.js';
import { isWithin, type ChangingField, type Field, type Range } from '../template/template.js';
import type { FieldValue, Scope, Values } from '../template/values.js';
import type { DeviceSchema } from './device-schema.js';
import { ELEMENTS, type Form, type Group, type RepeatShape, type Shape } from './shape.js';
import { enumerationOf, lengthsOf } from './xsd.js';

export type ReadFrameOptions = Pick<DecodeOptions, 'limits' | 'trailingBytes' | 'onEnd'>;

/** The header must be that of a strict document under the device's schema. */
export function readFrame(
  device: DeviceSchema,
  bytes: Uint8Array,
  options: ReadFrameOptions,
): Values {
  const { limits, trailingBytes, onEnd } = options;
  const reader = new FrameReader(device.shape);
  new EventDecoder({ ...device.exiOptions(), limits, trailingBytes, onEnd }, reader, DEFLATE).end(
    bytes,
  );
  return reader.values;
}

function check(what: string, value: number, range: Range): number {
  if (isWithin(value, range)) return value;
  const reason = `${what} is ${value}, but the template allows ${range.min} to ${range.max}`;
  throw new ExiError('invalid-value', reason);
}

/** The strict grammar settles the structure. It leaves the root, counts and wide bounds to check. */
class FrameReader extends ElementsOnly {
  readonly values: Values = { fields: new Map(), rounds: new Map() };
  private readonly last = new Map<Field, number>();
  private depth = 0;
  private repeat: RepeatShape | undefined;
  private scope = this.values.fields;
  /** What is still to come of the scope: the next one is the last in each list. */
  private groups: Group[] = [];
  private changing: ChangingField[] = [];

  constructor(private readonly shape: Shape) {
    super();
  }

  startElement(tag: StartTag): void {
    if (this.depth++ === 0) {
      if (tag.local !== ELEMENTS.frame || tag.uri !== '') {
        throw new ExiError(
          'not-in-schema',
          `the stream holds ${quote(tag.local)}, and not a frame`,
        );
      }
      return this.startScope(this.shape.form, this.scope, tag);
    }
    if (this.changing.length > 0) return;
    if (this.groups.length > 0) return this.readGroup(tag);
    if (this.depth === 2) {
      this.repeat = this.shape.repeats[this.values.rounds.size];
      return void this.values.rounds.set(this.repeat.repeat, []);
    }
    const scope: Scope = new Map();
    this.rounds.push(scope);
    this.checkCount();
    this.startScope(this.repeat!.form, scope, tag);
  }

  override characters(change: string): void {
    const field = this.changing.pop()!;
    const value = check(`"${field.name}"`, (this.last.get(field) ?? 0) + Number(change), field);
    this.scope.set(field, value);
    this.last.set(field, value);
  }

  endElement(): void {
    if (--this.depth === 1 && this.repeat) this.checkCount();
  }

  private get rounds(): Scope[] {
    return this.values.rounds.get(this.repeat!.repeat)!;
  }

  private checkCount(): void {
    const { repeat } = this.repeat!;
    check(`the count of "${repeat.name}"`, this.rounds.length, repeat);
  }

  private startScope(form: Form, scope: Scope, tag: StartTag): void {
    this.scope = scope;
    this.groups = [...form].reverse();
    this.readGroup(tag);
  }

  private readGroup({ local, attributes }: StartTag): void {
    const { flag, plain, changing } = this.groups.pop()!;
    if (flag) this.scope.set(flag, Number(local === flag.name));
    if (flag && local !== flag.name) return;
    plain.forEach((field, index) =>
      this.scope.set(field, readValue(field, attributes[index].value)),
    );
    this.changing = [...changing].reverse();
  }
}

function readValue(field: Field, text: string): FieldValue {
  switch (field.kind) {
    case 'boolean':
      return Number(text === 'true');
    case 'choice':
      return enumerationOf(field).indexOf(text);
    case 'number':
      return check(`"${field.name}"`, Number(text), field);
    default: {
      const bytes =
        field.kind === 'data' ? fromHex(text)! : Uint8Array.from(splitItems(text), Number);
      check(`the length of "${field.name}"`, bytes.length, lengthsOf(field));
      return bytes;
    }
  }
}
