/** The checks of objects, for a document that arrives as events. */

import { OptionError, quote, ValidationError } from '../common/errors.js';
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
import { PrefixBindings } from '../exi/prefix-bindings.js';
import { checkFixedText, checkNil } from './checks.js';
import {
  expected,
  misplaced,
  missingKey,
  unknownKey,
  within,
  withinAll,
  wrongCount,
  type Path,
} from './errors.js';
import { Identifiers, roleOf } from './identifiers.js';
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
  readonly local: string;
  plan: Plan;
  /** Undefined once there is nothing to check. */
  value: ValueShape | undefined;
  /** The fixed value of mixed or untyped content. */
  fixed: string | undefined;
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

export function needsSchema(): OptionError {
  return new OptionError('conflicting-options', 'validate needs a schema');
}

/** Hands each event on once it has passed. What a wildcard takes is not checked. */
export class Validator implements DocumentHandler {
  private settings!: Settings;
  private mapping!: Mapping;
  private top!: Plan;
  private identifiers!: Identifiers;
  /** Whether every value that may be an xs:ID has been seen. */
  private isWhole = true;
  private readonly frames: Frame[] = [];
  private readonly text = new TextBuilder();
  /** For a stream that keeps xsi:type as text. */
  private bindings: PrefixBindings | undefined = undefined;

  /** `source` is where the events come from. */
  constructor(
    private readonly next: DocumentHandler,
    private readonly source: 'document' | 'stream',
  ) {}

  /** Before the first event. */
  begin(settings: Settings): this {
    if (!settings.schema) throw needsSchema();
    this.settings = settings;
    this.mapping = mappingOf(settings.schema);
    this.top = this.mapping.top(settings.fragment);
    this.identifiers = new Identifiers(settings.limits);
    this.isWhole = !settings.fragment;
    if (settings.preserve.lexicalValues) this.bindings = new PrefixBindings();
    return this;
  }

  startElement(tag: StartTag): void {
    this.bindings?.enter();
    for (const { prefix, uri } of tag.namespaces) this.bindings?.declare(prefix, uri);
    try {
      const parent = this.frames.at(-1);
      if (parent?.fixed !== undefined) checkFixedText(parent.fixed, '', true);
      const slot = parent ? this.childSlot(parent, tag) : this.rootSlot(tag);
      const index = (slot && parent?.counts?.get(slot.member)) ?? 0;
      if (slot && parent) (parent.counts ??= new Map()).set(slot.member, index + 1);
      const plan = slot ? this.mapping.planOf(slot) : GENERIC_PLAN;
      const frame = {
        slot,
        index,
        local: tag.local,
        plan,
        value: slot?.value,
        fixed: undefined,
        cursor: new Cursor(),
        isNil: false,
        counts: undefined,
      };
      this.frames.push(frame);
      if (slot) this.checkStartTag(frame, slot, tag);
      else this.isWhole = false;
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
    this.bindings?.leave();
    this.next.endElement();
  }

  characters(text: string): void {
    const frame = this.frames.at(-1);
    if (frame?.value || frame?.fixed !== undefined) this.text.add(text);
    else if (frame?.isNil && text !== '')
      throw this.located(expected('no text, as the element is nil', text));
    else if (frame && !isWhitespace(text) && !(frame.plan.shape.mixed || frame.plan.shape.value))
      throw this.located(expected('no text in this element', trim(text)));
    this.next.characters(text);
  }

  entityReference(name: string): void {
    // The value is not known without the entity's text.
    if (this.source === 'stream') {
      const reason = `the entity ${quote(name)} is not expanded, so it cannot pass the checks`;
      throw this.located(new ValidationError('unexpected-content', reason));
    }
    this.isWhole = false;
    if (this.frames.length > 0)
      Object.assign(this.frames.at(-1)!, { value: undefined, fixed: undefined });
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
    if (this.isWhole) this.identifiers.checkReferences();
    this.next.endDocument();
  }

  private path(): Path {
    return this.frames.flatMap(({ slot, index, local }) => {
      if (!slot) return local;
      return slot.member.max > 1 || index > 0 ? [slot.member.key, index] : slot.member.key;
    });
  }

  private located(error: unknown): unknown {
    return withinAll(error, this.path());
  }

  private checkValue(shape: ValueShape, text: string): void {
    const { limits, preserve } = this.settings;
    checkText(shape, text, limits, this.source === 'document' || preserve.lexicalValues);
    const role = roleOf(shape);
    if (role) this.identifiers.add(role, text, () => this.path());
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
      const name = cast && (cast.typeName ?? this.bindings?.typeName(cast.value));
      const type = cast && mapping.typeNamed(name ?? { uri: '', local: cast.value });
      frame.plan = mapping.plan(mapping.checkCast(type, declaration.type, cast?.value));
      frame.value = mapping.valueOf(frame.plan, declaration);
    }
    const nil = xsiAttribute(tag, 'nil');
    if (nil && parseBoolean(nil.value) === undefined)
      throw expected('true or false for xsi:nil', nil.value);
    if (nil && !declaration.nillable) checkNil(declaration);
    if (nil && parseBoolean(nil.value)) {
      checkNil(declaration);
      Object.assign(frame, { isNil: true, value: undefined });
    } else if (!frame.value) frame.fixed = declaration.fixed;

    const { plan } = frame;
    if (!frame.isNil) frame.cursor.state = plan.order;
    for (const attribute of tag.attributes) {
      const { uri, local } = attribute;
      const declared = plan.attributesByName.get(mapping.find(attribute)!);
      if (declared) {
        try {
          this.checkValue(declared.value, attribute.value);
        } catch (error) {
          throw within(error, declared.key);
        }
      } else if (!(uri === XSI_NAMESPACE && XSI_ATTRIBUTES.includes(local))) {
        if (!mapping.allowsAttribute(plan, uri))
          throw unknownName(attribute, plan.shape.attributes);
        this.isWhole = false;
      }
    }
    mapping.checkRequired(plan, tag.attributes);
  }

  private checkContent({ slot, plan, value, fixed, cursor, counts }: Frame): void {
    const text = this.text.take();
    if (fixed !== undefined) checkFixedText(fixed, text, false);
    if (value) {
      if (text !== '' || !isDefaulted(slot!)) this.checkValue(value, text);
    } else if (cursor.state && (plan.isAll || !cursor.canEnd)) {
      if (plan.shape.layout) checkLayout(plan.shape.layout, counts ?? new Map(), true);
      if (!cursor.canEnd) throw missingKey(plan.keysAt(cursor.state));
    }
  }
}
