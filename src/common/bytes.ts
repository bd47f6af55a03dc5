/**
 * Bytes that a function returns. This is `Uint8Array<ArrayBuffer>`, which `fetch` and `Blob` ask
 * for, spelled so that TypeScript before 5.7 reads it too.
 */
export type Bytes = ReturnType<Uint8Array['slice']>;
