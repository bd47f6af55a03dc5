/** Events to an object. It gives what the events hold, and checks none of it against the schema. */

import { ExiError, quote } from '../common/errors.js';
import { setKey } from '../common/javascript.js';
import { NODE_SIZE, OutputMeter, VALUE_SIZE } from '../common/limits.js';
import { parseBoolean } from '../exi/datatype/boolean.js';
import {
  XSI_NAMESPACE,
  type Attribute,
  type Doctype,
  type DocumentHandler,
  type QName,
  type StartTag,
} from '../exi/events.js';
import { joinName } from '../exi/grammar/names.js';
import type { Settings } from '../exi/options.js';
import type { Fields } from './checks.js';
import { toJsonValue } from './json.js';
import { genericKey, lacksArray, single } from './keys.js';
import {
  Cursor,
  GENERIC_PLAN,
  isDefaulted,
  mappingOf,
  xsiAttribute,
  type Mapping,
  type Slot,
} from './mapping.js';
import { PrefixScope } from './prefixes.js';
import type { ValueShape } from './value-shapes.js';
import { faultOf, formatValue, parseValue, withoutSpelling } from './values.js';

/** An open element. One for each depth is used again and again. */
class Frame {
  slot: Slot | undefined = undefined;
  /** The key of an element that has no slot. */
  key = '';
  plan = GENERIC_PLAN;
  value: ValueShape | undefined = undefined;
  readonly cursor = new Cursor();
  /** What the start tag gave. */
  fields: Fields | undefined = undefined;
  isNil = false;
  hasText = false;
  /** Where its children start in the builder's lists. */
  first = 0;
}

function addOnce(object: Fields, key: string, value: unknown, what: string): void {
  if (Object.hasOwn(object, key)) {
    throw new ExiError('invalid-value', `an element has the ${what} ${quote(key)} twice`);
  }
  setKey(object, key, value);
}

export class ObjectBuilder implements DocumentHandler {
  document: Fields = {};
  private settings!: Settings;
  private meter!: OutputMeter;
  private mapping: Mapping | undefined = undefined;
  private scope: PrefixScope | undefined = undefined;
  private readonly frames = [new Frame()];
  private depth = 0;
  private text = '';
  /** The finished children of all open elements. One without a slot is in the generic form. */
  private readonly slots: (Slot | undefined)[] = [];
  private readonly values: unknown[] = [];
  private count = 0;

  constructor(private readonly asJson: boolean) {}

  /** A stream's header can name its schema, so this waits for it. */
  onHeader(settings: Settings): void {
    const { schema, fragment, preserve, limits } = (this.settings = settings);
    this.meter = new OutputMeter(limits, 'the object');
    this.mapping = schema && mappingOf(schema);
    this.frames[0].plan = this.mapping?.top(fragment) ?? GENERIC_PLAN;
    if (preserve.prefixes) this.scope = new PrefixScope();
  }

  startElement(tag: StartTag): void {
    this.flushText();
    const slot = this.slotFor(this.frames[this.depth], tag);
    const frame = (this.frames[++this.depth] ??= new Frame());
    frame.slot = slot;
    frame.plan = slot ? this.mapping!.planOf(slot) : GENERIC_PLAN;
    frame.value = slot?.value;
    frame.fields = undefined;
    frame.isNil = frame.hasText = false;
    frame.first = this.count;
    if (!slot) frame.key = genericKey(tag);
    if (tag.attributes.length > 0 || this.scope) this.readStartTag(frame, tag);
    frame.cursor.state = frame.isNil ? undefined : frame.plan.order;
  }

  endElement(): void {
    const frame = this.frames[this.depth];
    const value = this.contentOf(frame);
    this.count = frame.first;
    this.depth--;
    this.scope?.leave();
    this.add(frame.slot, frame.slot ? value : single(frame.key, value));
  }

  characters(text: string): void {
    // Each further piece of one text is an object of its own, until the text is read.
    this.meter.hold(this.text === '' ? text.length : text.length + NODE_SIZE);
    this.text += text;
  }

  comment(text: string): void {
    this.markup({ $comment: text }, text.length);
  }

