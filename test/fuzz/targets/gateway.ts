import assert from 'node:assert/strict';
import { createServer } from 'node:http';
import { Duplex } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { generate, parse } from 'coap-packet';
import { DEFAULT_LIMITS } from '../../../src/common/limits.js';
import { Ingest } from '../../../src/gateway/ingest.js';
import { Endpoint } from '../../../src/gateway/inputs/coap/endpoint.js';
import { readRequest } from '../../../src/gateway/inputs/coap/message.js';
import { HttpInput } from '../../../src/gateway/inputs/http.js';
import { SecurityContext } from '../../../src/gateway/inputs/oscore/context.js';
import { OscoreServer } from '../../../src/gateway/inputs/oscore/server.js';
import { NamePrefix } from '../../../src/gateway/origin.js';
import { MEDIA_TYPES, serialize } from '../../../src/senml/index.js';
import { createDevice, keyOf } from '../../gateway/device.js';
import { mutate, pick } from '../mutate.js';

const RECORD = { n: 'a', t: 1700000000, v: 1 };
const BODIES = MEDIA_TYPES.map((type) => ({
  ...type,
  body: Buffer.from(serialize([RECORD], { format: type.format })),
}));
const TOKEN = 'open-sesame';

const hex = (text) => Buffer.from(text, 'hex');
const option = (name, value) => ({ name, value: Buffer.from(value) });

const records = [];
const faults = [];
const log = { report: (line) => line.includes('(internal-error') && faults.push(line) };

function createIngest(prefix) {
  const output = { write: (pack) => void records.push(...pack) };
  const limits = { ...DEFAULT_LIMITS, inputSize: 4096 };
  const namePrefix = new NamePrefix(prefix);
  return new Ingest(
    output,
    { limits, namePrefix, templates: [], maxQueue: 9, queueTimeout: 9 },
    log,
  );
}

const key = keyOf(1, { idContext: '37cb' });
const device = createDevice(key);
const context = new SecurityContext({
  secret: hex(key.secret),
  idContext: hex(key.idContext),
  senderId: hex(key.gatewayId),
  recipientId: hex(key.deviceId),
});
const coapIngest = createIngest('{sender}:{query:ep}:');
let count = 0;
const oscore = new OscoreServer([], { takeSequenceNumber: () => count++ }, coapIngest);
const endpoint = new Endpoint(coapIngest, oscore);

/** Sends from a new port, and gives the answer if there is one. */
async function send(datagram) {
  let answer;
  endpoint.receive(datagram, {
    address: '::1',
    key: `${count++}`,
    send: (sent) => (answer = sent),
  });
  if (answer === undefined) await nextTurn();
  assert.ok(!(answer?.length > 80), 'an answer does not fit a frame');
  return answer && parse(answer);
}

/** coap-packet reads leniently, so what it can write again is what is well-formed. */
function isRequest(datagram) {
  try {
    const packet = parse(datagram);
    const hasRequestCode = /^0\.(?!00)/.test(packet.code) && !packet.ack && !packet.reset;
    return (
      hasRequestCode && packet.token.length <= 8 && generate(packet, Infinity).equals(datagram)
    );
  } catch {
    return false;
  }
}

const input = new HttpInput(createIngest('{path}:{query:ep}:'), log, TOKEN, true);
// The server does not listen: it is handed its connections.
const server = createServer((request, response) => input.respond(request, response));

export default {
  async oscore(random) {
    records.length = faults.length = 0;
    for (const keys of [[], [{ name: key.name, context }]]) oscore.setKeys(keys);
    Object.assign(device, {
      sequenceNumber: pick([0, 254, 2 ** 39], random),
      sendsContext: random(2) > 0,
    });
    const header = { confirmable: true, messageId: 1, token: Buffer.alloc(random(9)) };
    const first = device.protect({ ...header, code: 'GET' });
    const { options: echo } = first.open(await send(first.datagram));
    const isFresh = random(8) > 0;
    const { contentFormat, body } = pick(BODIES, random);
    const options = [
      option('Uri-Path', 'senml'),
      option('Content-Format', [contentFormat >> 8, contentFormat & 0xff]),
      option('Uri-Query', 'ep=x'),
      ...pick(
        [[], [option('Block1', [6]), option('292', [1])], [option('No-Response', [8])]],
        random,
      ),
      ...(isFresh ? echo : []),
    ];
    const request = { ...header, code: 'POST', options, payload: body };

    if (random(2) > 0) {
      // Anyone may change the datagram: that can lose the pack, but not alter or repeat it.
      const { datagram } = device.protect(request, pick([[], [option('Block1', [6])]], random));
      const changed = Buffer.from(mutate(datagram, random));
      assert.equal(readRequest(changed) !== undefined, isRequest(changed));
      for (const each of [changed, datagram, changed]) await send(each);
      assert.deepEqual(records, isFresh ? [{ ...RECORD, n: 'node-1:x:a' }] : []);
    } else {
      // A device may protect any plaintext: it gets a protected answer, and only its own names.
      const plaintext = mutate([2, ...generate(request).subarray(4 + header.token.length)], random);
      const { open, ...sealed } = device.seal(plaintext);
      const answer = open(await send(generate({ ...header, code: 'POST', ...sealed })));
      assert.ok(answer.nonce !== undefined || answer.code === '0.00' || plaintext.length === 0);
      assert.ok(records.every(({ n }) => isFresh && n.startsWith('node-1:')));
      if (answer.code !== '0.00') assert.equal(records.length > 0, answer.code === '2.04');
    }
    assert.deepEqual(faults, []);
  },

  async http(random) {
    records.length = faults.length = 0;
    const { name, body } = pick(BODIES, random);
    const [framing, before, after] = pick(
      [
        [`Content-Length: ${body.length}`, '', ''],
        ['Transfer-Encoding: chunked', `${body.length.toString(16)}\r\n`, '\r\n0\r\n\r\n'],
      ],
      random,
    );
    const target = pick(
      ['POST /senml/h%61ll/2?ep=x', 'PUT http://a/senml/b?x&ep=%78', 'GET /metrics'],
      random,
    );
    const head = `${target} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${TOKEN}\r\nContent-Type: ${name}\r\n${framing}\r\n\r\n`;
    const parts = [
      head.slice(0, target.length),
      head.slice(target.length) + before,
      body,
      after,
    ].map((part) => Buffer.from(part));
    const chosen = random(3);
    const bytes = Buffer.concat(parts.with(chosen, mutate(parts[chosen], random)));

    let answer = '';
    const socket = new Duplex({
      read() {},
      write: (chunk, _, done) => done(void (answer += chunk)),
    });
    server.emit('connection', socket);
    socket.push(bytes);
    await nextTurn();
    socket.destroy();
    await nextTurn();
    assert.equal(records.length > 0, answer.startsWith('HTTP/1.1 204'), answer);
    assert.ok(
      records.length === 0 || bytes.includes(TOKEN),
      'a pack is recorded without the token',
    );
    assert.ok(records.every(({ n }) => /^[\w:./-]+$/.test(n)));
    assert.deepEqual(faults, []);
  },
};
