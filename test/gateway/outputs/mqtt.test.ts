// Faults that Mosquitto cannot be made to show. integration/gateway-mqtt.test.ts has the rest.

import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { connect, start, until } from '../client.js';

const CONNECT = 1;
const PUBLISH = 3;
/** Accepted, with a Receive Maximum of 1. */
const CONNACK = '2006000003210001';

/** A broker for packets below 128 bytes that acknowledges only when the test does. */
async function startBroker(connack = () => CONNACK) {
  const published = [];
  const server = createServer((socket) => {
    const send = (hex) => socket.write(Buffer.from(hex, 'hex'));
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      for (let rest = bytes; rest.length > 0; rest = rest.subarray(2 + rest[1])) {
        if (rest[0] >> 4 === CONNECT) send(connack(rest[8]));
        if (rest[0] >> 4 !== PUBLISH) continue;
        const end = 4 + rest.readUInt16BE(2);
        const id = rest.toString('hex', end, end + 2);
        const ack = (reason) => send(reason ? `4003${id}${reason}` : `4002${id}`);
        const disconnect = (reason) => socket.end(Buffer.from(`e002${reason}00`, 'hex'));
        const [topic, qos] = [rest.toString('utf8', 4, end), (rest[0] >> 1) & 3];
        published.push({ topic, qos, ack, disconnect });
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const next = () => until(() => published.shift() ?? Promise.reject(new Error('no message')));
  return { url: `mqtt://127.0.0.1:${server.address().port}`, published, next };
}

it('acknowledges only after the broker, and keeps to its Receive Maximum', async () => {
  const broker = await startBroker();
  const { client } = await start({ forward: `${broker.url}/{query:ep}/in` });
  for (const ep of ['ep=$a/+#', 'ep=b'])
    client.send(client.message({ options: { 'Uri-Query': ep } }));
  const first = await broker.next();
  await client.expectSilence();
  expect([first, broker.published]).toMatchObject([{ topic: '%24a%2F%2B%23/in', qos: 1 }, []]);
  first.ack();
  expect(await client.next()).toMatchObject({ code: '2.04', messageId: 1 });
  (await broker.next()).ack('97');
  expect(await client.next()).toMatchObject({ code: '5.03', messageId: 2 });
});

it('speaks version 3.1.1 only when it is asked to', async () => {
  const broker = await startBroker((version) => (version === 4 ? '20020000' : '20020001'));
  const unasked = await start({ forward: `${broker.url}/in` });
  expect((await unasked.client.request()).code).toBe('5.02');
  expect([unasked.log[0], broker.published]).toEqual([expect.stringMatching(/--mqtt-version/), []]);

  const { client, log } = await start({ forward: `${broker.url}/in`, mqttVersion: '3.1.1' });
  client.send(client.message());
  (await broker.next()).ack();
  expect([(await client.next()).code, log]).toEqual(['2.04', [expect.stringMatching(/drops/)]]);
});

it.each([
  ['95', 'Packet too large', ['2.04', '4.13']],
  ['87', 'Not authorized', ['5.02', '2.04']],
  ['8b', 'Server shutting down', ['5.03', '5.03']],
])('blames the right pack for DISCONNECT %s, %s', async (reason, words, codes) => {
  const broker = await startBroker(() => '2003000000');
  const { urls, log } = await start({ forward: `${broker.url}/in` });
  const answers = ['a', 'larger'].map((n) =>
    connect(urls[0]).request({ body: JSON.stringify([{ n, t: 2e9, v: 1 }]) }),
  );
  await until(() => expect(broker.published).toHaveLength(2));
  const [first] = broker.published.splice(0);
  first.disconnect(reason);
  if (codes.includes('2.04')) (await broker.next()).ack();
  expect((await Promise.all(answers)).map(({ code }) => code)).toEqual(codes);
  expect(log[0]).toContain(words);
});

it('does not blame a second pack for a DISCONNECT behind a refusal', async () => {
  const broker = await startBroker();
  const { client } = await start({ forward: `${broker.url}/in` });
  for (let count = 0; count < 2; count++) client.send(client.message());
  (await broker.next()).ack('87');
  (await broker.next()).disconnect('87');
  (await broker.next()).ack();
  expect([(await client.next()).code, (await client.next()).code]).toEqual(['5.02', '2.04']);
});

it('refuses a password without a user', async () => {
  const forward = `${(await startBroker()).url.replace('//', '//:token@')}/in`;
  await expect(start({ forward })).rejects.toThrow(/needs a user name/);
});

it.each([
  ['5.02', 'a wrong password', '2003008600'],
  ['5.03', 'a busy broker', '2003008900'],
])('answers %s for %s', async (code, _, connack) => {
  const { client } = await start({ forward: `${(await startBroker(() => connack)).url}/in` });
  expect((await client.request()).code).toBe(code);
});

it('leaves a silent broker, and does not publish again what it has refused', async () => {
  const broker = await startBroker();
  const { client, log } = await start({ forward: `${broker.url}/{path}`, forwardTimeout: 2 });
  expect((await client.request({ path: 'senml/first' })).code).toBe('5.03');
  await until(() => expect(log.at(-1)).toContain('is connected'));
  client.send(client.message({ path: 'senml/second' }));
  const messages = [await broker.next(), await broker.next()];
  messages[1].ack();
  expect(messages.map(({ topic }) => topic)).toEqual(['first', 'second']);
});

it.each([
  ['', /needs a topic/],
  ['/a/+', /cannot hold/],
  ['/a/#', /cannot hold/],
  ['/{name}', /unknown/],
  ['/{sender}', /needs OSCORE/],
])('refuses the topic "%s"', async (topic, reason) => {
  const { url } = await startBroker();
  await expect(start({ forward: url + topic })).rejects.toThrow(reason);
});
