/** Bits to objects, in the two ways of `writer.ts`. `close` goes on from wherever `next` stopped. */

import { ExiError, quote } from '../common/errors.js';
import {
  AMPLIFICATION_GRACE,
  DEFAULT_LIMITS,
  limitExceeded,
  OutputMeter,
} from '../common/limits.js';
import { createStack } from '../common/stack.js';
import { BitReader } from '../exi/channel/bit-reader.js';
import { readDouble } from '../exi/datatype/double.js';
import { XSI_NAMESPACE, type QName } from '../exi/events.js';
import { displayName, splitName, type Name } from '../exi/grammar/names.js';
import { COOKIE } from '../exi/header/format.js';
import { readLocalName, readUri } from '../exi/tables/name-reader.js';
import type { NameTable } from '../exi/tables/name-table.js';
import { ValueTableReader } from '../exi/tables/value-table-reader.js';
import { genericKey, setKey, XSI_NIL } from '../objects/keys.js';
import type { CastDefinition, Fields, HeaderDefinition, Input, Value } from './definition.js';
import {
  count,
  ENDED,
  unsupported,
  type Field,
  type Format,
  type Step,
  type Type,
} from './grammar.js';

const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);
const UNDECLARED = 'content that the schema does not declare, or a wildcard element';

function single(key: string, value: unknown): Fields {
  const object = {};
  setKey(object, key, value);
  return object;
}

function addChild(object: Fields, { key, max }: Field, value: unknown): void {
  if (max === 1) setKey(object, key, value);
  else if (Object.hasOwn(object, key)) object[key].push(value);
  else setKey(object, key, [value]);
}

/** Empty arrays take their place in schema order. */
function withEmptyArrays({ arrays, fields }: Type, object: Fields): Fields {
  const has = (key: string) => Object.hasOwn(object, key);
  const empty = arrays.filter(({ key, givenWith }) => !has(key) && (givenWith?.some(has) ?? true));
  if (empty.length === 0) return object;
  const ordered: Fields = {};
  for (const key of Object.keys(object)) if (key[0] === '$') ordered[key] = object[key];
  for (const field of fields) {
    if (has(field.key) || empty.includes(field))
      setKey(ordered, field.key, has(field.key) ? object[field.key] : []);
  }
  return ordered;
}

export class ElementReader extends BitReader implements Input {
  values!: ValueTableReader;
  /** Where `close` is. It is whole only while `isCareful`. */
  readonly path: (string | number)[] = [];
  isCareful = false;
  step!: Step;
  /** Output that the meter has not seen. It is shown when that passes `unmetered`. */
  size = 0;
  private unmetered = 0;
  private meter: OutputMeter | undefined = undefined;
  protected format!: Format;
  /** The width of the end of a simple element, which is read with the next code. */
  private owed = 0;
  private readonly opened = createStack<Step>();
  private depth = 0;
  private readonly counters: number[][] = [];
  private names: NameTable | undefined = undefined;

  constructor() {
    super(NO_BYTES, DEFAULT_LIMITS);
  }

  get partition(): number {
    const { partition } = this.step;
    return partition >= 0 ? partition : this.opened[this.depth - 1].partition;
  }

  /** Moves past the header, and any cookie, if `input` starts with it. */
  skipHeader(input: Uint8Array, [bytes, bitLength]: HeaderDefinition): boolean {
    const start = input[0] === COOKIE[0] ? COOKIE.length : 0;
    const length = start + bytes.length;
    for (let at = 0; at < length; at++) {
      if (at === input.length) throw this.truncated();
      const difference = input[at] ^ (at < start ? COOKIE[at] : bytes[at - start]);
      if (difference >> (at === length - 1 ? -bitLength & 7 : 0) !== 0) return false;
    }
    this.cursor = start * 8 + bitLength;
    return true;
  }

  /** Starts the body, on a reader that is new or that finished its last one. */
  begin(format: Format): void {
    const { limits } = this;
    this.values = new ValueTableReader(format, limits);
    this.format = format;
    this.byteAligned = format.byteAligned;
    this.names = this.meter = undefined;
    this.size = 0;
    this.unmetered = Math.min(limits.outputSize, AMPLIFICATION_GRACE);
  }

