/** A module's definitions, linked into tables as streams first reach them. */

import { ExiError } from '../common/errors.js';
import { OBJECT_SIZE, VALUE_SIZE } from '../common/limits.js';
import { storedWidth } from '../exi/channel/widths.js';
import type { QName } from '../exi/events.js';
import { compareText } from '../exi/grammar/names.js';
import type {
  Complex,
  ComplexDefinition,
  Escapes,
  FieldDefinition,
  FieldDetails,
  FormatDefinition,
  RootsDefinition,
  SchemaDefinition,
  StateDefinition,
  Tables,
  Value,
} from './definition.js';
import type { ValueBounds } from '../exi/tables/strings.js';
import { SchemaNames } from './names.js';

/** With the codes around it, a longer one might not fit the one word that is read or written. */
const MAX_QUICK_WIDTH = 8;

/** For a field that `begin` sets. One that the constructor leaves out is slower to reach. */
export const UNSET = undefined as never;

export function unsupported(what: string, general: 'encodeObject' | 'decodeObject'): ExiError {
  const reason = `${what}, which generated codecs leave to ${general} of exiguous/objects`;
  return new ExiError('unsupported-stream', reason);
}

/** An attribute, an element or simple content. */
export interface Field extends FieldDetails {
  readonly kind: 'member';
  readonly key: string;
  readonly type: Value | Complex;
  readonly index: number;
  readonly isAttribute: boolean;
  readonly min: number;
  readonly max: number;
  readonly uri: string;
  readonly local: string;
}

function toField([key, type, more]: FieldDefinition, index: number, isAttribute = false): Field {
  const local = key.replace(/^@(?:{[^]*})?/, '');
  return { kind: 'member', key, type, index, isAttribute, local, uri: '', min: 1, max: 1, ...more };
}

export class State {
  /** By event code. */
  readonly steps: Step[] = [];
  /** The same, where generated functions may take them. */
  readonly quickSteps: (Step | undefined)[] = [];
  readonly byField: (Step | undefined)[] = [];
  /** Those of attributes, by their one namespace. */
  readonly wildcards = new Map<string | undefined, Step>();
  /** By the second part of their codes. Their keys are `#` and the event. */
  readonly escapeSteps: (Step | undefined)[] = [];
  readonly escapeWidth: number = -1;
  end: Step | undefined = undefined;
  /** As if an event had led here. */
  readonly entry: Step;

  /** `bits` is the width with its padding. */
  constructor(
    readonly width: number,
    readonly bits: number,
    readonly escapes: Escapes = {},
  ) {
    this.entry = new Step('', 0, this);
    for (const [event, [code, width]] of Object.entries(escapes)) {
      this.escapeSteps[code] = new Step(`#${event}`, code, this);
      this.escapeWidth = width;
    }
  }
}

/** An event in a state. The last one taken is where a reader or a writer stands. */
export class Step {
  readonly index: number;
  /** -1 for that of the element around it. */
  readonly partition: number;
  readonly size: number;
  readonly byField: readonly (Step | undefined)[];
  readonly quickSteps: readonly (Step | undefined)[];
  readonly nextWidth: number;
  /** For an element of a simple type, the codes of its value and its end are zeros of these widths. */
  lead = 0;
  trail = 0;
  /** The code and `lead`, with their padding. */
  bits = 0;
  width = 0;
  /** Whether it moves a counter. `again` is what it is while that has not run out. */
  counts = false;
  resets: readonly number[] | undefined = undefined;
  counter = 0;
  times = 0;
  again: Step | undefined = undefined;
  uri: string | undefined = undefined;
  /** For an element: its type, where that starts, and its generated functions. */
  type: Type | undefined = undefined;
  inner: Step | undefined = undefined;
  write: ComplexDefinition['write'] = undefined;
  read: ComplexDefinition['read'] = undefined;
  /** The step that a writer last took from here. */
  follower: Step = this;

