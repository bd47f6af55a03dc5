import { ExiguousError } from '../src/common/errors.js';

export const fromHex = (text) => new Uint8Array(Buffer.from(text.replace(/\s/g, ''), 'hex'));
export const hexOf = (bytes) => Buffer.from(bytes).toString('hex');

export function errorOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof ExiguousError) return error;
    throw error;
  }
  throw new Error('nothing was thrown');
}
