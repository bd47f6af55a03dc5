/** A schema under one set of options, as every generator sees it. `buildModel` makes it. */

import type { DatatypeDescription } from '../../exi/datatype/description.js';
import type { Name } from '../../exi/grammar/names.js';
import type { ParticleData } from '../../exi/grammar/schema-data.js';
import type { NamedElement, SchemaIndex } from '../../exi/grammar/schema-index.js';
import type { ExiOptions, Settings } from '../../exi/options.js';
import type { TypeShape } from '../../objects/shapes.js';
import type { ValueShape } from '../../objects/value-shapes.js';

/** An n-bit Unsigned Integer: `width` bits, or as many whole bytes when byte-aligned. */
export interface CodePart {
  readonly code: number;
  readonly width: number;
}

/** An event code, a name or a header, in parts. */
export type Code = readonly CodePart[];

export interface Model {
  /** As given, with the schema. */
  readonly options: ExiOptions;
  readonly settings: Settings;
  readonly byteAligned: boolean;
  /** Whether the settings let any value into the string table. */
  readonly keepsStrings: boolean;
  /** Its names are the table that a stream starts with. */
  readonly index: SchemaIndex;
  /** That of a document. */
  readonly header: Header;
  readonly document: Roots;
  readonly fragment: Roots;
  /** All that the roots reach, also through xsi:type. */
  readonly types: readonly Type[];
  /** The global attributes that a wildcard codes as something other than a plain string. */
  readonly typedAttributes: readonly Name[];
  /** Fields number their partitions from 0 to below this. */
  readonly partitionCount: number;
}

/** The last byte is filled with zeros, which count as bits of a byte-aligned header. */
export interface Header {
  readonly bytes: readonly number[];
  readonly bitLength: number;
}

/** The top level. Every other code stands for an element that the codec does not know. */
export interface Roots {
  readonly width: number;
  /** In schema order. */
  readonly elements: readonly { readonly code: number; readonly element: Element }[];
  /** The code that ends a fragment. The end of a document takes no bits. */
  readonly end: number | undefined;
  /** The keys whose declarations differ, which have the relaxed grammar of section 8.5.3. */
  readonly omitted: readonly string[];
}

/** A simple type: what it is in an object, and what it is in the stream. */
export interface Value {
  /** The type's local name or, for an anonymous type, that of what it was first met in. */
  readonly name: string;
  readonly isNamed: boolean;
  readonly isBuiltIn: boolean;
  readonly documentation: string | undefined;
  /** For each value of the enumeration. */
  readonly enumerationDocumentation: readonly string[] | undefined;
  /** A fixed value shows as an enumeration of one. */
  readonly shape: ValueShape;
  readonly datatype: DatatypeDescription;
}

interface FieldBase {
  readonly key: string;
  readonly name: Name;
  readonly documentation: string | undefined;
  /** The local value partition of its name; -1 if it never holds a string. */
  readonly partition: number;
}

export interface Attribute extends FieldBase {
  readonly kind: 'attribute';
  readonly required: boolean;
  readonly value: Value;
}

export interface Element extends FieldBase {
  readonly kind: 'element';
  readonly type: Type;
  /** As `type.value`, but with the element's fixed value, if it has one. */
  readonly value: Value | undefined;
  readonly fixed: string | undefined;
  readonly default: string | undefined;
  readonly nillable: boolean;
  /** Indexes into `type.states`: where it starts and, if nillable, where xsi:nil="true" leads. */
  readonly start: number;
  readonly nil: number | undefined;
  /** As in `Member`. Above a `max` of 1, its key holds an array. */
  readonly min: number;
  readonly max: number;
  readonly givenWith: readonly string[] | undefined;
}

export type Field = Attribute | Element;

/** `TypeShape.layout` over elements. A wildcard is an empty group: a choice if it is required. */
export type Structure =
  | Element
  | {
      readonly kind: 'sequence' | 'choice' | 'all';
      readonly optional: boolean;
      readonly items: readonly Structure[];
    };

