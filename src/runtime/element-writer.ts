/**
 * Writes any element by the definition of its type, with the checks of `objects`. It knows where it
 * is, so a document that fails the quick way is written again in this one alone, to place the error.
 */

import { tally } from '../common/collections.js';
import { quote } from '../common/errors.js';
import { normalize } from '../exi/datatype/whitespace.js';
import type { QName } from '../exi/events.js';
import { compareNames, displayName } from '../exi/grammar/names.js';
import {
  asBoolean,
  asNumber,
  asString,
  checkArray,
  checkBigInteger,
  checkBytes,
  checkInteger,
  checkObject,
  checkString,
} from '../objects/checks.js';
import {
  conflictingKeys,
  expected,
  misplaced,
  missingKey,
  notNillable,
  under,
  unknownChild,
  unknownKey,
  wrongType,
} from '../objects/errors.js';
import {
  genericName,
  givenKeys,
  isSpeltOut,
  onlyKey,
  readItems,
  usualKeys,
  XSI_NIL,
  XSI_TYPE,
} from '../objects/keys.js';
import { checkLayout, membersOf, type KeyLayout } from '../objects/layout.js';
import type {
  CastDefinition,
  Fields,
  FragmentDefinition,
  LayoutDefinition,
  Writer,
} from './definition.js';
import {
  castsOf,
  declares,
  ENDED,
  type Field,
  type Roots,
  type State,
  type Step,
  type Type,
} from './grammar.js';
import type { Coder } from './values.js';
import { CodeWriter, misfit, refuse } from './writer.js';

/** A child element or text, and its place in its array or in `$children`. */
type Child = readonly [field: Field | undefined, value: unknown, index?: number];
/** A declared one has its field. */
type Attribute = QName & { readonly field?: Field; readonly value: unknown };

/** Not `checkValue`, which would bring the checks of all other kinds into each bundle. */
const CHECKS: Record<string, (facets: never, value: unknown) => unknown> = {
  boolean: (_, value) => asBoolean(value),
  integer: checkInteger,
  bigint: checkBigInteger,
  float: (_, value) => asNumber(value),
  string: checkString,
  binary: checkBytes,
};
/** What only the run-time mapping writes. */
const GENERAL_KEYS = ['$any', '$text', '$namespaces', '$prefixes'];

/** Within a for-in loop, V8 drops this test where it can, but not that of `Object.hasOwn`. */
const { hasOwnProperty } = Object.prototype;

function checked(coder: Coder, value: unknown): unknown {
  return coder.check ? coder.check(value) : CHECKS[coder.kind](coder.facets as never, value);
}

function keysOf({ attributes, elements, content, value }: Type): string[] {
  return usualKeys(content ?? (value ? 'value' : 'keys'), elements, attributes);
}

/** The children that may come in a state. */
function keysAt({ steps }: State): string[] {
  return [
    ...new Set(steps.filter(({ key, size }) => key === '$any' || size > 0).map(({ key }) => key)),
  ];
}

/** Says what is wrong with the keys, which the states only know to be wrong. */
function checkKeys({ layout, elements, fields }: Type, children: readonly Child[]): void {
  const expand = (layout: LayoutDefinition): KeyLayout => {
    if (typeof layout === 'number') return fields[layout];
    const [head, ...rest] = layout;
    const items = rest.map(expand);
    const members = items.flatMap(membersOf);
    return { kind: head.replace('?', '') as 'all', optional: head.endsWith('?'), items, members };
  };
  const counts = tally(children.map(([field]) => field));
  checkLayout(expand(layout ?? ['sequence', ...elements.map(({ index }) => index)]), counts, false);
}

function listedChildren(type: Type, list: unknown): Child[] {
  return readItems('$children', list, (item, [, index]) => {
    const key = onlyKey(item);
    const field = type.byKey.get(key);
    if (field ? !field.isAttribute : key === '$text' && type.mixed)
      return [field, item[key], index as number];
    if (key === '$any' || type.content === 'generic')
      throw refuse('undeclared or wildcard content');
    throw unknownChild(key, type.elements, type.mixed);
  });
}

