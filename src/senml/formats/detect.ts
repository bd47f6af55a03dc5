import { quote, SenmlError } from '../../common/errors.js';
import { emptyInput } from './problems.js';
import type { Format } from '../record.js';

/** White space, and what byte order marks and UTF-16 put around it. */
const LEADING_BYTES: readonly number[] = [0x20, 0x0a, 0x0d, 0x09, 0, 0xef, 0xbb, 0xbf, 0xfe, 0xff];

function textFormat(code: number): Format {
  if (code === 0x3c) return 'xml';
  if (code === 0x5b || code === 0x7b) return 'json';
  const start =
    code > 0x20 && code < 0x7f
      ? `${quote(String.fromCharCode(code))}, where JSON has [ and XML has <`
      : `the byte 0x${code.toString(16).padStart(2, '0')}${code === 0x1f ? ', as gzip does' : ''}`;
  const reason = `the input is not SenML in JSON, CBOR, XML or EXI: it starts with ${start}`;
  throw new SenmlError('unknown-format', reason);
}

/** Tells the representation from the first bytes of a stream; undefined if it needs more. */
export function sniffFormat(bytes: Uint8Array): Format | undefined {
  const first = bytes[0];
  // As CBOR, the two EXI headers are an empty array and an empty map: neither is a pack.
  if (first === 0x80 && bytes.length === 1) return undefined;
  if (first === 0x80 || first === 0xa0 || first === 0x24) return 'exi';
  if ((first > 0x80 && first < 0xbb) || first === 0xbf || first === 0xd9) return 'cbor';
  const code = bytes.find((byte) => !LEADING_BYTES.includes(byte));
  return code === undefined ? undefined : textFormat(code);
}

/** Tells the representation of a whole input from its first bytes. */
export function detectFormat(input: string | Uint8Array): Format {
  if (typeof input === 'string') {
    const first = /\S/.exec(input);
    if (first) return first[0] === '<' ? 'xml' : 'json';
  } else {
    const format = sniffFormat(input) ?? (input[0] === 0x80 ? 'cbor' : undefined);
    if (format) return format;
  }
  throw emptyInput();
}
