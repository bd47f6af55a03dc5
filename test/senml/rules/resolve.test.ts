import { describe, expect, test } from 'vitest';
import { PRIMARY_UNITS, resolve, SECONDARY_UNITS, select } from '../../../src/senml/index.js';
import { errorOf } from '../../support.js';
import { example, NOW, warningsOf } from '../helpers.js';

describe('resolve', () => {
  test('each base field holds until it is replaced, and the pack is not changed', () => {
    const pack = [
      { bn: 'a:', bt: 2e9, bu: 'W', bv: 100, bs: 1000, bct: '60' },
      { n: 'x', v: 1, s: 2, ut: 5, zone: 'n' },
      { bn: '', n: 'y', t: 1, u: 'V', vd: 'AA==' },
      { bu: '', bv: 0, bs: 0, n: 'z', t: 2, v: 3, vs: undefined },
    ];
    const copy = structuredClone(pack);
    expect(resolve(pack)).toStrictEqual([
      { n: 'a:x', u: 'W', t: 2e9, v: 101, s: 1002, ut: 5, zone: 'n' },
      { n: 'y', u: 'V', t: 2e9 + 1, vd: 'AA', ct: '60', s: 1000 },
      { n: 'z', t: 2e9 + 2, v: 3, s: 0 },
    ]);
    expect(pack).toEqual(copy);
  });

  test('base time and time are added before they are judged relative', () => {
    const pack = [
      { bn: 'a', bt: 2 ** 28, v: 1 },
      { t: -1, v: 2 },
    ];
    expect(resolve(pack, { now: NOW }).map(({ t }) => t)).toEqual([2 ** 28, NOW + 2 ** 28 - 1]);
  });

  test('a pack has one now, which is the clock unless given', () => {
    let ticks = NOW;
    const pack = [
      { n: 'a', v: 1 },
      { n: 'a', v: 2 },
    ];
    expect(resolve(pack, { now: () => ticks++ }).map(({ t }) => t)).toEqual([NOW, NOW]);
    const before = Date.now() / 1000;
    expect(resolve(pack)[0].t).toBeGreaterThanOrEqual(before);
  });

  test('fields that resolution leaves out are reported', () => {
    const pack = [
      { bn: 'a', note: 'x' },
      { v: 1, bx: 2 },
    ];
    const { result, warnings } = warningsOf((onWarning) => resolve(pack, { now: NOW, onWarning }));
    expect(result).toEqual([{ n: 'a', t: NOW, v: 1 }]);
    expect(warnings.map(({ label }) => label)).toEqual(['note', 'bx']);
  });

  test('a long base name cannot be multiplied without bound', () => {
    const pack = [{ bn: 'a'.repeat(1e6) }, ...Array(1e4).fill({ v: 1 })];
    expect(errorOf(() => resolve(pack)).limit).toBe('outputSize');
    expect(errorOf(() => select(pack, 'rec=1-*')).limit).toBe('outputSize');
  });

  test.each([{ now: NaN }, { now: '5' }, { now: null }, { profile: 'x' }, { onWarning: 1 }, null])(
    'the options %j are refused',
    (options) =>
      expect(errorOf(() => resolve([{ n: 'a', v: 1 }], options)).code).toBe('invalid-option'),
  );
});

describe('units', () => {
  const convert = (fields, onWarning?) =>
    resolve([{ bver: 26, n: 'a', ...fields }], { primaryUnits: true, onWarning })[0];

  test('the registries are whole', () => {
    expect(new Set(PRIMARY_UNITS).size).toBe(67);
    expect(Object.keys(SECONDARY_UNITS)).toHaveLength(39);
    const convert = (u) => resolve([{ n: 'a', u, v: 3 }], { now: 0, primaryUnits: true })[0];
    expect(['ppb', 'ppt', 'VAh', 'mg/l', 'ug/l', 'g/l', 'NTU'].map(convert)).toMatchObject([
      { u: '/', v: 3e-9 },
      { u: '/', v: 3e-12 },
      { u: 'VAs', v: 10800 },
      { u: 'kg/m3', v: 0.003 },
      { u: 'kg/m3', v: 3e-6 },
      { u: 'kg/m3', v: 3 },
      { u: 'NTU', v: 3 },
    ]);
    for (const { primary } of Object.values(SECONDARY_UNITS))
      expect(PRIMARY_UNITS).toContain(primary);
  });

  test.each([
    [100, 'ms', 0.1, 's'],
    [10, 'dBm', -20, 'dBW'],
    [30.1, 'dBm', 0.1, 'dBW'],
    [1.1, 'kW', 1100, 'W'],
    [100, 'km/h', 250 / 9, 'm/s'],
    [-2.5e-20, 'ug/m3', -2.5e-29, 'kg/m3'],
    [5, 'Cel', 5, 'Cel'],
  ])('%d %s is %d %s', (v, u, value, unit) => {
    expect(convert({ v, u })).toMatchObject({ v: value, u: unit });
  });

  test('sums are scaled, unless the unit has an offset', () => {
    expect(convert({ bu: 'kW', bs: 1, s: 2 })).toMatchObject({ u: 'W', s: 3000 });
    const { result, warnings } = warningsOf((warn) => convert({ u: 'dBm', v: 1, s: 2 }, warn));
    expect(result).toMatchObject({ u: 'dBm', v: 1, s: 2 });
    expect(warnings).toMatchObject([{ code: 'unit-not-converted' }]);
    expect(errorOf(() => convert({ u: 'GB', v: 1e308 })).code).toBe('non-finite-number');
  });
});

describe('select', () => {
  const pack = [1, 2, 3, 4].map((v) => ({ n: 'a', v }));

  test.each([
    ['rec=4,1-2,2', [1, 2, 4]],
    ['#rec=3-9', [3, 4]],
    ['rec=*', [4]],
    ['rec=1%2C3-*,*', [1, 3, 4]],
    ['rec=9', []],
    ['element(/1/2)', [2]],
    ['element(/1)', [1, 2, 3, 4]],
    ['element(/1/9) element(/1/3)element(/1/1)', [3]],
    ['element(/1/2/1)', []],
  ])('%s', (fragment, values) => {
    expect(select(pack, fragment).map(({ v }) => v)).toEqual(values);
  });

  test.each([
    '',
    '3',
    'rec=',
    'rec=0',
    'rec=3-1',
    'rec=1,',
    'rec=1.5',
    'element(/0)',
    'element(id)',
  ])('%j is refused', (fragment) =>
    expect(errorOf(() => select(pack, fragment)).code).toBe('invalid-fragment'),
  );

  test('records keep their meaning, and relative times stay relative', () => {
    const expected = example('multiple-measurements-resolved').slice(3, 5);
    expect(select(example('multiple-measurements'), 'rec=4-5')).toEqual(expected);
    const relative = [
      { bn: 'a', bt: -5, bx_: 1 },
      { t: 1, v: 1 },
    ];
    expect(select(relative, 'rec=2')).toEqual([{ n: 'a', t: -4, v: 1, bx_: 1 }]);
  });

  test('an unknown base field that is undefined leaves the earlier one in force', () => {
    const pack = [{ bx: 1 }, { bx: undefined, n: 'a', v: 1 }];
    expect(select(pack, 'rec=2')).toEqual([{ n: 'a', v: 1, bx: 1 }]);
  });
});
