/** The sizes that `compact` and `fit` must reach, each checked for its meaning as well. */
import { deepStrictEqual, ok } from 'node:assert';
import { readFileSync } from 'node:fs';
import { compact, decode, encode, fit, resolve, type Pack } from '../src/senml/index.js';
import { sharedPath, type Suite } from './suite.js';

const NOW = { now: 1700000000 };

function readPack(path: string | URL): Pack {
  return JSON.parse(readFileSync(path, 'utf8'));
}

function compactedSize(pack: Pack, reorder: boolean): number {
  const bytes = encode(compact(pack, { reorder }));
  deepStrictEqual(resolve(decode(bytes), NOW), resolve(pack, NOW));
  return bytes.length;
}

function sizeInPacks(records: Pack, perPack: number): number {
  let size = 0;
  for (let start = 0; start < records.length; start += perPack) {
    size += compactedSize(records.slice(start, start + perPack), true);
  }
  return size;
}

function frameCount(pack: Pack, maxBytes: number): number {
  const frames = fit(pack, { maxBytes, reorder: true });
  for (const { length } of frames) ok(length <= maxBytes, `a frame has ${length} bytes`);
  const records = frames.flatMap((frame) => resolve(decode(frame), NOW));
  deepStrictEqual(resolve(records, NOW), resolve(pack, NOW));
  return frames.length;
}

export default {
  name: 'sizes',
  cases() {
    const table3 = readPack(
      new URL('../examples/rfc8428/multiple-measurements.json', import.meta.url),
    );
    const mote = readPack(sharedPath('sensors', 'mote-1.senml'));
    const targets: [id: string, target: number, measure: () => number][] = [
      ['bytes of Table 3, order kept', 153, () => compactedSize(table3, false)],
      ['bytes of Table 3, reordered', 139, () => compactedSize(table3, true)],
      ['bytes of mote 1 in packs of 24', 5126, () => sizeInPacks(mote, 24)],
      ['80-byte frames of mote 1', 140, () => frameCount(mote, 80)],
    ];
    return targets.map(([id, target, measure]) => ({
      id,
      group: `${id}: at most ${target}`,
      run() {
        const figure = measure();
        ok(figure <= target, `${figure} is above ${target}`);
      },
    }));
  },
} satisfies Suite;