/** Adds those of `$attributes`. Returns whether xsi:nil="false" is among them. */
function addUndeclared(type: Type, given: unknown, attributes: Attribute[]): boolean {
  const texts = checkObject(given);
  const taken = new Set<string>();
  for (const key of givenKeys(texts)) {
    const value = under([key], () => asString(texts[key]));
    const name = genericName(key);
    const written = displayName(name);
    const isNotNil = written === XSI_NIL && value === 'false';
    const isXsi = written === XSI_NIL || written === XSI_TYPE;
    if (taken.has(written) || declares(type, name) || (isXsi && !isNotNil))
      throw refuse(`${quote(key)} in $attributes`);
    taken.add(written);
    if (!isNotNil) attributes.push({ ...name, value });
  }
  return taken.has(XSI_NIL);
}

export class ElementWriter extends CodeWriter implements Writer {
  /** It is whole only for a `CarefulWriter`. */
  readonly path: (string | number)[] = [];

  /** `fragment` is given for a fragment. */
  document(document: unknown, roots: Roots, fragment?: FragmentDefinition): void {
    const fields = checkObject(document);
    const keys = Object.keys(fields);
    let key = keys[0];
    if (keys.length !== 1 || fields[key] === undefined) {
      const given = givenKeys(fields);
      if (given.length === 0) throw missingKey([...roots.byKey.keys()]);
      const isStray = (key: string) => !roots.byKey.has(key) && !(fragment && key === '$children');
      key = given.find(isStray) ?? onlyKey(fields);
    }
    const write = (fields: Fields, key: string) => {
      const step = roots.byKey.get(key);
      if (step === undefined) {
        throw key === '$any' || fragment?.omitted?.includes(key)
          ? refuse(quote(key))
          : unknownKey(key, [...roots.byKey.keys()]);
      }
      this.path.push(key);
      this.writeBits(step.code, roots.width);
      this.inside(step, fields[key]);
      this.path.pop();
    };
    if (fragment && key === '$children') {
      for (const [index, item] of under([key], () => checkArray(fields.$children)).entries()) {
        this.path.push(key, index);
        const root = checkObject(item);
        write(root, onlyKey(root));
        this.path.length = 0;
      }
    } else write(fields, key);
    if (fragment) this.writeBits(fragment.end, roots.width);
    this.align();
  }

  given(value: Fields): number {
    const { byKey, fields } = this.type;
    let given = 0;
    let index = -1;
    for (const key of Object.keys(value ?? {})) {
      // Keys mostly come in schema order.
      if (fields[++index]?.key !== key)
        index = (key === '$value' ? fields[byKey.size] : byKey.get(key))?.index ?? -1;
      if (index < 0) return -1;
      given |= 1 << index;
    }
    return given;
  }

  items(list: unknown = []): readonly unknown[] {
    if (Array.isArray(list) && !list.includes(undefined)) return list;
    throw misfit();
  }

  field(index: number, value: unknown): void {
    if (value === undefined) return;
    const step = this.step.byField[index];
    if (step === undefined) throw misfit();
    const field = step.field!;
    if (field.isAttribute) this.attribute(field, value);
    else if (step.size > 0) this.inside(this.follow(step), value);
    else this.content(field.type as Coder, value);
  }

  element(value: unknown): void {
    const parent = this.opened[this.depth - 1];
    if (!parent.type!.isPlain || !this.sorted(parent.type!, value as Fields))
      this.unusual(parent, value);
  }

