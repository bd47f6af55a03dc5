import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createExificient } from '../../../../bench/exificient.js';
import { decode, encode, encodeInto } from '../../../../src/senml/formats/exi/codec.js';
import { readStraight, writeStraight } from '../../../../src/senml/formats/exi/straight.js';
import { ExiRecordWriter } from '../../../../src/senml/formats/exi/stream.js';
import { senmlLayout } from '../../../../src/senml/generated/layout.js';
import { parse } from '../../../../src/senml/formats/parse.js';
import { errorOf, fromHex, hexOf } from '../../../support.js';
import {
  ALIGNMENTS,
  decodeGeneral,
  encodeGeneral,
  example,
  extendedPack,
  strictPack,
} from './support.js';

const table3 = example('multiple-measurements');

describe('RFC 8428 section 8', () => {
  test.each([
    {
      alignment: 'bit-packed',
      pack: example('voltage-and-current'),
      elements: `<senml bn="urn:dev:ow:10e2073a01080063:" n="voltage" u="V" v="120.1"></senml>
        <senml n="current" u="A" v="1.2"></senml>`,
      dump: `a0300d8480f3ab9371d3232bb1d37bb9 d18983299181b99b09818981c18181b1
        99d284bb37b63a30b3b2901ab15884c0 3304b1bab93932b73a101a09064038`,
    },
    {
      alignment: 'byte-aligned',
      pack: example('single-data-point'),
      elements: '<senml n="urn:dev:ow:10e2073a01080063" u="Cel" v="23.1"></senml>',
      dump: `a00048806c2001061d75726e3a646576 3a6f773a313065323037336130313038
        30303633020543656c0100e701010003 01`,
    },
  ])('the $alignment hexdump', ({ alignment, pack, elements, dump }) => {
    const xml = `<sensml xmlns="urn:ietf:params:xml:ns:senml">\n${elements}\n</sensml>`;
    expect(encode(pack, { alignment })).toEqual(fromHex(dump));
    expect(encode(parse(xml), { alignment })).toEqual(fromHex(dump));
    expect(decode(fromHex(dump))).toEqual(pack);
  });

  test('the pack of Table 3 takes 161 bytes', () => {
    expect(encode(table3)).toHaveLength(161);
    expect(decode(encode(table3))).toEqual(table3);
  });
});

test('the two coders write the same bytes, and read back every double and string', () => {
  const flags = { alignment: fc.constantFrom(...ALIGNMENTS), includeCookie: fc.boolean() };
  const options = fc.record({ ...flags, includeOptions: fc.boolean() });
  const cases = fc.oneof(
    fc.tuple(strictPack, fc.boolean()),
    fc.tuple(extendedPack, fc.constant(false)),
  );
  const property = fc.property(cases, options, ([pack, strict], header) => {
    const options = { ...header, strict };
    const bytes = writeStraight(pack, options).take();
    expect(hexOf(bytes)).toBe(hexOf(encodeGeneral(pack, options)));
    const isLarge = (value) => typeof value === 'number' && Math.abs(value) >= 2 ** 53;
    const hasLarge = pack.flatMap(Object.values).some(isLarge);
    const decoded = hasLarge ? decode(bytes, options) : readStraight(bytes, options);
    expect(decoded).toEqual(pack);
    expect(JSON.stringify(decodeGeneral(bytes, options))).toBe(JSON.stringify(decoded));
  });
  fc.assert(property, { seed: 8428, numRuns: 600 });
});

test('the two coders write the same bytes with bounded tables, whole or as a stream', () => {
  const options = fc.record({
    alignment: fc.constantFrom(...ALIGNMENTS),
    includeCookie: fc.boolean(),
    includeOptions: fc.boolean(),
    valueMaxLength: fc.nat(4),
    valuePartitionCapacity: fc.nat(4),
  });
  const cases = fc.oneof(
    fc.tuple(strictPack, fc.boolean()),
    fc.tuple(extendedPack, fc.constant(false)),
  );
  const property = fc.property(cases, options, ([pack, strict], bounds) => {
    const options = { ...bounds, strict };
    const expected = hexOf(encodeGeneral(pack, options));
    expect(hexOf(encode(pack, options))).toBe(expected);
    const stream = new ExiRecordWriter(options);
    const chunks = [...pack.map((record) => stream.write(record)), stream.end()];
    expect(hexOf(Buffer.concat(chunks))).toBe(expected);
  });
  fc.assert(property, { seed: 8428, numRuns: 400 });
});

