import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, it } from 'vitest';
import { encode } from '../../../src/senml/index.js';
import { controlClock, keyFiles, READING, start, until } from '../client.js';

async function startHttp(options) {
  const gateway = await start({ httpPort: 0, ...options });
  const { port } = new URL(gateway.urls.at(-1));
  const send = async (path, { method = 'POST', body = READING, headers } = {}) => {
    const all = { 'Content-Type': 'application/senml+json', ...headers };
    const sent = request({ host: '127.0.0.1', port, path, method, headers: all });
    const [response] = await once(sent.end(method === 'GET' ? undefined : body), 'response');
    return { status: response.statusCode, headers: response.headers, text: await text(response) };
  };
  return { ...gateway, send, get: (path) => send(path, { method: 'GET' }) };
}

it('takes packs on loopback, under the same names as CoAP', async () => {
  const { urls, send, records } = await startHttp({ namePrefix: '{path}:{query:ep}:{address}:' });
  expect(urls.filter((url) => !/\/\/(127\.0\.0\.1|\[::1\]):/.test(url))).toEqual([]);
  const headers = { 'Content-Type': 'Application/SenML-EXI; x=1' };
  const body = encode([{ n: 'a', v: 1 }]);
  expect((await send('/senml/h%61ll/2?ep=%62', { headers, body })).status).toBe(204);
  expect((await send('/senml/%ff?ep=b')).status).toBe(400);
  expect(records).toMatchObject([{ n: 'hall/2:b:127.0.0.1:a' }]);
});

it.each([
  [400, /line 1/, '/senml', { body: '[{' }],
  [401, /token/, '/senml', { headers: { Origin: 'http://localhost' } }],
  [404, /senml/, '/senml/more', {}],
  [405, /POST/, '/senml', { method: 'GET' }],
  [405, /^$/, '/metrics', {}],
  [413, /100 bytes/, '/senml', { body: ' '.repeat(101) }],
  [
    413,
    /100 bytes/,
    '/senml',
    { body: ' '.repeat(1e6), headers: { 'Transfer-Encoding': 'chunked' } },
  ],
  [415, /Content-Type/, '/senml', { headers: { 'Content-Type': 'text/plain' } }],
  [415, /uncompressed/, '/senml', { headers: { 'Content-Encoding': 'gzip' } }],
])('answers %i (%s) at %s, records nothing and goes on', async (status, reason, path, fields) => {
  const { send, records } = await startHttp({ limits: { inputSize: 100 } });
  expect(await send(path, fields)).toMatchObject({ status, text: expect.stringMatching(reason) });
  expect([records.length, (await send('/senml')).status]).toEqual([0, 204]);
});

it('takes only its token, once it has one', async () => {
  const { send, records } = await startHttp({ httpToken: 'sesame' });
  const statuses = [];
  for (const Authorization of ['', 'Bearer', 'Bearer sesam', 'Basic sesame', 'bearer sesame']) {
    statuses.push((await send('/senml', { headers: { Authorization } })).status);
  }
  expect([statuses, records.length]).toEqual([[401, 401, 401, 401, 204], 1]);
});

it.each([
  ['with OSCORE', () => keyFiles([])],
  ['on a wildcard address', () => ({ httpHost: '0.0.0.0' })],
])('takes no pack without a token %s', async (_, settings) => {
  const { send, get, records } = await startHttp(settings());
  const answer = await send('/senml', { headers: { Authorization: 'Bearer ' } });
  expect(answer).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
  expect([records, (await get('/health')).status]).toEqual([[], 200]);
});

it('answers after the write, and shows a failed or blocked one in its health', async () => {
  const wait = controlClock();
  const { send, get, writes } = await startHttp({ manual: true });
  const posted = send('/senml');
  await until(() => expect(writes).toHaveLength(1));
  wait(11);
  expect(await get('/health')).toMatchObject({ status: 503, text: 'the output is blocked\n' });
  writes[0].reject(new Error('down'));
  expect(await posted).toMatchObject({ status: 503, headers: { 'retry-after': '5' } });
  expect((await get('/health')).status).toBe(503);
  wait(31);
  expect(await get('/health')).toMatchObject({ status: 200, text: 'ok\n' });
});

it('is unhealthy when an output that is ready fails to write', async () => {
  const output = { isReady: true, write: () => Promise.reject(new Error('denied')) };
  const { send, get } = await startHttp({ output });
  expect([(await send('/senml')).status, (await get('/health')).status]).toEqual([503, 503]);
});

it('times each record of a stream as it comes', async () => {
  const { urls, records } = await startHttp();
  const headers = { 'Content-Type': 'application/sensml+json' };
  const sent = request(urls.at(-1), { method: 'POST', headers });
  sent.write('[{"bn":"a","v":1},{"v"');
  await new Promise((resolve) => setTimeout(resolve, 300));
  const between = Date.now() / 1000;
  const [response] = await once(sent.end(':2}]'), 'response');
  expect([response.statusCode, ...records.map(({ t }) => t >= between)]).toEqual([
    204,
    false,
    true,
  ]);
});

it('withdraws a waiting pack when its sender hangs up, and no other', async () => {
  const { urls, send, writes } = await startHttp({ manual: true });
  const answered = send('/senml');
  await until(() => writes[0].resolve());
  await answered;
  const headers = { 'Content-Type': 'application/senml+json' };
  const abandoned = request(urls.at(-1), { method: 'POST', headers }).on('error', () => {});
  abandoned.end(READING);
  await until(() => expect(writes).toHaveLength(2));
  abandoned.destroy();
  await once(writes[1].delivery.signal, 'abort');
  expect(writes[0].delivery.signal.aborted).toBe(false);
});

it('counts in its metrics', async () => {
  const { client, get, writes } = await startHttp({ manual: true });
  const body = '[{"n":"a","v":1},{"n":"b","v":1}]';
  for (const messageId of [7, 7, 8]) client.send(client.message({ body, messageId }));
  await client.request({ body: 'bad' });
  writes[0].resolve();
  await client.next();
  const { headers, text } = await get('/metrics');
  expect(headers['content-type']).toContain('version=0.0.4');
  const samples = text.trimEnd().replaceAll('exi_gateway_', '').split('\n');
  expect(
    samples.filter((line) => !/^(# (HELP|TYPE) .+|\w+(\{\w+=".+"\})? [\d.e-]+)$/.test(line)),
  ).toEqual([]);
  expect(samples).toEqual(
    expect.arrayContaining([
      'packs_total 1',
      'records_total 2',
      'retransmissions_total 1',
      'refusals_total{cause="invalid-pack"} 1',
      'refusals_total{cause="forged"} 0',
      'queue_depth 1',
      'write_seconds_bucket{le="+Inf"} 1',
      'write_seconds_count 1',
    ]),
  );
});
