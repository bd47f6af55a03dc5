/** EXI for a list of records, as data. `npm run generate` derives it from the XSD. */

export type PlainAlignment = 'bit-packed' | 'byte-aligned';

/** An n-bit Unsigned Integer: `width` bits, or as many whole bytes when byte-aligned. */
export interface EventCode {
  readonly code: number;
  readonly width: number;
}

export interface HeaderBits {
  /** The last byte is filled with zeros. */
  readonly bytes: readonly number[];
  readonly bitLength: number;
}

export type FieldDatatype = 'string' | 'double' | 'integer' | 'boolean';

export interface FieldLayout {
  readonly label: string;
  readonly datatype: FieldDatatype;
}

/** The event codes of one state within a record. */
export interface RecordState {
  readonly width: number;
  /** By index in `fields`; -1 for a field that can no longer come. */
  readonly fieldCodes: readonly number[];
  readonly endCode: number;
}

/**
 * A stream is a header, `startPack`, `firstRecord`, the records with `nextRecord` between them, and
 * `endPack`. A record is the code and value of each field it has, then the code of its end.
 */
export interface PackLayout {
  /** With the options and schemaId. */
  readonly headers: Readonly<Record<PlainAlignment, HeaderBits>>;
  readonly startPack: EventCode;
  readonly firstRecord: EventCode;
  readonly nextRecord: EventCode;
  readonly endPack: EventCode;
  /** In the order in which they are written. */
  readonly fields: readonly FieldLayout[];
  /** A record starts in `states[0]`, and is in `states[i + 1]` after `fields[i]`. */
  readonly states: readonly RecordState[];
}
