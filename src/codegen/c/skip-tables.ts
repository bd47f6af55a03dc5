/**
 * What the decoder needs to pass over content that has no member: the grammar of every element,
 * attribute and type that such content can name. c/exi_coder.h describes the words.
 */

import { cached, sum } from '../../common/collections.js';
import { SchemaError } from '../../common/errors.js';
import { storedWidth } from '../../exi/channel/widths.js';
import {
  DATE_TIME_LAYOUTS,
  describeDatatype,
  type DatatypeDescription,
} from '../../exi/datatype/description.js';
import { XSI_NAMESPACE } from '../../exi/events.js';
import type { Name } from '../../exi/grammar/names.js';
import type { ComplexTypeData, ElementData, TypeReference } from '../../exi/grammar/schema-data.js';
import { SchemaGrammars } from '../../exi/grammar/schema-grammars.js';
import type { Model, Production } from '../model/model.js';
import { AmbiguousCount, Automaton, unfoldShort, type Unfolding } from '../model/states.js';
import { cannotGenerate } from './c-types.js';
import { isCounted, Runs } from './runs.js';
import { stepsOf } from './steps.js';
import {
  ANY_TEXT,
  boundWords,
  flags,
  meaningOf,
  type Passing,
  type Table,
  type Word,
} from './value-tables.js';

/** The place of a recipe, or a C expression for a table. */
type Grammar = number | string;

/** As in c/exi_coder.h. */
const MAX_NUMBER = 0x7fff;
const MAX_TABLES = 0x3fff;
const HINTS = ['schemaLocation', 'noNamespaceSchemaLocation'];

/** What a production without a member stands for. */
export function passedSubject({ event, name, declared, uri }: Production): string {
  return `${event} ${(name ?? declared?.name)?.id} ${uri === undefined ? '' : `{${uri}}`}`;
}

function step(name: string, argument: number | string = 0): string {
  return argument === 0 ? `EXI_PASS_${name}` : `EXI_STEP(EXI_PASS_${name}, ${argument})`;
}

function stepsOfValue(datatype: DatatypeDescription, byteAligned: boolean): Word[] {
  const bits = (width: number) => step('BITS', storedWidth(width, byteAligned));
  const [unsigned, optional, done] = ['UNSIGNED', 'IF', 'DONE'].map((name) => step(name));
  const signed = [bits(1), unsigned];
  switch (datatype.kind) {
    case 'string': {
      const set = (datatype.characters ?? '').split('').map((each) => each.charCodeAt(0));
      return [step('STRING'), set.length, ...set];
    }
    case 'binary':
      return [step('BINARY')];
    case 'list':
      // Items without bits would let a short stream keep the decoder counting.
      if ('width' in datatype.item && datatype.item.width === 0) return [unsigned, done];
      return [step('LIST'), ...stepsOfValue(datatype.item, byteAligned)];
    case 'boolean':
      return [bits(datatype.patterned ? 2 : 1), done];
    case 'bounded':
    case 'enumeration':
      return [bits(datatype.width), done];
    case 'integer':
      return [...signed, done];
    case 'decimal':
      return [...signed, unsigned, done];
    case 'float':
      return [...signed, ...signed, done];
    case 'dateTime': {
      const layout = DATE_TIME_LAYOUTS[datatype.type];
      return [
        ...(layout.includes('Y') ? signed : []),
        ...(/[MD]/.test(layout) ? [bits(9)] : []),
        ...(layout.includes('t') ? [bits(17), optional, unsigned] : []),
        ...[optional, bits(11), done],
      ];
    }
    default:
      return [unsigned, done];
  }
}

/** The table of a type that has no struct. */
export interface OwnTable {
  readonly runs: Runs;
  lines(): Word[][];
}

export class SkipTables {
  /** The place 0 stands for a wildcard. */
  readonly recipes: Word[][] = [[0]];
  /** It grows while its items give their lines. */
  readonly own: OwnTable[] = [];
  private recipeWords = 1;
  private readonly places = new Map<string, number>();
  private readonly grammars = new Map<TypeReference, Grammar>();
  private readonly unfoldings: Unfolding[];

  constructor(
    private readonly model: Model,
    /** The index of a struct's table for the type, if the document has one. */
    private readonly indexOf: (type: TypeReference) => number | undefined,
  ) {
    const { index, settings } = model;
    const unrolled = { grammars: new SchemaGrammars(index, settings), spans: new Map() };
    this.unfoldings = [unfoldShort(index.data, settings), unrolled];
  }

  facts(depth: string): Word[][] {
    const { index, settings } = this.model;
    const { namespaces } = index.names;
    const count = sum(namespaces.map(({ names }) => names.length));
    this.bounded(Math.max(count + HINTS.length, namespaces.length), MAX_NUMBER, 'names');
    const hints = HINTS.map(
      (local, at) => index.names.find(XSI_NAMESPACE, local)?.id ?? count + at,
    );
    let next = 0;
    const firsts = namespaces.map(({ names }) => (next += names.length));
    return [
      [depth, ...boundWords(settings), ...hints],
      [count + HINTS.length, namespaces.length, 0, ...firsts],
    ];
  }

  /** The grammars of the global elements, the global attributes and the named types. */
  globals(): Record<'elements' | 'attributes' | 'named_types', Word[][]> {
    const { index, typedAttributes } = this.model;
    const pairs = <Of>(all: Iterable<[Name, Of]>, grammarOf: (each: Of) => Grammar) => [
      [...[...all].flatMap(([name, each]) => [name.id, grammarOf(each)]), 'EXI_NONE'],
    ];
    const typed = new Set(typedAttributes);
    const attributes = [...index.globalAttributes].filter(([name]) => typed.has(name));
    return {
      elements: pairs(index.globalElements, (element) => this.ofElement(element)),
      attributes: pairs(attributes, (type) => this.ofSimpleType(type)),
      named_types: pairs(index.namedTypes, (type) => this.ofType(type)),
    };
  }

