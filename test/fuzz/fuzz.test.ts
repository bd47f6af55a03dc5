import { expect, test } from 'vitest';
import { decode, ExiError } from '../../src/index.js';
import * as senml from '../../src/senml/index.js';
import { documentStreams, senmlStreams } from './corpus.js';
import { runSeed, TARGETS } from './targets.js';
import { decodeInChunks } from './targets/exi.js';

test.each(Object.keys(TARGETS))(
  'mutated %s gives a result or one of our errors',
  async (target) => {
    const runAll = async () => {
      for (let seed = 0; seed < 250; seed++) await runSeed(target, seed);
    };
    await expect(runAll()).resolves.toBeUndefined();
  },
);

test('a stream decodes the same byte by byte, under every option', () => {
  for (const { bytes, options } of documentStreams) {
    expect(decodeInChunks(bytes, options, () => 1)).toBe(decode(bytes, options));
  }
});

test('a proper prefix of a stream is an error, and so is a byte too many', () => {
  const readers = [
    ...senmlStreams.map((bytes) => [bytes, senml.decode]),
    ...documentStreams.map(({ bytes, options }) => [bytes, (cut) => decode(cut, options)]),
  ];
  for (const [bytes, read] of readers) {
    // Each cut near the ends, and every seventh between them.
    for (let end = 0; end < bytes.length; end += end < 16 || end > bytes.length - 24 ? 1 : 7) {
      expect(() => read(bytes.subarray(0, end))).toThrow(ExiError);
    }
    expect(() => read(Uint8Array.of(...bytes, 0))).toThrow(ExiError);
  }
});
