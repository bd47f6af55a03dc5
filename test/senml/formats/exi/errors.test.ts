import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ExiguousError } from '../../../../src/common/errors.js';
import { encode as encodeXml } from '../../../../src/document/encode.js';
import { Schema } from '../../../../src/exi/schema.js';
import { decode, encode, encodeInto } from '../../../../src/senml/formats/exi/codec.js';
import { senmlSchemaData } from '../../../../src/senml/generated/schema.js';
import { errorOf } from '../../../support.js';
import { ALIGNMENTS, decodeGeneral, example, extendedPack, strictPack } from './support.js';

const table3 = example('multiple-measurements');
const STREAM_KINDS = ALIGNMENTS.flatMap((alignment) =>
  [true, false].map((strict) => ({ alignment, strict })),
);

function fromXml(xml, options = {}) {
  const schema = new Schema(senmlSchemaData);
  const document = xml.replace(/^<\w+/, '$& xmlns="urn:ietf:params:xml:ns:senml"');
  return encodeXml(document, { schema, strict: true, schemaId: 'a', ...options });
}

describe('encode', () => {
  test.each([
    [{ v: '1' }, 'wrong-type', 'v'],
    [{ n: 1 }, 'wrong-type', 'n'],
    [{ vb: null }, 'wrong-type', 'vb'],
    [{ bver: 1.5 }, 'wrong-type', 'bver'],
    [{ v: NaN }, 'non-finite-number', 'v'],
    [{ t: -Infinity }, 'non-finite-number', 't'],
    [{ n: 'a', vs: 'abc\ud800' }, 'invalid-character', 'vs'],
    [null, 'not-a-record', undefined],
    [undefined, 'not-a-record', undefined],
    [[], 'not-a-record', undefined],
    [new Map([['v', 1]]), 'not-a-record', undefined],
  ])('refuses the record %o, and the next call is unharmed', (record, code, label) => {
    const before = encode(table3);
    for (const strict of [undefined, false]) {
      const error = errorOf(() => encode([{ v: 1 }, record], { strict }));
      expect([error.code, error.record, error.label]).toEqual([code, 1, label]);
    }
    expect(encode(table3)).toEqual(before);
  });

  test('refuses a depth limit that leaves no room for a record', () => {
    // After a refusal, the second call has a writer that has never opened a record.
    for (let call = 0; call < 2; call++) {
      expect(errorOf(() => encode(table3, { limits: { depth: 1 } })).limit).toBe('depth');
    }
  });

  test('names a label that strict mode cannot carry', () => {
    const error = errorOf(() => encode([{ v: 1 }, { ct: '0' }], { strict: true }));
    expect(error).toMatchObject({ code: 'label-not-in-schema', record: 1, label: 'ct' });
  });

  test.each([
    [() => encode([]), 'empty-pack'],
    [() => encode({ v: 1 }), 'not-a-pack'],
    [() => encode(table3, null), 'invalid-option'],
    [() => encode(table3, { alignment: 'byte' }), 'invalid-option'],
    [() => encode(table3, { strict: 'yes' }), 'invalid-option'],
    [() => encode(table3, { includeOptions: 0 }), 'invalid-option'],
    [() => encode(table3, { limits: { stringLength: 5 } }), 'limit-exceeded'],
    [() => encodeInto(table3, []), 'invalid-input'],
    [() => decode('a030'), 'invalid-input'],
  ])('refuses the bad arguments of call %#', (call, code) => {
    expect(errorOf(call).code).toBe(code);
  });
});

