/** What `inspect` returns, and how to find the bits that it refers to. */

import { fromCodeUnits } from '../common/text-encodings.js';
import type { FieldCategory } from '../exi/channel/bit-reader.js';
import type { ExiOptions } from '../exi/options.js';

/** A run of bits in a stream. */
export interface Span {
  /** Where it starts; bit 0 is the most significant. */
  byte: number;
  bit: number;
  /** In bits. It is 0 where the grammar leaves no choice. */
  length: number;
}

export interface Field extends Span {
  /** As `0` and `1`, in stream order. */
  bits: string;
  category: FieldCategory;
  /** A short, fixed name, such as `event-code` or `mantissa`. */
  kind: string;
  /** For the kind `characters`, the text itself. */
  meaning: string;
  /** For the exponent that completes a float, the float as people write it: `23.1` for 231E-1. */
  number?: string;
  /** For an event code, what the grammar allowed there. Fields may share one list. */
  alternatives?: readonly string[];
  /** The element or attribute, as `/sensml/senml[2]/@v`. */
  path?: string;
  /** An index into `events`. Fields of the header have none. */
  event?: number;
}

/** An event of the decoded document, named as in EXI 1.0 section 4. */
export interface InspectedEvent {
  type: 'SE' | 'EE' | 'AT' | 'CH' | 'NS' | 'SC' | 'ER' | 'CM' | 'PI' | 'DT' | 'ED';
  /** The elements around it; a tag is not around itself. */
  depth: number;
  uri?: string;
  /** A local name, a namespace's prefix, or an instruction's target. */
  name?: string;
  value?: string;
  /** For a float or a list of them, the value as people write it. */
  number?: string;
}

export interface Undecoded extends Span {
  /** If it starts with an event code that matches nothing, what the grammar allowed there. */
  alternatives?: readonly string[];
}

export interface InspectionError {
  code: string;
  message: string;
  /** For a stream without header options, the changes to the options under which it decodes. */
  decodesWith?: Pick<ExiOptions, 'alignment' | 'compression' | 'strict'>;
}

export interface Inspection {
  /** What the offsets refer to: the stream, with a compressed body inflated. */
  bytes: Uint8Array;
  /** The options in force that are not at their default. Absent if the header is broken. */
  options?: Omit<ExiOptions, 'schema' | 'limits'>;
  /** In stream order. With `undecoded`, they cover each bit once. */
  fields: Field[];
  events: InspectedEvent[];
  /** The bits of the fields in each category. */
  totals: Record<FieldCategory, number>;
  /** Why decoding stopped, for a broken stream. */
  error?: InspectionError;
  /** What follows the last field of a broken stream. */
  undecoded?: Undecoded;
}

export function spanAt(start: number, length: number): Span {
  return { byte: Math.floor(start / 8), bit: start % 8, length };
}

/** In bits from the start of the stream. */
export function startOf({ byte = 0, bit = 0 }: Partial<Span>): number {
  return byte * 8 + bit;
}

export function bitAt(bytes: Uint8Array, position: number): number {
  return (bytes[Math.floor(position / 8)] >> (7 - (position % 8))) & 1;
}

const ZERO = 0x30;

export function bitText(bytes: Uint8Array, start: number, length: number): string {
  return fromCodeUnits(new Uint8Array(length).map((_, at) => ZERO + bitAt(bytes, start + at)));
}
