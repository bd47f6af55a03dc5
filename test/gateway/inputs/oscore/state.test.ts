import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { State } from '../../../../src/gateway/inputs/oscore/state.js';
import { folderWith } from '../../../cli/run.js';

async function open(folder, log = []) {
  const state = await State.open(folder, { write: (line) => log.push(line) });
  onTestFinished(() => state.close());
  return state;
}

it('has each number on the disk before it gives it out', async () => {
  const folder = folderWith({ 'oscore.json': '{"version":1,"nextSequenceNumber":500}' });
  const state = await open(folder);
  const numbers = Array.from({ length: 2 ** 16 + 1 }, () => state.takeSequenceNumber());
  expect(numbers.every((number, index) => number === numbers[0] + index)).toBe(true);
  expect(numbers[0]).toBeGreaterThanOrEqual(500);
  const stored = JSON.parse(readFileSync(join(folder, 'oscore.json'), 'utf8'));
  expect(stored.nextSequenceNumber).toBeGreaterThan(numbers.at(-1));
  state.close();
  expect((await open(folder)).takeSequenceNumber()).toBeGreaterThanOrEqual(
    stored.nextSequenceNumber,
  );
});

it('starts at a random point when its folder is lost, and says so', async () => {
  const log = [];
  const first = async () => (await open(folderWith(), log)).takeSequenceNumber();
  const numbers = [await first(), await first(), await first(), await first()];
  expect(Math.max(...numbers) - Math.min(...numbers)).toBeGreaterThan(2 ** 28);
  expect(log).toEqual(numbers.map(() => expect.stringContaining('random point')));
});

it('does not go on from the same number each time that a backup is restored', async () => {
  const [backup, log] = [{ 'oscore.json': '{"version":1,"nextSequenceNumber":500}' }, []];
  const first = async () => (await open(folderWith(backup), log)).takeSequenceNumber();
  expect(new Set([await first(), await first(), await first()]).size).toBeGreaterThan(1);
  expect(log).toEqual([]);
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
