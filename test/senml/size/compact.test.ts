import { readFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { compact } from '../../../src/senml/size/compact.js';
import { choicesOf, Planner } from '../../../src/senml/size/planner.js';
import { readingsOf } from '../../../src/senml/size/readings.js';
import { targetOf } from '../../../src/senml/size/target.js';
import { bytesOf, expectSameMeaning } from './packs.js';

const example = (name) => JSON.parse(readFileSync(`examples/rfc8428/${name}.json`, 'utf8'));
const series = (length, record) => Array.from({ length }, (_, index) => record(index));
const valuesOf = (pack, label) => pack.map((record) => record[label]);
const uses = (pack, label) => pack.some((record) => label in record);

function compacted(pack, options = {}) {
  const result = compact(pack, options);
  expectSameMeaning(result, pack, options.profile);
  return result;
}

describe('compact', () => {
  it.each([
    [false, 153],
    [true, 136],
  ])('shrinks the 161 bytes of RFC 8428 Table 3, with reorder %s, to %i', (reorder, size) => {
    expect(bytesOf(compacted(example('multiple-measurements'), { reorder }))).toHaveLength(size);
  });

  it('takes a round number as the base value', () => {
    const pack = [27.97, 27.95, 27.96, 28.02, 27.99].map((v) => ({ n: 'a', v }));
    expect(compacted(pack)).toEqual([
      { bn: 'a', bv: 28, v: -0.03 },
      ...[-0.05, -0.04, 0.02, -0.01].map((v) => ({ v })),
    ]);
  });

  it('sets a base unit or sum only after the last record that has none', () => {
    const meter = (index) => ({ n: 'meter', u: 'W', s: 90000000 + index + 1 });
    const pack = [...series(6, meter), { n: 'door', vb: true }, ...series(6, meter)];
    const result = compacted(pack);
    expect(result.findIndex((record) => 'bu' in record)).toBe(7);
    expect(result.findIndex((record) => 'bs' in record)).toBe(7);
    expect(result.filter((record) => 's' in record)).toHaveLength(12);
  });

  it('leaves no base value in force at a record that has only a sum', () => {
    const level = (index) => ({ n: 'a', v: 10130001 + index });
    const result = compacted([...series(6, level), { n: 'a', s: 1 }, ...series(6, level)]);
    expect(result[0].bv).toBeGreaterThan(0);
    expect(result[6].bv).toBe(0);
  });

  it('puts no relative time under an absolute base time', () => {
    const pack = series(12, (index) => ({ n: 'a', t: 2 ** 28 + 5 - index, v: 1 }));
    let base = 0;
    for (const [index, record] of compacted(pack).entries()) {
      base = record.bt ?? base;
      if (pack[index].t < 2 ** 28) expect(base).toBeLessThan(2 ** 28);
    }
  });

  it('moves a repeated content format into bct, and states the version once', () => {
    const result = compacted(series(5, () => ({ bver: 26, n: 'a', vd: 'AA', ct: 'image/png' })));
    expect(result[0]).toEqual({ bver: 26, bn: 'a', bct: 'image/png', vd: 'AA' });
    expect(result.slice(1)).toEqual(series(4, () => ({ vd: 'AA' })));
  });

  it('pays to spell a base name that only later runs make worthwhile', () => {
    const nameOf = (index) => `urn:dev:mac:0012740100010101:${index % 12 < 6 ? 'hum' : 'temp'}`;
    const result = compacted(series(1200, (index) => ({ n: nameOf(index), vb: true })));
    expect(uses(result.slice(24), 'n')).toBe(false);
  });

  it('keeps to bn and bt for LwM2M, and leaves a bare path its n', () => {
    const values = series(8, (index) => ({ n: `/3303/0/570${index}`, u: 'Pa', v: 101301 + index }));
    const result = compacted([...values, { n: '/3303/0/5800', vlo: '3:0' }], { profile: 'lwm2m' });
    expect(['bn', 'bu', 'bv'].map((label) => uses(result, label))).toEqual([true, false, false]);

    const paths = ['/3303/0', '/3303/0/5700', '/3303/0/5701', '/3303/0'].map((n) => ({ n }));
    expect(valuesOf(compacted(paths, { profile: 'lwm2m' }), 'n')).not.toContain(undefined);
  });

  it('folds a record of base fields into the next', () => {
    const pack = example('actuator-thermostat');
    expect(compacted(pack)).toHaveLength(pack.length - 1);
  });

  it('keeps commands of one time in their order', () => {
    const pack = series(12, (index) => ({ n: `lamp-number-${index % 2}`, t: 5, v: index }));
    expect(valuesOf(compacted(pack, { reorder: true }), 'v')).toEqual(valuesOf(pack, 'v'));
  });

  it('keeps extension labels, whatever they are called', () => {
    const pack = [
      { n: 'sensor-a', v: 1, constructor: { x: 1 } },
      { n: 'sensor-b', v: 2, toString: [1] },
    ];
    expect(compact(pack, { format: 'cbor' })).toEqual([
      { bn: 'sensor-', n: 'a', v: 1, constructor: { x: 1 } },
      { n: 'b', v: 2, toString: [1] },
    ]);
  });

  it('warns of a field that goes with a record of base fields', () => {
    const onWarning = vi.fn();
    compact([{ bn: 'a', note: 'x' }, { v: 1 }], { onWarning });
    expect(onWarning.mock.calls).toMatchObject([[{ code: 'field-dropped', label: 'note' }]]);
  });

  it('returns a copy of a pack that it cannot improve', () => {
    const pack = [{ n: 'a', v: 1 }];
    expect(compact(pack)).toEqual(pack);
    expect(compact(pack)[0]).not.toBe(pack[0]);
  });

  it('does work in proportion to the number of records', () => {
    const pricesAsked = (length) => {
      const record = (i) => ({ n: `d${i % 7}:s${i}`, u: `u${i}`, t: i, v: Math.sin(i) });
      const readings = readingsOf(series(length, record), {});
      const { model } = targetOf(readings, {});
      let count = 0;
      const counted = (price) => (value) => (count++, price(value));
      const counting = { ...model, number: counted(model.number), hit: counted(model.hit) };
      const effort = { reach: 12, width: 1, isJoint: false };
      new Planner(choicesOf(readings, counting, {}), [...readings.keys()], effort).pack(0, length);
      return count;
    };
    expect(pricesAsked(4000) / pricesAsked(1000)).toBeLessThan(5);
  });

  it.each([
    [[], {}, { code: 'empty-pack' }],
    [null, {}, { code: 'not-a-pack' }],
    [[{ n: 'a', v: 1 }, null], {}, { code: 'not-a-record', record: 1 }],
    [[{ n: 'a' }], {}, { code: 'missing-value', record: 0 }],
    [[{ n: 'a', v: NaN }], {}, { code: 'non-finite-number', label: 'v' }],
    [[{ n: 'a', v: 1, loc: 'x' }], { strict: true }, { record: 0, label: 'loc' }],
    [[{ n: 'a', v: 1 }], null, { code: 'invalid-option' }],
    [[{ n: 'a', v: 1 }], { format: 'csv' }, { code: 'invalid-option' }],
    [[{ n: 'a', v: 1 }], { reorder: 'no' }, { code: 'invalid-option' }],
    [[{ n: 'a', v: 1 }], { alignment: 'word' }, { code: 'invalid-option' }],
  ])('refuses %j with %j', (pack, options, error) => {
    expect(() => compact(pack, options)).toThrow(expect.objectContaining(error));
  });
});
