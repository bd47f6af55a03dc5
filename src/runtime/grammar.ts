/** A module's definitions, linked into tables as streams first reach them. */

import { ExiError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import { displayName, type DeclaredNames, type Name } from '../exi/grammar/names.js';
import { NameTable } from '../exi/tables/name-table.js';
import type {
  AttributeDefinition,
  Complex,
  ComplexDefinition,
  ElementDefinition,
  Escapes,
  EventDetails,
  FormatDefinition,
  RootsDefinition,
  SchemaDefinition,
  StateDefinition,
  Value,
} from './definition.js';

/** What a decoded object, and a value in one, count toward the limits on output. */
const OBJECT_SIZE = 32;
const VALUE_SIZE = 16;
/** With the codes around it, a longer one might not fit the one word that is read. */
const MAX_QUICK_WIDTH = 8;

export function unsupported(what: string, general: 'encodeObject' | 'decodeObject'): ExiError {
  const reason = `${what}, which generated codecs leave to ${general} of exiguous/objects`;
  return new ExiError('unsupported-stream', reason);
}

export interface Field extends ElementDefinition, Pick<AttributeDefinition, 'required'> {
  /** These two are known for attributes alone. */
  readonly uri: string;
  readonly local: string;
  readonly index: number;
  readonly isAttribute: boolean;
}

export class State {
  /** By event code. */
  readonly steps: Step[] = [];
  /** The same, where generated functions may take them. */
  readonly quickSteps: (Step | undefined)[] = [];
  readonly byField: (Step | undefined)[] = [];
  end: Step | undefined = undefined;
  /** As if an event had led here. */
  readonly entry: Step;
  /** By the second part of their codes. Each stays in this state, and has `#` and its event for a key. */
  readonly escapeSteps: (Step | undefined)[] = [];
  escapeWidth = -1;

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

  find(key: string, uri?: string): Step | undefined {
    return this.steps.find((step) => step.key === key && step.details.uri === uri);
  }
}

/** An event in a state. The last one taken is where a reader or a writer stands. */
export class Step {
  field: Field | undefined = undefined;
  index = -1;
  partition = -1;
  details: EventDetails = {};
  /** Whether it moves a counter, and what it is while that has not run out. */
  counts = false;
  again: Step | undefined = undefined;
  /** For an element of a simple type, the codes of its value and its end are zeros of these widths. */
  lead = 0;
  trail = 0;
  /** The code and `lead`, with their padding. */
  bits = 0;
  width = 0;
  size = 0;
  /** For an element: its type, and where that starts. */
  type: Type | undefined = undefined;
  inner: Step | undefined = undefined;
  readonly byField: readonly (Step | undefined)[];
  readonly quickSteps: readonly (Step | undefined)[];
  readonly nextWidth: number;

  constructor(
    readonly key: string,
    readonly code: number,
    readonly next: State,
  ) {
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

export interface Type extends Omit<ComplexDefinition, 'states'> {
  readonly attributes: readonly AttributeDefinition[];
  readonly elements: readonly Field[];
  readonly fields: readonly Field[];
  /** Without `$value`. */
  readonly byKey: ReadonlyMap<string, Field>;
  readonly states: readonly State[];
  readonly attributeNames: ReadonlySet<string>;
  readonly arrays: readonly Field[];
  readonly isAll: boolean;
}

export interface Roots {
  readonly width: number;
  readonly end: number | undefined;
  readonly byKey: ReadonlyMap<string, Step>;
  readonly byCode: readonly (Step | undefined)[];
}

function toField(
  definition: Partial<Field> & ElementDefinition,
  index: number,
  isAttribute: boolean,
): Field {
  // One shape for all, which V8 reads faster.
  const {
    key,
    type,
    value,
    min = 1,
    max = 1,
    givenWith,
    start = 0,
    nil,
    defaulted,
    fixed,
  } = definition;
  const { partition, uri = '', required } = definition;
  const local = key.replace(/^@(?:{[^]*})?/, '');
  return {
    key,
    type,
    value,
    min,
    max,
    givenWith,
    start,
    nil,
    defaulted,
    fixed,
    partition,
    uri,
    local,
    required,
    index,
    isAttribute,
  };
}

/** Moves the counters of an open element, and returns the step that is really taken. */
export function count(step: Step, counters: number[]): Step {
  const { resets, counter, times } = step.details;
  if (step.key === '$end') counters.fill(0);
  if (resets) for (const each of resets) counters[each] = 0;
  if (counter === undefined) return step;
  const taken = (counters[counter] ?? 0) + 1;
  counters[counter] = taken < times! ? taken : 0;
  return taken < times! ? step.again! : step;
}

/** One schema in one alignment. */
export class Grammar {
  readonly definition: SchemaDefinition;
  readonly document: Roots;
  private fragmentRoots: Roots | undefined = undefined;
  private readonly types = new Map<Value | Complex, Type>();
  private readonly simple: readonly State[];
  private declared: DeclaredNames | undefined = undefined;

  constructor(
    define: () => SchemaDefinition,
    readonly byteAligned: boolean,
  ) {
    this.definition = define();
    this.simple = this.link(this.definition.simple, new Map(), false);
    this.document = this.roots(this.definition.document);
  }

  get fragment(): Roots {
    return (this.fragmentRoots ??= this.roots(this.definition.fragment));
  }

  /** Where the element of this step starts. */
  enter(step: Step): Step {
    const { type, start } = step.field!;
    step.type = this.type(type);
    return (step.inner = step.type.states[start!].entry);
  }

  type(source: Value | Complex): Type {
    let type = this.types.get(source);
    if (type) return type;
    const isSimple = typeof source !== 'function';
    const definition: ComplexDefinition = isSimple ? { value: source, states: [] } : source();
    const {
      content,
      mixed,
      abstract,
      attributes = [],
      elements = [],
      value,
      layout,
      write,
      read,
    } = definition;
    const fields = [...attributes, ...elements].map((each, at) =>
      toField(each, at, at < attributes.length),
    );
    const byKey = new Map(fields.map((field) => [field.key, field]));
    const children = fields.slice(attributes.length);
    const arrays = fields.filter(({ max }) => max! > 1);
    const attributeNames = new Set(fields.slice(0, attributes.length).map(displayName));
    const named = new Map(byKey);
    if (value)
      named.set(
        '$value',
        (fields[fields.length] = toField({ key: '$value', type: value }, fields.length, false)),
      );
    const mayLackArrays = arrays.some(({ min }) => min === 0 || layout);
    const states = isSimple ? this.simple : this.link(definition.states, named, mayLackArrays);
    const isAll = layout?.[0].startsWith('all') === true;
    type = {
      content,
      mixed,
      abstract,
      attributes,
      elements: children,
      value,
      layout,
      write,
      read,
      fields,
      byKey,
      states,
      attributeNames,
      arrays,
      isAll,
    };
    this.types.set(source, type);
    return type;
  }

  /** For one stream. Only xsi:type and attributes that no type declares need it. */
  createNames(limits: Readonly<Limits>): NameTable {
    if (!this.declared) {
      let count = 0;
      const namespaces = this.definition.names!.map(([uri, locals], id) => {
        const names = locals.map((local, localId) => ({ uri, local, localId, id: count++ }));
        return { uri, id, names, byLocal: new Map(names.map((name) => [name.local, name])) };
      });
      const byUri: unknown = new Map(namespaces.map((namespace) => [namespace.uri, namespace]));
      this.declared = { namespaces, byUri, count } as unknown as DeclaredNames;
    }
    return new NameTable(this.declared, limits);
  }

  /** For an attribute that no type declares. It shares a partition with fields of its name. */
  partitionOf({ id }: Name): number {
    const { partitions = [] } = this.definition;
    const known = partitions.indexOf(id);
    return known < 0 ? partitions.length + id : known;
  }

  private padded(width: number): number {
    return this.byteAligned ? (width + 7) & ~7 : width;
  }

  private roots({ width, elements, end }: RootsDefinition): Roots {
    const after = new State(0, 0);
    const byKey = new Map<string, Step>();
    const byCode: Step[] = [];
    for (const element of elements) {
      const step = (byCode[element.code] = new Step(element.key, element.code, after));
      step.field = toField(element, 0, false);
      step.partition = element.partition ?? 0;
      byKey.set(element.key, step);
    }
    return { width, end, byKey, byCode };
  }

  private link(
    definitions: readonly StateDefinition[],
    fields: ReadonlyMap<string, Field>,
    hasWorkAtEnd: boolean,
  ): State[] {
    const states = definitions.map(
      ([width, , escapes]) => new State(width, this.padded(width), escapes),
    );
    const hasCounters = definitions.some(([, events]) => events.some(([, , more]) => more?.times));
    definitions.forEach(([, events], at) => {
      const state = states[at];
      events.forEach(([key, next = at, details = {}], code) => {
        const field = fields.get(key);
        const stepTo = (target: number) =>
          this.describe(new Step(key, code, states[target]), state, field);
        const step = stepTo(next);
        step.details = details;
        step.again = details.again === undefined ? undefined : stepTo(details.again);
        step.counts =
          key === '$end' ? hasCounters : (details.resets ?? details.times) !== undefined;
        const isQuick = key === '$end' ? !hasWorkAtEnd : field !== undefined && !field.defaulted;
        state.steps.push(step);
        state.quickSteps.push(isQuick && state.bits <= MAX_QUICK_WIDTH ? step : undefined);
        if (key === '$end') state.end = step;
        if (field) state.byField[field.index] = step;
      });
    });
    return states;
  }

  private describe(step: Step, from: State, field: Field | undefined): Step {
    if (field && !field.isAttribute && field.key !== '$value') {
      const isSimple = typeof field.type !== 'function';
      step.size = isSimple ? VALUE_SIZE : OBJECT_SIZE;
      if (isSimple) {
        const start = this.simple[field.start!];
        step.lead = start.bits;
        step.trail = start.steps[0].next.bits;
      }
    }
    step.field = field;
    step.index = field?.index ?? -1;
    step.partition = field && field.key !== '$value' ? (field.partition ?? 0) : -1;
    step.bits = step.code << step.lead;
    step.width = from.bits + step.lead;
    return step;
  }
}

/** A `FormatDefinition` with its defaults, and the grammar in its alignment. */
export interface Format extends Required<FormatDefinition> {
  readonly grammar: Grammar;
}

export function createFormat(grammar: Grammar, definition: FormatDefinition): Format {
  const {
    headers,
    fragmentHeaders = headers,
    includeCookie = false,
    emptyValues = 'end-element',
  } = definition;
  const { valueMaxLength = Infinity, valuePartitionCapacity = Infinity } = definition;
  const { byteAligned } = grammar;
  return {
    grammar,
    headers,
    fragmentHeaders,
    includeCookie,
    byteAligned,
    valueMaxLength,
    valuePartitionCapacity,
    emptyValues,
  };
}
