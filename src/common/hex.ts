import { fromCodeUnits } from './text-encodings.js';

const DIGITS = '0123456789abcdef';
export const DUMP_WIDTH = 16;

export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  for (let index = 0; index < bytes.length; index++) {
    digits[index * 2] = DIGITS.charCodeAt(bytes[index] >> 4);
    digits[index * 2 + 1] = DIGITS.charCodeAt(bytes[index] & 15);
  }
  return fromCodeUnits(digits);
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
