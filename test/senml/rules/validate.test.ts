import { expect, test } from 'vitest';
import { resolve, validate, validateInput } from '../../../src/senml/index.js';
import { errorOf, fromHex } from '../../support.js';

const brief = (problems) => problems.map(({ code, record, label }) => [code, record, label]);

test.each([
  [{ v: 1 }, 'missing-name', 'n', /no name/],
  [{ N: 'a', v: 1 }, 'missing-name', 'n', /"N" is not "n"/],
  [{ n: 'a b', v: 1 }, 'invalid-name', 'n', /holds " "/],
  [{ bn: 'é', n: 'a', v: 1 }, 'invalid-name', 'bn', /"éa" holds "é"/],
  [{ n: '_a', v: 1 }, 'invalid-name', 'n', /must start/],
  [{ bn: '/3/', n: '0', v: 1 }, 'invalid-name', 'bn', /lwm2m/],
  [{ n: 'a' }, 'missing-value', 'v', /no value/],
  [{ n: 'a', V: 1 }, 'missing-value', 'v', /case-sensitive.*"V"/],
  [{ n: 'a', bv: 5, V: 1 }, 'missing-value', 'v', /case-sensitive/],
  [{ bn: 'a', V: 1 }, 'missing-value', 'v', /case-sensitive/],
  [{ n: 'a', vlo: '1:2' }, 'missing-value', 'v', /lwm2m/],
  [{ n: 'a', v: 0, vb: false }, 'several-values', 'vb', /v and vb/],
  [{ n: 'a', v: '1' }, 'wrong-type', 'v', /number, not the string "1"/],
  [{ n: 'a', v: NaN }, 'non-finite-number', 'v', /NaN/],
  [{ n: 'a', bv: 1e308, v: 1e308 }, 'non-finite-number', 'v', /too large/],
  [{ n: 'a', v: 1, x: new Date(0) }, 'wrong-type', 'x', /Date/],
  [{ n: 'a', v: 1, x_: 1 }, 'must-understand', 'x_', /understood/],
  [{ n: 'a', vd: 'a' }, 'invalid-data', 'vd', /base64url/],
  [{ n: 'a', vd: '', ct: '060' }, 'invalid-content-format', 'ct', /leading zeros/],
  [{ n: 'a', v: 1, bver: 0 }, 'invalid-version', 'bver', /positive/],
  [{ n: 'a', v: 1, bver: 1.5 }, 'wrong-type', 'bver', /integer/],
  [{ n: 'a', v: 1, bver: 42 }, 'unsupported-version', 'bver', /42/],
  [null, 'not-a-record', undefined, /null/],
])('%j is the error %s', (record, code, label, message) => {
  const errors = validate([record]).filter(({ severity }) => severity === 'error');
  expect(brief(errors)).toEqual([[code, 0, label]]);
  expect(errors[0].message).toMatch(message);
  expect(errorOf(() => resolve([record]))).toMatchObject({ name: 'SenmlError', code, record: 0 });
});

test.each([
  [{ v: 1, u: 'furlong' }, 'unregistered-unit', 'u'],
  [{ v: 1, bu: 'constructor' }, 'unregistered-unit', 'bu'],
  [{ v: 1, u: 'kWh' }, 'secondary-unit', 'u'],
  [{ v: 1, T: 5 }, 'label-case', 'T'],
  [{ v: 1, battery: 3 }, 'unknown-base-label', 'battery'],
  [{ v: 1, ct: '0' }, 'format-without-data', 'ct'],
  [{ vd: 'AA==' }, 'data-not-canonical', 'vd'],
  [{ bv: 1 }, 'value-from-base', 'v'],
])('%j is the warning %s', (fields, code, label) => {
  expect(validate([{ n: 'a', ...fields }])).toMatchObject([{ severity: 'warning', code, label }]);
});

test('version 26 allows secondary units, and a pack has one version', () => {
  const record = { n: 'a', u: 'kWh', v: 1 };
  expect(validate([{ bver: 26, ...record }, record, { bver: 26, ...record }])).toEqual([]);
  expect(
    brief(
      validate([
        { n: 'a', v: 1 },
        { bver: 26, ...record },
      ]),
    ),
  ).toEqual([['mixed-versions', 1, 'bver']]);
});

test.each([
  [[], 'empty-pack'],
  [{}, 'not-a-pack'],
  [undefined, 'not-a-pack'],
  [[{ bn: 'a' }], 'missing-value'],
])('%j is no pack', (pack, code) => {
  expect(validate(pack)).toMatchObject([{ severity: 'error', code }]);
});

test.each([
  ['JSON', '[{"n":"a","v":1,"v":2},{"n":"a","v":"x"},{"n":"a b","v":1}]'],
  ['CBOR', fromHex('83 a3006161 0201 617602  a2006161 026178  a20063612062 0201')],
])('every problem of %s input is listed', (_, input) => {
  expect(brief(validateInput(input))).toEqual([
    ['duplicate-label', 0, 'v'],
    ['wrong-type', 1, 'v'],
    ['invalid-name', 2, 'n'],
  ]);
});

test('every problem of XML input is listed', () => {
  expect(brief(validateInput('<sensml><senml n="a" v="x" t="y"/><senml v="1"/></sensml>'))).toEqual(
    [
      ['wrong-type', 0, 'v'],
      ['wrong-type', 0, 't'],
      ['missing-name', 1, 'n'],
    ],
  );
});

test('the profile lwm2m', () => {
  const options = { profile: 'lwm2m', now: 0 };
  const names = (pack) => resolve(pack, options).map(({ n }) => n);
  expect(names([{ bn: '/3/0/' }, { n: '1' }, { n: '2', vlo: '65535:0' }])).toEqual([
    '/3/0/1',
    '/3/0/2',
  ]);
  expect(names([{ bn: '/3/0/9' }, { bn: '/1/0' }])).toEqual(['/3/0/9', '/1/0']);
  const pack = [
    { n: '/1', vlo: '65536:0' },
    { n: '/1', vlo: '1:0', v: 1 },
  ];
  expect(brief(validate(pack, options))).toEqual([
    ['invalid-object-link', 0, 'vlo'],
    ['several-values', 1, 'vlo'],
  ]);
});
