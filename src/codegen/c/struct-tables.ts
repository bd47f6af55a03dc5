/** The tables of structs: a type's states as runs of entries. c/exi_coder.h describes the words. */

import { append, cached } from '../../common/collections.js';
import {
  hasEvent,
  type Code,
  type Element,
  type Field,
  type Model,
  type Production,
  type Roots,
  type State,
  type Type,
  type Value,
} from '../model/model.js';
import {
  cannotGenerate,
  contentOf,
  slotsOf,
  tagsOf,
  type Alternative,
  type Choice,
  type Content,
  type CType,
  type Member,
  type Single,
  type Struct,
} from './c-types.js';
import { numberCounters, reachable, startsOf, type Step } from './steps.js';
import type { Structs } from './structs.js';
import {
  constantBits,
  flags,
  parsed,
  ValueTables,
  words32,
  type Table,
  type Word,
} from './value-tables.js';

/** As in c/exi_coder.h. */
const STRUCT_ENTRIES = 6;
const XSI_ENTRIES = 15;
const ENTRY_WORDS = 6;
const COUNT_RESETS = 7;
const WIDE = 7;
const MAX_ENTRIES = 2 ** 13 - 1;

const ANY_TEXT = {
  kind: 'string',
  whiteSpace: 'preserve',
  minLength: 0,
  maxLength: Infinity,
} as const;

/** What an element adds to its type. */
interface Context {
  readonly partition: number;
  readonly value: Value | undefined;
}

/** Where a content lies in its struct. `words` gives an entry's OFFSET, FORM and TAG. */
interface Place {
  readonly type: CType;
  words(form: Record<string, unknown>): string;
}

function escapes({ xsiType, xsiNil, undeclaredText }: State): boolean {
  return (xsiType ?? xsiNil ?? undeclaredText) !== undefined;
}

/** Tells apart the productions that need entries of their own. Empty for one that is refused. */
function keyOf({ entries }: Struct, production: Production | undefined): string {
  const content = production && contentOf(production);
  if (!content) return '';
  const { next, resets, repeat } = production;
  return `${entries.get(content)} ${next} ${resets} ${repeat ? Object.values(repeat) : ''}`;
}

function choiceWords(
  struct: Struct,
  choice: Choice<unknown>,
  tags: number[],
  at: number,
  form: object,
): string {
  const { name, typeName, alternatives } = choice;
  const all = flags({
    EXI_LISTED: choice.form === 'children',
    EXI_FIRST: at === 0,
    EXI_POINTER: alternatives[at].isPointer,
    ...form,
  });
  const member = name || (choice.form === 'children' ? 'items' : 'kind');
  const tag = tags.at(at === 0 ? -1 : at);
  return `EXI_CHOICE(${struct.name}, ${member}, ${typeName}, ${tag}, ${all})`;
}

function placesOf(struct: Struct, member: Member, isNeeded: boolean): [Content, Place][] {
  if ('alternatives' in member) {
    const tags = tagsOf(struct, member);
    return member.alternatives.map(({ content, type }, at) => {
      const words: Place['words'] = (form) =>
        choiceWords(struct, member, tags, at, { ...form, EXI_NEEDED: isNeeded && at === 0 });
      return [content, { type, words }];
    });
  }
  const { form, name, flag, content, type } = member;
  const words: Place['words'] = (more) => {
    const all = flags({
      EXI_LISTED: form === 'list',
      EXI_POINTER: form === 'pointer',
      EXI_NEEDED: isNeeded,
      ...more,
    });
    return flag
      ? `EXI_OPTIONAL(${struct.name}, ${flag}, ${name}, ${all})`
      : `EXI_PLAIN(${struct.name}, ${name}, ${all})`;
  };
  return [[content, { type, words }]];
}

/** Whether xs:all, if it is there at all, must have the member. */
function isNeededInAll({ structure }: Type, member: Member): boolean {
  const first = slotsOf(member)[0].content;
  const isNeeded = (part = structure!): boolean =>
    part.kind === 'element'
      ? part === first && part.min > 0
      : (part.kind !== 'choice' || !part.optional) && part.items.some(isNeeded);
  return isNeeded();
}

