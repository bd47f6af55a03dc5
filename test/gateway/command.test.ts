import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { exi, folderWith } from '../cli/run.js';
import { connect, READING } from './client.js';
import { spawnGateway } from './process.js';

it('has written a record to its output file by the time it answers', async () => {
  const folder = folderWith();
  const descriptor = openSync(join(folder, 'out'), 'w');
  const { child, ended, urls } = await spawnGateway([], descriptor);
  closeSync(descriptor);
  const record = { n: 'a', t: 1700000000, vs: 'é\n\u009b' };
  expect((await connect(urls[0]).request({ body: JSON.stringify([record]) })).code).toBe('2.04');
  const written = readFileSync(join(folder, 'out'), 'utf8');
  expect(written).toMatch(/^\P{Cc}*\n$/u);
  expect(JSON.parse(written)).toEqual(record);
  child.kill('SIGINT');
  expect((await ended).status).toBe(0);
});

it('takes packs of 1 MiB unless --limit says otherwise', async () => {
  for (const [args, Size1] of [
    [[], 2 ** 20],
    [['--limit', 'inputSize=50'], 50],
  ]) {
    const client = connect((await spawnGateway(args)).urls[0]);
    const answer = await client.request({ options: { Size1: 2 ** 21 } });
    expect(answer).toMatchObject({ code: '4.13', options: { Size1 } });
  }
});

it('finishes a forward that is under way on SIGTERM', async () => {
  const target = createServer();
  await once(target.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => target.close().closeAllConnections());
  const forward = `http://127.0.0.1:${target.address().port}/`;
  const { child, ended, urls } = await spawnGateway(['--forward', forward]);
  const client = connect(urls[0]);
  client.send(client.message());
  const [, response] = await once(target, 'request');

  child.kill('SIGTERM');
  // A pack without measurements is not forwarded, and so shows when the signal has arrived.
  const probe = connect(urls[0]);
  while ((await probe.request({ body: '[{"bn":"a"}]' })).code === '2.04');
  response.end();
  expect((await client.next()).code).toBe('2.04');
  expect(await ended).toMatchObject({ status: 0, stdout: '' });
});

it('answers 5.03 and ends when its output is closed', async () => {
  const { child, ended, urls } = await spawnGateway();
  await once(child.stdout.destroy(), 'close');
  expect((await connect(urls[0]).request({ body: READING })).code).toBe('5.03');
  expect(await ended).toMatchObject({ status: 1, stderr: expect.stringContaining('not stored') });
});

it.each([
  [['--port', '65536'], '--port'],
  [['--forward', 'ftp://localhost'], 'http://'],
  [['--forward-timeout', '1'], 'needs --forward'],
])('refuses %j', (args, reason) => {
  expect(exi(['gateway', ...args])).toMatchObject({
    status: 2,
    err: expect.stringContaining(reason),
  });
});
