/**
 * What a generated module says to the runtime, and what its functions call. Modules of every
 * release are written in these terms, so nothing here may change; it may only gain optional parts.
 */

import type { Limits } from '../common/limits.js';
import type { ValueTableReader } from '../exi/tables/value-table-reader.js';
import type { ValueBounds } from '../exi/tables/strings.js';
import type { MappedValueWriter } from '../exi/tables/value-table-writer.js';

/** An element's object. What it holds is checked as it is written. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Fields = Record<string, any>;

/**
 * Fields are numbered through a type's attributes, then its elements, then its simple content. One
 * whose value is undefined is absent.
 */
export interface Writer {
  /** A bit for each field that the object has a key for; -1 if it has any other key. */
  given(value: Fields): number;
  /** Writes a child of a complex type. */
  child(field: number, value: unknown): void;
  /** The items of a repeated element. */
  items(list: unknown): readonly unknown[];
  /** Ends the element. */
  close(value: unknown): void;
  /** In place of all those: writes the element by the definition of its type. */
  element(value: unknown): void;
}

export interface Reader {
  /** The field that comes next, or -1 if the rest is for `close`. */
  next(): number;
  /** Reads the child of a complex type that `next` found. */
  child(): unknown;
  /** Reads what is left of the element, and returns its value. */
  close(value: Fields): unknown;
}

/** A simple type. */
export interface Value {
  write(out: Omit<Writer, 'given' | 'items'>, field: number, value: unknown): void;
  /** The partition of a string is that of the field which `next` found, unless one is given. */
  read(input: Reader, partition?: number): unknown;
}

/** How a stream keeps the strings that it has met. */
export interface Tables {
  /** @internal */
  writer(bounds: ValueBounds, limits: Readonly<Limits>): Pick<MappedValueWriter, 'write'>;
  /** @internal */
  reader(bounds: ValueBounds, limits: Readonly<Limits>): Pick<ValueTableReader, 'read'>;
}

/** A function, since types may refer to each other, and most are never used by one program. */
export type Complex = () => ComplexDefinition;

export interface ComplexDefinition {
  /** `keys` if there is no `value`. */
  readonly content?: 'children' | 'generic';
  readonly mixed?: true;
  readonly abstract?: true;
  readonly attributes?: readonly FieldDefinition[];
  readonly elements?: readonly FieldDefinition[];
  readonly value?: Value;
  /** How the keys go together, unless they are a plain sequence. */
  readonly layout?: LayoutDefinition;
  readonly states: readonly StateDefinition[];
  /** The straight way through the common case. The definition decides all others. */
  write?(out: Writer, value: Fields): void;
  read?(input: Reader): unknown;
}

export type FieldDefinition = readonly [key: string, type: Value | Complex, more?: FieldDetails];

export interface FieldDetails {
  /** These two are for attributes, and all but the last of the rest for elements. */
  readonly uri?: string;
  readonly required?: true;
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
  /** Its local partition in the string table. */
  readonly partition?: number;
}

/** A field, or a group that `?` makes optional. A wildcard is an empty group. */
export type LayoutDefinition =
  number | readonly [`${'sequence' | 'choice' | 'all'}${'' | '?'}`, ...LayoutDefinition[]];

/** The width of an event code, the events in the order of their codes, and the two-part codes. */
export type StateDefinition = readonly [
  width: number,
  events: readonly EventDefinition[],
  escapes?: Escapes,
];

/** An event, and the state that it leads to. A field alone leads to the state after its number. */
export type EventDefinition =
  number | '$end' | readonly [event: Event, next: number, more?: EventDetails];

/** A field, the value of a simple type, mixed text, a wildcard, or an abstract element. */
export type Event = number | '$value' | '$text' | '$attributes' | '$any' | '$abstract';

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

/**
 * A type that xsi:type can name: its key for `$type`, its place among the local names of all
 * namespaces, and the other declared types that it may stand in for.
 */
export type CastDefinition = readonly [
  key: string,
  name: number,
  type: Value | Complex,
  bases?: readonly (Value | Complex)[],
  states?: Pick<FieldDetails, 'start' | 'nil'>,
];

export interface RootsDefinition {
  readonly width: number;
  readonly elements: readonly FieldDefinition[];
  /** One for each of `elements`. */
  readonly codes: readonly number[];
}

/** Besides `elements`, it has those of the document and of all types, in the order of their keys. */
export interface FragmentDefinition extends RootsDefinition {
  readonly end: number;
  /** The codes that stand for none of all these. */
  readonly gaps: readonly number[];
  /** The keys that it leaves to the run-time mapping. */
  readonly omitted?: readonly string[];
}

export interface SchemaDefinition {
  readonly strict?: true;
  readonly document: RootsDefinition;
  readonly fragment: FragmentDefinition;
  /** The states that elements of simple types share. */
  readonly simple: readonly StateDefinition[];
  readonly casts?: readonly CastDefinition[];
  /** The table of names that a stream starts with. Where no attribute is, their number will do. */
  readonly names?: readonly (readonly [uri: string, localNames: readonly string[] | number])[];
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
  readonly fragmentHeaders: readonly HeaderDefinition[];
  readonly includeCookie?: boolean;
  readonly byteAligned?: boolean;
  /** Left out if the bounds keep no string. */
  readonly tables?: Tables;
  readonly valueMaxLength?: number;
  readonly valuePartitionCapacity?: number;
  readonly emptyValues?: 'end-element' | 'characters';
}
