/** The C types that stand for a schema's, and their sizes. `structs.ts` lays them out. */

import { most } from '../../common/collections.js';
import { SchemaError } from '../../common/errors.js';
import type { DescriptionOf } from '../../exi/datatype/description.js';
import type { SimpleTypeData } from '../../exi/grammar/schema-data.js';
import type { Field, Production, Type } from '../model/model.js';

/** Sizes are those of a 64-bit machine, where they are greatest. */
export interface Extent {
  size: number;
  alignment: number;
}

export type CType = Scalar | Enum | List | Struct;

interface Scalar extends Extent {
  readonly kind: 'scalar';
  readonly name: string;
  /** For an integer beyond 64 bits with few values: what the C value is counted from. */
  readonly origin?: bigint;
}

export interface Enum extends Extent {
  readonly kind: 'enum';
  readonly name: string;
  readonly constants: readonly string[];
  readonly values: readonly string[];
  readonly source: SimpleTypeData;
}

export interface List extends Extent {
  readonly kind: 'list';
  readonly name: string;
  readonly item: CType;
}

export interface Struct extends Extent {
  readonly kind: 'struct';
  readonly name: string;
  /** A document and a fragment have none. */
  readonly type: Type | undefined;
  readonly members: Member[];
  /** Where each content stands among the table's first entries. */
  readonly entries: Map<Content, number>;
  /** The productions without a member that stand just before a content there. */
  readonly gaps: Map<Content, readonly Production[]>;
  /** `xsi_type`, whose alternatives are types. */
  casts?: Choice<Type>;
  hasNil: boolean;
  /** For xs:all: the constant that stands for each member of the content in `order`. */
  order?: Map<Member, string>;
}

/** What a production fills: a field, simple content, or a run of mixed text. */
export type Content = Field | 'value' | 'text';

export interface Single {
  readonly form: 'plain' | 'flagged' | 'pointer' | 'list';
  readonly name: string;
  /** The `has_` member of the form `flagged`. */
  readonly flag?: string;
  readonly content: Content;
  readonly type: CType;
  readonly required: boolean;
}

export interface Alternative<Of = Content> {
  readonly name: string;
  readonly constant: string;
  readonly content: Of;
  readonly type: CType;
  readonly isPointer: boolean;
}

/** A `kind` and a union; with the form `children`, a list of those. */
export interface Choice<Of = Content> extends Extent {
  readonly form: 'choice' | 'children';
  /** Empty where the choice, or its list, is the whole struct. */
  readonly name: string;
  readonly typeName: string;
  readonly kindName: string;
  readonly none: string;
  readonly alternatives: readonly Alternative<Of>[];
  readonly required: boolean;
}

export type Member = Single | Choice;

export const POINTER = { size: 8, alignment: 8 };
export const PAIR = { size: 16, alignment: 8 };
export const ENUM = { size: 4, alignment: 4 };

export function cannotGenerate(reason: string): SchemaError {
  return new SchemaError('cannot-specialise', `cannot generate C: ${reason}`);
}

export function roundUp(size: number, alignment = 8): number {
  return Math.ceil(size / alignment) * alignment;
}

function alignmentOf(members: readonly Extent[]): number {
  return most(members.map(({ alignment }) => alignment)) || 1;
}

export function unionExtent(members: readonly Extent[]): Extent {
  const alignment = alignmentOf(members);
  return { size: roundUp(most(members.map(({ size }) => size)) || 1, alignment), alignment };
}

export function structExtent(members: readonly Extent[]): Extent {
  const alignment = alignmentOf(members);
  const end = members.reduce((at, each) => roundUp(at, each.alignment) + each.size, 0);
  return { size: roundUp(Math.max(end, 1), alignment), alignment };
}

function scalar(name: string, size: number): Scalar {
  return { kind: 'scalar', name, size, alignment: Math.min(size, 8) };
}

export const BOOL = scalar('bool', 1);
export const STRING = scalar('exi_string', 16);
export const BIG_INTEGER = scalar('exi_integer', 24);
export const SCALARS = {
  boolean: BOOL,
  string: STRING,
  binary: scalar('exi_bytes', 16),
  decimal: scalar('exi_decimal', 16),
  float: scalar('exi_float', 16),
  dateTime: scalar('exi_date_time', 32),
};

/** Where the stream can exceed a facet, the type leaves room for it: peers do send such values. */
export function integerType(datatype: DescriptionOf<'integer' | 'unsigned' | 'bounded'>): Scalar {
  const { kind, min, max } = datatype;
  if (min === undefined || max === undefined) return BIG_INTEGER;
  const signed = min < 0;
  for (const bits of [8, 16, 32, 64]) {
    const least = signed ? -(2n ** BigInt(bits - 1)) : 0n;
    const greatest = least + 2n ** BigInt(bits) - 1n;
    if (min < least || max > greatest) continue;
    if (kind === 'bounded' || bits >= 32 || (min === least && max === greatest)) {
      return scalar(`${signed ? '' : 'u'}int${bits}_t`, bits / 8);
    }
  }
  return kind === 'bounded' ? { ...scalar('uint16_t', 2), origin: min } : BIG_INTEGER;
}

export function contentOf({ event, field }: Production): Content | undefined {
  return event === 'value' || event === 'text' ? event : field;
}

export function slotsOf(member: Member): readonly (Single | Alternative)[] {
  return 'alternatives' in member ? member.alternatives : [member];
}

/** The value of `kind` for each alternative: its place among the entries. */
export function tagsOf({ entries, casts }: Struct, choice: Choice<unknown>): number[] {
  const places = choice.alternatives.map(({ content }, at) =>
    choice === casts ? at : entries.get(content as Content)!,
  );
  return places.map((place) => place - places[0] + 1);
}
