/** An object to events, checked on the way. It does not recurse, so any depth is safe. */

import { checkFlag } from '../common/arguments.js';
import { ExiguousError, ValidationError } from '../common/errors.js';
import type { Deflate } from '../exi/compression/no-deflate.js';
import { parseBoolean } from '../exi/datatype/boolean.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import {
  XSI_NAMESPACE,
  type Attribute,
  type NamespaceDeclaration,
  type QName,
} from '../exi/events.js';
import { displayName, parseName, splitName } from '../exi/grammar/names.js';
import type { ExiOptions } from '../exi/options.js';
import { PrefixChooser } from '../xml/prefixes.js';
import {
  asString,
  checkArray,
  checkFixedText,
  checkNil,
  checkObject,
  type Fields,
} from './checks.js';
import {
  checkChildren,
  declaredChild,
  listedChildren,
  rootsOf,
  withAny,
  type Child,
} from './children.js';
import {
  conflictingKeys,
  expected,
  missingKey,
  under,
  unknownKey,
  within,
  withinAll,
  withPath,
  type Path,
} from './errors.js';
import { Identifiers, roleOf } from './identifiers.js';
import { fromJsonValue } from './json.js';
import { genericName, givenKeys, isSpeltOut, XSI_NIL, XSI_TYPE } from './keys.js';
import {
  Cursor,
  GENERIC_PLAN,
  isDefaulted,
  mappingOf,
  type Mapping,
  type Plan,
  type Slot,
} from './mapping.js';
import { PrefixScope } from './prefixes.js';
import type { ValueShape } from './value-shapes.js';
import { checkValue, formatValue, withoutFacets, withoutSpelling } from './values.js';

export interface EncodeObjectOptions extends ExiOptions {
  /** `false` lets values outside their facets, and missing or surplus elements, reach the coder. */
  validate?: boolean;
}

/** What the keys of one element come to. */
interface Parts {
  readonly uri: string;
  readonly local: string;
  readonly attributes: Attribute[];
  namespaces: readonly NamespaceDeclaration[];
  children: Child[];
  text: string;
  isNil: boolean;
  isListed: boolean;
  /** `$type` has given it simple content. */
  isTyped: boolean;
}

interface Frame {
  readonly children: readonly Child[];
  next: number;
}

const NONE: readonly never[] = [];
const NIL: Attribute = { uri: XSI_NAMESPACE, local: 'nil', value: 'true' };
const TAG_KEYS = ['$type', '$attributes', '$namespaces', '$prefixes', '$any', '$value'];

/** The entries of `$attributes` and the like. */
function texts(fields: Fields, key: string): [string, string][] {
  if (fields[key] === undefined) return [];
  const entries = under([key], () => checkObject(fields[key]));
  return givenKeys(entries).map((name) => [
    name,
    under([key, name], () => asString(entries[name])),
  ]);
}

/** An object of exactly these strings; one that is left out is empty. */
function strings<Key extends string>(value: unknown, ...keys: Key[]): Record<Key, string> {
  const fields = checkObject(value);
  const unknown = givenKeys(fields).find((key) => !keys.includes(key as Key));
  if (unknown !== undefined) throw unknownKey(unknown, keys);
  return Object.fromEntries(
    keys.map((key) => [key, under([key], () => asString(fields[key] ?? ''))]),
  ) as Record<Key, string>;
}

function xsiType(typeName: QName): Attribute {
  return { uri: XSI_NAMESPACE, local: 'type', value: typeName.local, typeName };
}

export class ObjectEncoder extends EventEncoder {
  private readonly mapping: Mapping | undefined;
  /** Under `preserve.prefixes`: what the object declares, and the maker of what it leaves out. */
  private readonly prefixes: { given: PrefixScope; chooser: PrefixChooser } | undefined;
  private readonly validates: boolean;
  private readonly cursor = new Cursor();
  private readonly frames: Frame[] = [];
  private identifiers: Identifiers | undefined = undefined;
  /** Whether every value that may be an xs:ID has been seen. */
  private isWhole = true;

  /** With `asJson`, values are spelt as in JSON. */
  constructor(
    options: EncodeObjectOptions,
    private readonly asJson: boolean,
    deflate: Deflate,
  ) {
    super(options, deflate);
    const { validate = true } = options;
    const { schema, preserve } = this.settings;
    this.validates = checkFlag('validate', validate);
    this.mapping = schema && mappingOf(schema);
    this.prefixes = preserve.prefixes
      ? { given: new PrefixScope(), chooser: new PrefixChooser() }
      : undefined;
  }

