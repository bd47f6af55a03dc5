import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../src/common/bytes.js';
import { readMessages } from '../../src/common/messages.js';

const read = (text) => readMessages(Buffer.from(text)).messages.map(({ bytes }) => toHex(bytes));

/** Bytes that read as hex, as a gap or as a mark when they are shown as text. */
const messages = fc
  .array(fc.constantFrom(0xa0, 0, 10, 0x85, ...Buffer.from('08af |#>.;/x')), {
    minLength: 3,
    size: 'medium',
  })
  .map((rest) => Buffer.from([0xa0, ...rest]));

const isPrintable = (byte) => byte >= 0x20 && byte < 0x7f;
const chunks = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    Buffer.from(bytes.subarray(at * size, (at + 1) * size)),
  );

/** As `xxd -g WIDTH`, with `-e` if `isLittle`. */
function xxd(bytes, width, isLittle) {
  const group = (own) => (isLittle ? toHex(own.reverse()).padStart(2 * width) : toHex(own));
  const rows = chunks(bytes, 16).map((row, index) => {
    const text = [...row].map((byte) => (isPrintable(byte) ? String.fromCharCode(byte) : '.'));
    const hex = chunks(row, width).map(group).join(' ');
    return `${(index * 16).toString(16).padStart(8, '0')}: ${hex.padEnd(31 + 16 / width)}  ${text.join('')}`;
  });
  return rows.join('\n');
}

test("Python's literal of any bytes gives those bytes", () => {
  const spell = (byte) =>
    isPrintable(byte) ? String.fromCharCode(byte) : `\\x${toHex(Uint8Array.of(byte))}`;
  expect(read(String.raw`b'\xa0865a'`)).toEqual(['a038363561']);
  fc.assert(
    fc.property(messages, (bytes) => {
      expect(read(`b'${[...bytes].map(spell).join('')}'`)).toEqual([toHex(bytes)]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a dump of xxd gives its bytes in any grouping, unless nothing shows their order', () => {
  fc.assert(
    fc.property(messages, fc.constantFrom(1, 2, 4, 8), fc.boolean(), (own, width, isLittle) => {
      const bytes = Buffer.concat([Buffer.from('\xa0z', 'latin1'), own]);
      expect(read(xxd(bytes, width, isLittle))).toEqual([toHex(bytes)]);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('a wide gap between bytes starts no text column', () => {
  expect(read('0000: a0 30 0d 84  80 f3')).toEqual(['a0300d8480f3']);
});

test.each([
  ['00000000: 840d01a0 80f3ab93  ........', /swapped/],
  ['0x20000100 <tx>:\t0x840d30a0\t0x93abf380', /swapped/],
  ['000000 30a0 840d', /swapped/],
  ['0x840d30a0 0x93abf380', /order of their bytes/],
  [String.raw`\xa0865a\x84`, /b'/],
  [String.raw`\xa0 30\x84`, /b'/],
  [String.raw`\xa0 \x84\x01`, /b'/],
  [String.raw`b"\xa0\012"`, /Rust/],
])('%s is refused', (text, cause) => expect(() => read(text)).toThrow(cause));