describe('decode', () => {
  test.each(STREAM_KINDS)('refuses every proper prefix, and extra bytes: %o', (options) => {
    const bytes = encode(table3, options);
    for (let length = 0; length < bytes.length; length++) {
      const error = errorOf(() => decode(bytes.subarray(0, length)));
      expect(error.code).toBe('truncated');
      expect(error.byte).toBeLessThanOrEqual(length);
    }
    const error = errorOf(() => decode(Uint8Array.of(...bytes, 0)));
    expect(error).toMatchObject({ code: 'trailing-bytes', byte: bytes.length });
  });

  test.each([{}, { compression: true }])('takes trailing bytes if told to: %o', (options) => {
    const bytes = encode(table3, options);
    const ends = [];
    const onEnd = (size) => ends.push(size);
    expect(decode(Uint8Array.of(...bytes, 0), { trailingBytes: 'zeros', onEnd })).toEqual(table3);
    expect(ends).toEqual([bytes.length]);
  });

  test.each([{}, { strict: false }, { compression: true }])(
    'warns once of a rounded integer: %o',
    (options) => {
      const bytes = fromXml(
        '<sensml><senml v="1e20"/><senml t="9007199254740993"/></sensml>',
        options,
      );
      const warnings = [];
      expect(decode(bytes, { onWarning: (each) => warnings.push(each) })).toEqual([
        { v: 1e20 },
        { t: 2 ** 53 },
      ]);
      expect(warnings).toMatchObject([
        { message: expect.stringContaining('rounded'), record: 1, label: 't' },
      ]);
    },
  );

  test('names the record and label at which a stream is cut', () => {
    const bytes = encode([{ v: 1 }, { n: 'a long enough name' }]).subarray(0, -5);
    expect(errorOf(() => decode(bytes))).toMatchObject({ record: 1, label: 'n' });
  });

  test('refuses streams that are EXI but not a pack', () => {
    const otherSchema = fromXml('<sensml><senml/></sensml>', { schemaId: 'b' });
    expect(errorOf(() => decode(otherSchema)).code).toBe('unknown-schema-id');
    expect(errorOf(() => decode(fromXml('<senml v="1"/>'))).code).toBe('unexpected-element');
    const empty = fromXml('<sensml/>', { strict: false });
    expect(errorOf(() => decode(empty)).code).toBe('empty-pack');
  });

  test('reads the non-strict streams that only the general coder can', () => {
    const xml = '<sensml><!--c--><senml v="1" xmlns:x="urn:x" x:y="z"/></sensml>';
    for (const preserve of [{}, { comments: true, prefixes: true, lexicalValues: true }]) {
      expect(decode(fromXml(xml, { strict: false, preserve }))).toEqual([{ v: 1 }]);
    }
  });

  test.each(['NaN', '-INF', '1E400'])('refuses the value %s', (v) => {
    for (const strict of [true, false]) {
      const error = errorOf(() =>
        decode(fromXml(`<sensml><senml v="${v}"/></sensml>`, { strict })),
      );
      expect(error).toMatchObject({ code: 'non-finite-number', record: 0, label: 'v' });
    }
  });

  test.each([true, false])('holds a stream to the limits (strict: %s)', (strict) => {
    const bytes = encode(table3, { strict });
    for (const limit of ['inputSize', 'stringLength', 'stringTableSize', 'outputSize']) {
      expect(errorOf(() => decode(bytes, { limits: { [limit]: 2 } })).limit).toBe(limit);
    }
    const echoes = encode(Array(1500).fill({ vs: 'x'.repeat(50_000) }), { strict });
    expect(errorOf(() => decode(echoes)).limit).toBe('amplification');
    expect(decode(echoes, { limits: { amplification: Infinity } })).toHaveLength(1500);
  });

  test('gives for a corrupt stream what the general coder gives', () => {
    const outcome = (read) => {
      try {
        return read();
      } catch (error) {
        if (!(error instanceof ExiguousError)) throw error;
        return error.message;
      }
    };
    const flips = fc.array(fc.nat(), { minLength: 1, maxLength: 3 });
    const alignment = fc.constantFrom(...ALIGNMENTS);
    const property = fc.property(
      fc.oneof(strictPack, extendedPack),
      alignment,
      flips,
      (pack, alignment, flips) => {
        const bytes = encode(pack, { alignment });
        for (const flip of flips) bytes[(flip >> 3) % bytes.length] ^= 1 << (flip & 7);
        expect(outcome(() => decode(bytes))).toEqual(outcome(() => decodeGeneral(bytes, {})));
      },
    );
    fc.assert(property, { seed: 7, numRuns: 1000 });
  });
});
