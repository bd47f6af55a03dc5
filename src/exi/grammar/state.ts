import { cached } from '../../common/collections.js';
import { bitWidth } from '../channel/widths.js';
import type { Datatype } from '../datatype/datatype.js';
import type { Name } from './names.js';

/** The terminal symbols of section 8. */
export enum Terminal {
  /** SE(qname), SE(uri:*) and SE(*) */
  Element,
  ElementInNamespace,
  AnyElement,
  EndElement,
  /** AT(qname), AT(uri:*) and AT(*), then the two forms with an untyped value. */
  Attribute,
  AttributeInNamespace,
  AnyAttribute,
  UntypedAttribute,
  AnyUntypedAttribute,
  XsiType,
  XsiNil,
  Characters,
  UntypedCharacters,
  Namespace,
  SelfContained,
  EntityReference,
  Comment,
  ProcessingInstruction,
  Doctype,
  EndDocument,
}

/** A state, or a way to build it when a document first gets there. */
export type LazyState = State | (() => State);

/** Leads on in content with large occurrence counts. `counts` belongs to the open element. */
export interface CountedMove {
  take(counts: number[]): State;
}

export interface ProductionDetails {
  name?: Name;
  uri?: string;
  datatype?: Datatype;
  /** For SE(qname): the first state of the element's own grammar. */
  start?: LazyState;
  move?: () => CountedMove;
}

export class Production {
  /** Tells it from a `CodePart` faster than `instanceof` does. */
  readonly isPart = false;
  readonly name: Name | undefined;
  readonly uri: string | undefined;
  readonly datatype: Datatype | undefined;
  /** First part of the event code, before the shift that learned productions cause. */
  code = 0;
  /** The later parts of the event code, as value and width in turn. */
  tail: readonly number[] | undefined = undefined;
  private lazyStart: LazyState | undefined;
  private lazyMove: CountedMove | (() => CountedMove) | undefined;

  constructor(
    readonly terminal: Terminal,
    private lazyNext?: LazyState,
    details: ProductionDetails = {},
  ) {
    this.name = details.name;
    this.uri = details.uri;
    this.datatype = details.datatype;
    this.lazyStart = details.start;
    this.lazyMove = details.move;
  }

  /** The right-hand side. EE and ED have none, nor has what built-in grammars share. */
  get next(): State {
    return typeof this.lazyNext === 'function' ? this.buildNext(this.lazyNext) : this.lazyNext!;
  }

  get start(): State {
    if (typeof this.lazyStart === 'function') this.lazyStart = this.lazyStart();
    return this.lazyStart!;
  }

  /** What coders take in place of `next`, which has a state for each occurrence. */
  get move(): CountedMove | undefined {
    if (typeof this.lazyMove === 'function') this.lazyMove = this.lazyMove();
    return this.lazyMove;
  }

  private buildNext(build: () => State): State {
    const next = build();
    if (!next.transient) this.lazyNext = next;
    return next;
  }
}

/** Named productions in a row. Those of a long run are made only when a document uses them. */
export interface Run {
  readonly length: number;
  create(index: number): Production;
  /** Negative for a name that is not in the run. */
  indexOf(uri: string, local: string): number;
  readonly memory: Memory;
}

/** Bounds what the grammar of one type keeps. Past that, things are built for one use. */
export class Memory {
  /** In productions. */
  private room = 250_000;

  reserve(size: number): boolean {
    return (this.room -= size) >= 0;
  }
}

/**
 * Productions in event-code order. A nested list shares one part and adds another. Productions
 * left out by the options are `false`.
 */
export type UnprunedTree = (Production | Run | false | UnprunedTree)[];

/** Up to this many, the productions of a run are made at once. */
const SHORT_RUN = 16;
/** Up to this many names, comparing each is quicker than hashing a parser's fresh string. */
const FEW_NAMES = 12;

/** One part of an event code (section 6.2): what each of its values stands for. */
class CodePart {
  readonly isPart = true;
  readonly entries: (Production | CodePart | LongRun)[] = [];
  length = 0;
  /** The earlier parts, in the form that a production has them. The first part has no `code`. */
  code: number | undefined = undefined;
  tail: readonly number[] | undefined = undefined;

