import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hexdump, toHex } from '../../src/common/bytes.js';
import { InputError } from '../../src/common/errors.js';
import { resolveLimits } from '../../src/common/limits.js';
import { capturedLine, faulty } from '../../src/common/message.js';
import { isBare, readMessages } from '../../src/common/messages.js';

// The last two bytes read "00", which a text column shows as if it were more hex.
const HEX = 'a0300d8480f3ab9371d3232bb1d37c203030';
const OTHER = '809a02349f027d1863acd691f0';

const bytesOf = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const each = (format, hex = HEX) => [...bytesOf(hex)].map(format);
const spaced = (hex) => hex.replace(/../g, '$& ');
const listed = (hex = HEX) => hex.replace(/../g, '0x$&, ');
const escaped = (hex = HEX) => hex.replace(/../g, '\\x$&');
const base64 = (hex = HEX) => bytesOf(hex).toString('base64');
const framed = (hex, type = '8001') =>
  `01fe${type}${(hex.length / 2).toString(16).padStart(8, '0')}${hex}`;

const unpadded = (hex) => hex.replace(/(00)+$/, '');
const isWhole = (bytes) => [HEX, OTHER].includes(unpadded(toHex(bytes)));
const read = (input, options = {}) =>
  readMessages(Buffer.from(input), { isWhole, ...options }).messages.map(({ bytes, fault }) =>
    fault ? fault.message : toHex(bytes),
  );

