import { badInput } from '../../common/arguments.js';
import { fromBase64 } from '../../common/base64.js';
import { quote, SenmlError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { checkInputSize } from '../../common/text.js';

export type Input = string | Uint8Array | ArrayBuffer;

export function toBytes(input: unknown, expected = 'a Uint8Array'): Uint8Array {
  if (input instanceof Uint8Array) return input;
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (ArrayBuffer.isView(input)) {
    return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  }
  throw badInput('the input', expected, input);
}

/** A whole input, checked for its type and size. */
export function wholeInput(input: unknown, limits: Limits): string | Uint8Array {
  const whole = typeof input === 'string' ? input : toBytes(input, 'a string or a Uint8Array');
  checkInputSize(whole.length, limits);
  return whole;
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