/** The lines that follow a table's entries, which point to them by their place. */
class Trailer {
  readonly lines: Word[][] = [];
  private readonly places = new Map<string, number>();

  constructor(private end: number) {}

  /** `length` is in words, of which a macro in the line may stand for several. */
  placeOf(line: Word[], length = line.length): number {
    return cached(this.places, line.join(), () => {
      const place = this.end;
      this.lines.push(line);
      this.end += length;
      return place;
    });
  }
}

class StructTable implements Table {
  readonly read: string;
  readonly write: string;
  private readonly places: Map<Content, Place>;
  /** Undefined for one that is refused. */
  private readonly entries: (Production | undefined)[] = [];
  private readonly keys: string[] = [];
  private readonly positions = new Map<string, number[]>();
  private readonly firsts = new Map<number, number>();
  private readonly members: number;

  constructor(
    private readonly tables: StructTables,
    readonly type: Struct,
    private readonly steps: readonly Step[],
    readonly start: number,
    private readonly context: Context,
  ) {
    this.read = this.write = type.order ? 'all' : 'struct';
    const isNeeded = (member: Member) =>
      type.order?.has(member) === true && isNeededInAll(type.type!, member);
    this.places = new Map(
      type.members.flatMap((member) => placesOf(type, member, isNeeded(member))),
    );

    const usual = new Map<Content | undefined, Production>();
    const states = reachable(steps, [start, ...startsOf(steps)]);
    for (const state of [...reachable(steps, [start]), ...states]) {
      for (const each of steps[state].productions)
        if (!usual.has(contentOf(each))) usual.set(contentOf(each), each);
    }
    for (const [content, entry] of type.entries) {
      while (this.entries.length < entry) this.addEntry(undefined);
      // A member that no state has still needs its entry, for the encoder to refuse it.
      const event = typeof content === 'string' ? content : content.kind;
      const field = typeof content === 'string' ? undefined : content;
      this.addEntry(usual.get(content) ?? { event, field, next: start, resets: [] });
    }
    this.members = this.entries.length;
    // Every state is placed now, since an element met later may start in any.
    for (const state of states) this.place(state);
  }

  /** The words of a start: a state, and how many of the members may follow it. */
  startWords(state: number, isNil = false): Word[] {
    return [this.stateWords(state), isNil ? this.attributeEntries : this.members];
  }

  private get attributeEntries(): number {
    const last = this.type.type!.attributes.at(-1);
    return last ? this.type.entries.get(last)! + 1 : 0;
  }

  private addEntry(production: Production | undefined): void {
    const key = keyOf(this.type, production);
    append(this.positions, key, this.keys.length);
    this.keys.push(key);
    this.entries.push(key === '' ? undefined : production);
  }

  private declared(state: number): Production[] {
    return this.steps[state].productions.filter(({ event }) => event !== 'end');
  }

  /** Finds the state's productions side by side among the entries, or adds those that are lacking. */
  private place(state: number): void {
    const productions = this.declared(state);
    const { keys } = this;
    const wanted = productions.map((production) => keyOf(this.type, production));
    const fits = (first: number) =>
      wanted.every((key, at) => first + at >= keys.length || keys[first + at] === key);
    const first =
      wanted.length === 0 ? 0 : (this.positions.get(wanted[0])?.find(fits) ?? keys.length);
    for (const production of productions.slice(keys.length - first)) this.addEntry(production);
    this.firsts.set(state, first);
    if (keys.length > MAX_ENTRIES) {
      throw cannotGenerate(`${this.type.name} needs more than ${MAX_ENTRIES} table entries`);
    }
  }

  private stateWords(state: number): string {
    const step = this.steps[state];
    const hasText = hasEvent(step, 'text');
    const all = flags({
      EXI_END: hasEvent(step, 'end'),
      EXI_TEXT: hasText,
      EXI_ESCAPE: step.escapes,
    });
    const isWide = step.width >= WIDE || (step.width > 0 && this.tables.model.byteAligned);
    if (isWide || step.escapes || hasText) this.tables.isBasic = false;
    const count = this.declared(state).length - Number(hasText);
    return `EXI_STATE(${this.firsts.get(state)}, ${count}, ${isWide ? 'EXI_WIDE' : step.width}, ${all})`;
  }