describe.each(ALIGNMENTS)(
  'the two coders agree on the edges of the short forms, %s',
  (alignment) => {
    function expectAgreement(pack) {
      const bytes = encode(pack, { alignment });
      expect(hexOf(bytes)).toBe(hexOf(encodeGeneral(pack, { alignment })));
      expect(decode(bytes)).toEqual(pack);
    }

    test('of numbers', () => {
      const mantissas = [0, 7, 14, 21, 28, 31, 32, 35, 36].flatMap((bits) =>
        [-1, 0, 1].flatMap((step) => [2 ** bits + step, 0 - (2 ** bits + step)]),
      );
      const numbers = mantissas.flatMap((mantissa) =>
        [-129, -23, -22, -7, -6, -1, 0, 1, 9, 22, 23, 128].map((power) => +`${mantissa}e${power}`),
      );
      expectAgreement(numbers.map((v, index) => ({ t: numbers.at(-index), v })));
    });

    test('of string tables', () => {
      const names = Array.from({ length: 600 }, (_, index) => `n${index}`);
      expectAgreement(names.flatMap((n, index) => [{ n }, { n, u: n }, { n: names[index >> 1] }]));
    });
  },
);

test.each(ALIGNMENTS)('exificient.js reads our %s bodies, and we read its', (alignment) => {
  const other = createExificient(senmlLayout, alignment);
  const typed = [{ bver: 5, n: 'a', vb: true }, { vs: 'a', s: -0.5 }, { vd: 'aGk' }];
  for (const pack of [table3, example('voltage-and-current'), typed]) {
    expect(other.decode(encode(pack, { alignment, includeOptions: false }))).toEqual(pack);
    expect(decode(other.encode(pack), { alignment })).toEqual(pack);
  }
});

describe('options', () => {
  test.each([
    { strict: false },
    { includeCookie: true },
    { compression: true },
    { alignment: 'pre-compression' },
    { valuePartitionCapacity: 1 },
    { valueMaxLength: 2, alignment: 'byte-aligned' },
  ])('%o changes the stream, and its header tells the decoder', (options) => {
    const bytes = encode(table3, options);
    expect(bytes).not.toEqual(encode(table3, { alignment: 'byte-aligned' }));
    expect(bytes).not.toEqual(encode(table3));
    expect(decode(bytes)).toEqual(table3);
  });

  test('a pack is non-strict only when a label needs it', () => {
    const pack = JSON.parse('[{"n":"a","vd":"aGk","ct":"0","__proto__":"x"}]');
    expect(encode(pack)).toEqual(encode(pack, { strict: false }));
    expect(JSON.stringify(decode(encode(pack)))).toContain('"__proto__":"x"');
    expect(encode([{ v: 1, ct: undefined, t: undefined }])).toEqual(encode([{ v: 1 }]));
  });

  test('without options in the header, both ends assume strict', () => {
    const pack = [{ ct: '0' }];
    const options = { includeOptions: false, strict: false };
    expect(errorOf(() => encode(pack, { includeOptions: false })).label).toBe('ct');
    expect(decode(encode(pack, options), options)).toEqual(pack);
  });

  test('a label that loses its type is reported', () => {
    const warnings = [];
    const bytes = encode([{ v: 1, x: 2 }], { onWarning: (warning) => warnings.push(warning) });
    expect(warnings).toMatchObject([{ code: 'type-lost', record: 0, label: 'x' }]);
    expect(decode(bytes)).toEqual([{ v: 1, x: '2' }]);
  });
});

test('minus zero becomes zero, and inherited fields are not fields', () => {
  expect(decode(encode([{ v: -0 }]))[0].v).toBe(0);
  expect(decode(encode([Object.create({ v: 1 })]))).toEqual([{}]);
});

describe('returned bytes', () => {
  test('have a buffer of their own, which later calls leave alone', () => {
    for (const pack of [[{ v: 1 }], table3, Array(5000).fill({ v: 1.5 })]) {
      const bytes = encode(pack);
      const before = hexOf(bytes);
      encode([{ n: 'x'.repeat(300) }]);
      expect(hexOf(bytes)).toBe(before);
      expect(bytes.buffer.byteLength).toBe(bytes.length);
    }
  });

  test('are right when a getter encodes in the middle of a call', () => {
    const record = {
      get v() {
        return encode(table3).length;
      },
    };
    expect(decode(encode([{ n: 'a' }, record]))).toEqual([{ n: 'a' }, { v: 161 }]);
  });

  test.each([true, false])('encodeInto changes only what it reports (strict: %s)', (strict) => {
    for (const pack of [[{ v: 1 }], table3]) {
      const bytes = encode(pack, { strict });
      const target = new Uint8Array(bytes.length + 2).fill(7);
      const tooSmall = () => encodeInto(pack, target.subarray(3), { strict });
      expect(errorOf(tooSmall).code).toBe('target-too-small');
      expect(target.every((byte) => byte === 7)).toBe(true);
      expect(encodeInto(pack, target.subarray(1), { strict })).toBe(bytes.length);
      expect([...target]).toEqual([7, ...bytes, 7]);
    }
  });
});
