import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { generate, parse } from 'coap-packet';
import { onTestFinished, vi } from 'vitest';
import { createGateway } from '../../src/gateway/index.js';
import { readUint, uintOption } from '../../src/gateway/inputs/coap/message.js';
import { folderWith } from '../cli/run.js';
import { createDevice } from './device.js';

export const READING = '[{"n":"a","t":1700000000,"v":1}]';

/** An option's value is a number, text or bytes, or a list of those if it repeats. */
export function optionsOf(values) {
  return Object.entries(values).flatMap(([name, list]) =>
    [list]
      .flat()
      .map((value) =>
        typeof value === 'number'
          ? { name, value: uintOption(0, value).value }
          : { name, value: Buffer.from(value) },
      ),
  );
}

export function answerOf({ options, payload, ...rest }) {
  const values = options.map(({ name, value }) => [name, name === '252' ? value : readUint(value)]);
  return { ...rest, options: Object.fromEntries(values), text: payload.toString() };
}

/** A client that sends exactly the datagrams it is told to, and never retransmits by itself. */
export function connect(url) {
  const { hostname, port } = new URL(url);
  const host = hostname.replace(/[[\]]/g, '');
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4');
  const inbox = [];
  let nextId = 1;
  socket.bind(0, host.includes(':') ? '::1' : '127.0.0.1');
  socket.on('message', (datagram, { address, size }) => {
    inbox.push({ ...parse(datagram), from: address, size });
  });
  onTestFinished(() => void socket.close());

  const client = {
    send: (datagram) => socket.send(datagram, Number(port), host),
    async nextPacket() {
      while (inbox.length === 0) await once(socket, 'message');
      return inbox.shift();
    },
    next: async () => answerOf(await client.nextPacket()),
    packet({ path = 'senml', format = 110, body = READING, options = {}, ...header } = {}) {
      const values = { 'Uri-Path': path.split('/'), 'Content-Format': format ?? [], ...options };
      const content = { code: 'POST', options: optionsOf(values), payload: Buffer.from(body) };
      return { confirmable: true, messageId: nextId++, ...content, ...header };
    },
    message: (fields) => generate(client.packet(fields), Infinity),
    request(fields) {
      client.send(client.message(fields));
      return client.next();
    },
    /** Resolves when the gateway has read everything sent so far, and has answered none of it. */
    async expectSilence() {
      client.send(Buffer.from('4000feed', 'hex'));
      const answer = await client.next();
      if (!answer.reset) throw new Error(`unexpected answer ${answer.code}`);
    },
  };
  return client;
}

/** A client with a key. `post` also answers the gateway's challenge. */
export function connectDevice(url, key, device = createDevice(key)) {
  const client = connect(url);
  const protect = (fields, outer = {}) => device.protect(client.packet(fields), optionsOf(outer));
  const exchange = async ({ datagram, open }) => {
    client.send(datagram);
    return answerOf(open(await client.nextPacket()));
  };
  const request = (fields, outer) => exchange(protect(fields, outer));
  const post = async (fields = {}) => {
    const answer = await request(fields);
    const echo = answer.options[252];
    return echo ? request({ ...fields, options: { ...fields.options, 252: echo } }) : answer;
  };
  return { client, device, protect, exchange, request, post };
}

/** The settings for OSCORE with these keys. */
export function keyFiles(senders) {
  const folder = folderWith();
  const settings = { oscore: join(folder, 'keys.json'), state: join(folder, 'state') };
  saveKeys(settings, senders);
  return settings;
}

export function saveKeys({ oscore }, senders) {
  writeFileSync(oscore, JSON.stringify({ version: 1, senders }));
}

/** A gateway whose writes succeed at once or, with `manual`, when the test settles them. */
export async function start({ manual = false, ...options } = {}) {
  const records = [];
  const writes = [];
  const log = [];
  const write = (pack, delivery) => {
    records.push(...pack);
    if (manual) return new Promise((resolve, reject) => writes.push({ resolve, reject, delivery }));
  };
  const output = options.forward ? undefined : { write };
  const gateway = await createGateway({
    output,
    port: 0,
    log: (line) => log.push(line),
    ...options,
  });
  onTestFinished(() => {
    for (const { resolve } of writes) resolve();
    return gateway.close();
  });
  return { ...gateway, client: connect(gateway.urls[0]), records, writes, log };
}

/** An HTTP server to forward to. */
export async function startTarget(respond = (response) => response.writeHead(204).end()) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: await text(request) });
    respond(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, server, host: `127.0.0.1:${server.address().port}` };
}

/** Returns a function that puts the monotonic clock forward by seconds. */
export function controlClock() {
  const now = performance.now.bind(performance);
  let ahead = 0;
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => now() + ahead);
  onTestFinished(() => spy.mockRestore());
  return (seconds) => void (ahead += seconds * 1000);
}

/** Waits for something that another process or a timer brings about. */
export function until(check) {
  return vi.waitFor(check, { timeout: 60_000, interval: 20 });
}