  /** Writes each key as it comes. Nothing can be taken back, so one out of turn fails the quick way. */
  protected override inside(parent: Step, value: unknown): void {
    const { type } = parent;
    if (type === undefined || type.isOrdered !== true || this.depth >= this.limits.depth)
      return super.inside(parent, value);
    const first = (this.step = parent.inner!);
    this.depth++;
    for (const key in value as Fields) {
      if (!hasOwnProperty.call(value, key)) continue;
      const item = (value as Fields)[key];
      const last = this.step;
      let step: Step | undefined = last.follower;
      if (step.key !== key || step === last) {
        step = last.byField[type.byKey.get(key)?.index ?? -1];
        if (step !== undefined) last.follower = step;
        else if (
          item === undefined ||
          (Array.isArray(item) && item.length === 0 && (type.byKey.get(key)?.max ?? 1) > 1)
        )
          continue;
        else {
          type.isOrdered = false;
          throw misfit();
        }
      }
      const field = step.field!;
      if (step.counts !== false || field.max !== 1 || item === undefined) this.some(field, item);
      else if (typeof field.type !== 'function') field.type.write(this, step.index, item);
      else {
        this.put(step.bits, step.width + this.owed);
        this.owed = 0;
        this.inside(step, item);
      }
    }
    if (this.step === first && (value as Fields)?.constructor !== Object) {
      this.depth--;
      return super.inside(parent, value);
    }
    this.endCode();
    this.depth--;
    this.step = parent;
  }

  protected unusual(parent: Step, value: unknown): void {
    const type = parent.type!;
    const isGeneric = type.content === 'generic';
    const isBare = (type.value || isGeneric) && type.attributes.length === 0 && !type.abstract;
    if (isBare && !isSpeltOut(value, isGeneric)) {
      this.content((parent.field!.value ?? type.value) as Coder, value);
    } else this.fields(parent, value === null ? { $value: null } : checkObject(value));
    this.end();
  }

  /** For keys in any order. False, with nothing written, for an unusual object. */
  private sorted({ fields, byKey }: Type, value: Fields): boolean {
    const slots = new Array<unknown>(fields.length);
    for (const key of Object.keys(value ?? {})) {
      const field = byKey.get(key);
      if (field === undefined) return false;
      slots[field.index] = value[key];
    }
    for (const field of fields)
      if (slots[field.index] !== undefined) this.some(field, slots[field.index]);
    if (this.step.index < 0) return false;
    this.close(value);
    return true;
  }

  private some(field: Field, value: unknown): void {
    if (field.max === 1) this.one(field, value);
    else for (const item of this.items(value)) this.one(field, item);
  }

  private one({ type, index }: Field, value: unknown): void {
    if (typeof type === 'function') this.child(index, value);
    else type.write(this, index, value);
  }

  private fields(parent: Step, fields: Fields): void {
    const field = parent.field!;
    let type = parent.type!;
    let { nil } = field;
    if (fields.$type !== undefined || type.abstract) {
      const [, , source, , states] = this.cast(field, fields.$type);
      type = this.format.grammar.type(source);
      nil &&= states?.nil;
      this.step = type.states[states?.start ?? 0].entry;
    }

    const attributes: Attribute[] = [];
    let children: Child[] = [];
    let contentKey: string | undefined;
    for (const key of givenKeys(fields)) {
      const value = fields[key];
      const own = type.byKey.get(key);
      if (own?.isAttribute) attributes.push({ uri: own.uri, local: own.local, field: own, value });
      else if (own && !type.content) {
        if (own.max === 1) children.push([own, value]);
        else
          for (const [index, item] of under([key], () => checkArray(value)).entries())
            children.push([own, item, index]);
      } else if (key === '$value' || (key === '$children' && !type.value)) {
        if (contentKey) throw conflictingKeys('$value', '$children');
        contentKey = key;
      } else if (key !== '$type' && key !== '$attributes') {
        throw GENERAL_KEYS.includes(key) ? refuse(key) : unknownKey(key, keysOf(type));
      }
    }
    if (!type.isAll) children.sort(([a], [b]) => a!.index - b!.index);
    const isNotNil =
      fields.$attributes !== undefined &&
      under(['$attributes'], () => addUndeclared(type, fields.$attributes, attributes));
    const isNil = contentKey === '$value' && fields.$value === null;
    if (isNil && field.nil === undefined) throw notNillable();
    if (type.value && !contentKey) throw missingKey(['$value']);
    const missing = type.attributes.find(
      (own) => own.required && !attributes.some(({ field }) => field === own),
    );
    if (missing) throw missingKey([missing.key]);
    if (contentKey && children.length > 0) throw conflictingKeys(children[0][0]!.key, contentKey);
    if (isNil && isNotNil) throw conflictingKeys('$value', XSI_NIL);

    if (isNil || isNotNil) {
      this.escape('nil', 'xsi:nil');
      this.writeBoolean(isNil);
      if (isNil) this.step = type.states[nil!].entry;
    }
    for (const { uri, local, field, value } of attributes.sort(compareNames)) {
      if (field) under([field.key], () => this.attribute(field, value));
      else under(['$attributes'], () => this.undeclared(uri, local, value as string));
    }
    if (isNil) return;
    if (contentKey !== '$value') {
      if (contentKey) children = listedChildren(type, fields.$children);
      return this.children(type, children, contentKey !== undefined);
    }
    if (!type.value && type.content !== 'generic') throw unknownKey(contentKey, keysOf(type));
    under([contentKey], () => this.content((field.value ?? type.value) as Coder, fields.$value));
  }

