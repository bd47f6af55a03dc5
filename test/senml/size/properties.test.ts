import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compact } from '../../../src/senml/size/compact.js';
import { fit } from '../../../src/senml/size/fit.js';
import { select } from '../../../src/senml/rules/select.js';
import { anyOptions, anyPack, bytesOf, expectSameMeaning, read, sensorPack } from './packs.js';

const RUNS = { seed: 8428, numRuns: 120 };
const packs = fc.oneof(anyPack, sensorPack);

/** In pack order, with the unknown base field that is in force at each record. */
function inOrder(pack) {
  let bzone;
  return select(pack, 'rec=1-*').map(({ t = 0, ...record }) => {
    bzone = record.bzone ?? bzone;
    return { ...record, t: t + 0, bzone };
  });
}

/** No format keeps the sign of zero. */
const asSent = (records) => JSON.parse(JSON.stringify(records));

describe('compact', () => {
  it('keeps the resolved records for any now, and never adds a byte', () => {
    const property = fc.property(packs, anyOptions, (pack, options) => {
      const before = structuredClone(pack);
      const compacted = compact(pack, options);
      expect(pack).toEqual(before);
      expectSameMeaning(compacted, pack);
      const bytes = bytesOf(compacted, options);
      expect(bytes.length).toBeLessThanOrEqual(bytesOf(pack, options).length);
      expectSameMeaning(read(bytes, options), asSent(pack));
    });
    fc.assert(property, RUNS);
  });

  it('keeps the order, relative times and the reach of unknown base fields', () => {
    const property = fc.property(packs, (pack) => {
      expect(inOrder(compact(pack))).toEqual(inOrder(pack));
      const lines = (records) => inOrder(records).map((r) => JSON.stringify([r.n, r.t, r.bzone]));
      expect(lines(compact(pack, { reorder: true })).sort()).toEqual(lines(pack).sort());
    });
    fc.assert(property, RUNS);
  });

  it('is no larger with reorder than without', () => {
    const property = fc.property(sensorPack, anyOptions, (pack, options) => {
      const size = (reorder) => bytesOf(compact(pack, { ...options, reorder }), options).length;
      expect(size(true)).toBeLessThanOrEqual(size(false));
    });
    fc.assert(property, { ...RUNS, numRuns: 50 });
  });
});

describe('fit', () => {
  it('puts every record in exactly one frame, which fits and decodes alone', () => {
    const maxBytes = fc.integer({ min: 0, max: 150 });
    const property = fc.property(packs, anyOptions, maxBytes, (pack, options, spare) => {
      const alone = inOrder(pack).map((record) => bytesOf([record], options).length);
      const maxBytes = Math.max(...alone) + spare;
      const frames = fit(pack, { ...options, maxBytes });
      for (const frame of frames) expect(frame.length).toBeLessThanOrEqual(maxBytes);
      const records = frames.flatMap((frame) => inOrder(read(frame, options)));
      expectSameMeaning(records, asSent(pack));
      if (!options.reorder) expect(asSent(records)).toEqual(asSent(inOrder(pack)));
    });
    fc.assert(property, RUNS);
  });

  it('gives one frame whenever the compacted pack fits', () => {
    const property = fc.property(packs, anyOptions, (pack, options) => {
      const bytes = bytesOf(compact(pack, options), options);
      expect(fit(pack, { ...options, maxBytes: bytes.length })).toEqual([bytes]);
    });
    fc.assert(property, { ...RUNS, numRuns: 50 });
  });
});
