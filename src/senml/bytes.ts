import { InputError } from '../common/errors.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import { describeValue } from './record.js';

export type Input = string | Uint8Array | ArrayBuffer;

export function concatBytes(chunks: readonly Uint8Array[]): Uint8Array {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

export function toBytes(input: unknown, expected = 'a Uint8Array'): Uint8Array {
  if (input instanceof Uint8Array) return input;
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (ArrayBuffer.isView(input)) {
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  }
  const found = typeof input === 'string' ? 'a string' : describeValue(input);
  throw new InputError('invalid-input', `the input must be ${expected}, not ${found}`);
}

/** A whole input, checked for its type and size. */
export function wholeInput(input: unknown, limits: Limits): string | Uint8Array {
  const whole = typeof input === 'string' ? input : toBytes(input, 'a string or a Uint8Array');
  if (whole.length > limits.inputSize) {
    throw limitExceeded(limits, 'inputSize', `an input of ${whole.length} bytes`);
  }
  return whole;
}

const encoder = /* @__PURE__ */ new TextEncoder();

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}
