// The command as a process: full disks and pipes, and signals.

import { once } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../test/cli/run.js';
import {
  connect,
  connectDevice,
  keyFiles,
  READING,
  saveKeys,
  until,
} from '../test/gateway/client.js';
import { keyOf } from '../test/gateway/device.js';
import { spawnGateway } from '../test/gateway/process.js';

it('takes back half a pack when the disk is full, and never continues half a line', async () => {
  const file = join(folderWith({ out: '{"n":"cut' }), 'out');
  const stdout = openSync(file, 'a');
  const { ended, urls } = await spawnGateway([], { stdout, before: 'ulimit -f 1' });
  closeSync(stdout);
  const client = connect(urls[0]);
  expect((await client.request()).code).toBe('2.04');
  const body = JSON.stringify(Array(100).fill({ n: 'long', v: 1 }));
  expect((await client.request({ body })).code).toBe('5.03');
  expect((await ended).status).toBe(1);
  expect(readFileSync(file, 'utf8')).toBe(`{"n":"cut\n${READING.slice(1, -1)}\n`);
});

describe('while nobody reads', () => {
  /** Sends packs that are small enough to be written whole, until one is not acknowledged. */
  async function fill(client) {
    for (let v = 0; ; v++) {
      const body = JSON.stringify([{ n: 'a'.repeat(2000), v }]);
      if ((await client.request({ body })).code !== '2.04') return v;
    }
  }

  it('its output, it drops the packs that have waited too long', async () => {
    const { child, ended, urls } = await spawnGateway(['--queue-timeout', '1']);
    child.stdout.pause();
    const acknowledged = await fill(connect(urls[0]));
    child.stdout.resume();
    await connect(urls[0]).request({ body: '[{"n":"last","v":-1}]' });
    child.kill('SIGTERM');
    const values = (await ended).stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line).v);
    expect(values).toEqual([...Array(acknowledged).keys(), -1]);
  });

  it('its output, it answers and SIGTERM ends it', async () => {
    const { child, urls } = await spawnGateway(['--shutdown-timeout', '1', '--max-queue', '1']);
    child.stdout.pause();
    const client = connect(urls[0]);
    const huge = JSON.stringify([{ bn: 'a'.repeat(5000), v: 1 }, ...Array(400).fill({ v: 1 })]);
    client.send(client.message({ body: huge }));
    expect(await client.request()).toMatchObject({ text: 'the queue is full' });
    child.kill('SIGTERM');
    expect((await once(child, 'exit'))[0]).toBe(0);
    expect(await client.next()).toMatchObject({ code: '5.03', messageId: 1 });
  });

  it('its log, which is full, it answers', async () => {
    // Once the gateway listens, another process fills the pipe that they share.
    const before = 'exec 3<&0; (read go <&3; exec yes >&2) &';
    const { child, urls } = await spawnGateway([], { before });
    onTestFinished(() => void child.stderr.destroy());
    child.stderr.pause();
    child.stdin.end('\n');
    await until(() => expect(child.stderr.readableLength).toBeGreaterThan(0));
    const client = connect(urls[0]);
    expect((await client.request({ body: 'bad' })).code).toBe('4.00');
    expect((await client.request()).code).toBe('2.04');
    child.kill('SIGTERM');
    expect((await once(child, 'exit'))[0]).toBe(0);
  });
});

it('outlives SIGHUP without keys', async () => {
  const { child, output, urls } = await spawnGateway();
  child.kill('SIGHUP');
  await until(() => expect(output.stderr).toContain('reloaded'));
  expect((await connect(urls[0]).request()).code).toBe('2.04');
});

it('acknowledges a pack in a file only if it can be synced', async () => {
  const folder = folderWith({
    'fail.cjs': "require('fs').fdatasync = (_, done) => done(new Error('the disk failed'));",
  });
  const stdout = openSync(join(folder, 'out'), 'w');
  const env = { NODE_OPTIONS: `--require "${join(folder, 'fail.cjs')}"` };
  const { ended, urls } = await spawnGateway([], { stdout, env });
  closeSync(stdout);
  expect((await connect(urls[0]).request()).code).toBe('5.03');
  expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining('disk failed') });
});

it('reloads its keys on SIGHUP, keeps them if the file is bad, and shows none', async () => {
  const files = keyFiles([keyOf(1)]);
  const { child, output, urls } = await spawnGateway([
    '--oscore',
    files.oscore,
    '--state',
    files.state,
  ]);
  saveKeys(files, [keyOf(2)]);
  child.kill('SIGHUP');
  await until(() => expect(output.stderr).toContain('reloaded'));
  writeFileSync(files.oscore, `{"version":1,"senders":[{"secret":a${keyOf(1).secret}}]}`);
  child.kill('SIGHUP');
  await until(() => expect(output.stderr).toMatch(/stay as they were.*line 1, column 35/));
  expect((await connectDevice(urls[0], keyOf(1)).post()).code).toBe('4.01');
  expect((await connectDevice(urls[0], keyOf(2)).post()).code).toBe('2.04');
  expect(output.stderr).not.toMatch(/[\da-f]{12}/);
});
