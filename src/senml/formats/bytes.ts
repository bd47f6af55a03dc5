import { fromBase64 } from '../../common/base64.js';
import { InputError, quote, SenmlError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { checkInputSize } from '../../common/text.js';
import { describeValue } from '../checks.js';

export type Input = string | Uint8Array | ArrayBuffer;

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
  checkInputSize(whole.length, limits);
  return whole;
}

const encoder = /* @__PURE__ */ new TextEncoder();

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

/** Throws for text that UTF-8 cannot hold, which an encoder would change without a word. */
export function checkUnicode(text: string, label: string): string {
  if (!/\p{Surrogate}/u.test(text)) return text;
  const reason = 'the text holds half of a surrogate pair, which is no Unicode character';
  throw new SenmlError('invalid-character', reason, { label });
}

/** The bytes that the text of `vd` stands for. */
export function dataBytes(text: string): Uint8Array {
  const bytes = fromBase64(text);
  if (bytes) return bytes;
  throw new SenmlError('invalid-data', `vd must be base64url text, not ${quote(text)}`);
}
