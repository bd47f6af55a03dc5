/** How straight code takes each element: in line, by a pair of functions, or not at all. */

import { cached, most, sum } from '../../common/collections.js';
import { NODE_SIZE, VALUE_SIZE } from '../../common/limits.js';
import {
  fieldsOf,
  type Code,
  type Element,
  type Field,
  type Model,
  type Roots,
  type Type,
  type Value,
} from '../model/model.js';
import { asWord } from './bits.js';
import { codeOf, isArray, keySteps, Route, type Step } from './route.js';
import { code, join, Scope, type Source } from './source.js';
import { Values, type Place, type ValueCode } from './values.js';

/** The most characters of a number or a Boolean that straight code takes without counting them. */
const NUMBER_LENGTH = 32;
/** What `Reader.takes` compares at once. */
const MAX_TAKEN_WIDTH = 32;

/** What one write function and one read function code: an element's content, or a document. */
export interface Content {
  readonly write: Source;
  readonly read: Source;
  /** Undefined for an abstract type. */
  readonly route: Route | undefined;
  /** Whether its functions take `depth`. */
  readonly hasChildren: boolean;
  /** Its simple content. */
  readonly text?: Place;
  /** The object is the simple content itself. */
  readonly isBare?: boolean;
  /** Without text, it stands for a default. */
  readonly isDefaulted?: boolean;
  /** All the bits of an element that is `null`. */
  readonly nil?: Code;
  /** The `$type` that has led here. */
  readonly castTo?: string;
  /** The event code of xsi:type, and the types that may follow it. */
  readonly casts?: { readonly code: Code; readonly types: readonly Cast[] };
  /** Keys that it does not declare are undeclared attributes. */
  readonly isOpen?: boolean;
}

interface Cast {
  readonly qname: Code;
  readonly content: Content;
}

/** A value with the codes around it, or a call. Undefined if the general coder must take it. */
export type Coding =
  | { readonly value: ValueCode; readonly before: Code; readonly after: Code }
  | { readonly value?: undefined; readonly content: Content }
  | undefined;

export interface StraightOptions {
  readonly language: 'ts' | 'js';
  /**
   * For a format of flat records: in a type that has only attributes, any other key with a string
   * is an undeclared attribute. The runtime must then have `sortOthers`, `writeOthers` and
   * `readOther`.
   */
  readonly hasOpenRecords?: boolean;
}

const textLength = ({ datatype }: Value) =>
  datatype.kind === 'enumeration'
    ? most(datatype.values.map(({ length }) => length))
    : NUMBER_LENGTH;

export class Contents {
  /** Grows while the functions are written. */
  readonly all: Content[] = [];
  readonly scope: Scope;
  readonly values: Values;
  readonly byteAligned: boolean;
  private readonly known = new Map<Type, Map<string, Content | undefined>>();
  /** What an element counts toward the limits on output at most, without its values. */
  private readonly elementSize: number;

  /** `taken` are the names that the module around the functions has. */
  constructor(
    readonly model: Model,
    private readonly options: StraightOptions,
    taken: string,
  ) {
    const locals = 'out input value depth key item child at state width word next others';
    this.scope = new Scope(`exi ${taken} ${locals}`);
    this.byteAligned = model.byteAligned;
    this.values = new Values(this.scope, this.typed, this.byteAligned);
    const names = [model.document, model.fragment]
      .flatMap(({ elements }) => elements.map(({ element }) => element.name.local))
      .concat(
        model.types.flatMap((type) => [type.name, ...type.elements.map((it) => it.name.local)]),
      );
    this.elementSize = 3 * (NODE_SIZE + most(names.map(({ length }) => length)));
  }

  /** For `Body.longest` of the runtime. */
  get longest(): number {
    const lengths = this.model.types.flatMap(({ attributes, value }) => [
      attributes.length + 1,
      ...[value, ...attributes.map((it) => it.value)].flatMap((it) => (it ? textLength(it) : [])),
    ]);
    return Math.max(NUMBER_LENGTH, most(lengths));
  }

  inTypeScript(source: Source): Source {
    return this.options.language === 'ts' ? source : code``;
  }

  /** A type annotation, or nothing in JavaScript. */
  readonly typed = (type: Source): Source => this.inTypeScript(code`: ${type}`);

  roots(words: string, roots: Roots): Content {
    return this.add(words, { route: Route.ofRoots(roots), hasChildren: true });
  }

  /** Of an attribute, an element, or the simple content of `owner`. */
  codingOf(event: Field | 'value', owner: Content): Coding {
    const alone = (place: Place) => ({ value: this.values.codeFor(place), before: [], after: [] });
    if (event === 'value') return alone(owner.text!);
    if (event.kind === 'attribute') return alone(this.place(event.value, event, false));
    const { type, value, start, nillable } = event;
    const first = type.states[start];
    if (type.isSimple && first && !nillable && !isDefaulted(event)) {
      const coded = this.values.codeFor(this.place(value!, event, true));
      if (!(coded.empty && first.undeclaredEnd)) {
        const before = codeOf(first, 'value')!;
        const after = codeOf(type.states[first.productions[before[0].code].next], 'end')!;
        return { value: coded, before, after };
      }
    }
    const content = this.contentOf(event);
    return content && { content };
  }

