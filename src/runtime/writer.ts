/**
 * Objects to bits. Generated functions take the common case through `event`, `start` and `close`,
 * and keep no path. `element` takes any case by the definitions, and knows where it is, so a
 * document that fails is written again that way to place the error.
 */

import { ExiError, quote, ValidationError } from '../common/errors.js';
import { DEFAULT_LIMITS, limitExceeded, type Limits } from '../common/limits.js';
import { createStack } from '../common/stack.js';
import { isBytes } from '../common/text.js';
import { BitWriter } from '../exi/channel/bit-writer.js';
import type { QName } from '../exi/events.js';
import { compareNames, displayName } from '../exi/grammar/names.js';
import { COOKIE } from '../exi/header/format.js';
import type { NameTable } from '../exi/tables/name-table.js';
import { writeLocalName, writeUri } from '../exi/tables/name-writer.js';
import { ValueTableWriter } from '../exi/tables/value-table-writer.js';
import { checkArray, checkObject, checkString } from '../objects/checks.js';
import {
  conflictingKeys,
  expected,
  misplaced,
  missingKey,
  notNillable,
  unknownKey,
  within,
  withPath,
  wrongType,
} from '../objects/errors.js';
import {
  checkLayout,
  genericName,
  XSI_NIL,
  XSI_TYPE,
  type Counted,
  type KeyLayout,
} from '../objects/keys.js';
import type {
  CastDefinition,
  Escapes,
  Fields,
  HeaderDefinition,
  LayoutDefinition,
  Output,
  Value,
} from './definition.js';
import {
  count,
  ENDED,
  unsupported,
  type Field,
  type Format,
  type State,
  type Step,
  type Type,
} from './grammar.js';

/** A child element, or text if it has no field. */
interface Child {
  readonly field: Field | undefined;
  readonly value: unknown;
  /** Its place in its array, or in `$children`; -1 if it has none. */
  readonly index: number;
}

/** An attribute that is given: a declared one has its field. */
export interface Attribute extends QName {
  readonly field: Field | undefined;
  readonly value: unknown;
}

/** What only the run-time mapping writes. */
const GENERAL_KEYS = ['$any', '$text', '$namespaces', '$prefixes'];

function refuse(what: string): Error {
  return unsupported(`the object has ${what}`, 'encodeObject');
}

/** Stands in until the careful way finds the cause. */
function misfit(): Error {
  return new ValidationError('unexpected-content', 'the keys do not fit the schema');
}

function keysOf({ attributes, elements, content, value }: Type): string[] {
  if (content === 'generic') return ['$attributes', '$value', '$children'];
  const keys = [...(content ? [] : elements), ...attributes].map(({ key }) => key);
  return content || value ? [...keys, content ? '$children' : '$value'] : keys;
}

/** The children that may come in a state. */
function keysAt({ byKey }: Type, { steps }: State): string[] {
  const keys = steps.map(({ key }) => key);
  return [
    ...new Set(keys.filter((key) => key === '$any' || byKey.get(key)?.isAttribute === false)),
  ];
}

function givenKeys(fields: Fields): string[] {
  return Object.keys(fields).filter((key) => fields[key] !== undefined);
}

function onlyKey(fields: Fields): string | undefined {
  const [key, second] = givenKeys(fields);
  if (second !== undefined) throw conflictingKeys(key, second);
  return key;
}

export function attributeOf(field: Field, value: unknown): Attribute {
  return { uri: field.uri, local: field.local, field, value };
}

function toLayout(layout: LayoutDefinition, members: ReadonlyMap<string, Counted>): KeyLayout {
  if (typeof layout === 'string') return members.get(layout)!;
  const [head, ...rest] = layout;
  const items = rest.map((item) => toLayout(item, members));
  const inner = items.flatMap((item) => ('items' in item ? item.members : (item as Counted)));
  return {
    kind: head.replace('?', '') as 'all',
    optional: head.endsWith('?'),
    items,
    members: inner,
  };
}

