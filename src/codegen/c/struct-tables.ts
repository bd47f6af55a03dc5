/** The tables of structs, with an entry for each member. c/exi_coder.h describes the words. */

import { cached } from '../../common/collections.js';
import { faultOf } from '../../objects/values.js';
import {
  type Code,
  type Element,
  type Field,
  type Model,
  type Production,
  type Roots,
  type Type,
  type Value,
} from '../model/model.js';
import {
  contentOf,
  slotsOf,
  STRING,
  tagsOf,
  type Alternative,
  type Choice,
  type Content,
  type CType,
  type Member,
  type Single,
  type Struct,
} from './c-types.js';
import type { RelaxedRoot } from './fragment-roots.js';
import { ENTRY_WORDS, isCounted, Runs, Trailer } from './runs.js';
import { passedSubject, type SkipTables } from './skip-tables.js';
import { escapes, reachable, startsOf, stepsOf, type Step } from './steps.js';
import type { Structs } from './structs.js';
import {
  ANY_TEXT,
  constantBits,
  flags,
  parsed,
  ValueTables,
  type Passing,
  type Table,
  type Word,
} from './value-tables.js';

/** As in c/exi_coder.h. */
const XSI_ENTRIES = 16;

/** What an element adds to its type. */
interface Context {
  readonly partition: number | undefined;
  readonly value: Value | undefined;
  /** The text that it stands for when it is empty. */
  readonly default: string | undefined;
}

const END: Production = { event: 'end', next: -1, resets: [] };
const NO_CONTEXT: Context = { partition: undefined, value: undefined, default: undefined };

/** Where a content lies in its struct. `words` gives an entry's OFFSET, FORM and TAG. */
interface Place {
  readonly type: CType;
  readonly path: string;
  words(form: Record<string, unknown>): string;
}