  document(isFragment: boolean): Fields {
    const { grammar } = this.format;
    const { width, end, byCode } = isFragment ? grammar.fragment : grammar.document;
    const children: Fields[] = [];
    for (let code; (code = this.readBits(width)) !== end;) {
      const step = byCode[code];
      if (!step) throw this.refuse('a top-level element that this codec was not generated for');
      this.path.push(step.key);
      this.step = step;
      const root = single(step.key, this.element());
      this.path.pop();
      if (!isFragment) return root;
      children.push(root);
      this.measure(step);
    }
    return children.length === 1 ? children[0] : { $children: children };
  }

  next(): number {
    const { cursor, step: last } = this;
    const width = last.nextWidth + this.owed;
    const word = this.view.getInt32(cursor >>> 3) << (cursor & 7);
    // Two shifts, because one of 32 bits would be none. An end that is not zeros gives no step.
    let step = last.quickSteps[(word >>> 1) >> (31 - width)];
    if (step === undefined) return -1;
    const after = cursor + width + step.lead;
    if (((word << width) >>> 1) >> (31 - step.lead) !== 0 || after > this.end) return -1;
    this.cursor = after;
    if (step.counts !== false) step = this.count(step);
    if ((this.size += step.size) > this.unmetered) this.showMeter();
    this.owed = step.trail;
    this.step = step;
    return step.index;
  }

  open(): this {
    const { depth, limits, step } = this;
    if (depth >= limits.depth) throw limitExceeded(limits, 'depth', 'element nesting');
    this.step = step.inner ?? this.format.grammar.enter(step);
    this.depth = depth + 1;
    this.opened[depth] = step;
    return this;
  }

  element(): unknown {
    const { step } = this;
    this.open();
    const { read } = step.type!;
    return read === undefined || this.isCareful || step.field!.defaulted
      ? this.close({})
      : read(this);
  }

  close(value: Fields): unknown {
    const result = this.step.key === '$end' ? value : this.rest(value);
    this.step = this.opened[--this.depth];
    return result;
  }

  longDouble(): number {
    return readDouble(this);
  }

  /** Keeps an attribute that the type does not declare. */
  protected undeclared(object: Fields, name: QName, text: string): void {
    const key = genericKey(name);
    if (Object.hasOwn((object.$attributes ??= {}), key)) throw this.refuse(`${quote(key)} twice`);
    setKey(object.$attributes, key, text);
  }

  protected refuse(what: string): ExiError {
    return unsupported(`the stream is damaged or has ${what}`, 'decodeObject');
  }

  private rest(object: Fields): unknown {
    const { path } = this;
    const parent = this.opened[this.depth - 1];
    const field = parent.field!;
    let type = parent.type!;
    let nil = field.nil;
    const children: [Field | undefined, unknown][] = [];
    for (let step; (step = this.readEvent()).key !== '$end';) {
      const coder = field.value ?? type.value;
      if (step.key === '$value' || step === ENDED) {
        object.$value = step === ENDED ? coder!.empty() : coder!.read(this);
        const isEmpty =
          object.$value === undefined || (field.defaulted && object.$value.length === 0);
        if (isEmpty) throw this.refuse('an element without a value');
      } else if (step.field?.isAttribute) {
        path.push(step.key);
        setKey(object, step.key, (step.field.type as Value).read(this));
        path.pop();
      } else if (step.field) {
        const { key, max } = step.field;
        const isListed = type.content === 'children';
        const isGathered = isListed || type.mixed;
        const earlier = !isGathered && Object.hasOwn(object, key) ? object[key] : undefined;
        if (type.isAll && (earlier !== undefined || children.some(([it]) => it === step.field))) {
          throw this.refuse(`${quote(key)} twice`);
        }
        const { length } = path;
        if (isListed) path.push('$children', children.length);
        path.push(key);
        if (max! > 1 && !isGathered) path.push(earlier?.length ?? 0);
        const child = this.element();
        while (path.length > length) path.pop();
        if (isGathered) children.push([step.field, child]);
        else addChild(object, step.field, child);
      } else if (step.key === '$text') {
        const text = this.text(this.partition);
        const last = children.at(-1);
        if (last && !last[0]) last[1] += text;
        else if (text !== '') children.push([undefined, text]);
      } else if (step.key === '$attributes' || step.key === '#attribute') {
        this.readUndeclared(type, object, step.details.uri);
      } else if (step.key === '#type' && Object.keys(object).length === 0 && !field.fixed) {
        const cast = this.readCast(field);
        type = this.format.grammar.type(cast.type);
        nil &&= cast.nil;
        this.step = type.states[cast.start ?? 0].entry;
        object.$type = cast.key;
      } else if (step.key === '#nil' && Object.keys(object).every((key) => key === '$type')) {
        if (!this.readBoolean()) this.undeclared(object, splitName(XSI_NIL), 'false');
        else if (nil === undefined) throw this.refuse('xsi:nil on an element that is not nillable');
        else {
          object.$value = null;
          this.step = type.states[nil].entry;
        }
      } else throw this.refuse(UNDECLARED);
    }
    if (type.abstract) throw this.refuse('an element of an abstract type');
    return valueOf(type, object, children);
  }

