import { describe, expect, test } from 'vitest';
import { DocumentDecoder } from '../../../src/document/decode.js';
import { BitWriter } from '../../../src/exi/channel/bit-writer.js';
import { decode, encode } from '../../../src/index.js';
import { errorOf } from '../../support.js';
import { schemaOf } from '../support.js';

function decodeBytewise(bytes, options) {
  const decoder = new DocumentDecoder(options);
  const text = Array.from(bytes, (byte) => decoder.write(Uint8Array.of(byte))).join('');
  return text + decoder.end(new Uint8Array());
}
const READERS = [
  ['whole', decode],
  ['byte by byte', decodeBytewise],
];

describe.each(READERS)('trailing bytes, read %s', (_, read) => {
  const xml = `<a>${Array.from({ length: 150 }, (_, index) => `<b>${index}</b>`).join('')}</a>`;

  describe.each([{}, { alignment: 'pre-compression' }, { compression: true }])('%j', (options) => {
    const stream = encode(xml, options);
    const readWith = (tail, trailingBytes) => {
      const lengths = [];
      const bytes = Uint8Array.of(...stream, ...tail);
      const text = read(bytes, { ...options, trailingBytes, onEnd: (n) => lengths.push(n) });
      return [text, lengths];
    };

    test.each([
      [undefined, []],
      ['zeros', []],
      ['zeros', [0]],
      ['zeros', Array(40).fill(0)],
      ['ignore', [1, 0xfe, 0x80, 1]],
      ['ignore', stream],
    ])('%s reads the stream and gives its length (%#)', (trailingBytes, tail) => {
      expect(readWith(tail, trailingBytes)).toEqual([xml, [stream.length]]);
    });

    test('are refused unless allowed', () => {
      const code = options.compression ? 'truncated' : 'trailing-bytes';
      expect(errorOf(() => readWith([0], undefined)).code).toBe(code);
      expect(errorOf(() => readWith([0, 1, 0], 'zeros')).code).toBe('trailing-bytes');
    });

    test('do not excuse a cut stream', () => {
      const cut = () => read(stream.subarray(0, -1), { ...options, trailingBytes: 'ignore' });
      expect(errorOf(cut).code).toBe('truncated');
    });
  });

  test('do not excuse corrupt compressed data', () => {
    const corrupt = () =>
      read(Uint8Array.of(0x80, 0xff, 0xff), { compression: true, trailingBytes: 'ignore' });
    expect(errorOf(corrupt).code).toBe('invalid-deflate');
  });
});

function valueOptions(content) {
  const type = `<xs:simpleType>${content}</xs:simpleType>`;
  return { schema: schemaOf(`<xs:element name="a">${type}</xs:element>`), strict: true };
}
const restriction = (base, facets = '') =>
  `<xs:restriction base="xs:${base}">${facets}</xs:restriction>`;
const PATTERNED = restriction('string', '<xs:pattern value="[ab]*"/>');
const LIST = '<xs:list itemType="xs:int"/>';

describe.each([restriction('string'), PATTERNED, restriction('hexBinary'), LIST])(
  'a length past its limit, in %s',
  (content) => {
    const options = valueOptions(content);
    const writer = new BitWriter();
    writer.writeBits(0x100, 9);
    writer.writeUnsigned(2 ** 30);
    writer.align();
    const start = writer.take();
    const long = Buffer.concat([start, Buffer.alloc(70_000)]);

    test.each(READERS)('points to the schema when the input is far shorter, read %s', (_, read) => {
      const { code, message } = errorOf(() => read(long.subarray(0, 20), options));
      expect(code).toBe('truncated');
      expect(message).toMatch(/a length of 10737418\d\d with 13 bytes left.*another schema/);
      expect(errorOf(() => decode(long, options)).code).toBe('truncated');
    });

    test('is not waited for in a stream that goes on', () => {
      expect(errorOf(() => new DocumentDecoder(options).write(long)).code).toBe('limit-exceeded');
    });
  },
);

test.each([
  [restriction('string'), 'é€😀'.repeat(1000)],
  [PATTERNED, 'ab'.repeat(500) + '€'.repeat(100)],
  [restriction('hexBinary'), 'AB'.repeat(3000)],
  [LIST, '70000 '.repeat(1000) + '1'],
  [restriction('integer'), '9'.repeat(400)],
])('a long value of %s comes out with its last byte', (content, text) => {
  const options = valueOptions(content);
  const decoder = new DocumentDecoder(options);
  const pieces = Array.from(encode(`<a>${text}</a>`, options), (byte) =>
    decoder.write(Uint8Array.of(byte)),
  );
  expect(pieces.join('')).toBe(`<a>${text}</a>`);
});

test('a number of thousands of digits is read byte by byte', () => {
  const options = valueOptions(restriction('integer'));
  const xml = `<a>${'7'.repeat(9000)}</a>`;
  expect(decodeBytewise(encode(xml, options), options)).toBe(xml);
});
