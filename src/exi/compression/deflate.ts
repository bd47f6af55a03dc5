import { deflateRaw } from 'pako';

/** Makes one raw DEFLATE stream. It is passed in, so that bundles without compression omit it. */
export type Deflate = (bytes: Uint8Array) => Uint8Array;

export const deflate: Deflate = (bytes) => deflateRaw(bytes);