export interface Type {
  /** As `Value.name`: neither unique nor an identifier. */
  readonly name: string;
  /** Its key for `$type`, its kind of content, and whether it is abstract or mixed. */
  readonly shape: TypeShape;
  /** A simple type, as opposed to a complex type with simple content. */
  readonly isSimple: boolean;
  readonly value: Value | undefined;
  readonly attributes: readonly Attribute[];
  readonly elements: readonly Element[];
  /** For content of `keys`. */
  readonly structure: Structure | undefined;
  /** The content as the schema has it, in terms of `Model.index`. */
  readonly particle: ParticleData | undefined;
  /** Whether a strict grammar lets its elements have xsi:type (section 8.5.4.4.2). */
  readonly isCastable: boolean;
  /** What xsi:type may put in its place, itself too. Empty if no element of it can have xsi:type. */
  readonly derived: readonly Type[];
  /** If it is among any `derived`: its name, that name's bits in the initial table, and its states. */
  readonly cast:
    | {
        readonly name: Name;
        readonly qname: Code;
        readonly start: number;
        readonly nil: number | undefined;
      }
    | undefined;
  readonly states: readonly State[];
}

export interface State {
  /** Of the first part of a code. */
  readonly width: number;
  /** Those that the schema declares. The index is the event code. */
  readonly productions: readonly Production[];
  /** These are whole codes, the first part included. */
  readonly xsiType: Code | undefined;
  readonly xsiNil: Code | undefined;
  /** Only in a non-strict stream: EE where the schema has none, untyped CH, and AT(*). */
  readonly undeclaredEnd: Code | undefined;
  readonly undeclaredText: Code | undefined;
  readonly undeclaredAttribute: Code | undefined;
}

export interface Production {
  /** `value` is typed CH, and `text` the CH of mixed content. */
  readonly event:
    'attribute' | 'element' | 'value' | 'text' | 'end' | 'anyAttribute' | 'anyElement';
  /** For an attribute, and for an element that is not abstract. */
  readonly field?: Field;
  /** For an attribute. */
  readonly name?: Name;
  /** For an element, abstract or not. */
  readonly declared?: NamedElement;
  /** For a wildcard of one namespace. */
  readonly uri?: string;
  /** An index into the type's states; -1 after `end`. */
  readonly next: number;
  /** Counters to set to 0, since their particle is entered anew. */
  readonly resets: readonly number[];
  readonly repeat?: Repeat;
}

/** Add 1 to the counter. Below `times`, go to `again`; else set it to 0 and go to `next`. */
export interface Repeat {
  readonly counter: number;
  readonly times: number;
  readonly again: number;
}

/** A part for each byte, as far as `bitLength` reaches. */
export function codeOfBytes(bytes: Iterable<number>, bitLength = Infinity): Code {
  return [...bytes].map((byte, at) => {
    const width = Math.min(8, bitLength - 8 * at);
    return { code: byte >> (8 - width), width };
  });
}

/** For a comment in a generated file. */
export function describeOptions({ settings }: Model): string {
  const { strict, alignment, valueMaxLength, valuePartitionCapacity, emptyValues } = settings;
  const parts = [
    strict ? 'strict' : 'not strict',
    alignment,
    valueMaxLength < Infinity && `valueMaxLength ${valueMaxLength}`,
    valuePartitionCapacity < Infinity && `valuePartitionCapacity ${valuePartitionCapacity}`,
    emptyValues === 'characters' && 'empty values as characters',
    settings.includeOptions && 'options in the header',
    settings.includeCookie && 'with the cookie',
  ];
  return parts.filter(Boolean).join(', ');
}

export function elementsOf({ elements }: Roots): Element[] {
  return elements.map(({ element }) => element);
}

export function fieldsOf({ attributes, elements }: Type): Field[] {
  return [...attributes, ...elements];
}

export function hasEvent(state: Pick<State, 'productions'>, wanted: Production['event']): boolean {
  return state.productions.some(({ event }) => event === wanted);
}

/** Not xs:anySimpleType, which says nothing of a value until xsi:type does. */
export function isBuiltInValue({ isSimple, shape }: Type): boolean {
  return isSimple && typeof shape.type === 'string' && shape.type !== 'anySimpleType';
}

export function mayBeAbsent(structure: Structure): boolean {
  return structure.kind === 'element' ? structure.min === 0 : structure.optional;
}
