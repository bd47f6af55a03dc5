import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DEFLATE } from '../../../src/exi/compression/deflate.js';
import { faultOf, otherOptions, withOtherOptions } from '../../../src/exi/decoder/trial.js';
import { compileSchema, encode } from '../../../src/index.js';

const example = (name) => readFileSync(new URL(`../../../examples/order/${name}`, import.meta.url));
const schema = compileSchema(example('order.xsd'));
const written = (options) => encode(example('order.xml'), { schema, ...options });

test.each([
  [{ alignment: 'byte-aligned' }, {}, 'with the alignment byte-aligned'],
  [{ alignment: 'pre-compression' }, {}, 'with the alignment pre-compression'],
  [{ compression: true, includeCookie: true }, {}, 'with compression'],
  [{}, { compression: true }, 'with the alignment bit-packed'],
  [{ strict: true }, {}, 'as strict'],
  [{}, { strict: true }, 'as non-strict'],
  [
    { strict: true, alignment: 'byte-aligned' },
    {},
    'with the alignment byte-aligned and as strict',
  ],
])('written with %j and read with %j, it decodes %s', (writing, reading, words) => {
  const [stream, options] = [written(writing), { schema, ...reading }];
  const fault = faultOf(stream, options, DEFLATE);
  const { code, reason, byte } = withOtherOptions(fault, stream, options, DEFLATE);
  expect([code, byte]).toEqual([fault.code, fault.byte]);
  expect(reason.split('; ').at(-1)).toBe(`its header has no options, and it decodes ${words}`);
  expect(
    faultOf(stream, { ...options, ...otherOptions(stream, options, DEFLATE) }, DEFLATE),
  ).toBeUndefined();
});

test('a stream that is cut, or has its options in its header, gets no hint', () => {
  for (const stream of [written({}), written({ includeOptions: true })]) {
    const cut = stream.subarray(0, -9);
    const fault = faultOf(cut, { schema }, DEFLATE);
    expect(withOtherOptions(fault, cut, { schema }, DEFLATE)).toBe(fault);
  }
});
