import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { exi, folderWith } from '../run.js';

const FILE = 'Cave à vin.JSON';
const GOOD = { [FILE]: '[{"n": "a", "v": 1}]' };
const codegen = (cwd) => exi(['codegen', FILE, '-o', 'out'], '', { cwd });

it('names its two files after the template', () => {
  const folder = folderWith(GOOD);
  expect(codegen(folder)).toMatchObject({ status: 0, out: '' });
  expect(readdirSync(join(folder, 'out'))).toEqual(['cave_a_vin.c', 'cave_a_vin.h']);
});

it('writes nothing for a bad template', () => {
  const folder = folderWith({ [FILE]: '[{"v": {"$field": "x"}}]' });
  expect(codegen(folder)).toMatchObject({ status: 1, err: expect.stringContaining(FILE) });
  expect(readdirSync(folder)).toHaveLength(1);
});

it('leaves no header if the source cannot be written', () => {
  const folder = folderWith(GOOD);
  mkdirSync(join(folder, 'out', 'cave_a_vin.c'), { recursive: true });
  expect(codegen(folder).status).toBe(1);
  expect(readdirSync(join(folder, 'out'))).toEqual(['cave_a_vin.c']);
});
