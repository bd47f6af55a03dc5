/** The checks of objects, for a document that arrives as events. */

import { OptionError } from '../common/errors.js';
import { TextBuilder } from '../common/text.js';
import { parseBoolean } from '../exi/datatype/boolean.js';
import { isWhitespace, trim } from '../exi/datatype/whitespace.js';
import {
  XSI_NAMESPACE,
  type Doctype,
  type DocumentHandler,
  type QName,
  type StartTag,
} from '../exi/events.js';
import { displayName, joinName } from '../exi/grammar/names.js';
import type { Settings } from '../exi/options.js';
import {
  expected,
  misplaced,
  missingKey,
  notNillable,
  unknownKey,
  within,
  withinAll,
  wrongCount,
} from './errors.js';
import { checkLayout } from './layout.js';
import {
  Cursor,
  GENERIC_PLAN,
  isDefaulted,
  mappingOf,
  xsiAttribute,
  type Mapping,
  type Plan,
  type Slot,
} from './mapping.js';
import type { AttributeShape, Member } from './shapes.js';
import type { ValueShape } from './value-shapes.js';
import { checkText } from './values.js';

interface Frame {
  readonly slot: Slot | undefined;
  /** Among its siblings of the same name. */
  readonly index: number;
  readonly name: QName;
  plan: Plan;
  /** Undefined once there is nothing to check. */
  value: ValueShape | undefined;
  readonly cursor: Cursor;
  isNil: boolean;
  counts: Map<Member, number> | undefined;
}

const XSI_ATTRIBUTES = ['type', 'nil', 'schemaLocation', 'noNamespaceSchemaLocation'];

/** A name that the schema has in another namespace is shown with both namespaces. */
function unknownName(
  name: QName,
  known: readonly (Member | AttributeShape)[],
  keys = known.map(({ key }) => key),
) {
  const alike = known.filter((each) => each.name.local === name.local);
  if (alike.length === 0) return unknownKey(name.local, keys);
  return unknownKey(
    joinName(name),
    alike.map((each) => displayName(each.name)),
  );
}

/** Hands each event on once it has passed. What a wildcard takes is not checked. */
export class Validator implements DocumentHandler {
  private readonly mapping: Mapping;
  private readonly top: Plan;
  private readonly frames: Frame[] = [];
  private readonly text = new TextBuilder();

  constructor(
    private readonly next: DocumentHandler,
    private readonly settings: Settings,
  ) {
    if (!settings.schema) throw new OptionError('conflicting-options', 'validate needs a schema');
    this.mapping = mappingOf(settings.schema);
    this.top = this.mapping.top(settings.fragment);
  }

  startElement(tag: StartTag): void {
    try {
      const parent = this.frames.at(-1);
      const slot = parent ? this.childSlot(parent, tag) : this.rootSlot(tag);
      const index = (slot && parent?.counts?.get(slot.member)) ?? 0;
      if (slot && parent) (parent.counts ??= new Map()).set(slot.member, index + 1);
      const plan = slot ? this.mapping.planOf(slot) : GENERIC_PLAN;
      const frame = {
        slot,
        index,
        name: tag,
        plan,
        value: slot?.value,
        cursor: new Cursor(),
        isNil: false,
        counts: undefined,
      };
      this.frames.push(frame);
      if (slot) this.checkStartTag(frame, slot, tag);
    } catch (error) {
      throw this.located(error);
    }
    this.next.startElement(tag);
  }

  endElement(): void {
    try {
      this.checkContent(this.frames.at(-1)!);
    } catch (error) {
      throw this.located(error);
    }
    this.frames.pop();
    this.next.endElement();
  }

  characters(text: string): void {
    const frame = this.frames.at(-1);
    if (frame?.value) this.text.add(text);
    else if (
      frame &&
      !isWhitespace(text) &&
      (frame.isNil || !(frame.plan.shape.mixed || frame.plan.shape.value))
    ) {
      throw this.located(
        expected(
          frame.isNil ? 'no text, as the element is nil' : 'no text in this element',
          trim(text),
        ),
      );
    }
    this.next.characters(text);
  }

