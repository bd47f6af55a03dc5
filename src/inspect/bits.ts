import type { Span } from './inspection.js';

export function spanAt(start: number, length: number): Span {
  return { byte: Math.floor(start / 8), bit: start % 8, length };
}

/** In bits from the start of the stream. */
export function startOf({ byte, bit }: Pick<Span, 'byte' | 'bit'>): number {
  return byte * 8 + bit;
}

export function bitAt(bytes: Uint8Array, position: number): number {
  return (bytes[Math.floor(position / 8)] >> (7 - (position % 8))) & 1;
}

const ZERO = 0x30;
/** One call for all the digits of a long field would overflow the stack. */
const BATCH = 4096;

export function bitText(bytes: Uint8Array, start: number, length: number): string {
  let text = '';
  for (let done = 0; done < length; done += BATCH) {
    const digits: number[] = [];
    const end = start + Math.min(length, done + BATCH);
    for (let at = start + done; at < end; at++) digits.push(ZERO + bitAt(bytes, at));
    text += String.fromCharCode(...digits);
  }
  return text;
}