  /** Writes xsi:type. */
  private cast(field: Field, key: unknown): CastDefinition {
    const casts = castsOf(this.format.grammar, field);
    if (casts.length === 0 && key !== undefined) throw refuse('a $type that cannot come here');
    const cast = casts.find(([own]) => own === key);
    if (!cast)
      throw wrongType(
        key,
        casts.map(([own]) => own),
      );
    this.escape('type', 'xsi:type');
    const { uri, local } = this.format.grammar.names.byId[cast[1]];
    this.names.write(this, uri, local);
    return cast;
  }

  private children(type: Type, children: readonly Child[], isListed: boolean): void {
    const { path } = this;
    const hasKeys = !type.content && !isListed;
    if (type.isAll) checkKeys(type, children);
    for (const [field, value, index] of children) {
      const step = field && this.step.byField[field.index];
      if (field && !step && hasKeys) checkKeys(type, children);
      const { length } = path;
      if (isListed) path.push('$children', index!);
      if (field && !step) throw misplaced(field.key, keysAt(this.step.next));
      path.push(field?.key ?? '$text');
      if (!isListed && index !== undefined) path.push(index);
      if (value === undefined) throw expected('an item', value);
      if (step) this.inside(this.follow(step), value);
      else this.content(undefined, value);
      while (path.length > length) path.pop();
    }
    if (this.step.next.end) return;
    if (hasKeys) checkKeys(type, children);
    throw missingKey(keysAt(this.step.next), !hasKeys);
  }

  private attribute(field: Field, value: unknown): void {
    const coder = field.type as Coder;
    this.follow(this.step.byField[field.index]!);
    coder.put(this, checked(coder, value));
  }

  /** A value, or without a coder the text of mixed content. */
  private content(coder: Coder | undefined, given: unknown): void {
    let value = coder ? checked(coder, given) : asString(given);
    if (coder?.whiteSpace) value = normalize(value as string, coder.whiteSpace);
    const isEmpty = (value as string).length === 0;
    if (isEmpty && !coder) return;
    const state = this.step.next;
    if (isEmpty && state.escapes.end && this.format.emptyValues !== 'characters') {
      this.escape('end', '');
      this.step = ENDED;
      return;
    }
    const step = state.steps.find(({ key }) => key === (coder ? '$value' : '$text'));
    if (step === undefined) throw misfit();
    this.follow(step);
    if (coder) coder.put(this, value);
    else this.values.write(this, this.partition, value as string);
  }
}

export class CarefulWriter extends ElementWriter {
  protected override inside(step: Step, value: unknown): void {
    this.enter(step);
    this.unusual(step, value);
  }
}