  processingInstruction(target: string, data: string): void {
    this.markup({ $pi: { target, data } }, target.length + data.length);
  }

  doctype(doctype: Doctype): void {
    this.markup({ $doctype: { ...doctype } }, doctype.internalSubset.length);
  }

  entityReference(name: string): void {
    this.markup({ $entity: name }, name.length);
  }

  endDocument(): void {
    const frame = this.frames[0];
    const { document, slots, values, count } = this;
    const elements: number[] = [];
    for (let at = 0; at < count; at++) {
      if (slots[at] || Object.keys(values[at] as Fields)[0][0] !== '$') elements.push(at);
    }
    if (elements.length !== 1) document.$children = this.childrenOf(frame);
    else if (frame.plan !== GENERIC_PLAN) this.addKeys(frame, document);
    else {
      this.document = values[elements[0]] as Fields;
      const others = (values.slice(0, count) as Fields[]).flatMap((node, at) => {
        return at === elements[0] ? [] : at < elements[0] ? { ...node, $at: 0 } : node;
      });
      if (others.length > 0) this.document.$any = others;
    }
  }

  private add(slot: Slot | undefined, value: unknown): void {
    this.meter.hold(slot && typeof value !== 'object' ? VALUE_SIZE : 2 * NODE_SIZE);
    this.slots[this.count] = slot;
    this.values[this.count++] = value;
  }

  private markup(node: Fields, size: number): void {
    this.flushText();
    this.meter.hold(size);
    this.add(undefined, node);
  }

  private flushText(): void {
    if (this.text === '') return;
    this.frames[this.depth].hasText = true;
    this.add(undefined, { $text: this.text });
    this.text = '';
  }

  /** Follows the grammar, so that an element has its key only where the schema has it. */
  private slotFor(parent: Frame, tag: StartTag): Slot | undefined {
    const { plan } = parent;
    if (this.depth === 0) return this.mapping && plan.slotsByName.get(this.mapping.find(tag)!);
    const name = parent.cursor.take(tag)?.name;
    const slot = name && plan.slotsByName.get(name);
    if (!slot || !plan.isAll) return slot;
    for (let at = parent.first; at < this.count; at++)
      if (this.slots[at] === slot) return undefined;
    return slot;
  }

  private readStartTag(frame: Frame, tag: StartTag): void {
    const { mapping, scope } = this;
    const fields: Fields = {};
    let generic: Fields | undefined;
    scope?.enter(tag.namespaces);
    const cast = xsiAttribute(tag, 'type');
    const typeName = cast && this.typeNameOf(cast);
    const type = typeName && mapping?.typeNamed(typeName);
    if (type !== undefined) {
      frame.plan = mapping!.plan(type);
      frame.value = mapping!.valueOf(frame.plan, frame.slot?.member.declaration);
      fields.$type = mapping!.shapes.type(type).key;
    }
    for (const attribute of tag.attributes) {
      const { uri, local } = attribute;
      let text = attribute.value;
      this.meter.hold(text.length + VALUE_SIZE);
      if (attribute === cast) {
        if (type !== undefined) continue;
        const { uri, local } = typeName!;
        text = uri === '' && local[0] !== '{' ? local : joinName(typeName!);
      } else if (uri === XSI_NAMESPACE && local === 'nil' && (frame.slot || type !== undefined)) {
        frame.isNil = parseBoolean(text) === true;
        if (text === 'true' && frame.slot?.member.declaration.nillable) {
          fields.$value = null;
          continue;
        }
      }
      const declared = mapping && frame.plan.attributesByName.get(mapping.find(attribute)!);
      const value = declared && this.parse(declared.value, text);
      if (value === undefined) addOnce((generic ??= {}), genericKey(attribute), text, 'attribute');
      else addOnce(fields, declared!.key, value, 'attribute');
    }
    if (generic) fields.$attributes = generic;
    if (scope) {
      for (const { prefix, uri } of tag.namespaces) {
        this.meter.hold(prefix.length + uri.length + VALUE_SIZE);
        addOnce((fields.$namespaces ??= {}) as Fields, prefix, uri, 'prefix');
      }
      const prefixes = scope.unusualPrefixes(tag, typeName);
      if (prefixes) fields.$prefixes = prefixes;
    }
    if (tag.attributes.length > 0 || fields.$namespaces || fields.$prefixes) frame.fields = fields;
  }