  /** At least what the general coder counts toward the limits on output, without strings. */
  sizeOf(content: Content): number {
    const sizeOf = (step: Step): number => {
      if (step.kind === 'choice') return most(step.steps.map(sizeOf));
      if (step.kind === 'children') return VALUE_SIZE;
      if (step.kind !== 'key') return sum(step.steps.map(sizeOf));
      return isArray(step.event) ? VALUE_SIZE : this.sizeInLine(step.event, content);
    };
    return this.elementSize + sum(content.route?.steps.map(sizeOf) ?? []);
  }

  /** 0 for what has a function, which counts for itself. */
  sizeInLine(event: Field | 'value', owner: Content): number {
    if (event === 'value') return textLength(owner.text!.value);
    if (event.kind === 'attribute')
      return VALUE_SIZE + event.name.local.length + textLength(event.value);
    return this.codingOf(event, owner)?.value ? this.elementSize + textLength(event.value!) : 0;
  }

  contentOf(element: Element): Content | undefined {
    const { type, value, start, nil, nillable } = element;
    if (type.states.length === 0 || (element.fixed !== undefined && !value)) return undefined;
    const text = value && this.place(value, element, true);
    const hasCasts = !type.isSimple && type.shape.content !== 'generic' && !isDefaulted(element);
    const casts = hasCasts && type.derived.some((other) => other !== type) ? type.derived : [];
    const partition = (text ?? casts.find((it) => it.value)) && this.partitionOf(element);
    const key = JSON.stringify([start, nillable, partition, element.fixed, isDefaulted(element)]);
    return this.once(type, key, () => {
      const route = Route.of(type, start);
      const { xsiNil, xsiType } = type.states[start];
      const types = xsiType ? casts.flatMap((other) => this.cast(other, element) ?? []) : [];
      if (!route && types.length === 0) return undefined;
      const end = nil === undefined || !route ? undefined : codeOf(type.states[nil], 'end');
      const nilCode = element.fixed === undefined &&
        xsiNil &&
        end && [...xsiNil, { code: 1, width: 1 }, ...end];
      return this.add(type.isSimple && partition ? element.name.local : type.name, {
        route,
        text,
        hasChildren: hasChildren(route) || types.some(({ content }) => content.hasChildren),
        isBare: text && type.attributes.length === 0,
        isDefaulted: isDefaulted(element),
        nil: nilCode && this.isTaken(nilCode) ? nilCode : undefined,
        casts: types.length > 0 ? { code: xsiType!, types } : undefined,
        isOpen: this.isOpen(type),
      });
    });
  }

  private cast(type: Type, element: Element): Cast | undefined {
    const { qname, start } = type.cast!;
    const text = type.value && this.place(type.value, element, true);
    const content = this.once(type, `cast ${text?.partition}`, () => {
      const route = this.isTaken(qname) ? Route.of(type, start) : undefined;
      const castTo = type.shape.key;
      return (
        route &&
        this.add(`as ${type.name}`, { route, text, hasChildren: hasChildren(route), castTo })
      );
    });
    return content && { qname, content };
  }

  private once(type: Type, key: string, create: () => Content | undefined): Content | undefined {
    const byKey = cached(this.known, type, () => new Map<string, Content | undefined>());
    if (!byKey.has(key)) byKey.set(key, create());
    return byKey.get(key);
  }

  private add(words: string, rest: Omit<Content, 'write' | 'read'>): Content {
    const [write, read] = ['write', 'read'].map((verb) => this.scope.declare(`${verb} ${words}`));
    this.all.push({ write, read, ...rest });
    return this.all.at(-1)!;
  }

  private isOpen(type: Type): boolean {
    const isRecord = !type.value && fieldsOf(type).length > 0 && type.elements.length === 0;
    return this.options.hasOpenRecords === true && !this.model.settings.strict && isRecord;
  }

  private isTaken(parts: Code): boolean {
    return asWord(parts, this.byteAligned).width <= MAX_TAKEN_WIDTH;
  }

  private place(value: Value, field: Field, isElement: boolean): Place {
    return { value, partition: this.partitionOf(field), isElement };
  }

  /** Without a string table, one function serves every name. */
  private partitionOf({ partition }: Field): number {
    return this.model.keepsStrings ? Math.max(partition, 0) : 0;
  }
}

function isDefaulted(element: Element): boolean {
  return (element.default ?? element.fixed) !== undefined;
}

function hasChildren(route: Route | undefined): boolean {
  return keySteps(route?.steps ?? []).some(
    ({ event }) => event !== 'value' && event.kind === 'element',
  );
}

/** `depth` counts down as elements open. */
export function callOf(name: Source, { hasChildren }: Content, ...operands: Source[]): Source {
  return code`${name}(${join([...operands, hasChildren && code`depth - 1`], ', ')})`;
}
