import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { generate, parse } from 'coap-packet';
import { onTestFinished } from 'vitest';
import { startGateway } from '../../src/gateway/gateway.js';
import { writeUint } from '../../src/gateway/option-values.js';

export const READING = '[{"n":"a","t":1700000000,"v":1}]';

/** A client that sends exactly the datagrams it is told to, and never retransmits by itself. */
export function connect(url) {
  const { hostname, port } = new URL(url);
  const host = hostname.replace(/[[\]]/g, '');
  const socket = createSocket(host.includes(':') ? 'udp6' : 'udp4');
  const inbox = [];
  let nextId = 1;
  socket.on('message', (datagram) => inbox.push(parse(datagram)));
  onTestFinished(() => void socket.close());

  const client = {
    inbox,
    send: (datagram) => socket.send(datagram, Number(port), host),
    async next() {
      while (inbox.length === 0) await once(socket, 'message');
      const { options, payload, ...rest } = inbox.shift();
      const values = options.map(({ name, value }) => [
        name,
        parseInt(`0${value.toString('hex')}`, 16),
      ]);
      return { ...rest, options: Object.fromEntries(values), text: payload.toString() };
    },
    message({ path = 'senml', format = 110, body = READING, options = {}, ...packet } = {}) {
      const numbers = { ...(format === null ? {} : { 'Content-Format': format }), ...options };
      return generate(
        {
          code: 'POST',
          confirmable: true,
          messageId: nextId++,
          payload: Buffer.from(body),
          options: [
            ...path.split('/').map((part) => ({ name: 'Uri-Path', value: Buffer.from(part) })),
            ...Object.entries(numbers).map(([name, value]) => ({ name, value: writeUint(value) })),
          ],
          ...packet,
        },
        Infinity,
      );
    },
    request(fields) {
      client.send(client.message(fields));
      return client.next();
    },
    /** Resolves when the gateway has read everything sent so far, and has answered none of it. */
    async expectSilence() {
      const answer = await client.request({ path: 'nowhere', messageId: 0xfeed });
      if (answer.messageId !== 0xfeed) throw new Error(`unexpected answer ${answer.code}`);
    },
  };
  return client;
}

/** A gateway whose writes succeed at once or, with `manual`, when the test settles them. */
export async function start({ manual = false, ...options } = {}) {
  const records = [];
  const writes = [];
  const errors = [];
  const sink = {
    write(texts) {
      records.push(...texts.map((text) => JSON.parse(text)));
      if (!manual) return Promise.resolve();
      return new Promise((resolve, reject) => writes.push({ resolve, reject }));
    },
  };
  const onError = (error) => errors.push(error.message);
  const gateway = await startGateway({ sink, port: 0, onError, ...options });
  let closing;
  const close = () => (closing ??= gateway.close());
  onTestFinished(() => {
    for (const write of writes) write.resolve();
    return close();
  });
  return { urls: gateway.urls, close, client: connect(gateway.urls[0]), records, writes, errors };
}
