import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { spawnExi } from '../gateway/process.js';

function prepare(template) {
  const folder = mkdtempSync(join(tmpdir(), 'exiguous-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [file, out] = [join(folder, 'Cave à vin.JSON'), join(folder, 'out')];
  writeFileSync(file, template);
  return { folder, out, run: () => spawnExi(['codegen', file, '-o', out]).ended };
}

it('names its two files after the template', async () => {
  const { out, run } = prepare('[{"n": "a", "v": 1}]');
  expect(await run()).toMatchObject({ status: 0, stdout: '' });
  expect(readdirSync(out)).toEqual(['cave_a_vin.c', 'cave_a_vin.h']);
});

it('writes nothing for a bad template', async () => {
  const { folder, run } = prepare('[{"v": {"$field": "x"}}]');
  expect(await run()).toMatchObject({ status: 1, stderr: expect.stringContaining('Cave à vin') });
  expect(readdirSync(folder)).toHaveLength(1);
});

it('leaves no header if the source cannot be written', async () => {
  const { out, run } = prepare('[{"n": "a", "v": 1}]');
  mkdirSync(join(out, 'cave_a_vin.c'), { recursive: true });
  expect((await run()).status).toBe(1);
  expect(readdirSync(out)).toEqual(['cave_a_vin.c']);
});