  /** Section 8.3: drops unneeded productions, and the parts that are left empty. */
  constructor(tree: UnprunedTree) {
    for (const entry of tree) {
      if (entry instanceof Production) this.add(entry, 1);
      else if (Array.isArray(entry)) {
        const part = new CodePart(entry);
        if (part.length > 0) this.add(part, 1);
      } else if (entry && entry.length > SHORT_RUN) {
        this.add(new LongRun(entry, this, this.length), entry.length);
      } else if (entry) {
        for (let index = 0; index < entry.length; index++) this.add(entry.create(index), 1);
      }
    }
  }

  at(value: number): Production | CodePart | undefined {
    const { entries } = this;
    if (entries.length === this.length) return entries[value] as Production | CodePart | undefined;
    let left = value;
    for (const entry of entries) {
      if (entry instanceof LongRun) {
        if (left < entry.run.length) return entry.at(left);
        left -= entry.run.length;
      } else if (left-- === 0) return entry;
    }
    return undefined;
  }

  /** Gives an entry the event code that ends with `value` in this part. */
  number(entry: Production | CodePart, value: number): void {
    entry.code = this.code ?? value;
    if (this.code !== undefined) entry.tail = [...(this.tail ?? []), value, bitWidth(this.length)];
  }

  /** The productions of the first `count` values, and of `innerCount` in later parts. */
  productions(count: number, innerCount = count): Production[] {
    const entries = Array.from({ length: Math.min(count, this.length) }, (_, value) =>
      this.at(value)!,
    );
    return entries.flatMap((entry) =>
      entry instanceof CodePart ? entry.productions(innerCount) : entry,
    );
  }

  private add(entry: Production | CodePart | LongRun, values: number): void {
    this.entries.push(entry);
    this.length += values;
  }
}

class LongRun {
  private readonly made = new Map<number, Production>();

  constructor(
    readonly run: Run,
    private readonly part: CodePart,
    private readonly firstValue: number,
  ) {}

  at(index: number): Production {
    let production = this.made.get(index);
    if (!production) {
      this.part.number((production = this.run.create(index)), this.firstValue + index);
      if (this.run.memory.reserve(1)) this.made.set(index, production);
    }
    return production;
  }
}

/** The productions of one terminal in a state, by name. Those for a namespace have no local name. */
export class NamedProductions {
  longRun: LongRun | undefined = undefined;
  private readonly all: Production[];
  private byUri: Map<string, Map<string, Production>> | undefined = undefined;

  constructor(first: Production) {
    this.all = [first];
  }

  add(production: Production): void {
    this.all.push(production);
    if (this.byUri) this.index(this.byUri, production);
  }

  find(uri: string, local: string): Production | undefined {
    const { all } = this;
    if (all.length > FEW_NAMES) return this.lookUp(uri, local) ?? this.findInRun(uri, local);
    for (let index = 0; index < all.length; index++) {
      const name = all[index].name!;
      if (name.local === local && name.uri === uri) return all[index];
    }
    return this.findInRun(uri, local);
  }

  lookUp(uri: string, local: string): Production | undefined {
    if (this.byUri === undefined) {
      this.byUri = new Map();
      for (const production of this.all) this.index(this.byUri, production);
    }
    return this.byUri.get(uri)?.get(local);
  }

  private findInRun(uri: string, local: string): Production | undefined {
    const { longRun } = this;
    const index = longRun ? longRun.run.indexOf(uri, local) : -1;
    if (index < 0) return undefined;
    const production = longRun!.at(index);
    if (longRun!.run.memory.reserve(1)) this.add(production);
    return production;
  }

  private index(byUri: Map<string, Map<string, Production>>, production: Production): void {
    const { uri, local } = production.name ?? { uri: production.uri!, local: '' };
    const byLocal = cached(byUri, uri, () => new Map());
    if (!byLocal.has(local)) byLocal.set(local, production);
  }
}

