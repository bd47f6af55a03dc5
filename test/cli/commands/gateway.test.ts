import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { exi, folderWith } from '../run.js';
import { connect, READING, startTarget, until } from '../../gateway/client.js';
import { spawnGateway } from '../../gateway/process.js';

it('has written a record to its output file by the time it answers', async () => {
  const folder = folderWith();
  const descriptor = openSync(join(folder, 'out'), 'w');
  const { child, ended, urls } = await spawnGateway([], { stdout: descriptor });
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
  const { server, host } = await startTarget(() => {});
  const { child, ended, urls } = await spawnGateway([
    '--forward',
    `http://${host}/`,
    '--max-queue',
    '1',
  ]);
  const client = connect(urls[0]);
  client.send(client.message());
  const [, response] = await once(server, 'request');

  child.kill('SIGTERM');
  const probe = connect(urls[0]);
  await until(async () => expect((await probe.request()).text).toContain('shutting down'));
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

describe('--config', () => {
  const fileOf = (content) => join(folderWith({ 'gateway.json': content }), 'gateway.json');

  it('holds flags, which the command line overrides', async () => {
    const config = { port: 1, 'name-prefix': 'x:', primaryUnits: true, limit: { inputSize: 50 } };
    const file = fileOf(Buffer.from(`\ufeff${JSON.stringify(config)}\r\n`, 'utf16le'));
    const { output, urls } = await spawnGateway([
      '--config',
      file,
      '--limit',
      'depth=9',
      '--to',
      'influx',
    ]);
    const client = connect(urls[0]);
    expect((await client.request({ body: ' '.repeat(51) })).options.Size1).toBe(50);
    await client.request({ body: '[{"n":"a","u":"km","t":1700000000,"v":2}]' });
    await until(() => expect(output.stdout).toBe('senml,n=x:a,u=m v=2000 1700000000000000000\n'));
  });

  it.each([
    ['{"oscor":"keys.json"}', /unknown flag "oscor".*gateway.json/],
    ['{"primary-units":"no"}', /true or false/],
    ['{"version":2}', /only version 1/],
  ])('refuses %s', (content, reason) => {
    expect(exi(['gateway', '--config', fileOf(content)]).err).toMatch(reason);
  });
});
