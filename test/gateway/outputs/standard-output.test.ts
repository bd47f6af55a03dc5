import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { grouped } from '../../../src/gateway/outputs/standard-output.js';
import { until } from '../client.js';

function manualSync() {
  const calls = [];
  return {
    calls,
    sync: grouped(() => new Promise((resolve, reject) => calls.push({ resolve, reject }))),
  };
}

it('syncs once for all that wait, and again for those that came during it', async () => {
  const { calls, sync } = manualSync();
  const done = [];
  const wait = (name) => sync().then(() => done.push(name));
  const early = [wait('a'), wait('b')];
  await until(() => expect(calls).toHaveLength(1));
  const late = [wait('c'), wait('d')];
  calls[0].resolve();
  await Promise.all(early);
  await until(() => expect(calls).toHaveLength(2));
  expect(done).toEqual(['a', 'b']);
  calls[1].resolve();
  await Promise.all(late);
  await nextTurn();
  expect(calls).toHaveLength(2);
});

it('trusts no sync after one that has failed', async () => {
  const { calls, sync } = manualSync();
  const first = sync();
  await until(() => calls[0].reject(new Error('lost')));
  await expect(first).rejects.toThrow('lost');
  await expect(sync()).rejects.toThrow('lost');
});
