import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { decode, encode } from '../../src/index.js';
import { EXCESSES } from './excesses.js';

const directory = mkdtempSync(join(tmpdir(), 'exiguous-limits-'));
const script = join(directory, 'excesses.cjs');

beforeAll(async () => {
  const entry = fileURLToPath(new URL('excesses.ts', import.meta.url));
  await build({ entryPoints: [entry], bundle: true, platform: 'node', outfile: script });
});
afterAll(() => rmSync(directory, { recursive: true }));

test.each(Object.keys(EXCESSES))('refuses %s under a cap on memory and time', async (name) => {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--max-old-space-size=512', script, name],
    { timeout: 60_000 },
  );
  const { code, message } = JSON.parse(stdout);
  const [limit] = name.split(':');
  expect(message).toContain(`limits.${limit}`);
  expect(message).toContain(`--limit ${limit}=`);
  expect(code).toBe('limit-exceeded');
});

test('every limit has such an input', () => {
  const covered = new Set(Object.keys(EXCESSES).map((name) => name.split(':')[0]));
  expect(covered).toEqual(new Set(Object.keys(DEFAULT_LIMITS)));
});

test('a raised limit lets the input through', () => {
  const xml = `${'<a>'.repeat(20_000)}x${'</a>'.repeat(20_000)}`;
  const options = { limits: { depth: Infinity } };
  expect(decode(encode(xml, options), options)).toBe(xml);
});

test.each([{ deep: 5 }, { depth: -1 }, { depth: '5' }])('refuses the limits %j', (limits) => {
  expect(() => encode('<a/>', { limits })).toThrow(
    expect.objectContaining({ name: 'OptionError' }),
  );
});
