/** The events of EXI for JSON as a JSON value. */

import { quote, ValidationError } from '../common/errors.js';
import { setKey } from '../common/javascript.js';
import { NODE_SIZE, OutputMeter, type Limits } from '../common/limits.js';
import { parseBoolean } from '../exi/datatype/boolean.js';
import { parseNumber } from '../exi/datatype/float.js';
import { parseInteger } from '../exi/datatype/integer.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { DocumentHandler, StartTag } from '../exi/events.js';
import { describeName } from '../exi/grammar/describe.js';
import { withinAll } from '../objects/errors.js';
import { JSON_NAMESPACE, unescapeKey } from './names.js';

/** A `bigint` stands for an integer that a number cannot hold. */
export type JsonValue =
  string | number | bigint | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** Undefined if the text is no such value. */
type Parse = (text: string, limits: Readonly<Limits>) => JsonValue | undefined;

const asText: Parse = (text) => text;
const asNumber: Parse = (text) => [parseNumber(text)].find(Number.isFinite);

const LEAVES = new Map<string, Parse>([
  ['string', asText],
  ['number', asNumber],
  ['boolean', parseBoolean],
  ['null', (text) => (isWhitespace(text) ? null : undefined)],
]);

/** The children of `other`, which peers may write for a string or a number. */
const OTHER_LEAVES = new Map<string, Parse>([
  ['integer', parseInteger],
  ['decimal', asNumber],
  ['base64Binary', asText],
  ['dateTime', asText],
  ['date', asText],
  ['time', asText],
]);

/** An open element. The document, a key and `other` each hold exactly one value. */
interface Frame {
  readonly kind: 'document' | 'key' | 'other' | 'map' | 'array' | 'leaf';
  readonly key?: string;
  readonly parse?: Parse;
  value: JsonValue | undefined;
}

export class ValueBuilder implements DocumentHandler {
  private readonly open: Frame[] = [{ kind: 'document', value: undefined }];
  private readonly meter: OutputMeter;
  private text = '';

  constructor(private readonly limits: Readonly<Limits>) {
    this.meter = new OutputMeter(limits, 'the value');
  }

  get value(): JsonValue {
    return this.open[0].value!;
  }

  startElement(tag: StartTag): void {
    this.meter.hold(NODE_SIZE);
    const frame = tag.uri === JSON_NAMESPACE ? this.frameFor(tag.local) : undefined;
    if (!frame) throw this.error(`no element ${describeName(tag)} here`);
    if (tag.attributes.length > 0) throw this.error('no attributes');
    this.open.push(frame);
  }

  characters(text: string): void {
    this.meter.hold(text.length);
    if (this.open.at(-1)!.parse) this.text += text;
    else if (!isWhitespace(text)) throw this.error(`no text ${quote(text)} here`);
  }

  endElement(): void {
    const { open, text } = this;
    const frame = open[open.length - 1];
    const value = frame.parse ? frame.parse(text, this.limits) : frame.value;
    if (value === undefined)
      throw this.error(frame.parse ? `no value ${quote(text)}` : 'no key without a value');
    this.text = '';
    open.pop();
    const parent = open[open.length - 1];
    if (parent.kind === 'array') (parent.value as JsonValue[]).push(value);
    else if (parent.kind === 'map') setKey(parent.value as never, frame.key!, value);
    else parent.value = value;
  }

  comment(): void {}
  processingInstruction(): void {}
  doctype(): void {}

  entityReference(): void {
    throw this.error('no entity references');
  }

  endDocument(): void {
    if (this.open[0].value === undefined) throw this.error('no stream without a value');
  }

  private frameFor(local: string): Frame | undefined {
    const { kind, value } = this.open[this.open.length - 1];
    if (kind === 'map') {
      const key = unescapeKey(local);
      if (Object.hasOwn(value as object, key)) throw this.error(`no second key ${quote(key)}`);
      return { kind: 'key', key, value: undefined };
    }
    if (kind === 'leaf' || (kind !== 'array' && value !== undefined)) return undefined;
    const parse = (kind === 'other' ? OTHER_LEAVES : LEAVES).get(local);
    if (parse || kind === 'other') return parse && { kind: 'leaf', parse, value: undefined };
    if (local === 'other') return { kind: local, value: undefined };
    if (local === 'map') return { kind: local, value: {} };
    return local === 'array' ? { kind: local, value: [] } : undefined;
  }

  private error(what: string): unknown {
    const path = this.open.flatMap<string | number>(({ kind, key, value }) =>
      kind === 'array' ? (value as JsonValue[]).length : (key ?? []),
    );
    return withinAll(new ValidationError('unexpected-content', `JSON has ${what}`), path);
  }
}
