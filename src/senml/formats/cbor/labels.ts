/** The labels of RFC 8428 Table 4, in the order of their integer keys. */
// prettier-ignore
export const CBOR_LABELS: readonly (string | undefined)[] = [
  'bs', 'bv', 'bu', 'bt', 'bn', 'bver', 'n', 'u', 'v', 'vs', 'vb', 's', 't', 'ut', 'vd',
];

/** The key of the first label in a table. */
export const FIRST_KEY = -6;