/** Says what is wrong with the keys, which the states only know to be wrong. */
function checkKeys(type: Type, children: readonly Child[]): void {
  const members = new Map(
    type.elements.map((it) => [it.key, { ...it, kind: 'member' } as Counted]),
  );
  const counts = new Map<Counted, number>();
  for (const member of children.flatMap(({ field }) => (field ? members.get(field.key)! : []))) {
    counts.set(member, (counts.get(member) ?? 0) + 1);
  }
  checkLayout(toLayout(type.layout ?? ['sequence', ...members.keys()], members), counts, false);
}

export class ElementWriter extends BitWriter implements Output {
  values!: ValueTableWriter;
  limits = DEFAULT_LIMITS;
  /** Where `element` is. It is whole only while `isCareful`. */
  readonly path: (string | number)[] = [];
  isCareful = false;
  step!: Step;
  protected format!: Format;
  /** The width of the end of a simple element, which goes out with the next code. */
  private owed = 0;
  /** The step that started each open element. */
  private readonly open = createStack<Step>();
  private depth = 0;
  private readonly counters: number[][] = [];
  private names: NameTable | undefined = undefined;

  get partition(): number {
    const { partition } = this.step;
    return partition >= 0 ? partition : this.open[this.depth - 1].partition;
  }

  /** Starts a stream. One that was left unfinished may have left its counters. */
  begin(
    format: Format,
    [bytes, bitLength]: HeaderDefinition,
    limits: Readonly<Limits>,
    includeCookie = format.includeCookie,
  ): void {
    this.reset();
    this.values = new ValueTableWriter(format, limits);
    this.format = format;
    this.limits = limits;
    this.names = undefined;
    this.depth = this.owed = 0;
    if (includeCookie) for (const byte of COOKIE) this.put(byte, 8);
    const whole = bitLength >> 3;
    for (let index = 0; index < whole; index++) this.put(bytes[index], 8);
    if (whole < bytes.length) this.put(bytes[whole] >> (-bitLength & 7), bitLength & 7);
    this.byteAligned = format.byteAligned;
  }

  document(document: unknown, isFragment: boolean): void {
    const { grammar } = this.format;
    const { width, end, byKey } = isFragment ? grammar.fragment : grammar.document;
    const write = (fields: Fields, key: string | undefined) => {
      if (key === undefined) throw missingKey([...byKey.keys()]);
      if (key === '$any') throw refuse(key);
      const step = byKey.get(key);
      if (!step) throw unknownKey(key, [...byKey.keys()]);
      this.path.push(key);
      this.writeBits(step.code, width);
      this.child(this.enter(step), fields[key]);
      this.path.pop();
    };
    const fields = checkObject(document);
    const keys = Object.keys(fields);
    const isAlone = keys.length === 1 && fields[keys[0]] !== undefined;
    const stray = isAlone ? undefined : givenKeys(fields).find((key) => !byKey.has(key));
    const key = isAlone
      ? keys[0]
      : isFragment && fields.$children !== undefined
        ? onlyKey(fields)
        : (stray ?? onlyKey(fields));
    if (isFragment && key === '$children') this.eachListed(fields.$children, write);
    else write(fields, key);
    if (isFragment) this.writeBits(end!, width);
    this.align();
  }

  event(field: number): void {
    let step = this.step.byField[field];
    if (step === undefined) throw misfit();
    this.put(step.bits, step.width + this.owed);
    if (step.counts !== false) step = this.count(step);
    this.owed = step.trail;
    this.step = step;
  }

  start(field: number): this {
    this.event(field);
    this.enter(this.step);
    return this;
  }

  items(list: unknown): readonly Fields[] {
    return (Array.isArray(list) ? list : checkArray(list)) as Fields[];
  }