  constructor(
    readonly key: string,
    readonly code: number,
    readonly next: State,
    readonly field?: Field,
  ) {
    const isNamed = field !== undefined && key !== '$value';
    this.index = field?.index ?? -1;
    this.partition = isNamed ? (field.partition ?? 0) : -1;
    this.size =
      !isNamed || field.isAttribute
        ? 0
        : typeof field.type === 'function'
          ? OBJECT_SIZE
          : VALUE_SIZE;
    this.byField = next.byField;
    this.quickSteps = next.quickSteps;
    this.nextWidth = Math.min(next.bits, MAX_QUICK_WIDTH);
  }
}

/** After an element's end has been coded out of turn: what is left takes no bits. */
export const ENDED = /* @__PURE__ */ ended();

function ended(): Step {
  const state = new State(0, 0);
  state.steps.push((state.end = new Step('$end', 0, state)));
  return Object.assign(state.entry, { index: 0 });
}

/** Moves the counters of an open element, and returns the step that is really taken. */
export function count(step: Step, counters: number[]): Step {
  const { resets, counter, times } = step;
  if (resets) for (const each of resets) counters[each] = 0;
  if (times === 0) return step;
  const taken = (counters[counter] ?? 0) + 1;
  counters[counter] = taken < times ? taken : 0;
  return taken < times ? step.again! : step;
}

export interface Type extends Omit<ComplexDefinition, 'attributes' | 'elements' | 'states'> {
  readonly fields: readonly Field[];
  readonly attributes: readonly Field[];
  readonly elements: readonly Field[];
  /** Attributes and elements. */
  readonly byKey: ReadonlyMap<string, Field>;
  readonly states: readonly State[];
  readonly isAll: boolean;
  /** Its keys are attributes and elements in one order, with short codes. */
  readonly isPlain: boolean;
  /** It is plain, has no generated `write`, and its objects so far had their keys in that order. */
  isOrdered: boolean;
  readonly mayLackArrays: boolean;
}

export interface Roots {
  readonly width: number;
  readonly byKey: ReadonlyMap<string, Step>;
  readonly byCode: readonly (Step | undefined)[];
}

export function linkRoots({ width, elements, codes }: RootsDefinition): Roots {
  const byKey = new Map<string, Step>();
  const byCode: Step[] = [];
  elements.forEach((element, at) => {
    const [key] = element;
    byKey.set(key, (byCode[codes[at]] = new Step(key, codes[at], ENDED.next, toField(element, 0))));
  });
  return { width, byKey, byCode };
}

/** One schema in one alignment. */
export class Grammar {
  readonly definition: SchemaDefinition;
  private readonly types = new Map<Value | Complex, Type>();
  private readonly simple: readonly State[];
  private lazyNames: SchemaNames | undefined;

  constructor(
    define: () => SchemaDefinition,
    readonly byteAligned: boolean,
  ) {
    this.definition = define();
    this.simple = this.link(this.definition.simple, [], false);
  }

  get names(): SchemaNames {
    return (this.lazyNames ??= new SchemaNames(this.definition));
  }

  /** Where the element of this step starts. */
  enter(step: Step): Step {
    const { type: source, start = 0, fixed, defaulted } = step.field!;
    const type = (step.type = this.type(source));
    if (!fixed && !defaulted) ({ write: step.write, read: step.read } = type);
    return (step.inner = type.states[start].entry);
  }

  type(source: Value | Complex): Type {
    let type = this.types.get(source);
    if (type) return type;
    const definition: ComplexDefinition =
      typeof source === 'function' ? source() : { value: source, states: [] };
    const { content, mixed, abstract, value, layout, write, read } = definition;
    const fields: Field[] = [];
    const add = (list: readonly FieldDefinition[] = [], isAttribute?: true) =>
      list.map((each) => (fields[fields.length] = toField(each, fields.length, isAttribute)));
    const attributes = add(definition.attributes, true);
    const elements = add(definition.elements);
    const byKey = new Map(fields.map((field) => [field.key, field]));
    if (value) add([['$value', value]]);
    const mayLackArrays = elements.some(({ min, max }) => max > 1 && (min === 0 || layout));
    const states =
      value === source ? this.simple : this.link(definition.states, fields, mayLackArrays);
    const isAll = typeof layout === 'object' && layout[0].startsWith('all');
    const isPlain = !(
      content ||
      value ||
      abstract ||
      isAll ||
      states.some(({ bits }) => bits > MAX_QUICK_WIDTH)
    );
    // One shape for all, which V8 reads faster than that of a spread.
    type = {
      content,
      mixed,
      abstract,
      value,
      layout,
      write,
      read,
      fields,
      attributes,
      elements,
      byKey,
      states,
      isAll,
      isPlain,
      isOrdered: isPlain && !write,
      mayLackArrays,
    };
    this.types.set(source, type);
    return type;
  }

