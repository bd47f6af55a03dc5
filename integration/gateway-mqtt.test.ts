import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { connect as connectMqtt, connectAsync } from 'mqtt';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from '../src/senml/index.js';
import { folderWith } from '../test/cli/run.js';
import { connect, connectDevice, keyFiles, READING, until } from '../test/gateway/client.js';
import { keyOf } from '../test/gateway/device.js';
import { spawnGateway } from '../test/gateway/process.js';
import { freePort, startMosquitto } from './gateway-servers.js';

async function broker(settings, folder = folderWith(), given) {
  const port = given ?? (await freePort());
  const child = await startMosquitto(folder, port, settings);
  onTestFinished(() => child.stop('SIGKILL'));
  return { child, folder, port, host: `127.0.0.1:${port}` };
}

async function subscribe(host, options) {
  const messages = [];
  const client = await connectAsync(`mqtt://${host}`, { reconnectPeriod: 0, ...options });
  client.on('error', () => {});
  client.on('message', (topic, payload, { qos }) =>
    messages.push({ topic, qos, pack: parse(payload) }),
  );
  onTestFinished(() => client.endAsync(true));
  await client.subscribeAsync('#', { qos: 1 });
  return messages;
}

const UNREAD = '--allow-no-subscribers';

/** A gateway that publishes under the topic that a request's path names. */
async function publisher(host, ...flags) {
  const { urls, output } = await spawnGateway([
    '--forward',
    `mqtt://${host}/{path}`,
    '--http-port',
    '0',
    ...flags,
  ]);
  const post = async (topic, n = 'a') => {
    const body = JSON.stringify([{ n, v: 1 }]);
    return (await connect(urls[0]).request({ path: `senml/${topic}`, body })).code;
  };
  const health = async () => (await fetch(new URL('/health', urls.at(-1)))).status;
  return { post, health, output };
}

it('does not acknowledge what the broker delivers to nobody, unless it is told to', async () => {
  const { host } = await broker();
  const { post, health, output } = await publisher(host);
  expect([await post('in'), await health()]).toEqual(['5.03', 503]);
  await until(() => expect(output.stderr).toContain('no subscriber for "in"'));
  expect(await (await publisher(host, UNREAD)).post('in')).toBe('2.04');
  await subscribe(host);
  expect([await post('in'), await health()]).toEqual(['2.04', 200]);
});

it("the manual's configuration keeps more than 1,000 packs for a reader that is away", async () => {
  const file = new URL('../examples/gateway/mosquitto.conf', import.meta.url);
  const lines = readFileSync(file, 'utf8').split('\n');
  const { host } = await broker(['max_queued_messages 1000', ...lines.slice(1)]);
  const session = { clientId: 'reader', clean: false, reconnectPeriod: 0 };
  const reader = await connectAsync(`mqtt://${host}`, session);
  await reader.subscribeAsync('#', { qos: 1 });
  await reader.endAsync();
  const client = connect((await spawnGateway(['--forward', `mqtt://${host}/in`])).urls[0]);
  for (let count = 0; count < 1100; count++) expect((await client.request()).code).toBe('2.04');
  let received = 0;
  const returned = connectMqtt(`mqtt://${host}`, session).on('message', () => received++);
  onTestFinished(() => returned.endAsync(true));
  await until(() => expect(received).toBe(1100));
});

it('is unhealthy while the broker denies each publish, which fails no other topic', async () => {
  const folder = folderWith({ acl: 'topic write open\n' });
  const { host } = await broker(['allow_anonymous true', `acl_file ${folder}/acl`], folder);
  const { post, health } = await publisher(host, UNREAD);
  for (let round = 0; round < 5; round++) {
    expect([await post('shut'), await post('open'), await post('shut')]).toEqual([
      '5.02',
      '2.04',
      '5.02',
    ]);
    await new Promise((resolve) => setTimeout(resolve, 50));
    expect(await health()).toBe(503);
  }
});

it('is unhealthy from the start if the broker allows only QoS 0', async () => {
  const { host } = await broker(['allow_anonymous true', 'max_qos 0']);
  const { post, health, output } = await publisher(host);
  await until(() => expect(output.stderr).toContain('only QoS 0'));
  expect([await health(), await post('in')]).toEqual([503, '5.02']);
});

it.each(['message_size_limit', 'max_packet_size'])('fails only the pack past %s', async (limit) => {
  const { host } = await broker(['allow_anonymous true', `${limit} 300`]);
  const { post, health } = await publisher(host, UNREAD);
  for (let round = 0; round < 3; round++) {
    expect([await post('in', 'a'.repeat(300)), await post('in')]).toEqual(['4.13', '2.04']);
  }
  expect(await health()).toBe(200);
});

it('speaks version 3.1.1 on request, with a warning', async () => {
  const { host } = await broker();
  const messages = await subscribe(host);
  const { post, output } = await publisher(host, '--mqtt-version', '3.1.1');
  expect(await post('in')).toBe('2.04');
  await until(() =>
    expect([messages.length, output.stderr]).toEqual([1, expect.stringContaining('3.1.1')]),
  );
});

