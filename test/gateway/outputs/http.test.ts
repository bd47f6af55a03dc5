import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { folderWith } from '../../cli/run.js';
import { READING, start, startTarget, until } from '../client.js';

it('posts the records as one pack', async () => {
  const { host, requests } = await startTarget();
  const { client } = await start({ forward: `http://user:secret@${host}/in?key={1}` });
  await client.request({ body: '[{"bt":1700000000,"n":"a","vs":"é"},{"n":"b","v":2}]' });
  const authorization = `Basic ${btoa('user:secret')}`;
  const headers = { 'content-type': 'application/senml+json', authorization };
  const body = '[{"n":"a","t":1700000000,"vs":"é"},{"n":"b","t":1700000000,"v":2}]';
  expect(requests).toMatchObject([{ method: 'POST', url: '/in?key={1}', headers, body }]);
});

it.each([
  ['influx', 'text/plain; charset=utf-8', 'senml,n=a v=1 1700000000000000000\n'],
  ['ndjson', 'application/x-ndjson', `${READING.slice(1, -1)}\n`],
  ['xml', 'application/senml+xml', expect.stringContaining('<senml n="a"')],
])('posts %s', async (to, type, body) => {
  const { host, requests } = await startTarget();
  await (await start({ forward: `http://${host}`, to })).client.request();
  expect(requests).toMatchObject([{ headers: { 'content-type': type }, body }]);
});

it('refuses for good a pack that the format cannot hold', async () => {
  const { host, requests } = await startTarget();
  const { client } = await start({ forward: `http://${host}`, to: 'influx' });
  const answer = await client.request({ body: '[{"n":"a","u":"x\\nevil v=1","v":1}]' });
  expect([answer.code, requests]).toEqual(['4.00', []]);
});

it('takes secrets from the environment and from files, as they are', async () => {
  vi.stubEnv('SECRET', 'p@ss/{path}&#');
  onTestFinished(() => void vi.unstubAllEnvs());
  const file = join(folderWith({ token: '\ufefft0{address}ken\r\n' }), 'token');
  const { host, requests } = await startTarget();
  const forward = `http://me:{env:SECRET}@${host}/?p={env:SECRET}`;
  const header = [`X-Token: Token {file:${file}}`, 'content-type: text/x'];
  await (await start({ forward, header })).client.request();
  const authorization = `Basic ${btoa('me:p@ss/{path}&#')}`;
  const headers = { authorization, 'x-token': 'Token t0{address}ken', 'content-type': 'text/x' };
  expect(requests).toMatchObject([{ url: '/?p=p%40ss%2F%7Bpath%7D%26%23', headers }]);
});

it('keeps what a sender supplies as text in the URL and in headers', async () => {
  const { host, requests } = await startTarget();
  const forward = `http://${host}/in/{path}?id={query:ep}`;
  const { client } = await start({ forward, header: ['X-Device: {query:ep}'] });
  await client.request({ path: 'senml/a?/b', options: { 'Uri-Query': 'ep={env:HOME}&é, x' } });
  const id = '%7Benv:HOME%7D%26%C3%A9%2C%20x';
  expect(requests).toMatchObject([{ url: `/in/a%3F/b?id=${id}`, headers: { 'x-device': id } }]);
});

it.each([
  [400, '5.02'],
  [422, '4.00'],
  [413, '4.13'],
  [401, '5.02'],
  [404, '5.02'],
  [408, '5.03'],
  [429, '5.03'],
  [500, '5.03'],
  [307, '5.03'],
])('answers the status %i with %s, and does not try again', async (status, code) => {
  const headers = { Location: '/other', 'Retry-After': '90' };
  const { host, requests } = await startTarget((to) => to.writeHead(status, headers).end('why'));
  const { client, log } = await start({ forward: `http://${host}` });
  const answer = await client.request();
  expect([answer.code, answer.options['Max-Age']]).toEqual([
    code,
    code === '5.03' ? 90 : undefined,
  ]);
  expect([requests.length, log]).toEqual([1, [expect.stringContaining(`answered ${status}`)]]);
  expect([log[0].includes('why'), answer.text.includes('why')]).toEqual([
    [400, 404, 422].includes(status),
    false,
  ]);
});

it.each([
  ['4.00', ['{"error":"partial write: points beyond ', 'retention policy dropped=1"}']],
  ['5.02', ['{"error":"partial write: max-series-per-database limit exceeded: dropped=1"}']],
  ['5.02', [`{"error":"unable to parse 'partial write: field type conflict'"}`]],
  ['5.02', []],
])('answers %s to a 400 that says %j', async (code, pieces) => {
  const { host } = await startTarget((response) => {
    response.writeHead(400);
    for (const piece of pieces) response.write(piece);
    response.end();
  });
  expect((await (await start({ forward: `http://${host}` })).client.request()).code).toBe(code);
});

it.each([
  [/hang up/, (response) => response.destroy(), 60],
  [/within 0.05 s/, () => {}, 0.05],
])('fails with %s', async (reason, respond, forwardTimeout) => {
  const { host } = await startTarget(respond);
  const { client, log } = await start({ forward: `http://${host}`, forwardTimeout });
  expect([(await client.request()).code, log]).toEqual(['5.03', [expect.stringMatching(reason)]]);
});

it('drops a pack that has waited too long for a connection', async () => {
  const held = [];
  const { host, requests } = await startTarget((response) => held.push(response));
  const { client } = await start({
    forward: `http://${host}`,
    forwardTimeout: 60,
    queueTimeout: 0.3,
  });
  for (let count = 0; count <= 64; count++) client.send(client.message());
  expect(await client.next()).toMatchObject({ code: '5.03', messageId: 65 });
  await until(() => expect(held).toHaveLength(64));
  for (const response of held) response.end();
  for (let count = 0; count < 64; count++) expect((await client.next()).code).toBe('2.04');
  expect(requests).toHaveLength(64);
});

it.each([
  ...['localhost:80', 'file:///x', 'nonsense', 'http://a:%@localhost/'].map((forward) => [
    { forward },
    /http:\/\/ or https:\/\//,
  ]),
  [{ forward: 'http://127.0.0.1:1/write?db=a&precision=s', to: 'influx' }, /precision "s"/],
  [{ forward: 'http://127.0.0.1:1/{sendr}' }, /"\{sendr\}" is unknown/],
  [{ forward: 'http://127.0.0.1:1/?a={Query:ep}' }, /"\{Query:ep\}" is unknown/],
  [{ forward: 'http://127.0.0.1:1/{path/a' }, /"\{path" is unknown/],
  [{ forward: 'http://127.0.0.1:{path}/' }, /host .* cannot depend/],
  [{ forward: 'http://a:{evn:hunter2}@127.0.0.1:1/' }, /^(?!.*hunter2).*braces/],
  [{ mqttVersion: '5' }, /for an mqtt/],
  [{ header: ['hunter2'] }, /^a header must have the form "Name: value"$/],
  [{ header: ['A: b\r\nC: d'] }, /one line/],
  [{ header: ['A: b', 'a: c'] }, /given twice/],
  [{ header: ['A: {sendr}'] }, /"\{sendr\}" is unknown/],
  [{ header: ['A: {env:NO_SUCH_VARIABLE}'] }, /not set/],
  [{ header: ['Content-Length: 1'] }, /gateway's to set/],
])('refuses %j', async (settings, reason) => {
  await expect(start({ forward: 'http://127.0.0.1:1/', ...settings })).rejects.toThrow(reason);
});
