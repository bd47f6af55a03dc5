/** Reads any element by the definition of its type. As `element-writer.ts`, it can place an error. */

import { quote } from '../common/errors.js';
import { setKey } from '../common/javascript.js';
import { OBJECT_SIZE } from '../common/limits.js';
import { displayName } from '../exi/grammar/names.js';
import { genericKey, lacksArray, single, XSI_NIL, XSI_TYPE } from '../objects/keys.js';
import type { Fields } from './definition.js';
import { castsOf, declares, ENDED, type Field, type Roots, type Type } from './grammar.js';
import { CodeReader, refuse } from './reader.js';
import type { Coder } from './values.js';

/** A child element, or text. */
type Child = [field: Field | undefined, value: unknown];

function addChild(object: Fields, { key, max }: Field, value: unknown): void {
  if (max === 1) setKey(object, key, value);
  else if (Object.hasOwn(object, key)) object[key].push(value);
  else setKey(object, key, [value]);
}

/** Empty arrays take their place in schema order. */
function withEmptyArrays({ fields }: Type, object: Fields): Fields {
  const empty = fields.filter((field) => lacksArray(object, field));
  if (empty.length === 0) return object;
  const ordered: Fields = {};
  for (const key of Object.keys(object)) if (key[0] === '$') ordered[key] = object[key];
  for (const field of fields) {
    if (Object.hasOwn(object, field.key)) setKey(ordered, field.key, object[field.key]);
    else if (empty.includes(field)) setKey(ordered, field.key, []);
  }
  return ordered;
}

/** The element's value, from its attributes and from what was gathered beside them. */
function valueOf(type: Type, object: Fields, children: Child[]): unknown {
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
    if (type.mayLackArrays) return withEmptyArrays(type, object);
  }
  return object;
}

export class ElementReader extends CodeReader {
  /** It is whole only for a `CarefulReader`. */
  readonly path: (string | number)[] = [];

  /** `end` is given for a fragment. */
  document({ width, byCode }: Roots, end?: number): Fields {
    let children: Fields[] | undefined;
    for (let code; (code = this.readBits(width)) !== end;) {
      const step = byCode[code];
      if (!step) throw refuse('an element that the codec lacks');
      const { key, size } = (this.step = step);
      this.path.push(key);
      const root = single(key, this.child());
      this.path.pop();
      if (end === undefined) return root;
      (children ??= []).push(root);
      this.measure(2 * size);
    }
    return children?.length === 1 ? children[0] : { $children: children ?? [] };
  }

  protected rest(object: Fields): unknown {
    const { path } = this;
    const { grammar } = this.format;
    const parent = this.opened[this.depth - 1];
    const field = parent.field!;
    let type = parent.type!;
    let { nil } = field;
    const children: Child[] = [];
    const addAttribute = (key: string, text: string) => {
      if (Object.hasOwn((object.$attributes ??= {}), key)) throw refuse(`${quote(key)} twice`);
      setKey(object.$attributes, key, text);
    };
    for (let step; (step = this.readEvent()).key !== '$end';) {
      const { key, field: own } = step;
      if (key === '$value' || key === '#end') {
        const coder = (field.value ?? type.value) as Coder;
        const value = (object.$value = key === '$value' ? coder.read(this) : coder.empty?.());
        if (value === undefined || (field.defaulted && (value as string).length === 0))
          throw refuse('an empty element');
        if (key === '#end') this.step = ENDED;
      } else if (own) {
        const isGathered = !own.isAttribute && (type.content || type.mixed);
        const earlier = !isGathered && Object.hasOwn(object, key) ? object[key] : undefined;
        if (type.isAll && (earlier !== undefined || children.some(([it]) => it === own)))
          throw refuse(`${quote(key)} twice`);
        const { length } = path;
        if (isGathered && type.content) path.push('$children', children.length);
        path.push(key);
        if (own.max > 1 && !isGathered) path.push(earlier?.length ?? 0);
        const child = own.isAttribute ? (own.type as Coder).read(this) : this.child();
        while (path.length > length) path.pop();
        if (isGathered) children.push([own, child]);
        else addChild(object, own, child);
        if (isGathered) this.measure(2 * step.size);
      } else if (key === '$text') {
        const text = this.values.read(this, this.partition);
        const last = children.at(-1);
        this.measure(text.length + OBJECT_SIZE);
        if (last && !last[0]) last[1] += text;
        else if (text !== '') children.push([undefined, text]);
      } else if (key === '$attributes' || key === '#attribute') {
        const name = this.readName(step.uri);
        const written = displayName(name);
        if (written === XSI_TYPE || written === XSI_NIL || declares(type, name)) throw refuse();
        const text = this.readUndeclared(name);
        addAttribute(genericKey(name), text);
      } else if (key === '#type' && Object.keys(object).length === 0) {
        const casts = castsOf(grammar, field);
        const name = casts.length > 0 ? this.readName(undefined) : undefined;
        const cast = casts.find((each) => each[1] === name!.id);
        if (!cast) throw refuse('an xsi:type that cannot come here');
        object.$type = cast[0];
        type = grammar.type(cast[2]);
        nil &&= cast[4]?.nil;
        this.step = type.states[cast[4]?.start ?? 0].entry;
      } else if (key === '#nil' && Object.keys(object).every((key) => key === '$type')) {
        if (!this.readBoolean()) addAttribute(XSI_NIL, 'false');
        else if (nil === undefined) throw refuse('xsi:nil where the element is not nillable');
        else {
          object.$value = null;
          this.step = type.states[nil].entry;
        }
      } else throw refuse();
    }
    if (type.abstract) throw refuse('an abstract type');
    return valueOf(type, object, children);
  }
}

export class CarefulReader extends ElementReader {
  override child(): unknown {
    this.enter();
    return this.close({});
  }
}