it('two gateways feed one broker, under the topics of their senders', async () => {
  const { host } = await broker();
  const messages = await subscribe(host);
  const nodes = [];
  for (const [number, to] of ['json', 'exi'].entries()) {
    const { oscore, state } = keyFiles([keyOf(number)]);
    const forward = ['--forward', `mqtt://${host}/senml/{sender}`, '--to', to];
    const { urls } = await spawnGateway(['--oscore', oscore, '--state', state, ...forward]);
    nodes.push(connectDevice(urls[0], keyOf(number)));
  }
  for (const node of [...nodes, ...nodes]) expect((await node.post()).code).toBe('2.04');
  const expected = [0, 1, 0, 1].map((n) => ({
    topic: `senml/node-${n}`,
    qos: 1,
    pack: JSON.parse(READING),
  }));
  await until(() => expect(messages).toEqual(expected));
});

it('waits for a broker that is down, and finds it again', async () => {
  const [folder, port] = [folderWith(), await freePort()];
  const {
    urls,
    child: gateway,
    ended,
  } = await spawnGateway(['--forward', `mqtt://127.0.0.1:${port}/in`, '--http-port', '0', UNREAD]);
  const health = async () => (await fetch(new URL('/health', urls.at(-1)))).status;
  const client = connect(urls[0]);
  for (let round = 0; round < 2; round++) {
    expect([(await client.request()).code, await health()]).toEqual(['5.03', 503]);
    const { child } = await broker(undefined, folder, port);
    await until(async () => expect(await health()).toBe(200));
    expect((await client.request()).code).toBe('2.04');
    await child.stop('SIGKILL');
  }
  gateway.kill('SIGTERM');
  expect((await ended).status).toBe(0);
});

it('does not acknowledge while the broker is frozen', async () => {
  const { child, host } = await broker();
  const client = connect((await spawnGateway(['--forward', `mqtt://${host}/in`, UNREAD])).urls[0]);
  await client.request();
  child.kill('SIGSTOP');
  client.send(client.message());
  await new Promise((resolve) => setTimeout(resolve, 300));
  await client.expectSilence();
  child.kill('SIGCONT');
  expect((await client.next()).code).toBe('2.04');
});

it("logs in with a secret, and passes on the broker's refusals", async () => {
  const password = 'p@ss:w/rd #1';
  const folder = folderWith({ acl: 'user gateway\ntopic write open/#\n', secret: `${password}\n` });
  execFileSync('mosquitto_passwd', ['-c', '-b', join(folder, 'users'), 'gateway', password]);
  const settings = [
    `password_file ${folder}/users`,
    `acl_file ${folder}/acl`,
    'max_packet_size 500',
  ];
  const { host } = await broker(settings, folder);
  const forward = (secret) => ['--forward', `mqtt://gateway:${secret}@${host}/{path}`, UNREAD];
  const client = connect((await spawnGateway(forward(`{file:${folder}/secret}`))).urls[0]);
  const body = JSON.stringify([{ n: 'a'.repeat(500), v: 1 }]);
  expect((await client.request({ path: 'senml/open', body })).code).toBe('4.13');
  expect((await client.request({ path: 'senml/shut' })).code).toBe('5.02');
  expect((await client.request({ path: 'senml/open' })).code).toBe('2.04');

  const { urls, output } = await spawnGateway(forward('{env:PASSWORD}'), {
    env: { PASSWORD: 'hunter2' },
  });
  expect((await connect(urls[0]).request({ path: 'senml/open' })).code).toBe('5.02');
  await until(() => expect(output.stderr).toMatch(/Not authorized/));
  expect(output.stderr).not.toContain('hunter2');
});

it('speaks TLS with a certificate of its own, and only to a broker that it trusts', async () => {
  const folder = folderWith();
  const [cert, key] = ['cert.pem', 'key.pem'].map((name) => join(folder, name));
  const request =
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], {
    stdio: 'ignore',
  });
  const tls = [`cafile ${cert}`, `certfile ${cert}`, `keyfile ${key}`, 'require_certificate true'];
  const { host } = await broker([...tls, 'allow_anonymous true'], folder);
  const [trust, identity] = [
    ['--forward-ca', cert],
    ['--forward-cert', cert, '--forward-key', key],
  ];
  const codes = [];
  for (const flags of [trust, identity, [...trust, ...identity]]) {
    const { urls } = await spawnGateway(['--forward', `mqtts://${host}/in`, UNREAD, ...flags]);
    codes.push((await connect(urls[0]).request()).code);
  }
  expect(codes).toEqual(['5.03', '5.03', '2.04']);
});

it('says what to install when the package mqtt is missing', () => {
  const project = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
  const folder = folderWith();
  cpSync(project('dist/bin'), join(folder, 'bin'), { recursive: true });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(project('node_modules/lru-cache'), join(folder, 'node_modules/lru-cache'));
  const args = [
    join(folder, 'bin/exi.js'),
    'gateway',
    '--port',
    '0',
    '--forward',
    'mqtt://127.0.0.1:1/in',
  ];
  const options = { stdio: 'pipe', timeout: 60_000, env: {} };
  expect(() => execFileSync(process.execPath, args, options)).toThrow(/npm install mqtt/);
});