  lines(): Word[][] {
    const { type, steps } = this;
    const numberOf = numberCounters(steps, type.type?.name ?? '');
    const states = steps.map((_, state) => (this.firsts.has(state) ? this.stateWords(state) : ''));
    const trailer = new Trailer(STRUCT_ENTRIES + ENTRY_WORDS * this.entries.length);
    const counterOf = ({ next, resets, repeat }: Production) => {
      const targets = [states[next], states[repeat?.again ?? next]];
      const counting = [repeat ? numberOf(repeat.counter) : 0, words32(repeat?.times ?? 0)];
      const line = [...targets, ...counting, ...resets.map(numberOf), 0];
      return trailer.placeOf(line, COUNT_RESETS + resets.length + 1);
    };

    const entries = this.entries.map((production): Word[] => {
      if (!production) return ['EXI_REFUSED'];
      const content = contentOf(production)!;
      const place = this.places.get(content)!;
      const { table, form } = this.tables.member(content, place.type, this.context);
      const isCounted = production.repeat !== undefined || production.resets.length > 0;
      if (isCounted || form.EXI_SIMPLE) this.tables.isBasic = false;

      const next = isCounted ? [counterOf(production), 0] : [states[production.next]];
      return [table, place.words({ ...form, EXI_COUNTED: isCounted }), ...next];
    });
    const children = type.members.find((member): member is Choice => member.form === 'children');
    let extra: Word = children ? `sizeof(${children.typeName})` : 0;
    if (type.order) {
      const { structure } = type.type!;
      const optional = Number(structure!.kind !== 'element' && structure!.optional);
      const order = [`offsetof(${type.name}, order)`, type.order.size];
      extra = trailer.placeOf([this.attributeEntries, ...order, optional]);
    }
    const isPointer = (slot: Single | Alternative) =>
      'form' in slot ? slot.form === 'pointer' : slot.isPointer;
    if (children || type.members.flatMap(slotsOf).some(isPointer)) this.tables.isBasic = false;
    return [[...this.startWords(this.start), extra], ...entries, ...trailer.lines];
  }
}

export class StructTables {
  readonly model: Model;
  readonly document: Table;
  readonly fragment: Table;
  /** Whether `exi_read_basic_struct` can read all the tables that have given their lines so far. */
  isBasic = true;
  private readonly values: ValueTables;
  private readonly known = new Map<Struct, Map<Value | undefined, Map<string, Table>>>();

  constructor(structs: Structs) {
    const { index, document, fragment } = structs.model;
    this.model = structs.model;
    this.values = new ValueTables(this.model);
    this.document = this.rootTable(structs.document, document, index.globalElements.size + 1);
    this.fragment = this.rootTable(structs.fragment, fragment, fragment.end!);
  }

  /** The table of a member's value, and the flags of its entry that follow from that. */
  member(
    content: Content,
    type: CType,
    context: Context,
  ): { table: Table; form: Record<string, unknown> } {
    if (type.kind === 'struct')
      return { table: this.elementTable(content as Element, type), form: {} };
    const { value, partition } = typeof content === 'string' ? context : content;
    const tableOf = (use: Pick<Value, 'shape' | 'datatype'>, place: Field['kind']) =>
      this.values.of({ ...use, type, partition, place });
    if (content === 'text')
      return { table: tableOf({ shape: ANY_TEXT, datatype: ANY_TEXT }, 'element'), form: {} };
    if (content !== 'value' && content.kind === 'attribute')
      return { table: tableOf(value!, 'attribute'), form: {} };
    const form = {
      EXI_SIMPLE: content !== 'value',
      EXI_ESCAPES: content !== 'value' && escapes(content.type.states[content.start]),
      EXI_EMPTY: !this.model.settings.strict && parsed(value!.datatype, '') !== undefined,
    };
    return { table: tableOf(value!, 'element'), form };
  }

