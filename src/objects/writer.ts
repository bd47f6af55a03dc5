/** An object to events, checked on the way. It does not recurse, so any depth is safe. */

import { ExiguousError, ValidationError } from '../common/errors.js';
import { isBytes } from '../common/text.js';
import { parseBoolean } from '../exi/datatype/boolean.js';
import { XSI_NAMESPACE, type Attribute, type QName, type StartTag } from '../exi/events.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import { displayName, splitName } from '../exi/grammar/names.js';
import type { Settings } from '../exi/options.js';
import { checkArray, checkInteger, checkObject, checkString } from './checks.js';
import {
  conflictingKeys,
  expected,
  misplaced,
  missingKey,
  notNillable,
  unknownKey,
  within,
  withinAll,
  withPath,
} from './errors.js';
import { fromJsonValue } from './json.js';
import { checkLayout, genericName, XSI_NIL, XSI_TYPE } from './keys.js';
import {
  canEnd,
  GENERIC_PLAN,
  mappingOf,
  step,
  type Mapping,
  type Plan,
  type Slot,
} from './mapping.js';
import { PrefixScope } from './prefixes.js';
import type { Member } from './shapes.js';
import type { ValueShape } from './value-shapes.js';
import { checkValue, formatValue, withoutFacets } from './values.js';

type Fields = Record<string, unknown>;
type Step = string | number;

/** An element, or text or markup under its `$` key. */
interface Child {
  readonly slot: Slot | undefined;
  /** For an element. */
  readonly name: QName | undefined;
  readonly key: string;
  readonly value: unknown;
  /** The path before `key`, and the index after it. */
  readonly before: readonly Step[];
  readonly index: number | undefined;
}

interface Frame {
  readonly children: readonly Child[];
  next: number;
}

const NONE: readonly never[] = [];
const NIL: Attribute = { uri: XSI_NAMESPACE, local: 'nil', value: 'true' };
const MARKUP = ['$text', '$comment', '$pi', '$entity', '$doctype'];
const TAG_KEYS = ['$type', '$attributes', '$namespaces', '$prefixes', '$any', '$value'];

function under<Result>(path: readonly Step[], action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw withinAll(error, path);
  }
}

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isBytes(value);
}

function givenKeys(fields: Fields): string[] {
  return Object.keys(fields).filter((key) => fields[key] !== undefined);
}

function text(value: unknown): string {
  return checkString({}, value);
}

/** The entries of `$attributes` and the like. */
function texts(fields: Fields, key: string): [string, string][] {
  if (fields[key] === undefined) return [];
  const entries = under([key], () => checkObject(fields[key]));
  return givenKeys(entries).map((name) => [name, under([key, name], () => text(entries[name]))]);
}

/** An object of exactly these strings; one that is left out is empty. */
function parts<Key extends string>(value: unknown, ...keys: Key[]): Record<Key, string> {
  const fields = checkObject(value);
  const unknown = givenKeys(fields).find((key) => !keys.includes(key as Key));
  if (unknown !== undefined) throw unknownKey(unknown, keys);
  const entries = keys.map((key) => [key, under([key], () => text(fields[key] ?? ''))]);
  return Object.fromEntries(entries);
}

function onlyKey(fields: Fields, besides?: string): string {
  const [key, second] = givenKeys(fields).filter((each) => each !== besides);
  if (second !== undefined) throw conflictingKeys(key, second);
  if (key === undefined) throw expected('an object with one key', fields, 'an empty one');
  return key;
}

function genericChild(key: string, value: unknown, before: readonly Step[]): Child {
  const name = MARKUP.includes(key) ? undefined : genericName(key);
  return { slot: undefined, name, key, value, before, index: undefined };
}

function declaredChild(slot: Slot, value: unknown, before: readonly Step[], index?: number): Child {
  return { slot, name: slot.member.name, key: slot.member.key, value, before, index };
}

export class ObjectEncoder extends EventEncoder {
  /** White space beside an element is layout in XML, which is dropped. In an object it is data. */
  keptText(text: string): void {
    if (text !== '') this.body.characters(text);
  }
}

export interface WriterOptions {
  readonly validate: boolean;
  /** Values are spelt as in JSON. */
  readonly asJson: boolean;
}

export class ObjectWriter {
  private readonly mapping: Mapping | undefined;
  private readonly scope: PrefixScope | undefined;

  constructor(
    private readonly handler: ObjectEncoder,
    private readonly settings: Settings,
    private readonly options: WriterOptions,
  ) {
    this.mapping = settings.schema && mappingOf(settings.schema);
    this.scope = settings.preserve.prefixes ? new PrefixScope() : undefined;
  }

