/** The fields that the RFCs define. A field that is `undefined` is absent. */
export interface SenmlFields {
  bn?: string;
  bt?: number;
  bu?: string;
  bv?: number;
  bs?: number;
  bver?: number;
  bct?: string;
  n?: string;
  u?: string;
  t?: number;
  ut?: number;
  v?: number;
  vs?: string;
  vb?: boolean;
  /** Bytes, as base64url text. */
  vd?: string;
  s?: number;
  ct?: string;
}

/** A record in the JSON representation of RFC 8428. */
export interface SenmlRecord extends SenmlFields {
  /** An extension label holds any JSON value. */
  [label: string]: unknown;
}

export type Pack = SenmlRecord[];

/** What functions take. An interface of the caller's own has no index signature, yet fits. */
export type RecordInput = SenmlRecord | SenmlFields;

export type PackInput = readonly RecordInput[];

export type Format = 'json' | 'cbor' | 'xml' | 'exi';

/** Those that `compact` and `fit` have the costs of. */
export const SIZED_FORMATS = ['exi', 'cbor', 'json'] as const;

export type FieldType = 'string' | 'number' | 'integer' | 'boolean';

/** The type of a label of RFC 8428 or RFC 9193; undefined for any other. */
export function typeOfLabel(label: string): FieldType | undefined {
  switch (label) {
    case 'n':
    case 'u':
    case 'bn':
    case 'bu':
    case 'vs':
    case 'vd':
    case 'ct':
    case 'bct':
      return 'string';
    case 'v':
    case 't':
    case 's':
    case 'ut':
    case 'bt':
    case 'bv':
    case 'bs':
      return 'number';
    case 'vb':
      return 'boolean';
    case 'bver':
      return 'integer';
    default:
      return undefined;
  }
}