  close(value: unknown): void {
    const { step } = this;
    // Nothing has shown yet that it is an object at all.
    if (step.index < 0) return this.element(value);
    const { end } = step.next;
    if (end === undefined) throw misfit();
    this.put(end.bits, end.width + this.owed);
    if (end.counts !== false) this.count(end);
    this.leave();
  }

  field(index: number, value: unknown): void {
    const { type, field: parent } = this.open[this.depth - 1];
    const field = type!.fields[index];
    if (field.key === '$value') return this.content(parent!.value ?? type!.value!, value);
    if (field.isAttribute) return this.attribute(attributeOf(field, value));
    const step = this.step.byField[index];
    if (step === undefined) throw misfit();
    this.child(this.enter(this.follow(step)), value);
  }

  element(value: unknown): void {
    const parent = this.open[this.depth - 1];
    const { value: coder, content, attributes, abstract } = parent.type!;
    const isGeneric = content === 'generic';
    const mayBeBare =
      value !== null && (coder || isGeneric) && attributes.length === 0 && !abstract;
    const isFields = typeof value === 'object' && !Array.isArray(value) && !isBytes(value);
    if (
      mayBeBare &&
      !(isFields && (isGeneric || Object.keys(value).some((key) => key[0] === '$')))
    ) {
      if (coder) this.content(parent.field!.value ?? coder, value);
      else this.text(checkString({}, value));
    } else this.fields(parent, value === null ? { $value: null } : checkObject(value));
    this.end();
  }

  protected end(): void {
    this.follow(this.step.next.end!);
    this.leave();
  }

  /** In the order of their names, as the general coder has them. */
  private attributes(attributes: Attribute[]): void {
    for (const attribute of attributes.sort(compareNames)) {
      const { field, uri, local } = attribute;
      if (field) this.path.push(field.key);
      else this.path.push('$attributes', displayName({ uri, local }));
      this.attribute(attribute);
      this.path.length -= field ? 1 : 2;
    }
  }

  protected attribute({ field, uri, local, value }: Attribute): void {
    if (field) {
      const step = this.step.byField[field.index];
      if (step === undefined) throw misfit();
      const coder = field.type as Value;
      this.follow(step);
      return coder.put(this, coder.check(value, this, false));
    }
    const { grammar } = this.format;
    const state = this.step.next;
    const wildcard = state.find('$attributes', uri) ?? state.find('$attributes');
    if (wildcard) this.follow(wildcard);
    else this.escape('attribute', `the attribute ${quote(local)}`);
    const names = this.nameTable();
    const entry =
      wildcard?.details.uri === undefined ? writeUri(this, names, uri) : names.findUri(uri)!;
    const name = writeLocalName(this, names, entry, local);
    if (grammar.definition.typedAttributes?.includes(name.id)) throw refuse('a typed attribute');
    this.values.write(this, grammar.partitionOf(name), value as string);
  }