const ZEPHYR = `[00:00:12.408,112] <inf> app: tx {1, 2}
      a0 30 0d 84 80 f3 ab 93  71 d3 23 2b b1 d3 7c 20 |.0...... q.#+..| 
      30 30                                            |00
`;
const PYTHON = String.raw`b'\xa00\r\x84\x80\xf3\xab\x93q\xd3#+\xb1\xd3| 00'`;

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
  ['a macro', `#define LENGTH 18\n#define PACK {${listed()}}\n`],
  ['a macro without braces', `#define LENGTH 18\n#define PACK ${listed().slice(0, -2)}`],
  ['hex under a comment that starts as a macro', `# define the pack, 18 bytes\n${HEX}`],
  ['Go', `[]byte{${listed()}}`],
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
  ['with dashes, as .NET prints it', HEX.toUpperCase().match(/../g).join('-')],
  ['in brackets without 0x', `[${HEX.match(/../g).join(', ')}]`],
  ['a first group that looks like an offset', `a030 ${spaced(HEX.slice(4))}`],
  ["Node's Buffer", `<Buffer ${spaced(HEX).trim()}>`],
  ["PostgreSQL's bytea", `\\x${HEX}`],
  ['in a Markdown fence', `\`\`\`text\n${HEX}\n\`\`\`\n`],
  ['under a title', `Payload (18 bytes):\n${spaced(HEX)}`],
  [
    'with comments',
    `# it's "a, b"\n\na0 # 00 01\n  300d // b'x'\n84 ; 1, 2\n80 -- x\n/* y\n*/${HEX.slice(10)}`,
  ],
  ['a dump after a prompt', `$ hexdump -C a.exi\n${hexdump(bytesOf(HEX))}00000012\n$ `],
  [
    'a dump under a ruler',
    `Offset(h) ${spaced('000102030405060708090A0B0C0D0E0F')}\n\n${hexdump(bytesOf(HEX))}`,
  ],
  [
    'tcpdump',
    `\t0x0000:  ${HEX.slice(0, 32).replace(/.{4}/g, '$& ')} .0......q.#+..|.\n\t0x0010:  3030`,
  ],
  [
    'gdb',
    `0x20000100 <tx>:\t${HEX.slice(0, 32).replace(/../g, '0x$&\t')}\n0x20000110 <tx+16>:\t0x30\t0x30`,
  ],
  [
    'a dump with comments',
    `0000 ${spaced(HEX.slice(0, 4))} # the header\n0002 ${spaced(HEX.slice(4))}`,
  ],
  ['decimal offsets', `0000: ${spaced(HEX.slice(0, 32))}\n0016: 30 30`],
  [
    'od with decimal offsets',
    `0000000 ${spaced(HEX.slice(0, 16))}\n0000008 ${spaced(HEX.slice(16))}\n0000018`,
  ],
  ['a list of strings', `[${listed().replace(/0x../g, "'$&'")}]`],
  ['Zephyr', ZEPHYR],
  ['Zephyr, minimal', ZEPHYR.replace(/^(.*app:| {5})/gm, 'I:')],
  [
    'Zephyr, in colour',
    `\x1b[0m${ZEPHYR.replace('\n', '\x1b[0m\n')}[00:00:13.000,000] <inf> app: done`,
  ],
  ['Zephyr, without times', ZEPHYR.slice(19)],
  ['Zephyr, without a title', ZEPHYR.replace(/.*\n/, '')],
  [
    'a C header',
    `/* Copyright 2024, 2025 A, B
 * 0000  01 02 03 */
#ifndef A_H
#include <stdint.h>
#include "a.h"
#define LENGTH 18
extern "C" {
static const uint8_t a[LENGTH] __attribute__((aligned(4), section(".rodata"))) PROGMEM = {
  ${each((byte, index) => (index % 2 ? `${byte}U` : `0X${byte.toString(16)}u`)).join(", // it's {1, 2}\n")}
};
const struct view v = { a, 18 };
void f(void) { log("gRPCChannel1"); send(1, 2, "done\\n"); }
}
#endif`,
  ],
  ['std::array', `constexpr std::array<std::uint8_t, 18> a{{${listed()}}};`],
  [
    'std::byte',
    `[[maybe_unused]] std::vector<std::byte> a = {${each((byte) => `std::byte{${byte}}`)}};`,
  ],
  [
    'octal, binary and characters',
    `char a[] = {0240, '0', '\\r', 0b1000'0100, '\\x80', ${listed(HEX.slice(10))}};`,
  ],
  ['a macro', `#define PACK { \\\n ${listed()} \\\n}`],
  ["an array's body", `0xa0, 48, ${listed(HEX.slice(4))}`],
  ['Java', `byte[] a = new byte[] {${each((byte) => `(byte) 0x${byte.toString(16)}`)}};`],
  ['signed bytes', `[${each((byte) => (byte << 24) >> 24).join(', ')}]`],
  ['Rust', `let a: [u8; 18] = [0xa0_u8, ${listed(HEX.slice(2))}];`],
  ['Go', `[${each(String).join(' ')}]`],
  ['a list of decimals', `bytes([${each(String).join(', ')}])`],
  [
    'a C string in parts',
    `const char *a = "${escaped(HEX.slice(0, 8))}" /* b */\n  "${escaped(HEX.slice(8, 32))}" "00";`,
  ],
  ['a C string in octal', `"${each((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('')}"`],
  ['Python bytes', PYTHON],
  ['Python bytes under a name that is hex', `face = ${PYTHON}`],
  ['a Python bytearray', `>>> data  # it's this\nbytearray(${PYTHON})`],
  [
    'Python bytes in parts',
    `data = (${PYTHON.replace('q', "'\n  b'q").replace('#', `' + b"#" b'`)})`,
  ],
  ['escapes without quotes', PYTHON.slice(2, -1)],
  ['fromhex', `data = bytes.fromhex("${spaced(HEX)}")`],
  ['hexlify', `b'${HEX}'`],
  ['hex in quotes', `Buffer.from('${HEX}', 'hex')`],
  ['base64', `${base64()}\n`],
  ['base64 in quotes', `"${base64()}"`],
  ['base64, wrapped', base64().replace(/.{8}/g, '$&\n')],
  ['base64, wrapped within a group', base64().replace(/.{10}/g, '$&\n')],
  ['a V2GTP frame', framed(HEX, '8004')],
  ['a V2GTP frame in a dump', hexdump(bytesOf(`${framed(HEX)}0000`))],
  ['a V2GTP frame in base64', base64(framed(HEX))],
  [
    'a V2GTP frame in two arrays',
    `char a[] = {${listed(framed(HEX).slice(0, 16))}};\nchar b[] = {${listed()}};`,
  ],
])('reads %s', (_, text) => {
  expect(read(text)).toEqual([HEX]);
  expect(read(`\ufeff${text.replace(/\r?\n/g, '\r\n')}`)).toEqual([HEX]);
  expect(read(Buffer.from(`\ufeff${text}`, 'utf16le'))).toEqual([HEX]);
});