  private link(
    definitions: readonly StateDefinition[],
    fields: readonly Field[],
    hasWorkAtEnd: boolean,
  ): State[] {
    const states = definitions.map(
      ([width, , escapes]) => new State(width, storedWidth(width, this.byteAligned), escapes),
    );
    const counters = new Set<number>();
    states.forEach((state, at) => {
      for (const given of definitions[at][1]) {
        const [event, next, more] =
          typeof given === 'object' ? given : [given, given === '$end' ? at : given + 1];
        const field = fields[event as number] as Field | undefined;
        const [step, again] = [next, more?.again ?? next].map((target) => {
          const step = new Step(
            field?.key ?? (event as string),
            state.steps.length,
            states[target],
            field,
          );
          if (step.size === VALUE_SIZE) {
            const start = this.simple[field!.start ?? 0];
            step.lead = start.bits;
            step.trail = start.steps[0].next.bits;
          }
          step.bits = step.code << step.lead;
          step.width = state.bits + step.lead;
          return step;
        });
        if (more) Object.assign(step, more, { again, counts: true });
        if (more?.times) counters.add(more.counter!);
        const isQuick = event === '$end' ? !hasWorkAtEnd : field && !field.defaulted;
        state.steps.push(step);
        state.quickSteps.push(isQuick && state.bits <= MAX_QUICK_WIDTH ? step : undefined);
        if (field) state.byField[field.index] = step;
        if (event === '$attributes') state.wildcards.set(step.uri, step);
        if (event === '$end') state.end = step;
      }
    });
    // The next element at this depth finds its counters at 0.
    for (const { end } of states) {
      if (end && counters.size > 0) Object.assign(end, { counts: true, resets: [...counters] });
    }
    return states;
  }
}

/** What a stream's header stands for. */
export interface Format extends ValueBounds, Pick<FormatDefinition, 'emptyValues'> {
  readonly grammar: Grammar;
  readonly tables: Tables;
}

/** The types that xsi:type may put in place of an element's own. */
export function castsOf({ definition }: Grammar, { type, fixed }: Field) {
  return (definition.casts ?? []).filter(
    (cast) => !fixed && (cast[2] === type || cast[3]?.includes(type)),
  );
}

export function linkFragment({ document, fragment, casts = [] }: SchemaDefinition): Roots {
  const others = new Map<string, FieldDefinition>();
  const types = new Set(casts.map((cast) => cast[2]));
  const visit = (element: FieldDefinition) =>
    others.set(element[0], element) && types.add(element[1]);
  [...document.elements, ...fragment.elements].forEach(visit);
  for (const type of types) if (typeof type === 'function') type().elements?.forEach(visit);
  for (const key of [...fragment.elements.map(([key]) => key), ...(fragment.omitted ?? [])])
    others.delete(key.replace(/^{[^]*}/, ''));
  // A key with its namespace is never implied: the fragment lists it, or leaves it out.
  const sorted = [...others.keys()]
    .filter((key) => key[0] !== '{')
    .sort(compareText)
    .map((key) => others.get(key)!);
  const gaps = new Set([...fragment.gaps, ...fragment.codes]);
  const codes = [...fragment.codes];
  for (let code = 0; code < fragment.end; code++) if (!gaps.has(code)) codes.push(code);
  return linkRoots({ width: fragment.width, elements: [...fragment.elements, ...sorted], codes });
}

export function declares({ attributes }: Type, { uri, local }: QName): boolean {
  return attributes.some((field) => field.local === local && field.uri === uri);
}
