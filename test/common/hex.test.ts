import fc from 'fast-check';
import { expect, test } from 'vitest';
import { detectHex, hexdump, parseHex, parseHexLines, toHex } from '../../src/common/hex.js';

const detected = (text, encoding = 'utf8') => toHex(detectHex(Buffer.from(text, encoding)));

// The last two bytes read "00", which a text column shows as if it were more hex.
const HEX = 'a0300d8480f3ab9371d3232bb1d37c203030';

test.each([
  ['plain', `${HEX}\n`],
  ['wrapped, in upper case', `\n${HEX.slice(0, 20).toUpperCase()}\r\n${HEX.slice(20)}\r\n\r\n`],
  ['spaced', HEX.replace(/../g, '$& ')],
  ['with colons', HEX.match(/../g).join(':')],
  ['with one 0x', `0x${HEX}`],
  ['a 0x list', `[${HEX.replace(/../g, '0x$&, ').replace('0x0d', '0xD')}]`],
  ['a string literal', `b'${HEX.replace(/../g, '\\x$&')}'`],
  [
    'xxd -i',
    `unsigned char a[] = {\n${HEX.replace(/../g, '0x$&,\n')}};\nunsigned int a_len = 18;\n`,
  ],
  ['C after comments', `// a\r\n/**\n * b\n */\nuint8_t a[] = {${HEX.replace(/../g, '0x$&,')}};`],
  ['C with comments', `const uint8_t a[18] = { ${HEX.replace(/../g, '0x$&, /* 1 */ // 2\n')} };`],
  [
    'hexdump -C',
    `00000000  a0 30 0d 84 80 f3 ab 93  71 d3 23 2b b1 d3 7c 20  |.0......q.#+..| |
00000010  30 30                                             |00|
00000012`,
  ],
  [
    'xxd',
    `00000000: a030 0d84 80f3 ab93 71d3 232b b1d3 7c20  .0......q.#+..| 
00000010: 3030                                     00`,
  ],
  [
    'an RFC',
    ` 0000 a0 30 0d 84 80 f3 ab 93 71 d3 23 2b b1 d3 7c 20 |.0......q.#+..| |
 0010 30 30                                           |00|
 0012`,
  ],
  [
    'Wireshark',
    `0000   a0 30 0d 84 80 f3 ab 93  71 d3 23 2b b1 d3 7c 20   .0...... q.#+..| 
0010   30 30                                              00`,
  ],
  [
    'od -t x1',
    `0000000 a0 30 0d 84 80 f3 ab 93 71 d3 23 2b b1 d3 7c 20
0000020 30 30
0000022`,
  ],
  [
    'long groups',
    `00000000  a0300d8480f3ab93 71d3232bb1d37c20 |.0......q.#+..| |
00000010  3030                              |00|`,
  ],
])('detects hex: %s', (_, text) => {
  expect(detected(text)).toBe(HEX);
  expect(detected(`\ufeff${text}`)).toBe(HEX);
  expect(detected(`\ufeff${text}`, 'utf16le')).toBe(HEX);
});

test('a star repeats the line above', () => {
  expect(toHex(parseHex('0000 a0 01\n*\n0006 02'))).toBe('a001a001a00102');
  expect(() => parseHex('0000 a0 01\n*\nffffffffff00')).toThrow(/inputSize/);
});

test('plain lines stay apart', () => {
  expect(parseHexLines('a001\n\na002\n').map(toHex)).toEqual(['a001', 'a002']);
});

test.each(['[{"n":"a"}]', '<a/>', '$EXI\x80', '\xa0\x00\x30\x00', '\x81\xa1', '', 'decoded text'])(
  '%j is not hex',
  (text) => expect(detectHex(Buffer.from(text, 'latin1'))).toBeUndefined(),
);

test.each([
  ['a0 3', /odd number.*line 1, column 4/],
  ['a0\n3g', /"g" in "3g".*line 2, column 2/],
  ['0000 a0 30\n0010 01', /offset 0010 does not match the 2 bytes/],
  ['0000000 30a0 840d', /hexdump -C/],
])('refuses %j', (text, message) => {
  expect(() => detected(text)).toThrow(message);
});

test('reads back its own dumps', () => {
  const property = fc.property(
    fc.uint8Array({ minLength: 1, maxLength: 70, size: 'max' }),
    (bytes) => {
      expect(parseHex(hexdump(bytes))).toEqual(bytes);
      expect(toHex(bytes)).toBe(Buffer.from(bytes).toString('hex'));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});