  entityReference(name: string): void {
    // The value is not known without the entity's text.
    if (this.frames.length > 0) this.frames.at(-1)!.value = undefined;
    this.next.entityReference(name);
  }

  comment(text: string): void {
    this.next.comment(text);
  }

  processingInstruction(target: string, data: string): void {
    this.next.processingInstruction(target, data);
  }

  doctype(doctype: Doctype): void {
    this.next.doctype(doctype);
  }

  endDocument(): void {
    this.next.endDocument();
  }

  private located(error: unknown): unknown {
    const path = this.frames.flatMap(({ slot, index, name }) => {
      if (!slot) return name.local;
      return slot.member.max > 1 || index > 0 ? [slot.member.key, index] : slot.member.key;
    });
    return withinAll(error, path);
  }

  private rootSlot(tag: StartTag): Slot | undefined {
    const slot = this.top.slotsByName.get(this.mapping.find(tag)!);
    if (!slot && this.top !== GENERIC_PLAN) throw unknownName(tag, this.top.shape.members);
    return slot;
  }

  private childSlot(parent: Frame, tag: StartTag): Slot | undefined {
    const { plan, cursor } = parent;
    if (plan === GENERIC_PLAN && !parent.isNil) return undefined;
    const production = cursor.find(tag);
    const slot = plan.slotsByName.get(production?.name ?? this.mapping.find(tag)!);
    const count = (slot && parent.counts?.get(slot.member)) ?? 0;
    const isAllowed = production?.name
      ? slot && !(plan.isAll && count > 0)
      : this.mapping.allowsElement(plan, tag.uri);
    if (production && isAllowed) {
      cursor.follow(production);
      return production.name && slot;
    }
    const keys = plan.keysAt(cursor.state);
    if (!slot) throw unknownName(tag, plan.shape.members, keys);
    const { key, min, max } = slot.member;
    throw within(
      plan.shape.layout && count === max ? wrongCount(count + 1, min, max) : misplaced(key, keys),
      key,
    );
  }

  private checkStartTag(frame: Frame, { member: { declaration } }: Slot, tag: StartTag): void {
    const { mapping } = this;
    const cast = xsiAttribute(tag, 'type');
    if (cast || frame.plan.shape.abstract) {
      const type = cast && mapping.typeNamed(cast.typeName ?? { uri: '', local: cast.value });
      frame.plan = mapping.plan(mapping.checkCast(type, declaration.type, cast?.value));
      frame.value = mapping.valueOf(frame.plan, declaration);
    }
    const nil = xsiAttribute(tag, 'nil');
    if (nil && parseBoolean(nil.value) === undefined)
      throw expected('true or false for xsi:nil', nil.value);
    if (nil && parseBoolean(nil.value)) {
      if (!declaration.nillable) throw notNillable();
      Object.assign(frame, { isNil: true, value: undefined });
    }

    const { plan } = frame;
    if (!frame.isNil) frame.cursor.state = plan.order;
    for (const attribute of tag.attributes) {
      const { uri, local } = attribute;
      const declared = plan.attributesByName.get(mapping.find(attribute)!);
      if (declared) {
        try {
          checkText(declared.value, attribute.value, this.settings.limits);
        } catch (error) {
          throw within(error, declared.key);
        }
      } else if (
        !(uri === XSI_NAMESPACE && XSI_ATTRIBUTES.includes(local)) &&
        !mapping.allowsAttribute(plan, uri)
      ) {
        throw unknownName(attribute, plan.shape.attributes);
      }
    }
    mapping.checkRequired(plan, tag.attributes);
  }

  private checkContent({ slot, plan, value, cursor, counts }: Frame): void {
    const text = this.text.take();
    if (value) {
      if (text !== '' || !isDefaulted(slot!)) checkText(value, text, this.settings.limits);
    } else if (cursor.state && (plan.isAll || !cursor.canEnd)) {
      if (plan.shape.layout) checkLayout(plan.shape.layout, counts ?? new Map(), true);
      if (!cursor.canEnd) throw missingKey(plan.keysAt(cursor.state));
    }
  }
}