  /** `count` is the number of elements that the top level has codes for, the wildcard included. */
  private rootTable(struct: Struct, { elements, end, width }: Roots, count: number): Table {
    const fields = new Map<number, Field>(elements.map(({ code, element }) => [code, element]));
    const next = end === undefined ? 1 : 0;
    const roots = Array.from({ length: count }, (_, code): Production => ({
      event: 'element',
      field: fields.get(code),
      next,
      resets: [],
    }));
    const ending: Production = { event: 'end', next: -1, resets: [] };
    const lists = end === undefined ? [roots, [ending]] : [[...roots, ending]];
    const steps = lists.map((productions, at) => ({
      productions,
      width: at === 0 ? width : 0,
      escapes: false,
    }));
    return new StructTable(this, struct, steps, 0, { partition: -1, value: undefined });
  }

  private once<Made extends Table>(
    struct: Struct,
    { value, partition }: Context,
    key: string,
    create: () => Made,
  ): Made {
    const byValue = cached(this.known, struct, () => new Map());
    const tables = cached(byValue, value, () => new Map());
    return cached(tables, `${partition} ${key}`, create) as Made;
  }

  private contentTable(struct: Struct, start: number, context: Context): StructTable {
    const { states, shape } = struct.type!;
    // Text belongs to the partition of the element's name, so a type that has any differs by name.
    const hasText = shape.mixed || context.value !== undefined;
    const own = { ...context, partition: hasText ? context.partition : -1 };
    return this.once(struct, own, '', () => {
      const steps = states.map((state) => ({ ...state, escapes: escapes(state) }));
      return new StructTable(this, struct, steps, start, own);
    });
  }

  private elementTable({ start, nil, value, partition }: Element, struct: Struct): Table {
    const context = { value, partition: this.model.keepsStrings ? partition : -1 };
    const content = this.contentTable(struct, start, context);
    const isPlain = !struct.hasNil && !struct.casts && !struct.type!.shape.abstract;
    return isPlain && content.start === start
      ? content
      : this.xsiTable(struct, start, nil, context, true);
  }

  private xsiTable(
    struct: Struct,
    start: number,
    nil: number | undefined,
    context: Context,
    mayCast: boolean,
  ): Table {
    return this.once(struct, context, `${start} ${nil} ${mayCast}`, () => {
      const lines = () => this.xsiLines(struct, start, nil, context, mayCast);
      return { read: 'xsi', write: 'xsi', type: struct, lines };
    });
  }

  private xsiLines(
    struct: Struct,
    start: number,
    nil: number | undefined,
    context: Context,
    mayCast: boolean,
  ): Word[][] {
    this.isBasic = false;
    const { casts, hasNil, name, type } = struct;
    const { xsiType, xsiNil } = type!.states[start];
    const alternatives = (mayCast && xsiType && casts?.alternatives) || [];
    const trailer = new Trailer(XSI_ENTRIES + ENTRY_WORDS * alternatives.length);
    const addBits = (code: Code) => trailer.placeOf(constantBits(code, this.model.byteAligned));
    const entries = alternatives.map(({ content: { cast, value }, type: other }, at) => {
      // Only a non-strict grammar has xsi:nil after xsi:type.
      const castNil = nil === undefined || this.model.settings.strict ? undefined : cast!.nil;
      const own = other === struct ? context : { ...context, value };
      const table = this.xsiTable(other as Struct, cast!.start, castNil, own, false);
      const place = choiceWords(struct, casts!, tagsOf(struct, casts!), at, {});
      return [table, place, addBits([...xsiType!, ...cast!.qname]), 0];
    });
    const content = this.contentTable(struct, start, context);
    return [
      [content, ...content.startWords(start), ...content.startWords(nil ?? start, true)],
      [
        hasNil ? `offsetof(${name}, xsi_nil)` : 'EXI_NONE',
        nil === undefined ? 0 : addBits(xsiNil!),
      ],
      casts ? [`offsetof(${name}, xsi_type)`, `sizeof(${casts.kindName})`] : ['EXI_NONE', 0],
      [Number(type!.shape.abstract), alternatives.length],
      ...entries,
      ...trailer.lines,
    ];
  }
}
