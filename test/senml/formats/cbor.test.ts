import { expect, test } from 'vitest';
import { parse, serialize } from '../../../src/senml/index.js';
import { errorOf, fromHex, hexOf } from '../../support.js';
import { readStream, split, warningsOf } from '../helpers.js';

test.each([
  [20, '14'],
  [-300, '39012b'],
  [1.5, 'f93e00'],
  [100000.5, 'fa47c35040'],
  [2 ** 32 - 1, '1affffffff'],
  [2 ** 32, 'fa4f800000'],
  [2 ** 32 + 1, '1b0000000100000001'],
  [0.1, 'fb3fb999999999999a'],
])('%d is written as %s', (v, hex) => {
  expect(hexOf(serialize([{ v }], { format: 'cbor' }))).toBe(`81a102${hex}`);
});

test.each([
  ['81a1 02 c4822003', { v: 0.3 }],
  ['81a1 02 c482 25 c349010000000000000000', { v: Number('-18446744073709.551617') }],
  ['81a1 02 c49f0001ff', { v: 1 }],
  ['81a1 06 c11a6553e160', { t: 1699996000 }],
  ['81a1 02 1b0de0b6b3a7640000', { v: 1e18 }],
  ['9fbf 03 7f62616a60626172ff 08 5f420a0b40410cff ffff', { vs: 'ajar', vd: 'CgsM' }],
  ['d9d9f781a2 627662f4 613211', { vb: false, 2: 17 }],
  ['81a1 03 63efbbbf', { vs: '\ufeff' }],
  ['81a0', {}],
])('%s is read, whole or byte by byte', async (hex, record) => {
  const bytes = fromHex(hex);
  const { result, warnings } = warningsOf((onWarning) => parse(bytes, { onWarning }));
  expect([result, warnings]).toEqual([[record], []]);
  expect(await readStream(split(bytes, [...bytes.keys()]))).toEqual({ output: [record] });
});

test.each([
  ['81a1 6178 4101', { x: 'AQ' }, 'type-lost'],
  ['81a1 6178 d86401', { x: 1 }, 'type-lost'],
  ['81a1 17 01', { 23: 1 }, 'type-lost'],
  ['81a1 02 1b0020000000000001', { v: 2 ** 53 }, 'precision-lost'],
])('%s is read with a warning', (hex, record, code) => {
  const { result, warnings } = warningsOf((onWarning) => parse(fromHex(hex), { onWarning }));
  expect(result).toEqual([record]);
  expect(warnings).toMatchObject([{ code, record: 0, label: Object.keys(record)[0] }]);
});

test.each([
  ['81a2 0201 617602', { code: 'duplicate-label', byte: 4, record: 0, label: 'v' }],
  ['81a1 02 f97e00', { code: 'non-finite-number', label: 'v' }],
  ['81a1 02 c48219ffff01', { code: 'non-finite-number' }],
  ['81a1 02 c48101', { code: 'invalid-cbor' }],
  ['81a1 08 6141', { code: 'wrong-type', label: 'vd' }],
  ['81a1 00 4141', { code: 'wrong-type', label: 'n' }],
  ['81a1 00 61ff', { code: 'invalid-cbor', byte: 3 }],
  ['81a1 00 7f4141ff', { code: 'invalid-cbor' }],
  ['81a1 06 c06141', { code: 'unsupported-tag', label: 't' }],
  ['81a1 02 f7', { code: 'invalid-cbor' }],
  ['81bf 02 ff', { code: 'invalid-cbor' }],
  ['81a1 f5 01', { code: 'invalid-label' }],
  ['8101', { code: 'not-a-record' }],
  ['82a081a0', { code: 'not-a-record', reason: expect.stringContaining('--from draft-02') }],
  ['a10201', { code: 'not-a-pack' }],
  ['80', { code: 'empty-pack' }],
  ['81a000', { code: 'trailing-bytes', byte: 2 }],
  ['81a019', { code: 'trailing-bytes', byte: 2 }],
  ['9bffffffffffffffffa0', { name: 'SenmlError' }],
  ['9affffffffa0', { code: 'truncated' }],
  ['81a1 03 7affffffff', { limit: 'stringLength' }],
  [`81a1 6178 ${'81'.repeat(2000)}`, { limit: 'depth' }],
  [`81a1 02 c2592000${'ff'.repeat(0x2000)}`, { limit: 'digits' }],
])('fault %#', (hex, error) => {
  expect(errorOf(() => parse(fromHex(hex)))).toMatchObject(error);
});

test('what CBOR cannot hold is an error', () => {
  const write = (record) => errorOf(() => serialize([{}, record], { format: 'cbor' }));
  expect(write({ vs: '\ud800' })).toMatchObject({
    code: 'invalid-character',
    record: 1,
    label: 'vs',
  });
  expect(write({ vd: '!' })).toMatchObject({ code: 'invalid-data', record: 1, label: 'vd' });
});

test('the bytes share no memory', () => {
  const bytes = serialize([{ v: 1 }], { format: 'cbor' });
  expect(bytes.buffer.byteLength).toBe(bytes.length);
});
