import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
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

  it.each([undefined, {}, { maxBytes: 0 }, { maxBytes: 1.5 }, { maxBytes: '80' }])(
    'refuses the options %j',
    (options) => {
      expect(() => fit([{ n: 'a', v: 1 }], options)).toThrow(
        expect.objectContaining({ code: 'invalid-option' }),
      );
    },
  );
});
