/** What `inspect` returns. */

import type { ExiOptions } from '../exi/options.js';
import type { FieldCategory } from '../exi/trace.js';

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
}

export interface Undecoded extends Span {
  /** If it starts with an event code that matches nothing, what the grammar allowed there. */
  alternatives?: readonly string[];
}

export interface InspectionError {
  code: string;
  message: string;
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