  private fields(parent: Step, fields: Fields): void {
    const { path } = this;
    const field = parent.field!;
    const isCast = fields.$type !== undefined || parent.type!.abstract;
    const cast = isCast ? this.cast(field, fields.$type) : undefined;
    const type = cast ? this.format.grammar.type(cast.type) : parent.type!;
    if (cast) this.step = type.states[cast.start ?? 0].entry;

    const attributes: Attribute[] = [];
    let children: Child[] = [];
    let contentKey: string | undefined;
    for (const key of Object.keys(fields)) {
      const value = fields[key];
      if (value === undefined || key === '$type' || key === '$attributes') continue;
      const own = type.byKey.get(key);
      if (own?.isAttribute) attributes.push(attributeOf(own, value));
      else if (own && !type.content) {
        if (own.max === 1) children.push({ field: own, value, index: -1 });
        else {
          const items = this.under(key, () => checkArray(value));
          for (let index = 0; index < items.length; index++) {
            children.push({ field: own, value: items[index], index });
          }
        }
      } else if (key === '$value' || (key === '$children' && !type.value)) {
        if (contentKey) throw conflictingKeys('$value', '$children');
        contentKey = key;
      } else throw GENERAL_KEYS.includes(key) ? refuse(key) : unknownKey(key, keysOf(type));
    }
    if (children.length > 1 && !type.isAll)
      children.sort((a, b) => a.field!.index - b.field!.index);
    const isNotNil =
      fields.$attributes !== undefined && this.addUndeclared(type, fields.$attributes, attributes);
    const isNil = contentKey === '$value' && fields.$value === null;
    if (isNil && field.nil === undefined) throw notNillable();
    if (type.value && !contentKey) throw missingKey(['$value']);
    const missing = type.attributes.find(
      ({ key, required }) => required && !attributes.some((it) => it.field?.key === key),
    );
    if (missing) throw missingKey([missing.key]);
    if (contentKey && children.length > 0)
      throw conflictingKeys(children[0].field!.key, contentKey);

    if (isNil && isNotNil) throw conflictingKeys('$value', XSI_NIL);
    if (isNil || isNotNil) {
      this.escape('nil', 'xsi:nil');
      this.writeBoolean(isNil);
      if (isNil) this.step = type.states[(cast ?? field).nil!].entry;
    }
    if (attributes.length > 0) this.attributes(attributes);
    if (isNil) return;

    if (contentKey === '$value') {
      const coder = field.value ?? type.value;
      if (!coder && type.content !== 'generic') throw unknownKey(contentKey, keysOf(type));
      path.push(contentKey);
      if (coder) this.content(coder, fields.$value);
      else this.text(checkString({}, fields.$value));
      path.pop();
    } else {
      if (contentKey) children = this.listed(type, fields.$children);
      this.children(type, children, contentKey !== undefined);
    }
  }

  /** Writes xsi:type. */
  private cast(field: Field, key: unknown): CastDefinition {
    const { casts = [], names } = this.format.grammar.definition;
    if (field.fixed) throw refuse('$type on an element with a fixed value');
    const cast = casts.find((each) => each.key === key && each.of.includes(field.type));
    if (!cast)
      throw wrongType(
        key,
        casts.flatMap((each) => (each.of.includes(field.type) ? each.key : [])),
      );
    this.escape('type', 'xsi:type');
    let [at, id] = [0, cast.name];
    for (; id >= names![at][1].length; at++) id -= names![at][1].length;
    const table = this.nameTable();
    writeLocalName(this, table, writeUri(this, table, names![at][0]), names![at][1][id]);
    return cast;
  }

  /** Adds those of `$attributes`. Returns whether xsi:nil="false" is among them. */
  private addUndeclared(type: Type, given: unknown, attributes: Attribute[]): boolean {
    const texts = this.under('$attributes', () => checkObject(given));
    const taken = new Set<string>();
    for (const key of givenKeys(texts)) {
      const value = this.under('$attributes', () =>
        this.under(key, () => checkString({}, texts[key])),
      );
      const name = this.under('$attributes', () => genericName(key));
      const written = displayName(name);
      if (taken.has(written)) throw conflictingKeys(written, `$attributes.${key}`);
      taken.add(written);
      if (written === XSI_NIL && value === 'false') continue;
      if (written === XSI_NIL || written === XSI_TYPE || type.attributeNames.has(written)) {
        throw refuse(`${quote(key)} in $attributes`);
      }
      attributes.push({ ...name, field: undefined, value });
    }
    return taken.has(XSI_NIL);
  }

  private eachListed(
    list: unknown,
    action: (item: Fields, key: string, index: number) => void,
  ): void {
    const { path } = this;
    path.push('$children');
    const items = checkArray(list);
    for (let index = 0; index < items.length; index++) {
      path.push(index);
      const item = checkObject(items[index]);
      const key = onlyKey(item);
      if (key === undefined) throw expected('an object with one key', item, 'an empty one');
      action(item, key, index);
      path.pop();
    }
    path.pop();
  }

