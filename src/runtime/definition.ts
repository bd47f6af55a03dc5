/**
 * What a generated module says to the runtime, and what its functions call. Modules of every
 * release are written in these terms, so nothing here may change; it may only gain optional parts.
 */

import type { BitReader } from '../exi/channel/bit-reader.js';
import type { BitWriter } from '../exi/channel/bit-writer.js';
import type { ValueTableReader } from '../exi/tables/value-table-reader.js';
import type { ValueTableWriter } from '../exi/tables/value-table-writer.js';

/** An element's object. What it holds is checked as it is written. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Fields = Record<string, any>;

/** Fields are numbered through a type's attributes, then its elements, then its simple content. */
export interface Writer {
  /** Starts a child, for the function of its type to write. */
  start(field: number): Writer;
  /** Writes a field by its type's definition. */
  field(field: number, value: unknown): void;
  /** Writes the whole of the element that has just started by its definition, and ends it. */
  element(value: unknown): void;
  /** The items of a repeated element. */
  items(list: unknown): readonly Fields[];
  /** Ends the element. */
  close(value: unknown): void;
}

export interface Reader {
  /** The field that comes next, or -1 if the rest is for `close`. */
  next(): number;
  /** Enters the child that `next` found, for the function of its type to read. */
  open(): Reader;
  /** Reads that child by its type's definition. */
  element(): unknown;
  /** Reads what is left of the element, and returns its value. */
  close(value: Fields): unknown;
}

/** @internal */
export interface Output extends Writer, BitWriter {
  readonly values: ValueTableWriter;
  readonly partition: number;
  readonly limits: BitReader['limits'];
  /** Writes all the codes that come before the field's value. */
  event(field: number): void;
}

/** @internal */
export interface Input extends Reader, BitReader {
  readonly values: ValueTableReader;
  readonly partition: number;
  /** Counts toward the limits on output. */
  size: number;
  /** A Float that is not short. */
  longDouble(): number;
}

/** A simple type. */
export interface Value {
  write(out: Writer, field: number, value: unknown): void;
  read(input: Reader): unknown;
  /**
   * Throws unless the value is valid, and returns what `put` takes.
   * @internal
   */
  check(value: unknown, out: Output, isElement: boolean): unknown;
  /** @internal */
  isEmpty(value: unknown, checked: unknown): boolean;
  /** @internal */
  put(out: Output, data: unknown): void;
  /**
   * What an element without a value holds, if that is one of the type's.
   * @internal
   */
  empty(): unknown;
}

/** A function, since types may refer to each other, and most are never used by one program. */
export type Complex = () => ComplexDefinition;

export interface ComplexDefinition {
  /** `keys` if there is no `value`. */
  readonly content?: 'children' | 'generic';
  readonly mixed?: true;
  readonly abstract?: true;
  readonly attributes?: readonly AttributeDefinition[];
  readonly elements?: readonly ElementDefinition[];
  readonly value?: Value;
  /** How the keys go together, unless they are a plain sequence. */
  readonly layout?: LayoutDefinition;
  readonly states: readonly StateDefinition[];
  /** The straight way through the common case. The definition decides all others. */
  readonly write?: (out: Writer, value: Fields) => void;
  readonly read?: (input: Reader) => unknown;
}

export interface AttributeDefinition {
  readonly key: string;
  readonly type: Value;
  readonly uri?: string;
  readonly required?: true;
  /** Its local partition in the string table. */
  readonly partition?: number;
}

export interface ElementDefinition {
  readonly key: string;
  readonly type: Value | Complex;
  /** The element has a fixed value. `value` then replaces the simple content of a complex type. */
  readonly fixed?: true;
  readonly value?: Value;
  /** Both are 1 by default. */
  readonly min?: number;
  readonly max?: number;
  /** Within a choice, an empty array is given only beside one of these keys. */
  readonly givenWith?: readonly string[];
  /** The states of its type that it starts in, 0 by default, and that xsi:nil leads to. */
  readonly start?: number;
  readonly nil?: number;
  /** Without text it stands for a default or fixed value, not for an empty one. */
  readonly defaulted?: true;
  readonly partition?: number;
}

/** A key, or a group that `?` makes optional. A wildcard is an empty group. */
export type LayoutDefinition =
  string | readonly [`${'sequence' | 'choice' | 'all'}${'' | '?'}`, ...LayoutDefinition[]];

/** The width of an event code, the events in the order of their codes, and the two-part codes. */
export type StateDefinition = readonly [
  width: number,
  events: readonly EventDefinition[],
  escapes?: Escapes,
];

/** A field's key, or `$value`, `$text`, `$attributes`, `$any`, `$abstract` or `$end`; then the next state. */
export type EventDefinition = readonly [key: string, next?: number, more?: EventDetails];

export interface EventDetails {
  /** The one namespace of a wildcard. */
  readonly uri?: string;
  /** Counters that go back to 0. */
  readonly resets?: readonly number[];
  /** The event leads to the state `again` until this counter has counted it `times` times. */
  readonly counter?: number;
  readonly times?: number;
  readonly again?: number;
}

/** Second parts of codes, as value and width. Their first part follows those of the events. */
export type Escapes = {
  readonly [Event in 'type' | 'nil' | 'end' | 'attribute']?: readonly [number, number];
};

/** A type that xsi:type can name. */
export interface CastDefinition {
  /** For `$type`. */
  readonly key: string;
  /** Its place among the local names of `names`, counted through all namespaces. */
  readonly name: number;
  readonly type: Value | Complex;
  readonly start?: number;
  readonly nil?: number;
  /** The declared types that it may stand in for. */
  readonly of: readonly (Value | Complex)[];
}

export interface RootsDefinition {
  readonly width: number;
  readonly elements: readonly (ElementDefinition & { readonly code: number })[];
  /** The code that ends a fragment. */
  readonly end?: number;
}

export interface SchemaDefinition {
  readonly strict?: true;
  readonly document: RootsDefinition;
  readonly fragment: RootsDefinition;
  /** The states that elements of simple types share. */
  readonly simple: readonly StateDefinition[];
  readonly casts?: readonly CastDefinition[];
  /** The table of names that a stream starts with. */
  readonly names?: readonly (readonly [uri: string, localNames: readonly string[]])[];
  /** The name that each of the fields' partitions belongs to. */
  readonly partitions?: readonly number[];
  /** The global attributes whose values are not plain strings. */
  readonly typedAttributes?: readonly number[];
}

/** Its bytes, and how many bits of them count. */
export type HeaderDefinition = readonly [bytes: readonly number[], bitLength: number];

export interface FormatDefinition {
  /** The one to write, then others that mean the same. Any may follow a cookie. */
  readonly headers: readonly HeaderDefinition[];
  /** If they differ from `headers`. */
  readonly fragmentHeaders?: readonly HeaderDefinition[];
  readonly includeCookie?: boolean;
  readonly byteAligned?: boolean;
  readonly valueMaxLength?: number;
  readonly valuePartitionCapacity?: number;
  readonly emptyValues?: 'end-element' | 'characters';
}