  private readEvent(): Step {
    if (this.readBits(this.owed) !== 0) throw this.refuse(UNDECLARED);
    this.owed = 0;
    const { steps, width, escapeSteps, escapeWidth, entry } = this.step.next;
    this.step = entry;
    const code = this.readBits(width);
    if (code < steps.length) {
      this.measure(steps[code]);
      return (this.step = steps[code].counts ? this.count(steps[code]) : steps[code]);
    }
    if (code > steps.length || (escapeWidth < 0 && this.format.grammar.definition.strict)) {
      throw this.error(
        'invalid-event-code',
        `the event code ${code} stands for nothing that can come here`,
      );
    }
    const step = escapeWidth < 0 ? undefined : escapeSteps[this.readBits(escapeWidth)];
    if (step === undefined) throw this.refuse(UNDECLARED);
    return step.key === '#end' ? (this.step = ENDED) : step;
  }

  private readName(uri: string | undefined): Name {
    const names = (this.names ??= this.format.grammar.createNames(this.limits));
    return readLocalName(
      this,
      names,
      uri === undefined ? readUri(this, names) : names.findUri(uri)!,
    );
  }

  private readCast({ type }: Field): CastDefinition {
    const { casts = [], names } = this.format.grammar.definition;
    const name = names && this.readName(undefined);
    const cast = casts.find((each) => each.name === name?.id && each.of.includes(type));
    if (cast) return cast;
    throw this.refuse('an xsi:type that is not derived from the type of its element');
  }

  private readUndeclared(type: Type, object: Fields, uri: string | undefined): void {
    const { grammar } = this.format;
    const name = this.readName(uri);
    const isXsi = name.uri === XSI_NAMESPACE && (name.local === 'type' || name.local === 'nil');
    if (
      isXsi ||
      grammar.definition.typedAttributes?.includes(name.id) ||
      type.attributeNames.has(displayName(name))
    ) {
      throw this.refuse(`the attribute ${quote(displayName(name))} out of its place`);
    }
    this.size += name.local.length + name.uri.length;
    this.undeclared(object, name, this.text(grammar.partitionOf(name)));
  }

  private text(partition: number): string {
    const text = this.values.read(this, partition);
    this.size += text.length;
    return text;
  }

  private count(step: Step): Step {
    return count(step, (this.counters[this.depth] ??= []));
  }

  private measure(step: Step): void {
    if ((this.size += step.size) > this.unmetered) this.showMeter();
  }

  private showMeter(): void {
    this.meter ??= new OutputMeter(this.limits, 'the decoded document', () => this.end / 8);
    this.meter.hold(this.size);
    this.size = this.unmetered = 0;
  }
}

/** The element's value, from its attributes and from what was gathered beside them. */
function valueOf(type: Type, object: Fields, children: [Field | undefined, unknown][]): unknown {
  const isAlone = () => Object.keys(object).length === 1;
  if (object.$value === null) return isAlone() ? null : object;
  if (type.value) return type.attributes.length === 0 && isAlone() ? object.$value : object;
  if (type.content === 'generic') {
    const text = children[0]?.[1] ?? '';
    if (Object.keys(object).length === 0) return text;
    if (text !== '') object.$value = text;
  } else if (type.content === 'children' || children.some(([field]) => !field)) {
    object.$children = children.map(([field, value]) => single(field?.key ?? '$text', value));
  } else {
    for (const [field, value] of children) addChild(object, field!, value);
    if (type.arrays.length > 0) return withEmptyArrays(type, object);
  }
  return object;
}
