import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileSchema, decode, encode, inspect, LimitError } from '../../src/index.js';
import { BIT_PACKED, BYTE_ALIGNED, expectCoverage } from './support.js';

const XML = `<r xmlns:p="u">${'<p:a b="1">text<!--c--></p:a><d/>'.repeat(4)}</r>`;

test('each prefix gives the fields that it holds, and an error', () => {
  const whole = inspect(BIT_PACKED).fields;
  for (let length = 0; length < BIT_PACKED.length; length++) {
    const bytes = BIT_PACKED.subarray(0, length);
    const inspection = inspect(bytes);
    expect(inspection.error.code).toBe('truncated');
    expectCoverage(inspection, bytes);
    expect(inspection.fields).toEqual(whole.slice(0, inspection.fields.length));
  }
  expect(inspect(BYTE_ALIGNED.subarray(0, 0x28)).undecoded).toEqual({
    byte: 0x26,
    bit: 0,
    length: 16,
  });
});

test('a bad event code says what was allowed', () => {
  const { error, undecoded, events } = inspect(BYTE_ALIGNED.with(0x29, 7));
  expect(error.code).toBe('invalid-event-code');
  expect(error.message).toContain('(byte 41, bit 0, in /sensml/senml)');
  expect(undecoded).toMatchObject({ byte: 0x29, bit: 0, length: 64 });
  expect(undecoded.alternatives).toContain('1 AT(v)');
  expect(events.at(-1)).toMatchObject({ name: 'u', value: 'Cel' });
});

test('bytes after the document, an unknown schema and other formats', () => {
  expect(inspect(Uint8Array.of(...BIT_PACKED, 0, 0))).toMatchObject({
    error: { code: 'trailing-bytes' },
    undecoded: { byte: 63, bit: 0, length: 16 },
  });
  expect(inspect(BIT_PACKED, { schemas: {} }).error.code).toBe('unknown-schema-id');
  expect(inspect(Buffer.from('[{}]'))).toMatchObject({ fields: [], error: { code: 'not-exi' } });
});

test('corrupt compressed data keeps the blocks before it', () => {
  const options = { compression: true, blockSize: 1 };
  const whole = encode('<a><b>x</b><b>y</b></a>', options);
  const results = Array.from(whole, (_, index) => inspect(whole.with(index, 0xff), options));
  const last = results.findLast(({ error }) => error?.code === 'invalid-deflate');
  expect(last.events).toContainEqual({ type: 'CH', depth: 2, value: 'x' });
  expectCoverage(last, last.bytes);
});

test('limits bound what is held', () => {
  const many = encode(`<a>${'<b/>'.repeat(5000)}</a>`);
  const inspection = inspect(many, { limits: { outputSize: 50_000 } });
  expect(inspection.error.message).toContain('limits.outputSize');
  expect(inspection.fields.length).toBeLessThan(400);
  expectCoverage(inspection, many);

  const long = encode(`<a>${'x'.repeat(300_000)}</a>`, { compression: true });
  const inflated = inspect(long, { compression: true, limits: { inflatedSize: 100_000 } });
  expect(inflated.error.message).toContain('limits.inflatedSize');
  expect(inflated.bytes.length).toBeLessThanOrEqual(100_001);
  expect(() => inspect(many, { limits: { inputSize: 10 } })).toThrow(LimitError);
});

test('two bytes cannot ask for fields without end', () => {
  const schema = compileSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema">
    <element name="a"><complexType><sequence>
      <element name="b" minOccurs="1000000000" maxOccurs="1000000000"><complexType/></element>
    </sequence></complexType></element></schema>`);
  const { error } = inspect(Uint8Array.of(0x80, 0), { schema, strict: true });
  expect(error.message).toContain('limits.amplification');
});

test.each([
  {},
  { alignment: 'pre-compression', blockSize: 3 },
  { compression: true },
  { selfContained: ['{u}a'], preserve: { prefixes: true, comments: true } },
])('a mutated stream is covered, and broken only if decode says so: %j', (options) => {
  const whole = encode(XML, { ...options, includeOptions: true });
  const changes = fc.array(fc.tuple(fc.nat(whole.length - 1), fc.nat(255)), { maxLength: 3 });
  const property = fc.property(changes, (pairs) => {
    const bytes = pairs.reduce((each, [index, byte]) => each.with(index, byte), whole);
    const inspection = inspect(bytes);
    expectCoverage(inspection, inspection.bytes);
    if (inspection.error) expect(() => decode(bytes)).toThrow();
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});
