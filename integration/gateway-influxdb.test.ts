import { expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../test/cli/run.js';
import { connect } from '../test/gateway/client.js';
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
