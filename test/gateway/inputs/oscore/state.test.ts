import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { State } from '../../../../src/gateway/inputs/oscore/state.js';
import { folderWith } from '../../../cli/run.js';

async function open(folder) {
  const state = await State.open(folder);
  onTestFinished(() => state.close());
  return state;
}

function setClock(year) {
  vi.setSystemTime(Date.UTC(year, 0));
  onTestFinished(() => void vi.useRealTimers());
}

it('has each number on the disk before it gives it out, with no help from the clock', async () => {
  setClock(1970);
  const folder = folderWith({ 'oscore.json': '{"version":1,"nextSequenceNumber":500}' });
  const state = await open(folder);
  const numbers = Array.from({ length: 2 ** 16 + 1 }, () => state.takeSequenceNumber());
  expect(numbers.every((number, index) => number === 500 + index)).toBe(true);
  const stored = JSON.parse(readFileSync(join(folder, 'oscore.json'), 'utf8'));
  expect(stored.nextSequenceNumber).toBeGreaterThan(numbers.at(-1));
  state.close();
  expect((await open(folder)).takeSequenceNumber()).toBe(stored.nextSequenceNumber);
});

it('goes past its old numbers by the clock when its folder is lost', async () => {
  setClock(2030);
  const before = (await open(folderWith())).takeSequenceNumber();
  setClock(2031);
  expect((await open(folderWith())).takeSequenceNumber()).toBeGreaterThan(before);
});

it('gives no number that it cannot store', async () => {
  const folder = folderWith();
  const state = await open(folder);
  for (let count = 0; count < 2 ** 16; count++) state.takeSequenceNumber();
  mkdirSync(join(folder, 'oscore.json.new'));
  for (let tries = 0; tries < 2; tries++) expect(() => state.takeSequenceNumber()).toThrow();
  rmSync(join(folder, 'oscore.json.new'), { recursive: true });
  expect(state.takeSequenceNumber()).toBeGreaterThan(2 ** 16 - 1);
});

it.each([
  ['', /empty/],
  ['{"version":1,"nextSequenceNumber":-1}', /damaged/],
  ['{"version":2}', /later release/],
  [`{"version":1,"nextSequenceNumber":${2 ** 40 - 1}}`, /no sequence numbers left/],
])('refuses the state "%s", and leaves it as it is', async (content, reason) => {
  const folder = folderWith({ 'oscore.json': content });
  await expect(open(folder)).rejects.toThrow(reason);
  expect(readFileSync(join(folder, 'oscore.json'), 'utf8')).toBe(content);
});

it.runIf(process.platform === 'linux')('is not shared by two gateways', async () => {
  const folder = folderWith();
  await open(folder);
  await expect(open(folder)).rejects.toThrow(/another gateway uses it/);
});