  write(document: unknown): void {
    const frames: Frame[] = [{ children: this.rootsOf(checkObject(document)), next: 0 }];
    try {
      for (let frame = frames[0]; ;) {
        if (frame.next < frame.children.length) {
          const child = frame.children[frame.next++];
          const children = child.name ? this.element(child, child.name) : this.markup(child);
          if (children) frames.push((frame = { children, next: 0 }));
        } else {
          frames.pop();
          if (frames.length === 0) break;
          frame = frames[frames.length - 1];
          this.endElement();
        }
      }
    } catch (error) {
      throw this.located(error, frames);
    }
    this.handler.endDocument();
  }

  private located(error: unknown, frames: Frame[]): unknown {
    // The coder's own path counts elements, not keys.
    if (error instanceof ExiguousError && !(error instanceof ValidationError))
      withPath(error, undefined);
    const path = frames.flatMap(({ children, next }) => {
      const { before, key, index } = children[next - 1];
      return [...before, key, ...(index === undefined ? [] : [index])];
    });
    return withinAll(error, path);
  }

  private rootsOf(document: Fields): Child[] {
    const { fragment } = this.settings;
    const plan = this.mapping?.top(fragment) ?? GENERIC_PLAN;
    if (fragment && document.$children !== undefined) {
      onlyKey(document);
      return this.listedChildren(plan, document.$children);
    }
    const roots = givenKeys(document)
      .filter((key) => key !== '$any')
      .map((key) => {
        const slot = plan.slots.get(key);
        if (slot) return declaredChild(slot, document[key], NONE);
        if (plan !== GENERIC_PLAN) throw unknownKey(key, [...plan.slots.keys()]);
        return { ...genericChild(key, document[key], NONE), name: genericName(key) };
      });
    const children =
      document.$any === undefined ? roots : this.withAny(roots, document.$any, roots.length);
    const elements = children.filter(({ name }) => name);
    if (elements.length > 1) throw conflictingKeys(elements[0].key, elements[1].key);
    if (elements.length === 1) return children;
    if (plan !== GENERIC_PLAN) throw missingKey([...plan.slots.keys()]);
    throw expected('an object with one key, the name of the root', document, 'one without');
  }

  private markup({ key, value }: Child): undefined {
    const { handler } = this;
    if (key === '$text') handler.keptText(text(value));
    else if (key === '$comment') handler.comment(text(value));
    else if (key === '$entity') handler.entityReference(text(value));
    else if (key === '$doctype') {
      handler.doctype(parts(value, 'name', 'publicId', 'systemId', 'internalSubset'));
    } else {
      const { target, data } = parts(value, 'target', 'data');
      handler.processingInstruction(target, data);
    }
  }

  /** Returns its children, or undefined once it has ended. */
  private element({ slot, value }: Child, name: QName): readonly Child[] | undefined {
    const plan = slot ? this.mapping!.planOf(slot) : GENERIC_PLAN;
    const { content, attributes, abstract } = plan.shape;
    if (value === null) return this.fullElement(name, slot, plan, { $value: null });
    const isBare =
      (content === 'value' || content === 'generic') && attributes.length === 0 && !abstract;
    const hasMore =
      isFields(value) &&
      (content === 'generic' || Object.keys(value).some((key) => key[0] === '$'));
    if (!isBare || hasMore) return this.fullElement(name, slot, plan, checkObject(value));
    const spelt = this.spell(slot?.value, value);
    this.startElement(
      { uri: name.uri, local: name.local, attributes: NONE, namespaces: NONE },
      undefined,
    );
    this.characters(spelt);
    this.endElement();
    return undefined;
  }

