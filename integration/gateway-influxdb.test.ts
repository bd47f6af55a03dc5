import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../test/cli/run.js';
import { connect, start } from '../test/gateway/client.js';
import { spawnGateway } from '../test/gateway/process.js';
import { freePort, startInfluxdb } from './gateway-servers.js';

const CREDENTIALS = btoa('admin:sesame');

it('InfluxDB stores every reading, and its refusals are passed on', async () => {
  const port = await freePort();
  const server = await startInfluxdb(folderWith(), port);
  onTestFinished(() => server.stop('SIGKILL'));
  const send = (path, body) => {
    const headers = { Authorization: `Basic ${CREDENTIALS}` };
    return fetch(`http://127.0.0.1:${port}/${path}`, { method: 'POST', headers, body });
  };
  const query = async (q) => (await send('query?db=d&epoch=s', new URLSearchParams({ q }))).json();
  await query("CREATE USER admin WITH PASSWORD 'sesame' WITH ALL PRIVILEGES");
  await query('CREATE DATABASE d');

  const gateway = async (database, LOGIN) => {
    const flags = [
      ...['--forward', `http://127.0.0.1:${port}/write?db=${database}`, '--to', 'influx'],
      ...[
        '--header',
        'Authorization: Basic {env:LOGIN}',
        '--primary-units',
        '--name-prefix',
        '{path}:',
      ],
    ];
    const { urls } = await spawnGateway(flags, { env: { LOGIN } });
    const client = connect(urls[0]);
    return async (...records) => {
      const body = JSON.stringify([{ bt: 1700000000 }, ...records]);
      return (await client.request({ path: 'senml/hall', body })).code;
    };
  };
  const post = await gateway('d', CREDENTIALS);
  expect(await post({ n: 'a', u: 'km', v: 2, x: 1 }, { n: 'a', u: 'km', v: 3 })).toBe('2.04');
  expect(await post({ n: 'b', t: 1, u: 'x=1, y', vs: '" v=9 \\', x: 'text' })).toBe('2.04');
  const { results } = await query('SELECT n, u, v, vs, x, x_text FROM senml');
  expect(results[0].series[0].values.sort()).toEqual([
    [1700000000, 'hall:a', 'm', 2000, null, 1, null],
    [1700000000, 'hall:a', 'm', 3000, null, null, null],
    [1700000001, 'hall:b', 'x=1, y', null, '" v=9 \\', null, 'text'],
  ]);

  await send('write?db=d', 'senml,n=other taken="text" 1700000000000000000');
  const reading = { n: 'c', v: 1 };
  expect(await post({ ...reading, taken: 1 })).toBe('4.00');
  expect(await (await gateway('missing', CREDENTIALS))(reading)).toBe('5.02');
  expect(await (await gateway('d', btoa('admin:wrong')))(reading)).toBe('5.02');
  await server.stop();
  expect(await post(reading)).toBe('5.03');
});

describe('without a login', () => {
  let server, base, folder;
  beforeAll(async () => {
    const port = await freePort();
    base = `http://127.0.0.1:${port}`;
    folder = mkdtempSync(join(tmpdir(), 'exi-influxdb-'));
    server = await startInfluxdb(folder, port, false);
    await query('CREATE DATABASE d; CREATE DATABASE brief WITH DURATION 1h');
  });
  afterAll(async () => {
    await server.stop('SIGKILL');
    rmSync(folder, { recursive: true });
  });

  async function query(q) {
    const answer = await fetch(`${base}/query?db=d`, {
      method: 'POST',
      body: new URLSearchParams({ q }),
    });
    return (await answer.json()).results[0].series?.[0].values.map((row) => row.slice(1));
  }

  async function gateway(search = '?db=d', to = 'influx') {
    const { client, urls, log } = await start({
      forward: `${base}/write${search}`,
      to,
      httpPort: 0,
    });
    const post = async (...pack) => (await client.request({ body: JSON.stringify(pack) })).code;
    const health = async () => (await fetch(new URL('/health', urls.at(-1)))).status;
    return { client, post, health, log };
  }

  it('stores each pack of a burst', async () => {
    const { client } = await gateway();
    for (let v = 0; v < 100; v++) client.send(client.message({ body: `[{"n":"burst","v":${v}}]` }));
    for (let v = 0; v < 100; v++) expect((await client.next()).code).toBe('2.04');
    expect((await query("SELECT v FROM senml WHERE n = 'burst'")).flat()).toEqual([
      ...Array(100).keys(),
    ]);
  });

  it('stores each type of a label, whichever came first since the start', async () => {
    const values = [1, 'one', true, { a: 1 }];
    for (const order of [values, values.toReversed()]) {
      const { post } = await gateway();
      for (const x of order) expect(await post({ n: 'types', v: 1, x, x_text: x })).toBe('2.04');
    }
    const counts = ['x', 'x_text', 'x_boolean', 'x_json', 'x_text_number'].map(
      (key) => `count(${key})`,
    );
    expect(await query(`SELECT ${counts} FROM senml`)).toEqual([[2, 2, 2, 2, 2]]);
  });

  it('stores a line end and a backslash before n differently', async () => {
    const { post } = await gateway();
    for (const vs of ['a\nb', 'a\\nb', 'a\\b']) await post({ n: 'text', vs });
    expect((await query("SELECT vs FROM senml WHERE n = 'text'")).flat()).toEqual([
      'a\\nb',
      'a\\\\nb',
      'a\\b',
    ]);
  });

  it.each([
    ['', 'influx', /database is required/],
    ['?db=d', 'json', /unable to parse/],
    ['?db=d', 'csv', /unable to parse/],
  ])('blames the operator for /write%s with %s', async (search, to, words) => {
    const { post, health, log } = await gateway(search, to);
    expect([await post({ n: 'a', v: 1 }), await health()]).toEqual(['5.02', 503]);
    expect(log).toEqual([expect.stringMatching(words)]);
  });

  it('blames a pack that is older than the database keeps', async () => {
    const { post, health } = await gateway('?db=brief&precision=ns');
    expect([await post({ n: 'a', v: 1, t: 1e9 }), await health()]).toEqual(['4.00', 200]);
  });
});