  private typeNameOf({ typeName, value }: Attribute): QName {
    return typeName ?? this.scope?.resolve(value) ?? { uri: '', local: value };
  }

  /** Undefined for text that a value would not bring back. */
  private parse(shape: ValueShape, text: string): unknown {
    const { limits, preserve } = this.settings;
    const value = parseValue(shape, text, limits);
    if (value === undefined || (preserve.lexicalValues && formatValue(shape, value) !== text))
      return undefined;
    if (shape.kind === 'list') this.meter.hold(VALUE_SIZE * (value as unknown[]).length);
    return this.asJson ? toJsonValue(shape, value) : value;
  }

  private contentOf(frame: Frame): unknown {
    const { fields, plan, value: shape, isNil } = frame;
    const isGeneric = plan === GENERIC_PLAN;
    if ((shape || isGeneric) && !isNil && this.count === frame.first) {
      const { text } = this;
      this.text = '';
      const value = shape ? this.valueOf(frame, shape, text) : text;
      if (value === undefined) return { ...fields, $text: text };
      if (!fields && plan.shape.attributes.length === 0) return value;
      const object = fields ?? {};
      if (shape || text !== '') object.$value = value;
      return object;
    }

    this.flushText();
    const object = fields ?? {};
    const { content, mixed } = plan.shape;
    if (isNil && this.count === frame.first)
      return object.$value === null && Object.keys(object).length === 1 ? null : object;
    if (!isNil && (isGeneric || content === 'children' || (mixed && frame.hasText))) {
      object.$children = this.childrenOf(frame);
    } else this.addKeys(frame, object);
    return object;
  }

  /** An empty element stands for its default, which is not filled in. */
  private valueOf({ slot }: Frame, shape: ValueShape, text: string): unknown {
    if (text === '' && slot && isDefaulted(slot) && faultOf(withoutSpelling(shape), ''))
      return undefined;
    return this.parse(shape, text);
  }

  private childrenOf({ plan, first }: Frame): unknown[] {
    const children: unknown[] = [];
    for (let at = first; at < this.count; at++) {
      const slot = this.slots[at];
      const value = this.values[at];
      if (slot) children.push(single(slot.member.key, value));
      else {
        const isOwn = plan === GENERIC_PLAN || (plan.shape.mixed && '$text' in (value as Fields));
        children.push(isOwn ? value : { $any: value });
      }
    }
    return children;
  }

  private addKeys({ plan, first, isNil }: Frame, object: Fields): void {
    const { slots, values, count } = this;
    const { arrays } = plan;
    let others: [node: Fields, at: number][] | undefined;
    let declared = 0;
    let beforeWildcard = 0;
    let nextArray = isNil ? arrays.length : 0;
    for (let at = first; at < count; at++) {
      const slot = slots[at];
      if (!slot) {
        (others ??= []).push([values[at] as Fields, declared]);
        continue;
      }
      declared++;
      if (slot.position < plan.wildcardPosition) beforeWildcard++;
      // Empty arrays take their place in schema order, so that the JSON reads like the message.
      while (nextArray < arrays.length && arrays[nextArray].position <= slot.position) {
        const array = arrays[nextArray++];
        if (array === slot || !array.member.givenWith) this.addArray(object, array);
      }
      const { key, max } = slot.member;
      if (max > 1) (object[key] as unknown[]).push(values[at]);
      else setKey(object, key, values[at]);
    }
    if (!isNil) {
      for (const array of arrays)
        if (lacksArray(object, array.member)) this.addArray(object, array);
    }
    if (others)
      object.$any = others.map(([node, $at]) => ($at === beforeWildcard ? node : { ...node, $at }));
  }

  private addArray(object: Fields, { member }: Slot): void {
    this.meter.hold(VALUE_SIZE);
    setKey(object, member.key, []);
  }
}
