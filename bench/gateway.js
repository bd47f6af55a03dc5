// Sends confirmable messages through `exi gateway --forward` on loopback, to a target that fails
// part of the time, and checks that every acknowledged record arrived exactly once.

import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { generate, parse } from 'coap-packet';
import { encode } from '../dist/senml/index.js';

const MESSAGES = 20_000;
const CLIENTS = 32;
const ACK_TIMEOUT_MS = 2000;
const MAX_RETRANSMIT = 4;
/** One message in this many is sent twice at once, and again after its answer. */
const DUPLICATE_EVERY = 10;
const EXI = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));

/** Of each 20 requests it refuses two and drops the connection of one. */
async function startTarget(stored) {
  let requests = 0;
  const server = createServer(async (request, response) => {
    const records = await json(request);
    const turn = requests++ % 20;
    if (turn === 0) return response.destroy();
    if (turn === 7 || turn === 8) return response.writeHead(500).end();
    for (const { v } of records) stored[v]++;
    response.writeHead(204).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

async function startGateway(targetPort) {
  const flags = [
    '--host',
    '127.0.0.1',
    '--port',
    '0',
    '--forward',
    `http://127.0.0.1:${targetPort}/`,
  ];
  const child = spawn(process.execPath, [EXI, 'gateway', ...flags], {
    stdio: ['ignore', 'inherit', 'pipe'],
  });
  process.on('exit', () => child.kill());
  const [line] = await once(createInterface(child.stderr), 'line');
  const port = /:(\d+)\/senml/.exec(line)?.[1];
  if (port === undefined) throw new Error(`the gateway did not start: ${line}`);
  return { child, port: Number(port) };
}

function message(number) {
  return generate({
    code: 'POST',
    confirmable: true,
    messageId: number,
    options: [
      { name: 'Uri-Path', value: Buffer.from('senml') },
      { name: 'Content-Format', value: Buffer.of(114) },
    ],
    payload: Buffer.from(encode([{ n: 'urn:dev:ow:10e2073a01080063', u: 'count', v: number }])),
  });
}

/** Sends its share of the messages, one at a time, and notes the code of each answer. */
async function runClient(first, port, codes) {
  const socket = createSocket('udp4');
  socket.on('message', (datagram) => {
    const { messageId, code } = parse(datagram);
    codes[messageId] ??= code;
    socket.emit(`answer ${messageId}`);
  });
  for (let number = first; number < MESSAGES; number += CLIENTS) {
    const datagram = message(number);
    const send = () => socket.send(datagram, port, '127.0.0.1');
    const duplicated = number % DUPLICATE_EVERY === 0;
    for (let attempt = 0; attempt <= MAX_RETRANSMIT && codes[number] === undefined; attempt++) {
      send();
      if (duplicated) send();
      const signal = AbortSignal.timeout(ACK_TIMEOUT_MS * 2 ** attempt);
      await once(socket, `answer ${number}`, { signal }).catch(() => {});
    }
    if (codes[number] === undefined) throw new Error(`message ${number} got no answer`);
    if (duplicated) send();
  }
  return socket;
}

const stored = new Array(MESSAGES).fill(0);
const codes = new Array(MESSAGES);
const target = await startTarget(stored);
const { child, port } = await startGateway(target.address().port);
const exited = once(child, 'exit');

const start = performance.now();
const sockets = await Promise.all(
  Array.from({ length: CLIENTS }, (_, first) => runClient(first, port, codes)),
);
const seconds = (performance.now() - start) / 1000;
child.kill('SIGTERM');
const [status] = await exited;
for (const socket of sockets) socket.close();
target.close();

const count = (test) => codes.filter((code, number) => test(code, stored[number])).length;
const outcome = {
  'acknowledged (2.04)': count((code) => code === '2.04'),
  'refused (5.03)': count((code) => code === '5.03'),
  'messages a second': Math.round(MESSAGES / seconds),
};
const faults = {
  'acknowledged but lost': count((code, copies) => code === '2.04' && copies === 0),
  'stored twice': count((_, copies) => copies > 1),
  'stored but refused': count((code, copies) => code !== '2.04' && copies > 0),
  'other answers': count((code) => code !== '2.04' && code !== '5.03'),
  'exit status of the gateway': status,
};
for (const [name, value] of Object.entries({ ...outcome, ...faults }))
  console.log(`${name}: ${value}`);
const exercised = Object.values(outcome).every((value) => value > 0);
process.exitCode = exercised && Object.values(faults).every((value) => value === 0) ? 0 : 1;