  /** The grammar of what one of the codec's tables reads. */
  ofTable({ passing }: Table): Grammar {
    if (!passing) return 'EXI_NONE';
    return 'datatype' in passing ? this.ofValue(passing.datatype) : this.ofStruct(passing);
  }

  /** The TYPE, OFFSET, FORM and TAG of a production that has no member. */
  entryWords(production: Production, owner?: ComplexTypeData): string {
    const { event, uri, name, declared } = production;
    const { names } = this.model.index;
    const form = {
      EXI_COUNTED: isCounted(production),
      EXI_ATTRIBUTE: event === 'attribute' || event === 'anyAttribute',
    };
    const passed = (grammar: Grammar, more = {}) =>
      `EXI_PASSED(${grammar}, ${flags({ ...form, ...more })})`;
    if (event === 'text') return passed(this.ofValue(ANY_TEXT));
    if (event === 'value') return passed(this.ofSimpleType(owner!.value!));
    if (event === 'element') return passed(this.ofElement(declared!.element), { EXI_SIMPLE: true });
    if (event === 'attribute') {
      const use = owner!.attributes.find((each) => names.get(each.name).id === name!.id)!;
      return passed(this.ofSimpleType(use.type), { EXI_NEEDED: use.required });
    }
    return `EXI_WILDCARD(${uri === undefined ? 0 : names.byUri.get(uri)!.id + 1}, ${flags(form)})`;
  }

  private ofValue(datatype: DatatypeDescription): number {
    return this.recipe(meaningOf(datatype), stepsOfValue(datatype, this.model.byteAligned));
  }

  private ofSimpleType(type: TypeReference): number {
    return this.ofValue(describeDatatype(this.model.index, type, this.model.settings));
  }

  private ofElement({ type, nillable }: ElementData): Grammar {
    const { index, settings } = this.model;
    const xsi = { EXI_CASTABLE: index.isCastable(type), EXI_NILLABLE: nillable };
    const all = settings.strict ? flags(xsi) : '0';
    return all === '0' ? this.ofType(type) : this.withFlags(this.ofType(type), all);
  }

  private ofStruct({ type, hasNil }: Extract<Passing, { hasNil: boolean }>): Grammar {
    const { index, settings } = this.model;
    const grammar = this.ofType(type);
    const all = flags({
      EXI_CASTABLE: settings.strict && index.isCastable(type),
      EXI_NILLABLE: hasNil,
    });
    // A bare recipe would make a value of the element.
    return all === '0' && typeof grammar === 'string' ? grammar : this.withFlags(grammar, all);
  }

  private withFlags(grammar: Grammar, all: string): number {
    const steps = [step('ELEMENT', all), grammar];
    return this.recipe(steps.join(), steps);
  }

  private ofType(reference: TypeReference): Grammar {
    return cached(this.grammars, reference, () => {
      const type = this.model.index.type(reference);
      if (type.kind === 'simple') return this.ofSimpleType(reference);
      if (type.value !== undefined && type.attributes.length === 0 && !type.attributeWildcard)
        return this.ofSimpleType(type.value);
      const index = this.indexOf(reference);
      if (index !== undefined)
        return `EXI_AMONG_TYPES + ${this.bounded(index, MAX_TABLES, 'types')}`;
      const table = this.ownTable(reference, type);
      if (!table) return 'EXI_NONE';
      return `EXI_AMONG_OWN + ${this.bounded(this.own.push(table), MAX_TABLES, 'types') - 1}`;
    });
  }

  /** Undefined for a type that is beyond the tables. Skipping it fails, and nothing else does. */
  private ownTable(reference: TypeReference, type: ComplexTypeData): OwnTable | undefined {
    for (const unfolding of this.unfoldings) {
      try {
        const runs = this.runsOf(reference, unfolding);
        const lines = () => {
          const entries = runs.entryLines((production) => [this.entryWords(production, type)]);
          return [[0, 0, runs.stateWords(0), 0, 0], ...entries.lines, ...entries.trailer.lines];
        };
        return { runs, lines };
      } catch (error) {
        if (error instanceof SchemaError) break;
        if (!(error instanceof AmbiguousCount)) throw error;
      }
    }
    return undefined;
  }

  private runsOf(type: TypeReference, unfolding: Unfolding): Runs {
    const { grammars } = unfolding;
    const { particle } = grammars.index.type(type) as ComplexTypeData;
    const noFields = { attribute: () => undefined, element: () => undefined };
    const automaton = new Automaton(unfolding, particle, noFields, '');
    automaton.add(grammars.elementStart({ name: '', type }));
    automaton.explore();
    const runs = new Runs('', stepsOf(automaton.states), this.model.byteAligned, passedSubject);
    for (const state of automaton.states.keys()) runs.place(state);
    return runs;
  }

  private recipe(key: string, steps: Word[]): number {
    return cached(this.places, key, () => {
      const place = this.bounded(this.recipeWords, MAX_NUMBER, 'words for its datatypes');
      this.recipes.push(steps);
      this.recipeWords += steps.length;
      return place;
    });
  }

  private bounded(count: number, most: number, things: string): number {
    if (count <= most) return count;
    throw cannotGenerate(`skipping takes up to ${most} ${things}; --no-skipping leaves it out`);
  }
}
