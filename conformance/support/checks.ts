import type { Schema } from '../../src/exi/schema.js';
import { loadSchema } from '../../src/node.js';

const schemas = new Map<string, Schema>();

export function cachedSchema(path: string): Schema {
  if (!schemas.has(path)) schemas.set(path, loadSchema(path));
  return schemas.get(path)!;
}

export function assertSameBytes(actual: Uint8Array, expected: Uint8Array, what: string): void {
  if (Buffer.compare(actual, expected) === 0) return;
  let offset = 0;
  while (actual[offset] === expected[offset]) offset++;
  const show = (bytes: Uint8Array) =>
    Buffer.from(bytes.subarray(offset, offset + 8)).toString('hex');
  throw new Error(`${what} gives ${show(actual)} at byte ${offset}, not ${show(expected)}`);
}