test.each([
  ['lines of hex', `${HEX} # one\n\n${OTHER}\n`],
  ['paragraphs of hex', `${HEX.replace(/.{16}/g, '$&\n')}\n\n${OTHER.replace(/.{16}/g, '$&\n')}`],
  ['lines of base64', `${base64()}\n${base64(OTHER)}`],
  [
    'lines of base64 without padding',
    `${base64(`${HEX}00`)}\n${base64(OTHER)}`.replaceAll('=', ''),
  ],
  ['lines of Python bytes', `${PYTHON}\nb'${escaped(OTHER)}'`],
  ['arrays', `char a[] = {${listed()}};\nchar b[] = {${listed(OTHER)}};`],
  ['dumps', `${hexdump(bytesOf(HEX))}\nNext\n${hexdump(bytesOf(OTHER))}`],
  ["Zephyr's dumps", `${ZEPHYR}<inf> app: rx\n   ${spaced(OTHER)} |...`],
  ['frames', bytesOf(`${framed(HEX)}00${framed(OTHER, '8002')}`)],
  ['frames, wrapped anywhere', (framed(HEX) + framed(OTHER)).replace(/.{20}/g, '$&\n')],
])('tells apart %s', (_, input) => expect(read(input).map(unpadded)).toEqual([HEX, OTHER]));

test('in Python, the letters a to f after an escape are letters', () => {
  expect(read(String.raw`b"\x81\x00eattic'\\\n"`)).toEqual(['8100656174746963275c0a']);
});

test('a row of zeros belongs to the message before it', () => {
  expect(read(`${HEX}\n0000\n${OTHER}`)).toEqual([`${HEX}0000`, OTHER]);
});

test('a row of hex that looks like a time is never dropped', () => {
  expect(read('809a02 # a\n1100000460 # b\n10:20:30 # c')).toEqual(['809a021100000460102030']);
  expect(() => read('809a02\n1100000460 0a')).toThrow(/payload/);
});

test('each line may be a pack in XML', () => {
  const pack = '<sensml><senml n="é" v="1"/></sensml>\r\n';
  const texts = read(`${pack}${pack}<sen`).map((hex) => bytesOf(hex).toString());
  expect(texts).toEqual([pack, pack, '<sen']);
  expect(read(`${pack}<!-- ${pack} -->`)).toHaveLength(1);
});

test('a comment may be in any code page', () => {
  expect(read(Buffer.from(`# 23 \xb0C\n${HEX}`, 'latin1'))).toEqual([HEX]);
});

test('a star repeats the line above', () => {
  expect(read('0000 a0 01\n*\n0006 02')).toEqual(['a001a001a00102']);
  expect(() => read('0000 a0 01\n*\nffffffffff00')).toThrow(/inputSize/);
});

test('the number of lines and of messages is limited', () => {
  const text = `${HEX}\n`.repeat(5);
  for (const limits of [{ listLength: 4 }, { outputSize: 1024 }]) {
    expect(() => read(text, { limits: resolveLimits(limits) })).toThrow(Object.keys(limits)[0]);
  }
});

test('a message knows its payload type', () => {
  const { spelling, messages } = readMessages(Buffer.from(framed(HEX) + framed(OTHER, '8002')));
  expect(spelling).toBe('hex');
  expect(messages).toMatchObject([{ payloadType: 0x8001 }, { payloadType: 0x8002 }]);
});

test('service discovery is passed over, and a cut frame does not cost those before it', () => {
  const notices = [];
  const text = framed('1000', '9000') + framed(HEX) + framed(OTHER).slice(0, -2);
  const found = read(text, { onWarning: ({ code }) => notices.push(code) });
  expect(found).toEqual([HEX, expect.stringMatching(/cut short/)]);
  expect(notices).toEqual(['discovery-frame']);
});

