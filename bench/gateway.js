// Puts `exi gateway` under load on loopback: npm run bench:gateway -- [--packs N] [--records N] [PART...]
// It fails if an acknowledged record is lost, a nonce is used twice, or memory passes 200 MB.
// It needs Linux, and Debian's mosquitto and mosquitto-clients.

import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { generate, parse } from 'coap-packet';
import { encode } from '../dist/senml/index.js';
import { freePort, launch, startMosquitto } from '../integration/gateway-servers.js';
import { createDevice, keyOf } from '../test/gateway/device.js';

const SENDERS = 1000;
const MAX_MEGABYTES = 200;
const ACK_TIMEOUT_MS = 2000;
const MAX_RETRANSMIT = 4;
/** These senders come back far sooner than Max-Age asks, to keep the run short. */
const RETRY_MS = 500;
const MAX_TRIES = 100;
const ECHO = '252';
const EXI = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));

const { values, positionals } = parseArgs({
  options: {
    packs: { type: 'string', default: '36000' },
    records: { type: 'string', default: '1' },
  },
  allowPositionals: true,
});
const folder = fs.mkdtempSync(join(tmpdir(), 'exi-gateway-'));
const children = [];
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  fs.rmSync(folder, { recursive: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const range = (length, first = 0) => Array.from({ length }, (_, index) => first + index);
const keep = (child) => (children.push(child), child);

function show(name, value, isGood = true) {
  console.log(`  ${name}: ${value}${isGood ? '' : '  FAILED'}`);
  if (!isGood) process.exitCode = 1;
}

async function startGateway(flags, port = 0, stdout = 'ignore') {
  const args = [EXI, 'gateway', '--host', '127.0.0.1', '--port', `${port}`, ...flags];
  const child = keep(launch(process.execPath, args, { stdio: ['ignore', stdout, 'pipe'] }));
  const [line] = await once(createInterface(child.stderr), 'line');
  if (!line.startsWith('Listening')) throw new Error(`the gateway did not start: ${line}`);
  const proc = (file) => fs.readFileSync(`/proc/${child.pid}/${file}`, 'utf8');
  return Object.assign(child, {
    port: Number(/:(\d+)\/senml/.exec(line)[1]),
    // User and system time of all threads, in ticks of 10 ms.
    cpuSeconds: () =>
      proc('stat')
        .split(' ')
        .slice(13, 15)
        .reduce((sum, ticks) => sum + ticks / 100, 0),
    peakMegabytes: () => Math.round((/VmHWM:\s*(\d+)/.exec(proc('status'))[1] * 1024) / 1e6),
  });
}

/** The flags of a gateway that takes OSCORE from these senders and publishes to the broker. */
function secureFlags(name, numbers, brokerPort) {
  const keys = join(folder, `${name}.json`);
  fs.writeFileSync(keys, JSON.stringify({ version: 1, senders: numbers.map((n) => keyOf(n)) }));
  return [
    ...['--oscore', keys, '--state', join(folder, name), '--name-prefix', '{sender}:'],
    ...['--forward', `mqtt://127.0.0.1:${brokerPort}/senml/{sender}`],
  ];
}

/** A sensor with a socket of its own and one request at a time. */
function createSender(port, key, readings = 1) {
  const socket = createSocket('udp4').bind(0, '127.0.0.1').unref();
  const device = key && createDevice(key);
  let nextId = 0;
  let awaited;
  socket.on('message', (answer) => answer.readUInt16BE(2) === awaited?.id && awaited.end(answer));
  const sender = {
    /** The nonce of each protected answer. */
    nonces: [],
    close: () => socket.close(),
    send: ({ datagram }) => socket.send(datagram, port, '127.0.0.1'),
    /** A request whose first value names it. */
    prepare(v, echo = []) {
      const options = [
        { name: 'Uri-Path', value: Buffer.from('senml') },
        { name: 'Content-Format', value: Buffer.of(114) },
        ...echo,
      ];
      const n = key ? 'temperature' : 'urn:dev:ow:10e2073a01080063';
      const later = range(readings - 1, 1).map((t) => ({ t, v: 20 + t / 10 }));
      const payload = Buffer.from(encode([{ bn: n, bu: 'Cel', v }, ...later]));
      const packet = { code: 'POST', confirmable: true, messageId: nextId++, options, payload };
      return device?.protect(packet) ?? { datagram: generate(packet), open: (answer) => answer };
    },
    /** Retransmits as RFC 7252 does, and resolves to the datagram that answers. */
    exchange: (request) =>
      new Promise((resolve, reject) => {
        let timer;
        const transmit = (attempt) => {
          if (attempt > MAX_RETRANSMIT) return reject(new Error('a message got no answer'));
          sender.send(request);
          timer = setTimeout(transmit, ACK_TIMEOUT_MS * 2 ** attempt, attempt + 1);
        };
        const end = (answer) => resolve(answer, clearTimeout(timer));
        awaited = { id: request.datagram.readUInt16BE(2), end };
        transmit(0);
      }),
    /** Sends a reading until it is acknowledged, and counts the other answers. */
    async deliver(v, counts = {}) {
      for (let tries = 0, echo = []; tries < MAX_TRIES; tries++) {
        const request = sender.prepare(v, echo);
        const { code, options, nonce } = request.open(parse(await sender.exchange(request)));
        if (nonce) sender.nonces.push(nonce);
        if (code === '2.04') return;
        counts[code] = (counts[code] ?? 0) + 1;
        echo = options.filter(({ name }) => name === ECHO);
        if (echo.length === 0) await sleep(RETRY_MS);
      }
      throw new Error(`reading ${v} was never acknowledged: ${JSON.stringify(counts)}`);
    },
  };
  return sender;
}

async function target() {
  const packs = 5000;
  console.log(`${packs} packs, a tenth sent three times, to an HTTP target that fails 15%`);
  const stored = new Array(packs).fill(0);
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
  const gateway = await startGateway(['--forward', `http://127.0.0.1:${server.address().port}/`]);
  const codes = [];
  const run = async (first, _, { length }) => {
    const sender = createSender(gateway.port);
    for (let v = first; v < packs; v += length) {
      const request = sender.prepare(v);
      if (v % 10 === 0) sender.send(request);
      codes[v] = parse(await sender.exchange(request)).code;
      if (v % 10 === 0) sender.send(request);
    }
  };
  await Promise.all(range(32).map(run));
  const status = await gateway.stop();
  server.close();

  const count = (code) => codes.filter((each) => each === code).length;
  const wrong = codes.filter((code, v) => stored[v] !== { 2.04: 1, 5.03: 0 }[code]).length;
  show('acknowledged', count('2.04'), count('2.04') > 0);
  show('told to try again', count('5.03'), count('5.03') > 0);
  show('lost, stored twice, or stored though refused', wrong, wrong === 0);
  show('exit status', status, status === 0);
}

async function speed() {
  const rounds = 6;
  const each = Math.ceil(Number(values.packs) / SENDERS / rounds);
  console.log(`${each * rounds * SENDERS} packs from ${SENDERS} senders, each way in turn`);
  const port = await freePort();
  const broker = keep(await startMosquitto(fs.mkdtempSync(join(folder, 'broker')), port));
  const file = fs.openSync(join(folder, 'records.ndjson'), 'a');
  const plain = await startGateway([], 0, file);
  const secure = await startGateway([
    ...secureFlags('speed', range(SENDERS), port),
    '--allow-no-subscribers',
  ]);
  const ways = [
    { name: 'CoAP to standard output', gateway: plain, keyOf() {} },
    { name: 'OSCORE to MQTT', gateway: secure, keyOf },
  ];
  for (const way of ways) {
    way.senders = range(SENDERS).map((n) =>
      createSender(way.gateway.port, way.keyOf(n), Number(values.records)),
    );
    await Promise.all(way.senders.map((sender) => sender.deliver(0)));
  }
  // Round 0 warms up. The senders' own cryptography is done outside the timed part.
  for (let round = 0; round <= rounds; round++) {
    for (const way of ways) {
      if (round <= 1) Object.assign(way, { packs: 0, seconds: 0, cpuSeconds: 0 });
      const requests = way.senders.map((sender) => range(each).map((v) => sender.prepare(v)));
      const [start, cpuStart] = [performance.now(), way.gateway.cpuSeconds()];
      const run = async (sender, n) => {
        for (const request of requests[n]) request.answer = await sender.exchange(request);
      };
      await Promise.all(way.senders.map(run));
      way.seconds += (performance.now() - start) / 1000;
      way.cpuSeconds += way.gateway.cpuSeconds() - cpuStart;
      way.packs += requests
        .flat()
        .filter(({ open, answer }) => open(parse(answer)).code === '2.04').length;
    }
  }
  for (const { name, packs, seconds, cpuSeconds, gateway, senders } of ways) {
    const megabytes = gateway.peakMegabytes();
    const rates = `${Math.round(packs / seconds)} packs a second, ${Math.round(packs / cpuSeconds)} a CPU second`;
    show(name, `${rates}, ${megabytes} MB`, packs > 0 && megabytes < MAX_MEGABYTES);
    for (const sender of senders) sender.close();
    await gateway.stop();
  }
  const ratio = (time) =>
    (ways[1].packs / ways[1][time] / (ways[0].packs / ways[0][time])).toFixed(2);
  show('ratio', `${ratio('seconds')}, and ${ratio('cpuSeconds')} by the gateway's CPU time`);
  await broker.stop();
}

async function crashes() {
  const packs = 20 * SENDERS;
  console.log(`${packs} packs from ${SENDERS} OSCORE senders, through two gateways to one broker`);
  const [home, port] = [fs.mkdtempSync(join(folder, 'broker')), await freePort()];
  const startBroker = async () =>
    keep(await startMosquitto(home, port, ['allow_anonymous true', 'queue_qos0_messages true']));
  let broker = await startBroker();

  // Mosquitto acknowledges from memory. At QoS 0 it has passed a message on by then, so what is
  // counted here is what the broker took, even if it is killed.
  const received = join(folder, 'received');
  const session = ['-h', '127.0.0.1', '-p', `${port}`, '-c', '-i', 'counter', '-t', 'senml/#'];
  await launch('mosquitto_sub', [...session, '-E']).exited;
  await broker.stop();
  broker = await startBroker();
  const stdio = ['ignore', fs.openSync(received, 'a'), 'ignore'];
  const subscriber = keep(launch('mosquitto_sub', session, { stdio }));

  const halves = [range(SENDERS / 2), range(SENDERS / 2, SENDERS / 2)];
  const flags = halves.map((numbers, index) => secureFlags(`half-${index}`, numbers, port));
  const gateways = await Promise.all(flags.map((each) => startGateway(each)));
  const senders = halves.flatMap((numbers, index) =>
    numbers.map((n) => createSender(gateways[index].port, keyOf(n))),
  );
  const restartBroker = async (signal) => {
    await broker.stop(signal);
    await sleep(RETRY_MS);
    broker = await startBroker();
  };
  const killGateway = async (index) => {
    await gateways[index].stop('SIGKILL');
    gateways[index] = await startGateway(flags[index], gateways[index].port);
  };
  const blows = [
    () => restartBroker('SIGKILL'),
    () => killGateway(0),
    () => restartBroker('SIGTERM'),
    () => killGateway(1),
  ];

  const counts = {};
  const stages = blows.length + 1;
  const each = packs / SENDERS / stages;
  for (let stage = 0; stage < stages; stage++) {
    let acknowledged = 0;
    let blow;
    const run = async (sender, n) => {
      for (const turn of range(each, stage * each)) {
        await sender.deliver(turn * SENDERS + n, counts);
        if (++acknowledged === (each * SENDERS) / 2) blow = blows[stage - 1]?.();
      }
    };
    await Promise.all(senders.map(run));
    await blow;
    await caughtUp(port, received, `end of stage ${stage}`);
  }
  await Promise.all([subscriber, broker, ...gateways].map((child) => child.stop()));

  const lines = fs.readFileSync(received, 'utf8').split('\n');
  const records = lines.filter((line) => line.startsWith('[')).flatMap((line) => JSON.parse(line));
  const own = records.filter(({ n, v }) => n === `node-${v % SENDERS}:temperature`);
  const distinct = new Set(own.map(({ v }) => v)).size;
  const reused = senders.reduce((sum, { nonces }) => sum + nonces.length - new Set(nonces).size, 0);
  show('told to try again while the broker was down', counts['5.03'], counts['5.03'] > 0);
  // Senders that were done before the last kill are not challenged again.
  show('challenged after the start of a gateway', counts['4.01'], counts['4.01'] >= 1.5 * SENDERS);
  show('acknowledged but lost', packs - distinct, distinct === packs);
  show('duplicates', records.length - distinct);
  show('nonces used twice', reused, reused === 0);
}

/** Resolves once the subscriber has all that the broker has taken. */
async function caughtUp(port, file, mark) {
  const args = ['-h', '127.0.0.1', '-p', `${port}`, '-q', '1', '-t', 'senml/mark', '-m', mark];
  await launch('mosquitto_pub', args).exited;
  for (let tries = 0; !fs.readFileSync(file).includes(mark); tries++) {
    if (tries === MAX_TRIES) throw new Error('the subscriber is not receiving');
    await sleep(200);
  }
}

const PARTS = { target, speed, crashes };
for (const name of positionals.length > 0 ? positionals : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) throw new Error(`the parts are ${Object.keys(PARTS)}`);
  await PARTS[name]();
}