  write(document: unknown): void {
    const { fragment } = this.settings;
    const top = this.mapping?.top(fragment) ?? GENERIC_PLAN;
    const { frames } = this;
    frames.push({ children: rootsOf(top, checkObject(document), fragment), next: 0 });
    try {
      for (let frame = frames[0]; ;) {
        if (frame.next < frame.children.length) {
          const child = frame.children[frame.next++];
          const children = child.name
            ? this.writeElement(child, child.name)
            : this.writeMarkup(child);
          if (children) frames.push((frame = { children, next: 0 }));
        } else {
          frames.pop();
          if (frames.length === 0) break;
          frame = frames[frames.length - 1];
          this.close();
        }
      }
    } catch (error) {
      // The coder's own path counts elements, not keys.
      if (error instanceof ExiguousError && !(error instanceof ValidationError))
        withPath(error, undefined);
      throw withinAll(error, this.path());
    }
    if (this.isWhole && !fragment) this.identifiers?.checkReferences();
    this.endDocument();
  }

  private path(): Path {
    return this.frames.flatMap(({ children, next }) => {
      const { before, key, index } = children[next - 1];
      return index < 0 ? [...before, key] : [key, index];
    });
  }

  private writeMarkup({ key, value }: Child): undefined {
    if (key === '$text') {
      // White space beside an element is layout in XML, which is dropped. Here it is data.
      if (asString(value) !== '') this.body.characters(asString(value));
    } else if (key === '$comment') this.comment(asString(value));
    else if (key === '$entity') this.entityReference(asString(value));
    else if (key === '$doctype') {
      this.doctype(strings(value, 'name', 'publicId', 'systemId', 'internalSubset'));
    } else {
      const { target, data } = strings(value, 'target', 'data');
      this.processingInstruction(target, data);
    }
  }

  /** Returns its children, or undefined once it has ended. */
  private writeElement({ slot, value }: Child, name: QName): readonly Child[] | undefined {
    const plan = slot ? this.mapping!.planOf(slot) : GENERIC_PLAN;
    this.isWhole &&= slot !== undefined;
    let fields: Fields | undefined;
    if (!plan.isBare || isSpeltOut(value, plan === GENERIC_PLAN))
      fields = value === null ? { $value: null } : this.fieldsOf(value, plan);
    const parts = fields
      ? this.partsOf(name, slot, plan, fields)
      : this.newParts(name, this.spell(slot?.value, value, slot));
    const fixed = slot?.member.declaration.fixed;
    if (fixed !== undefined && this.validates && !slot!.value && !parts.isTyped) {
      const { text, children } = parts;
      const texts = children.map(({ key, value }) => (key === '$text' ? asString(value) : ''));
      checkFixedText(
        fixed,
        text + texts.join(''),
        children.some(({ name }) => name),
      );
    }
    return this.open(parts, fields);
  }

  /** A class may have getters of its own beside those for the schema's keys. */
  private fieldsOf(value: unknown, declared: Plan): Fields {
    return checkObject(value, (name) => {
      const type = this.mapping?.shapes.typesByKey.get((value as Fields).$type as string);
      const plan = type === undefined ? declared : this.mapping!.plan(type);
      return name[0] === '$' || plan.targets.has(name);
    });
  }

  private open(parts: Parts, fields: Fields | undefined): readonly Child[] | undefined {
    if (this.prefixes) {
      const { given, chooser } = this.prefixes;
      given.enter(parts.namespaces);
      const exceptions = new Map(fields && texts(fields, '$prefixes'));
      this.startElement(chooser.complete(given.withPrefixes(parts, exceptions)));
    } else this.startElement(parts);
    if (parts.text !== '') this.characters(parts.text);
    if (parts.children.length > 0) return parts.children;
    this.close();
    return undefined;
  }

  private close(): void {
    this.endElement();
    this.prefixes?.given.leave();
    this.prefixes?.chooser.scope.leave();
  }

  private newParts({ uri, local }: QName, text: string): Parts {
    return {
      uri,
      local,
      attributes: [],
      namespaces: NONE,
      children: [],
      text,
      isNil: false,
      isListed: false,
      isTyped: false,
    };
  }

  private partsOf(name: QName, slot: Slot | undefined, declared: Plan, fields: Fields): Parts {
    const parts = this.newParts(name, '');
    const isCast = fields.$type !== undefined || declared.shape.abstract;
    const plan = isCast ? this.cast(declared, fields, parts) : declared;
    const { attributes, children } = parts;
    let hasSpecialKeys = plan.shape.content !== 'keys';
    let required = 0;
    let position = 0;
    let isSorted = true;
    for (const key in fields) {
      const value = fields[key];
      if (value === undefined || !Object.prototype.hasOwnProperty.call(fields, key)) continue;
      const target = plan.targets.get(key);
      if (target === undefined) {
        const isSpecial =
          TAG_KEYS.includes(key) || key === (plan.shape.value ? '$text' : '$children');
        if (!isSpecial) throw unknownKey(key, plan.keys);
        hasSpecialKeys = true;
        continue;
      }
      try {
        if (!('member' in target)) {
          const { uri, local } = target.name;
          attributes.push({ uri, local, value: this.spell(target.value, value) });
          if (target.required) required++;
          continue;
        }
        if (target.member.max === 1) children.push(declaredChild(target, value));
        else {
          const items = checkArray(value);
          for (let index = 0; index < items.length; index++) {
            if (items[index] === undefined) throw within(expected('an item', undefined), index);
            children.push(declaredChild(target, items[index], index));
          }
        }
      } catch (error) {
        throw within(error, key);
      }
      isSorted &&= target.position >= position;
      position = target.position;
    }
    if (!isSorted && !plan.isAll) children.sort((a, b) => a.slot!.position - b.slot!.position);
    if (hasSpecialKeys) {
      const shape = isCast ? this.mapping!.valueOf(plan, slot?.member.declaration) : slot?.value;
      parts.isTyped = isCast && shape !== undefined;
      this.addSpecialKeys(parts, slot, plan, shape, fields);
    }
    if (!this.validates) return parts;
    if (required < plan.required.length) this.mapping!.checkRequired(plan, attributes);
    if (plan.order && !parts.isNil)
      checkChildren(plan, parts.children, this.cursor, parts.isListed);
    return parts;
  }