const NO_CODES = /* @__PURE__ */ new CodePart([]);
const NO_SHORTEST = /* @__PURE__ */ Array.from<undefined>({ length: Terminal.EndDocument + 1 });

/** A non-terminal with its productions. */
export class State {
  codes = NO_CODES;
  /** Productions that a built-in grammar learned, oldest first. The newest has event code 0. */
  readonly learned: Production[] = [];
  /** Bits in the first part of an event code. */
  width = 0;
  /** For each terminal, the production with the shortest event code. */
  readonly shortest: (Production | undefined)[];
  /** In a built-in element grammar, its ElementContent. */
  content: State = this;
  /** Built-in grammars learn (section 8.4); schema-informed ones do not. */
  learns = false;
  /** Nothing holds on to a transient state, so large occurrence counts cost no memory. */
  transient = false;
  /** Where xsi:nil="true" leads: the first state of the type's TypeEmpty grammar. */
  emptied: (() => State) | undefined = undefined;
  /** By terminal. */
  private named: (NamedProductions | undefined)[] | undefined = undefined;

  /** A state that learns starts with the productions of `template`, and shares them. */
  constructor(template?: State) {
    this.shortest = (template?.shortest ?? NO_SHORTEST).slice();
    if (template === undefined) return;
    this.codes = template.codes;
    this.width = template.width;
    this.learns = true;
  }

  /** Apart from the constructor, since productions may lead back to their own state. */
  define(tree: UnprunedTree): this {
    this.codes = new CodePart(tree);
    this.width = bitWidth(this.codes.length);
    this.register(this.codes);
    return this;
  }

  /** Where one of this state's productions leads. */
  after(production: Production): State {
    const { next, terminal } = production;
    if (next !== undefined) return next;
    const staysInTag = terminal === Terminal.AnyAttribute || terminal === Terminal.Namespace;
    return staysInTag ? this : this.content;
  }

  learn(production: Production): void {
    production.code = -this.learned.push(production);
    this.width = bitWidth(this.codes.length + this.learned.length);
    this.shortest[production.terminal] = production;
    if (production.name) this.indexName(production);
  }

  element(uri: string, local: string): Production | undefined {
    return this.named?.[Terminal.Element]?.find(uri, local);
  }

  attribute(uri: string, local: string): Production | undefined {
    return this.named?.[Terminal.Attribute]?.find(uri, local);
  }

  /** For the rarer terminals: the production for a wildcard's namespace, or for an attribute. */
  search(terminal: Terminal, key: string | Name): Production | undefined {
    const named = this.named?.[terminal];
    return typeof key === 'string' ? named?.lookUp(key, '') : named?.find(key.uri, key.local);
  }

  /** The production for an element that has none by its name. */
  wildcard(uri: string): Production | undefined {
    return this.search(Terminal.ElementInNamespace, uri) ?? this.shortest[Terminal.AnyElement];
  }

  /** The productions in event-code order, up to a number of values in each part. */
  productions(values = Infinity): Production[] {
    const learned = this.learned.slice(-values).reverse();
    return learned.concat(this.codes.productions(values - learned.length, values));
  }

  private register(part: CodePart): void {
    let value = 0;
    for (const entry of part.entries) {
      if (entry instanceof LongRun) {
        const first = entry.at(0);
        this.shortest[first.terminal] ??= first;
        this.indexName(first).longRun = entry;
        value += entry.run.length;
        continue;
      }
      part.number(entry, value++);
      if (entry instanceof CodePart) this.register(entry);
      else {
        this.shortest[entry.terminal] ??= entry;
        if (entry.terminal <= Terminal.UntypedAttribute && (entry.name ?? entry.uri) !== undefined)
          this.indexName(entry);
      }
    }
  }

  private indexName(production: Production): NamedProductions {
    this.named ??= new Array(Terminal.UntypedAttribute + 1);
    this.named[production.terminal]?.add(production);
    return (this.named[production.terminal] ??= new NamedProductions(production));
  }
}
