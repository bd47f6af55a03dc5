import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { resolve } from '../../../src/senml/index.js';
import { compact } from '../../../src/senml/size/compact.js';
import { fit } from '../../../src/senml/size/fit.js';
import { bytesOf, expectSameMeaning, read, sensorPack } from './packs.js';

describe('fit', () => {
  it('names a record that is too large, and the size that it needs', () => {
    const pack = [{ bn: 'pump:' }, { n: 'on', vb: true }, { n: 'log', vs: 'x'.repeat(100) }];
    const size = bytesOf([{ n: 'pump:log', vs: pack[2].vs }]).length;
    expect(() => fit(pack, { maxBytes: size - 1 })).toThrow(
      expect.objectContaining({
        code: 'record-too-large',
        record: 2,
        message: expect.stringContaining(`"pump:log" needs a frame of ${size} bytes`),
      }),
    );
    expect(fit(pack, { maxBytes: size })).toHaveLength(2);
  });

  it('states the version and unknown base fields in every frame', () => {
    const pack = Array.from({ length: 30 }, (_, t) => ({ n: 'meter', t, v: t }));
    Object.assign(pack[0], { bver: 26, bzone: 'north' });
    const frames = fit(pack, { maxBytes: 60, format: 'cbor' });
    expect(frames.length).toBeGreaterThan(2);
    for (const frame of frames) {
      expect(read(frame, { format: 'cbor' })[0]).toMatchObject({ bver: 26, bzone: 'north' });
    }
  });

  it('fills the gaps beside large records with small ones, given reorder', () => {
    const status = (n, length) => (t) => ({ n, t, vs: String(t).padEnd(length, '-') });
    const pack = [...[1, 2, 3, 4].map(status('a', 20)), ...[5, 6, 7, 8].map(status('b', 42))];
    expect(fit(pack, { maxBytes: 80 })).toHaveLength(5);
    const frames = fit(pack, { maxBytes: 84, reorder: true });
    expect(frames).toHaveLength(4);
    expectSameMeaning(frames.flatMap((frame) => read(frame)).flat(), pack);
  });

  it('needs no more frames than the best split into compacted runs', () => {
    for (const sample of fc.sample(sensorPack, { seed: 80, numRuns: 20 })) {
      const pack = sample.slice(0, 10);
      const fewest = [0];
      for (let end = 1; end <= pack.length; end++) {
        const fits = (start) => bytesOf(compact(pack.slice(start, end))).length <= 90;
        fewest[end] = 1 + Math.min(...fewest.filter((_, start) => fits(start)));
      }
      expect(fit(pack, { maxBytes: 90 }).length).toBeLessThanOrEqual(fewest[pack.length]);
    }
  });

  it('warns once of a type that EXI loses, with the place in the whole pack', () => {
    const pack = Array.from({ length: 20 }, (_, t) => ({ n: 'a', t, v: 1 }));
    pack[17].floor = 3;
    const onWarning = vi.fn();
    fit(pack, { maxBytes: 30, onWarning });
    expect(onWarning.mock.calls).toMatchObject([[{ record: 17, label: 'floor' }]]);
  });

  describe.each([false, true])('with reorder %s', (reorder) => {
    const names = ['urn:dev:ow:10e2:a', 'urn:dev:ow:10e2:b', 'urn:dev:ow:10e3', 'urn:dev:ow:10e4'];
    const pack = Array.from({ length: 120 }, (_, at) => ({
      n: names[at % 4],
      t: 1.7e9 + 5 * at,
      v: at,
    }));
    const framesOf = (options, records = pack) =>
      fit(records, { maxBytes: 200, reorder, ...options }).map((frame) => resolve(read(frame)));

    it.each([0, 30, 1000])('lets no reading wait more than %d s', (maxWait) => {
      const frames = framesOf({ maxWait });
      expect(resolve(frames.flat())).toEqual(pack);
      for (const frame of frames) expect(frame.at(-1).t - frame[0].t).toBeLessThanOrEqual(maxWait);
      const unbounded = framesOf({}).length;
      expect(frames.length).toBeLessThanOrEqual(
        Math.max(unbounded, Math.ceil(120 / (1 + maxWait / 5))),
      );
    });

    it('keeps devices in frames of their own', () => {
      const frames = framesOf({ byDevice: true, maxBytes: 10_000 });
      expect(resolve(frames.flat())).toEqual(pack);
      const namesIn = (frame) => [...new Set(frame.map(({ n }) => n))];
      expect(frames.map(namesIn)).toEqual([names.slice(0, 2), [names[2]], [names[3]]]);
      expect(framesOf({ byDevice: (name) => name.length, maxBytes: 10_000 })).toHaveLength(2);
      const paths = ['a/b/x', 'a/c/x', 'a/b/y', 'ep/3303/0/5700', 'ep/3304/0/5700', 'x', 'y'];
      const records = paths.map((n, at) => ({ n, t: 1.7e9 + at, v: 1 }));
      expect(framesOf({ byDevice: true }, records).map((frame) => frame.length)).toEqual([
        2, 1, 2, 2,
      ]);
      const flat = ['m1.t-in', 'm2.t-in', 'm1.rh', 'm3-t', 'm4-t', 'm3_h'];
      const others = flat.map((n, at) => ({ n, t: 1.7e9 + at, v: 1 }));
      expect(framesOf({ byDevice: true }, others).map(({ length }) => length)).toEqual([
        2, 1, 2, 1,
      ]);
    });

    it('gives each device the unknown base fields in force', () => {
      const records = [
        { bzone: 'north', n: 'a:x', v: 1 },
        { n: 'b:x', v: 2 },
      ];
      const frames = fit(records, { maxBytes: 80, byDevice: true, reorder });
      expect(frames.map((frame) => read(frame)[0].bzone)).toEqual(['north', 'north']);
    });
  });

  it.each([
    undefined,
    {},
    { maxBytes: 80, maxWait: -1 },
    { maxBytes: 80, byDevice: 'a' },
    { maxBytes: 0 },
    { maxBytes: 1.5 },
    { maxBytes: '80' },
  ])('refuses the options %j', (options) => {
    expect(() => fit([{ n: 'a', v: 1 }], options)).toThrow(
      expect.objectContaining({ code: 'invalid-option' }),
    );
  });
});