const SPELLINGS = {
  hex: (hex) => hex,
  base64,
  frames: framed,
  escapes: (hex) => `b'${escaped(hex)}'`,
};

test.each(Object.keys(SPELLINGS))('a bad line among lines of %s costs no other', (name) => {
  const spell = SPELLINGS[name];
  const lines = [HEX, OTHER, HEX].map((hex) => spell(hex));
  const bad = [
    spell('deadbeef'),
    spell(HEX).slice(0, 22),
    spell(HEX).slice(0, 21),
    'Connection lost',
  ];
  for (const line of [...bad, 'Error: "timeout" {1, 2}', `12:30:45 ${OTHER}`]) {
    for (let at = 0; at <= lines.length; at++) {
      const found = read([...lines.slice(0, at), line, ...lines.slice(at)].join('\n'));
      const good = found.filter((hex) => hex === HEX || hex === OTHER);
      // In source code, other text is no message.
      if (name !== 'escapes') expect(found.length).toBeGreaterThan(good.length);
      expect(good, `${line} at ${at}`).toEqual([HEX, OTHER, HEX]);
    }
  }
});

test('a bad paragraph costs no other, and its fault has its line in the whole text', () => {
  const wrapped = HEX.replace(/.{16}/g, '$&\n');
  expect(read([wrapped, wrapped.replace('71', '7g'), wrapped].join('\n\n'))).toEqual([
    HEX,
    expect.stringMatching(/"g".*line 6, column 2/),
    HEX,
  ]);
});

test('the lines of a capture keep their packets and faults', () => {
  const packet = { frame: 7, time: 1700000000.000125, from: '[fe80::1]:1', to: '10.0.0.1:2' };
  const messages = [
    { bytes: new Uint8Array(bytesOf(HEX)), payloadType: 0x8002, packet },
    faulty(new InputError('incomplete-message', 'a block is missing'), packet),
    { bytes: new Uint8Array(bytesOf(OTHER)), packet },
  ];
  const text = messages.map(capturedLine).join('\n');
  expect(readMessages(Buffer.from(text)).messages).toEqual(messages);
});

test.each([
  '[{"n":"a","vs":"80 9a 02 34"}]',
  '{"n":"a"}\n{"n":"b"}',
  '[{-2: "shed:", 0: "lux"}]',
  '<a>80 9a 02 34</a>',
  '$EXI\x80',
  '\xa0\x00\x30\x00',
  '\x81\xa1',
])('%j can be streamed as it is', (text) => expect(isBare(Buffer.from(text, 'latin1'))).toBe(true));

test.each([
  '',
  'decoded text',
  'garbage',
  '[1]',
  '[null]',
  '{n: 1}',
  "[{'n': 'a'}]",
  '{0: "a", 2: 10}',
  'n,v',
])('%j is left as it is', (text) => expect(read(text)).toEqual([toHex(Buffer.from(text))]));

const COAP = `44 02 1f2e 9a8b7c6d b5 73656e6d6c 11 72 ff ${HEX}`;
const IPV6 = `60000000 002e 06 40 ${'fe80'.padEnd(32, '0').repeat(2)} c000 c001 ${'0'.repeat(16)} 5018 ${'0'.repeat(12)} ${framed(HEX)}`;
const IPV4 = `4500 003f 0000 4000 40 11 0000 7f000001 7f000001 c000 1633 002b 0000 ${COAP}`;

