/** Arrays of bytes, and their spelling as hex. */

import { fromCodeUnits } from './text-encodings.js';

/**
 * Bytes that a function returns. This is `Uint8Array<ArrayBuffer>`, which `fetch` and `Blob` ask
 * for, spelled so that TypeScript before 5.7 reads it too.
 */
export type Bytes = ReturnType<Uint8Array['slice']>;

/** Also true of a Uint8Array from another realm, which `instanceof` misses. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && Object.prototype.toString.call(value) === '[object Uint8Array]')
  );
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** `bytes` if they have that length at least, or else a longer copy. */
export function withRoom<Given extends Uint8Array>(bytes: Given, length: number): Given | Bytes {
  if (length <= bytes.length) return bytes;
  const grown = new Uint8Array(Math.max(length, 2 * bytes.length));
  grown.set(bytes);
  return grown;
}

export const DUMP_WIDTH = 16;

export function toHex(bytes: Uint8Array, letterCase?: 'upper'): string {
  const digits = letterCase === 'upper' ? '0123456789ABCDEF' : '0123456789abcdef';
  const pieces: string[] = [];
  for (let start = 0; start < bytes.length; start += 1024) {
    const codes: number[] = [];
    for (let index = start; index < bytes.length && index < start + 1024; index++) {
      codes.push(digits.charCodeAt(bytes[index] >> 4), digits.charCodeAt(bytes[index] & 15));
    }
    pieces.push(String.fromCharCode(...codes));
  }
  return pieces.join('');
}

function digitValue(code: number): number {
  return (code & 15) + (code > 0x39 ? 9 : 0);
}

/** Takes pairs of digits in either case, and nothing between them. */
export function fromHex(digits: string): Uint8Array | undefined {
  if (digits.length % 2 !== 0 || /[^\da-fA-F]/.test(digits)) return undefined;
  const bytes = new Uint8Array(digits.length / 2);
  for (let index = 0; index < bytes.length; index++) {
    const high = digitValue(digits.charCodeAt(2 * index));
    bytes[index] = high * 16 + digitValue(digits.charCodeAt(2 * index + 1));
  }
  return bytes;
}

/** The layout of `hexdump -C`, for bytes that lie at `start`. Each line ends with a newline. */
export function hexdump(bytes: Uint8Array, start = 0): string {
  let dump = '';
  for (let offset = 0; offset < bytes.length; offset += DUMP_WIDTH) {
    const row = bytes.subarray(offset, offset + DUMP_WIDTH);
    const pairs = toHex(row)
      .replace(/../g, '$& ')
      .padEnd(DUMP_WIDTH * 3);
    const text = fromCodeUnits(row).replace(/[^ -~]/g, '.');
    const place = (start + offset).toString(16).padStart(8, '0');
    dump += `${place}  ${pairs.slice(0, 24)} ${pairs.slice(24)} |${text}|\n`;
  }
  return dump;
}
