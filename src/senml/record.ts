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

/** The labels of RFC 8428 and RFC 9193, each with its integer key in CBOR if it has one. */
export const LABELS: Readonly<Record<keyof SenmlFields, { type: FieldType; cborKey?: number }>> = {
  bs: { type: 'number', cborKey: -6 },
  bv: { type: 'number', cborKey: -5 },
  bu: { type: 'string', cborKey: -4 },
  bt: { type: 'number', cborKey: -3 },
  bn: { type: 'string', cborKey: -2 },
  bver: { type: 'integer', cborKey: -1 },
  n: { type: 'string', cborKey: 0 },
  u: { type: 'string', cborKey: 1 },
  v: { type: 'number', cborKey: 2 },
  vs: { type: 'string', cborKey: 3 },
  vb: { type: 'boolean', cborKey: 4 },
  s: { type: 'number', cborKey: 5 },
  t: { type: 'number', cborKey: 6 },
  ut: { type: 'number', cborKey: 7 },
  vd: { type: 'string', cborKey: 8 },
  bct: { type: 'string' },
  ct: { type: 'string' },
};

const TYPES = /* @__PURE__ */ new Map(
  Object.entries(LABELS).map(([label, { type }]) => [label, type]),
);

/** Undefined for an extension label. */
export function typeOfLabel(label: string): FieldType | undefined {
  return TYPES.get(label);
}