test.each([
  ['a0 3', /odd number.*line 1, column 4/],
  ['a0\n3g', /"g" in "3g".*line 2, column 2/],
  ['a0300d8g80f3', /"g" in "a0300d8g80f3"/],
  ['0000 a0 30\n0010 01', /offset 0010 does not match the 2 bytes/],
  ['0000000 30a0 840d', /hexdump -C/],
  ['0x81 0x18 42', /42 .* may be decimal or hex.*column 11/],
  ['char a[] = {\n0x81, 0xa2, LENGTH };', /"LENGTH" is not a byte.*line 2, column 13/],
  ['char a[] = {0x81, 0xa2, 0x80 | 1};', /"0x80\|1" is not a byte/],
  ['char a[] = {0x81, 0xa2, BIT(3)};', /"BIT\(3\)" is not a byte/],
  ['char a[] = {0x81, 0xa2, a3, 08};', /"a3" is not a byte/],
  ['uint16_t a[] = {0x81a2, 0x0064};', /"0x81a2" is not a byte/],
  ['char a[] = {0x81,\n#if A\n0xa2,\n#endif\n1};', /preprocessor.*line 2/],
  ['char a[] = {0x81, 0xa2, 0x00,', /not closed/],
  [String.raw`b'\x81\xa2`, /not closed/],
  [String.raw`char *a = "\x81\x00eattic";`, /C reads as more of its digits/],
  [String.raw`b'\x81\q'`, /not an escape/],
  [String.raw`b'\x81' + b'\x00' * 4`, /computed/],
  [String.raw`head + b'\x81\x00'`, /computed/],
  [base64().slice(0, -3), /not whole base64/],
  [
    `[52817ms] [CAR] sent (13 bytes) = ${spaced(OTHER)}`,
    /"\[52817ms\] \[CAR\] sent \(13 bytes\) =".*payload/,
  ],
  [`12:30:45 ${spaced(OTHER)}`, /"12:30:45".*payload/],
  [`2024-01-05 12:30:45,123 rx ${OTHER}`, /payload alone/],
  [`1700000000 ${OTHER}`, /payload alone/],
  [`13: ${spaced(OTHER)}`, /"13:".*payload/],
  [`<- ${spaced(OTHER)}`, /"<-".*payload/],
  [`${spaced(OTHER)}(13 bytes)`, /payload alone/],
  [`TX: ${OTHER}`, /"TX:".*payload/],
  [`INFO sent ${PYTHON}`, /"INFO sent".*payload/],
  [`exiRequest=${base64()}`, /payload alone/],
  [`I (31) app: 0x3ffb0000  ${spaced(OTHER)} |...|`, /payload alone/],
  ['hall [{"n":"a0300d84","v":1}]', /"hall".*payload/],
  ['sensors/hall [{"n":"a","v":1}]', /"sensors\/hall".*payload/],
  ['[12:00:01] [{"n":"a","v":1}]', /payload alone/],
  [COAP, /whole CoAP message.*byte 17/],
  [bytesOf(COAP), /whole CoAP message/],
  [base64(COAP), /whole CoAP message/],
  [bytesOf(IPV6), /whole IP packet.*byte 60/],
  [hexdump(bytesOf(`80${'11'.repeat(11)} 86dd ${IPV6}`)), /whole Ethernet frame.*byte 74/],
  [bytesOf(`${'00'.repeat(12)} 0800 ${IPV4}`), /whole Ethernet frame.*byte 59/],
  [bytesOf('d4c3b2a1 02000400 00000000 00000000'), /packet capture/],
  [framed(HEX).slice(0, -4), /V2GTP frame is cut short.* 18 bytes.* 16/],
  ['01fe8001', /V2GTP header is cut short/],
  [framed('1000', '9000'), /service discovery/],
])('refuses %j', (input, message) => expect(() => read(input)).toThrow(message));

test('reads back any message in each spelling', () => {
  const spellings = [
    (hex) => hex,
    (hex) => hexdump(bytesOf(hex)),
    (hex) => `rx\n${hexdump(bytesOf(hex)).replace(/^\w+|\|$/gm, '')}`,
    (hex) => `uint8_t a[] = {${each(String, hex)}};`,
    (hex) =>
      `b'${escaped(hex).replace(/\\x([3467][\da-e])/g, (_, pair) => bytesOf(pair).toString())}'`,
    (hex) => bytesOf(hex).toString('base64url'),
    base64,
  ];
  const property = fc.property(
    fc.uint8Array({ minLength: 6, maxLength: 70, size: 'max' }),
    (body) => {
      const hex = `80${toHex(body)}`;
      for (const spell of spellings) expect(read(spell(hex)), spell(hex)).toEqual([hex]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});