  private fullElement(
    name: QName,
    slot: Slot | undefined,
    declared: Plan,
    fields: Fields,
  ): readonly Child[] | undefined {
    const { validate } = this.options;
    const attributes: Attribute[] = [];
    const plan =
      fields.$type !== undefined || declared.shape.abstract
        ? this.cast(declared, fields, attributes)
        : declared;
    let children: Child[] = [];
    let hasMore = false;
    let required = 0;
    let isSorted = true;
    let position = 0;
    const keys = Object.keys(fields);
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at];
      const value = fields[key];
      if (value === undefined) continue;
      const member = plan.shape.layout && plan.slots.get(key);
      const attribute = member ? undefined : plan.attributes.get(key);
      if (!member && !attribute) {
        this.checkSpecialKey(plan, key);
        hasMore = true;
        continue;
      }
      try {
        if (attribute) {
          const { uri, local } = attribute.name;
          attributes.push({ uri, local, value: this.spell(attribute.value, value) });
          if (attribute.required) required++;
          continue;
        }
        if (member!.member.max === 1) children.push(declaredChild(member!, value, NONE));
        else {
          const items = checkArray(value);
          for (let index = 0; index < items.length; index++)
            children.push(declaredChild(member!, items[index], NONE, index));
        }
        isSorted &&= member!.position >= position;
        position = member!.position;
      } catch (error) {
        throw within(error, key);
      }
    }
    if (!isSorted && !plan.isAll) children.sort((a, b) => a.slot!.position - b.slot!.position);

    let isNil = false;
    let spelt = '';
    if (hasMore && fields.$attributes !== undefined)
      isNil = this.addAttributes(plan, fields, attributes);
    if (validate && required < plan.required.length) this.checkRequired(plan, attributes);
    if (hasMore || plan.shape.content !== 'keys') {
      const [first, second] = [
        children[0]?.key,
        ...['$value', '$text', '$children'].filter((key) => fields[key] !== undefined),
      ].filter(Boolean);
      if (second) throw conflictingKeys(first, second);
      if (fields.$value === null) {
        if (validate && !slot?.member.declaration.nillable) throw notNillable();
        if (attributes.some(({ uri, local }) => `{${uri}}${local}` === XSI_NIL))
          throw conflictingKeys('$value', XSI_NIL);
        attributes.push(NIL);
        isNil = true;
      } else if (first === '$value') {
        const shape =
          plan === declared ? slot?.value : this.mapping!.valueOf(plan, slot?.member.declaration);
        if (!shape && plan !== GENERIC_PLAN) throw unknownKey('$value', this.keysOf(plan));
        spelt = under(['$value'], () => this.spell(shape, fields.$value));
      } else if (first === '$text') spelt = under(['$text'], () => text(fields.$text));
      else if (first === '$children') children = this.listedChildren(plan, fields.$children);
      else if (plan.shape.value && !isNil && fields.$any === undefined)
        throw missingKey(['$value']);
      if (fields.$any !== undefined) {
        if (spelt !== '') throw conflictingKeys(first, '$any');
        const usual = children.filter(
          (child) => !child.slot || child.slot.position < plan.wildcardPosition,
        );
        children = this.withAny(children, fields.$any, usual.length);
      }
    }
    if (validate && plan.order && !isNil)
      this.checkChildren(plan, children, hasMore && fields.$children !== undefined);

    const namespaces =
      hasMore && fields.$namespaces !== undefined
        ? texts(fields, '$namespaces').map(([prefix, uri]) => ({ prefix, uri }))
        : NONE;
    this.startElement({ uri: name.uri, local: name.local, attributes, namespaces }, fields);
    this.characters(spelt);
    if (children.length > 0) return children;
    this.endElement();
    return undefined;
  }

  private keysOf({ attributes, slots, shape }: Plan): string[] {
    const content = {
      value: ['$value'],
      keys: [...slots.keys()],
      children: ['$children'],
      generic: ['$attributes', '$value', '$children'],
    };
    return [...attributes.keys(), ...content[shape.content]];
  }

  private checkSpecialKey(plan: Plan, key: string): void {
    const isKnown = TAG_KEYS.includes(key) || key === (plan.shape.value ? '$text' : '$children');
    if (!isKnown) throw unknownKey(key, this.keysOf(plan));
  }

  /** Adds xsi:type, and returns the plan of that type. */
  private cast(declared: Plan, { $type, $attributes }: Fields, attributes: Attribute[]): Plan {
    const { mapping } = this;
    if (!mapping) throw unknownKey('$type', this.keysOf(declared));
    const { validate } = this.options;
    if ($type === undefined && (!validate || (isFields($attributes) && XSI_TYPE in $attributes)))
      return declared;
    let type = mapping.shapes.typesByKey.get($type as string);
    if (validate || type === undefined) type = mapping.checkCast(type, declared.shape.type, $type);
    attributes.push(xsiType(splitName(mapping.shapes.index.type(type).name!)));
    return mapping.plan(type);
  }

  /** Returns whether they make the element nil. */
  private addAttributes(plan: Plan, fields: Fields, attributes: Attribute[]): boolean {
    const taken = new Set(attributes.map(displayName));
    let isNil = false;
    for (const [key, value] of texts(fields, '$attributes')) {
      const name = under(['$attributes'], () => genericName(key));
      const written = displayName(name);
      if (taken.has(written)) {
        const other =
          plan.attributesByName.get(this.mapping?.find(name) as never)?.key ??
          (written === XSI_TYPE ? '$type' : written);
        throw conflictingKeys(other, `$attributes.${key}`);
      }
      taken.add(written);
      if (written === XSI_NIL) isNil = parseBoolean(value) === true;
      if (written !== XSI_TYPE) attributes.push({ ...name, value });
      else
        attributes.push(xsiType(value[0] === '{' ? splitName(value) : { uri: '', local: value }));
    }
    return isNil;
  }

  private checkRequired({ required }: Plan, attributes: readonly Attribute[]): void {
    const given = new Set(attributes.map(displayName));
    const missing = required.find(({ name }) => !given.has(displayName(name)));
    if (missing) throw missingKey([missing.key]);
  }

  private listedChildren(plan: Plan, list: unknown): Child[] {
    return Array.from(
      under(['$children'], () => checkArray(list)),
      (item, index) => {
        const before = ['$children', index];
        return under(before, () => {
          const fields = checkObject(item);
          const key = onlyKey(fields);
          const slot = plan.slots.get(key);
          if (slot) return declaredChild(slot, fields[key], before);
          if (plan === GENERIC_PLAN || (key === '$text' && plan.shape.mixed))
            return genericChild(key, fields[key], before);
          if (key !== '$any')
            throw unknownKey(key, [...plan.slots.keys(), ...(plan.shape.mixed ? ['$text'] : [])]);
          return under([key], () => {
            const node = checkObject(fields.$any);
            const inner = onlyKey(node);
            return genericChild(inner, node[inner], [...before, key]);
          });
        });
      },
    );
  }

  /** Puts each node of `$any` after as many children as its `$at` says. */
  private withAny(children: Child[], list: unknown, usual: number): Child[] {
    const nodes = Array.from(
      under(['$any'], () => checkArray(list)),
      (item, index) => {
        const before = ['$any', index];
        return under(before, () => {
          const node = checkObject(item);
          const key = onlyKey(node, '$at');
          const at = under(['$at'], () =>
            checkInteger({ min: 0, max: children.length }, node.$at ?? usual),
          );
          return { at, child: genericChild(key, node[key], before) };
        });
      },
    );
    const all = nodes.concat(children.map((child, at) => ({ at, child })));
    return all.sort((a, b) => a.at - b.at).map(({ child }) => child);
  }

  /** The grammar decides. The layout can say better what is wrong with keys. */
  private checkChildren(plan: Plan, children: readonly Child[], isListed: boolean): void {
    let state = plan.order!;
    let departs = false;
    let stray: Child | undefined;
    for (let at = 0; at < children.length && !stray; at++) {
      const { slot, name } = children[at];
      const production = name && (slot ? state.element(name.uri, name.local) : step(state, name));
      if (production) state = production.next;
      else if (slot) stray = children[at];
      else departs ||= name !== undefined;
    }
    // After an element that has no place, a stream's own grammar loses its way too.
    if (!stray && (departs || (canEnd(state) && !plan.isAll))) return;
    const { layout } = plan.shape;
    if (layout && (!isListed || plan.isAll)) {
      const counts = new Map<Member, number>();
      for (const { slot } of children)
        if (slot) counts.set(slot.member, (counts.get(slot.member) ?? 0) + 1);
      checkLayout(
        layout,
        counts,
        children.some(({ slot, name }) => name && !slot),
      );
    }
    if (stray) throw withinAll(misplaced(stray.key, plan.keysAt(state)), stray.before);
    if (canEnd(state)) return;
    const error = missingKey(plan.keysAt(state));
    throw isListed || !layout ? within(withPath(error, undefined), '$children') : error;
  }

  /** Checks a value, and gives its text. Without a shape it is generic text. */
  private spell(shape: ValueShape | undefined, given: unknown): string {
    if (!shape) return text(given);
    const { validate, asJson } = this.options;
    const value = asJson ? fromJsonValue(shape, given, this.settings.limits) : given;
    checkValue(validate ? shape : withoutFacets(shape), value);
    return formatValue(shape, value);
  }

  private startElement(tag: StartTag, fields: Fields | undefined): void {
    const { scope } = this;
    this.handler.startElement(
      scope ? scope.withPrefixes(tag, new Map(fields && texts(fields, '$prefixes'))) : tag,
    );
  }

  private characters(text: string): void {
    if (text !== '') this.handler.characters(text);
  }

  private endElement(): void {
    this.handler.endElement();
    this.scope?.leave();
  }
}

function xsiType(typeName: QName): Attribute {
  return { uri: XSI_NAMESPACE, local: 'type', value: typeName.local, typeName };
}