  /** Adds xsi:type, and returns the plan of that type. */
  private cast(declared: Plan, { $type, $attributes }: Fields, parts: Parts): Plan {
    const { mapping, validates } = this;
    if (!mapping) throw unknownKey('$type', declared.keys);
    if ($type === undefined && (!validates || XSI_TYPE in Object($attributes))) return declared;
    let type = mapping.shapes.typesByKey.get($type as string);
    if (validates || type === undefined) type = mapping.checkCast(type, declared.shape.type, $type);
    parts.attributes.push(xsiType(splitName(mapping.shapes.index.type(type).name!)));
    return mapping.plan(type);
  }

  private addSpecialKeys(
    parts: Parts,
    slot: Slot | undefined,
    plan: Plan,
    shape: ValueShape | undefined,
    fields: Fields,
  ): void {
    const { $value, $text, $children, $any } = fields;
    let content = parts.children.at(0)?.key;
    const claim = (key: string) => {
      if (content !== undefined) throw conflictingKeys(content, key);
      return (content = key);
    };
    if ($value === null) {
      claim('$value');
      if (this.validates) checkNil(slot?.member.declaration);
      parts.attributes.push(NIL);
      parts.isNil = true;
    } else if ($value !== undefined) {
      if (!shape && plan !== GENERIC_PLAN) throw unknownKey('$value', plan.keys);
      parts.text = under([claim('$value')], () => this.spell(shape, $value, slot));
    }
    if ($text !== undefined) {
      parts.text = under([claim('$text')], () => asString($text));
      this.isWhole = false;
    }
    if ($children !== undefined) {
      claim('$children');
      parts.children = listedChildren(plan, $children);
      parts.isListed = true;
    }
    if (fields.$attributes !== undefined) this.addAttributes(parts, plan, fields);
    if (fields.$namespaces !== undefined) {
      parts.namespaces = texts(fields, '$namespaces').map(([prefix, uri]) => ({ prefix, uri }));
    }
    if ($any !== undefined) {
      if (parts.text !== '') claim('$any');
      const usual = parts.children.filter(
        ({ slot }) => !slot || slot.position < plan.wildcardPosition,
      );
      parts.children = withAny(parts.children, $any, usual.length);
    } else if (shape && content === undefined && !parts.isNil) throw missingKey(['$value']);
  }

  private addAttributes(parts: Parts, plan: Plan, fields: Fields): void {
    const taken = new Set(parts.attributes.map(displayName));
    for (const [key, value] of texts(fields, '$attributes')) {
      const name = under(['$attributes'], () => genericName(key));
      const written = displayName(name);
      if (taken.has(written)) {
        const declared = plan.shape.attributes.find((each) => displayName(each.name) === written);
        const other = written === XSI_TYPE ? '$type' : written === XSI_NIL ? '$value' : written;
        throw conflictingKeys(declared?.key ?? other, `$attributes.${key}`);
      }
      taken.add(written);
      this.isWhole &&= name.uri === XSI_NAMESPACE;
      if (written === XSI_NIL) parts.isNil = parseBoolean(value) === true;
      if (written !== XSI_TYPE) parts.attributes.push({ uri: name.uri, local: name.local, value });
      else parts.attributes.push(xsiType(parseName(value)));
    }
  }

  /** Checks a value, and gives its text. Without a shape it is generic text. */
  private spell(shape: ValueShape | undefined, given: unknown, element?: Slot): string {
    if (!shape) return asString(given);
    const value = this.asJson ? fromJsonValue(shape, given, this.settings.limits) : given;
    const isDefault = element && isDefaulted(element) && (value as string | null)?.length === 0;
    if (!this.validates) checkValue(withoutFacets(shape), value);
    else checkValue(isDefault ? withoutSpelling(shape) : shape, value);
    const text = formatValue(shape, value);
    const role = this.validates && roleOf(shape);
    if (role)
      (this.identifiers ??= new Identifiers(this.settings.limits)).add(role, text, () =>
        this.path(),
      );
    return text;
  }
}
