import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compact } from '../../../src/senml/size/compact.js';
import { bytesOf, expectSameMeaning } from './packs.js';

const IMPOSSIBLE = Symbol();

/** What a record says under a base: undefined for nothing. Written apart from the search. */
function remainder(label, value, base) {
  if (base === undefined) return value;
  if (value === undefined) return IMPOSSIBLE;
  if (label === 'n')
    return value.startsWith(base) ? value.slice(base.length) || undefined : IMPOSSIBLE;
  if (typeof value === 'string') return value === base ? undefined : value;
  const offset = Number((value - base).toFixed(6));
  if (base + offset !== value) return IMPOSSIBLE;
  return label === 't' && offset === 0 ? undefined : offset;
}

function basesFor(label, record, pack) {
  if (label === 'n') return [...record.n, ''].map((_, length) => record.n.slice(0, length));
  if (typeof record[label] !== 'number') return record[label] ? [record[label]] : [];
  return [...new Set([0, ...pack.flatMap((other) => other[label] ?? [])])];
}

/** Encodes the pack with every way of keeping or changing each label's base at each record. */
function exhaustiveSize(pack, labels, options) {
  const written = pack.map((record) => ({ ...record }));
  function smallest(step, inForce) {
    const index = Math.floor(step / labels.length);
    if (index === pack.length) return bytesOf(written, options).length;
    const label = labels[step % labels.length];
    let size = Infinity;
    for (const change of [undefined, ...basesFor(label, pack[index], pack)]) {
      const base = change ?? inForce[label];
      const rest = remainder(label, pack[index][label], base);
      if (rest === IMPOSSIBLE) continue;
      Object.assign(written[index], { [`b${label}`]: change, [label]: rest });
      size = Math.min(size, smallest(step + 1, { ...inForce, [label]: base }));
    }
    return size;
  }
  return smallest(0, {});
}

const among = fc.constantFrom;
const near = (start, scale) => fc.nat(150).map((steps) => (start + steps) / scale);
const time = fc.oneof(near(1700000000, 1), among(1700000000, 1700000060, 1700090000.5));
const unit = among('Cel', 'Cel', '%RH', 'V', undefined);

const FAMILIES = [
  { labels: ['n'], length: 4, n: among('d1:tmp', 'd1:hum', 'd2:tmp', 'd2:hum', 'd1', 'tmp') },
  { labels: ['u'], length: 8, u: unit },
  { labels: ['t'], length: 4, t: time },
  { labels: ['v'], length: 4, v: fc.oneof(near(2430600, 1e5), among(20.5, 24.306)) },
  { labels: ['s'], length: 4, s: fc.oneof(near(90000000, 10), among(undefined, 9000000)) },
  { labels: ['ct'], length: 6, v: among(undefined), vd: among('AA'), ct: among('60', 'text/csv') },
  {
    labels: ['n', 'u'],
    length: 3,
    n: among('a:Cel', 'a:V', 'b:V', 'Cel'),
    u: unit,
    v: among(undefined),
    vs: among('Cel', 'a:', 'on'),
  },
  {
    labels: ['n', 't', 'u', 'v'],
    length: 2,
    samples: 8,
    n: among('d:a', 'd:b'),
    t: time,
    u: unit,
    v: near(2430600, 1e5),
  },
];

const TARGETS = [{}, { alignment: 'byte-aligned' }, { format: 'cbor' }, { format: 'json' }];

describe.each(TARGETS)('compact for %j', (options) => {
  it.each(FAMILIES)('is as small as an exhaustive search over $labels', (family) => {
    const { labels, length, samples = 40, ...fields } = family;
    const records = fc.array(fc.record(fields), { minLength: length, maxLength: length });
    const numRuns = Object.keys(options).length === 0 ? samples : samples / 8 + 1;
    let improved = 0;
    for (const sample of fc.sample(records, { seed: 5, numRuns })) {
      const pack = sample.map((record, index) => ({ n: 'abcdefgh'[index], v: 1, ...record }));
      const compacted = compact(pack, options);
      const best = exhaustiveSize(pack, labels, options);
      expectSameMeaning(compacted, pack);
      // It may be smaller, since it also tries round numbers as bases.
      expect(bytesOf(compacted, options).length, JSON.stringify(pack)).toBeLessThanOrEqual(best);
      if (best < bytesOf(pack, options).length) improved++;
    }
    expect(improved).toBeGreaterThan(0);
  });
});
