import { bitWidth } from '../channel/widths.js';
import type { Datatype } from '../datatype/datatype.js';
import { NamedProductions } from './named-productions.js';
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

export interface ProductionDetails {
  name?: Name;
  uri?: string;
  datatype?: Datatype;
  /** For SE(qname): the first state of the element's own grammar. */
  start?: LazyState;
}

export class Production {
  readonly name: Name | undefined;
  readonly uri: string | undefined;
  readonly datatype: Datatype | undefined;
  /** First part of the event code, before the shift that learned productions cause. */
  code = 0;
  /** The later parts of the event code, as value and width in turn. */
  tail: readonly number[] | undefined = undefined;
  private lazyStart: LazyState | undefined;

  constructor(
    readonly terminal: Terminal,
    private lazyNext?: LazyState,
    details: ProductionDetails = {},
  ) {
    this.name = details.name;
    this.uri = details.uri;
    this.datatype = details.datatype;
    this.lazyStart = details.start;
  }

  /** The right-hand side. EE and ED have none. */
  get next(): State {
    if (typeof this.lazyNext !== 'function') return this.lazyNext!;
    const next = this.lazyNext();
    if (!next.transient) this.lazyNext = next;
    return next;
  }

  get start(): State {
    if (typeof this.lazyStart === 'function') this.lazyStart = this.lazyStart();
    return this.lazyStart!;
  }
}

/** Productions in event-code order. A nested list shares one part and adds another. */
export type CodeTree = (Production | CodeTree)[];

/** Productions left out by the options are `false`. */
export type UnprunedTree = (Production | false | UnprunedTree)[];

/** Section 8.3: drops unneeded productions, and the parts that are left empty. */
function prune(tree: UnprunedTree): CodeTree {
  const pruned: CodeTree = [];
  for (const entry of tree) {
    const kept = Array.isArray(entry) ? prune(entry) : entry;
    if (kept && !(Array.isArray(kept) && kept.length === 0)) pruned.push(kept);
  }
  return pruned;
}

/** A non-terminal with its productions. */
export class State {
  codes: CodeTree = [];
  /** Productions that a built-in grammar learned, oldest first. The newest has event code 0. */
  readonly learned: Production[] = [];
  /** Bits in the first part of an event code. */
  width = 0;
  /** For each terminal, the production with the shortest event code. */
  readonly shortest: (Production | undefined)[] = new Array(Terminal.EndDocument + 1);
  /** Built-in grammars learn (section 8.4); schema-informed ones do not. */
  learns = false;
  /** Nothing holds on to a transient state, so large occurrence counts cost no memory. */
  transient = false;
  /** Where xsi:nil="true" leads: the first state of the type's TypeEmpty grammar. */
  emptied: (() => State) | undefined = undefined;
  private elements: NamedProductions | undefined = undefined;
  private attributes: NamedProductions | undefined = undefined;

  /** Apart from the constructor, since productions may lead back to their own state. */
  define(tree: UnprunedTree): this {
    this.codes = prune(tree);
    this.width = bitWidth(this.codes.length);
    this.codes.forEach((entry, code) => this.number(entry, code, undefined));
    return this;
  }

  learn(production: Production): void {
    production.code = -this.learned.push(production);
    this.width = bitWidth(this.codes.length + this.learned.length);
    this.shortest[production.terminal] = production;
    this.indexName(production);
  }

  element(uri: string, local: string): Production | undefined {
    return this.elements?.find(uri, local);
  }

  attribute(uri: string, local: string): Production | undefined {
    return this.attributes?.find(uri, local);
  }

  /** The productions in event-code order, up to a number of first parts. */
  productions(firstParts = Infinity): Production[] {
    const flatten = (tree: CodeTree): Production[] =>
      tree.flatMap((entry) => (Array.isArray(entry) ? flatten(entry) : entry));
    const learned = this.learned.slice(-firstParts).reverse();
    return learned.concat(flatten(this.codes.slice(0, firstParts - learned.length)));
  }

  /** For the rarer terminals: the production for a wildcard's namespace, or for an attribute. */
  search(terminal: Terminal, key: string | Name): Production | undefined {
    if (this.shortest[terminal] === undefined) return undefined;
    return this.productions().find(
      (production) =>
        production.terminal === terminal && (production.name ?? production.uri) === key,
    );
  }

  private number(entry: Production | CodeTree, code: number, tail: number[] | undefined): void {
    if (Array.isArray(entry)) {
      const width = bitWidth(entry.length);
      entry.forEach((inner, part) => this.number(inner, code, [...(tail ?? []), part, width]));
      return;
    }
    entry.code = code;
    entry.tail = tail;
    this.shortest[entry.terminal] ??= entry;
    this.indexName(entry);
  }

  private indexName(production: Production): void {
    const { terminal } = production;
    if (terminal === Terminal.Element) (this.elements ??= new NamedProductions()).add(production);
    if (terminal === Terminal.Attribute)
      (this.attributes ??= new NamedProductions()).add(production);
  }
}