  private listed(type: Type, list: unknown): Child[] {
    const children: Child[] = [];
    this.eachListed(list, (item, key, index) => {
      const field = type.byKey.get(key);
      if (field && !field.isAttribute) children.push({ field, value: item[key], index });
      else if (key === '$text' && type.mixed) {
        const value = this.under(key, () => checkString({}, item.$text));
        children.push({ field: undefined, value, index });
      } else if (key === '$any' || type.content === 'generic')
        throw refuse('an undeclared element');
      else {
        const keys = type.elements.map((each) => each.key);
        throw unknownKey(key, type.mixed ? [...keys, '$text'] : keys);
      }
    });
    return children;
  }

  private children(type: Type, children: readonly Child[], isListed: boolean): void {
    const { path } = this;
    const hasKeys = !type.content && !isListed;
    if (type.isAll) checkKeys(type, children);
    for (const { field, value, index } of children) {
      const step = field && this.step.byField[field.index];
      if (field && !step && hasKeys) checkKeys(type, children);
      const { length } = path;
      if (isListed) path.push('$children', index);
      if (field && !step) throw misplaced(field.key, keysAt(type, this.step.next));
      path.push(field?.key ?? '$text');
      if (!isListed && index >= 0) path.push(index);
      if (step) this.child(this.enter(this.follow(step)), value);
      else this.text(value as string);
      while (path.length > length) path.pop();
    }
    if (this.step.next.end) return;
    if (hasKeys) checkKeys(type, children);
    const error = missingKey(keysAt(type, this.step.next));
    throw hasKeys ? error : within(withPath(error, undefined), '$children');
  }

  private child(step: Step, value: unknown): void {
    const { write } = step.type!;
    if (write === undefined || this.isCareful || step.field!.fixed) this.element(value);
    else write(this, value as Fields);
  }

  private content(coder: Value, value: unknown): void {
    const data = coder.check(value, this, true);
    const state = this.step.next;
    if (
      state.escapes.end &&
      this.format.emptyValues !== 'characters' &&
      coder.isEmpty(value, data)
    ) {
      this.escape('end', '');
      this.step = ENDED;
      return;
    }
    const step = state.find('$value');
    if (step === undefined) throw misfit();
    this.follow(step);
    coder.put(this, data);
  }

  private text(text: string): void {
    if (text === '') return;
    this.follow(this.step.next.find('$text')!);
    this.values.write(this, this.partition, text);
  }

  /** Writes a code of any width, and nothing else. */
  private follow(step: Step): Step {
    this.code(step.code);
    return (this.step = step.counts ? this.count(step) : step);
  }

  private code(code: number): void {
    this.put(0, this.owed);
    this.owed = 0;
    this.writeBits(code, this.step.next.width);
  }

  private escape(event: keyof Escapes, what: string): void {
    const { escapes, steps } = this.step.next;
    const second = escapes[event];
    if (!second) throw new ExiError('not-in-schema', `strict mode cannot carry ${what} here`);
    this.code(steps.length);
    this.writeBits(second[0], second[1]);
  }

  private count(step: Step): Step {
    return count(step, (this.counters[this.depth] ??= []));
  }

  /** Opens the element that `step` has started. */
  protected enter(step: Step): Step {
    const { depth, limits } = this;
    if (depth >= limits.depth) throw limitExceeded(limits, 'depth', 'element nesting');
    this.step = step.inner ?? this.format.grammar.enter(step);
    this.depth = depth + 1;
    return (this.open[depth] = step);
  }

  private leave(): void {
    this.owed = 0;
    this.step = this.open[--this.depth];
  }

  private nameTable(): NameTable {
    return (this.names ??= this.format.grammar.createNames(this.limits));
  }

  private under<Result>(key: string, action: () => Result): Result {
    this.path.push(key);
    const result = action();
    this.path.pop();
    return result;
  }
}