/** The local value partition of a name has the name's number. */
function contextOf(field: Field, { keepsStrings }: Model): Context {
  const text = field.kind === 'element' ? (field.default ?? field.fixed) : undefined;
  const partition = keepsStrings && field.partition >= 0 ? field.name.id : undefined;
  return { partition, value: field.value, default: text || undefined };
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
    const { form, name } = member;
    const holder = form === 'children' ? `${name && `${name}.`}items` : name;
    return member.alternatives.map(({ name: own, content, type }, at) => {
      const words: Place['words'] = (form) =>
        choiceWords(struct, member, tags, at, { ...form, EXI_NEEDED: isNeeded && at === 0 });
      return [content, { type, words, path: holder ? `${holder}|.as.${own}` : `as|.${own}` }];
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
  return [[content, { type, words, path: form === 'list' ? `${name}.items` : name }]];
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

/** The words of an xsi table from NIL to CAST_SIZE. */
function xsiPlaces({ name, hasNil, casts }: Struct, nilBits: number, typeBits: number): Word[][] {
  return [
    [hasNil ? `offsetof(${name}, xsi_nil)` : 'EXI_NONE', nilBits, typeBits],
    casts ? [`offsetof(${name}, xsi_type)`, `sizeof(${casts.kindName})`] : ['EXI_NONE', 0],
  ];
}

class StructTable implements Table {
  readonly read: string;
  readonly write: string;
  readonly passing: Passing | undefined;
  readonly runs: Runs;
  private readonly places: Map<Content, Place>;
  private readonly members: number;

  constructor(
    private readonly tables: StructTables,
    readonly type: Struct,
    steps: readonly Step[],
    readonly start: number,
    private readonly context: Context,
    /** Without these, a production that has no member is refused. */
    private readonly skipTables: SkipTables | undefined,
  ) {
    this.read = this.write = type.order ? 'all' : 'struct';
    this.passing = type.type && { type: type.type.shape.type, hasNil: false };
    const isNeeded = (member: Member) =>
      type.order?.has(member) ? isNeededInAll(type.type!, member) : member.required;
    this.places = new Map(
      type.members.flatMap((member) => placesOf(type, member, isNeeded(member))),
    );
    const subjectOf = (production: Production) => {
      const content = contentOf(production);
      return content ? `${type.entries.get(content)}` : skipTables && passedSubject(production);
    };
    const name = type.type?.name ?? type.name;
    const runs = (this.runs = new Runs(name, steps, tables.model.byteAligned, subjectOf));

    const takes = (production: Production) => subjectOf(production) !== undefined;
    const usual = new Map<Content | undefined, Production>();
    const states = reachable(steps, [start, ...startsOf(steps)], takes);
    for (const state of [...reachable(steps, [start], takes), ...states]) {
      for (const each of steps[state].productions)
        if (!usual.has(contentOf(each))) usual.set(contentOf(each), each);
    }
    for (const [content, entry] of type.entries) {
      for (const production of type.gaps.get(content) ?? []) runs.add(production);
      while (runs.entries.length < entry) runs.add(undefined);
      // A member that no state has still needs its entry, for the encoder to refuse it.
      const event = typeof content === 'string' ? content : content.kind;
      const field = typeof content === 'string' ? undefined : content;
      runs.add(usual.get(content) ?? { event, field, next: start, resets: [] });
    }
    this.members = runs.entries.length;
    // Every state is placed now, since an element met later may start in any.
    for (const state of states) runs.place(state);
  }

  get paths(): string[] {
    const pathOf = (content: Content | undefined) => content && this.places.get(content)!.path;
    return this.runs.entries.map((entry) => pathOf(entry && contentOf(entry)) ?? '');
  }

  /** The words of a start: a state, and how many of the members may follow it. */
  startWords(state: number, isNil = false): Word[] {
    return [this.runs.stateWords(state), isNil ? this.attributeEntries : this.members];
  }

  private get attributeEntries(): number {
    const last = this.type.type!.attributes.at(-1);
    return last ? this.type.entries.get(last)! + 1 : 0;
  }

  lines(): Word[][] {
    const { type, tables, runs, skipTables } = this;
    let mayDeviate = runs.placed.some((step) => step.escapes);
    const { lines, trailer } = runs.entryLines((production) => {
      const content = contentOf(production);
      if (!content) {
        mayDeviate = true;
        return [() => skipTables!.entryWords(production)];
      }
      const place = this.places.get(content)!;
      const { table, form } = tables.member(content, place.type, this.context);
      if (isCounted(production) || form.EXI_SIMPLE) tables.isBasic = false;
      if (form.EXI_ESCAPES) mayDeviate = true;
      return [table, place.words({ ...form, EXI_COUNTED: isCounted(production) })];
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
    const hasPointer = type.members.flatMap(slotsOf).some(isPointer);
    if (mayDeviate || !runs.areBasic || children || hasPointer || type.order)
      tables.isBasic = false;
    if (mayDeviate && tables.skipTables) tables.skips = true;
    return [[...this.startWords(this.start), extra], ...lines, ...trailer.lines];
  }
}

/** A state for the top level. It leads to the state `next`. */
function rootStep({ elements, end, width }: Roots, count: number, next: number): Step {
  const fields = new Map<number, Field>(elements.map(({ code, element }) => [code, element]));
  const productions = Array.from({ length: count }, (_, code): Production => ({
    event: 'element',
    field: fields.get(code),
    next,
    resets: [],
  }));
  return {
    productions: end === undefined ? productions : [...productions, END],
    width,
    escapes: false,
  };
}

export class StructTables {
  readonly model: Model;
  readonly document: Table;
  readonly fragment: Table;
  /** Replaces the start of the fragment's table, for a fragment under the other schema. */
  readonly foreignStart: Word[] | undefined;
  /** Whether `exi_read_basic_struct` can read all the tables that have given their lines so far. */
  isBasic = true;
  /** Whether a stream can have content for one of those tables that the decoder passes over. */
  skips = false;
  private readonly values: ValueTables;
  private readonly relaxed: Map<Content, RelaxedRoot>;
  private readonly known = new Map<Struct, Map<Value | undefined, Map<string, Table>>>();

  constructor(
    structs: Structs,
    readonly skipTables: SkipTables | undefined,
    foreign: Roots | undefined,
  ) {
    const { index, document, fragment } = (this.model = structs.model);
    this.values = new ValueTables(this.model);
    this.relaxed = new Map(structs.relaxed.map((root) => [root.element, root]));
    const rootTable = (struct: Struct, steps: Step[]) =>
      new StructTable(this, struct, steps, 0, NO_CONTEXT, undefined);
    this.document = rootTable(structs.document, [
      rootStep(document, index.globalElements.size + 1, 1),
      { productions: [END], width: 0, escapes: false },
    ]);
    const own = { ...fragment, elements: [...fragment.elements, ...structs.relaxed] };
    const tops = foreign ? [own, foreign] : [own];
    const table = rootTable(
      structs.fragment,
      tops.map((roots, state) => rootStep(roots, roots.end!, state)),
    );
    this.fragment = table;
    this.foreignStart = foreign && table.startWords(1);
  }

  /** The table of a member's value, and the flags of its entry that follow from that. */
  member(
    content: Content,
    type: CType,
    context: Context,
  ): { table: Table; form: Record<string, unknown> } {
    const relaxed = this.relaxed.get(content);
    if (relaxed) return { table: this.relaxedTable(relaxed, type), form: {} };
    if (type.kind === 'struct')
      return { table: this.elementTable(content as Element, type), form: {} };
    const own = typeof content === 'string' ? context : contextOf(content, this.model);
    const { shape, datatype } =
      content === 'text' ? { shape: ANY_TEXT, datatype: ANY_TEXT } : own.value!;
    const place = typeof content === 'string' ? 'element' : content.kind;
    const use = { shape, datatype, type, partition: own.partition, place };
    if (content === 'text' || place === 'attribute')
      return { table: this.values.of(use), form: { EXI_ATTRIBUTE: place === 'attribute' } };
    const defaulted =
      own.default === undefined ? undefined : this.values.defaulted(use, own.default);
    const element = content === 'value' ? undefined : (content as Element);
    const form = {
      EXI_SIMPLE: element,
      EXI_ESCAPES: element && escapes(element.type.states[element.start]),
      EXI_EMPTY: !this.model.settings.strict && (defaulted ?? parsed(datatype, '')) !== undefined,
    };
    return { table: defaulted ?? this.values.of(use), form };
  }

  /** c/exi_relaxed.c describes its words. */
  private relaxedTable({ element, counts, attributes }: RelaxedRoot, type: CType): Table {
    const members = type.kind === 'struct' ? (type.members as Single[]) : [];
    const places = new Map(members.flatMap((it) => placesOf(type as Struct, it, it.required)));
    const valueOf = (field: Field, held: CType, isTyped: boolean) => {
      const { shape, datatype } = field.value!;
      const use = { shape, datatype: isTyped ? datatype : ANY_TEXT, type: held };
      return this.values.of({ ...use, partition: field.name.id, place: 'attribute' });
    };
    const entries = [...attributes].map(([field, { code, isTyped }]) => {
      const place = places.get(field)!;
      return [valueOf(field, place.type, isTyped), place.words({ EXI_ATTRIBUTE: true }), code, 0];
    });
    const { shape } = element.value!;
    const form = { EXI_EMPTY: faultOf(shape, '') === undefined };
    const text = places.get('value')?.words(form) ?? `0, ${flags(form)}, 0`;
    const lines = () => [counts, ...entries, [valueOf(element, STRING, false), text, 0, 0]];
    const table = { read: 'relaxed', write: 'relaxed', type, lines };
    if (type.kind !== 'struct' || !(type.hasNil || type.casts)) return table;
    // The xsi table has no bits for either member, so the encoder refuses them.
    const unused = [table, 0, 0, 0, 0, 0, 0];
    return {
      read: 'xsi',
      write: 'xsi',
      type,
      lines: () => [unused, ...xsiPlaces(type, 0, 0), [0, 0]],
    };
  }

  private once<Made extends Table>(
    struct: Struct,
    { value, partition, default: text }: Context,
    key: string,
    create: () => Made,
  ): Made {
    const byValue = cached(this.known, struct, () => new Map());
    const tables = cached(byValue, value, () => new Map());
    return cached(tables, JSON.stringify([partition, text, key]), create) as Made;
  }

  private contentTable(struct: Struct, start: number, context: Context): StructTable {
    const { states, shape } = struct.type!;
    // Text belongs to the partition of the element's name, so a type that has any differs by name.
    const hasText = shape.mixed || context.value !== undefined;
    const own = hasText ? context : NO_CONTEXT;
    const create = () =>
      new StructTable(this, struct, stepsOf(states), start, own, this.skipTables);
    return this.once(struct, own, '', create);
  }

  private elementTable(element: Element, struct: Struct): Table {
    const { start, nil } = element;
    const context = contextOf(element, this.model);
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
      const passing = { type: struct.type!.shape.type, hasNil: nil !== undefined };
      return { read: 'xsi', write: 'xsi', type: struct, passing, lines };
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
    const { casts, type } = struct;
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
      return [table, place, addBits([...xsiType!, ...cast!.qname]), cast!.name.id];
    });
    const content = this.contentTable(struct, start, context);
    return [
      [content, ...content.startWords(start), ...content.startWords(nil ?? start, true)],
      ...xsiPlaces(
        struct,
        nil === undefined ? 0 : addBits(xsiNil!),
        alternatives.length === 0 ? 0 : addBits(xsiType!),
      ),
      [Number(type!.shape.abstract), alternatives.length],
      ...entries,
      ...trailer.lines,
    ];
  }
}
