import { generate } from 'coap-packet';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { ReplayWindow } from '../../../../src/gateway/inputs/oscore/server.js';
import {
  answerOf,
  connectDevice,
  controlClock,
  keyFiles,
  optionsOf,
  READING,
  saveKeys,
  start,
} from '../../client.js';
import { keyOf } from '../../device.js';

const DISCOVERY = { code: 'GET', path: '.well-known/core' };

/** A gateway, and a device that has answered its challenge. */
async function startPair(options, keys = [keyOf(1), keyOf(2)]) {
  const files = keyFiles(keys);
  const gateway = await start({ ...files, namePrefix: '{sender}:', ...options });
  const node = connectDevice(gateway.urls[0], keys[0]);
  expect((await node.post(DISCOVERY)).code).toBe('2.05');
  return { ...gateway, files, node };
}

const blocksOf = (text, fields) =>
  text.match(/.{1,16}/g).map((body, number, { length }) => {
    return { body, options: { Block1: number * 16 + (number < length - 1 ? 8 : 0) }, ...fields };
  });

it('records a protected pack under the name of its key', async () => {
  const { node, records } = await startPair();
  expect(await node.request()).toMatchObject({ code: '2.04', nonce: expect.any(String) });
  expect(records).toEqual([{ n: 'node-1:a', t: 1700000000, v: 1 }]);
});

it('records no unprotected pack, and says that it wants OSCORE', async () => {
  const { client, records } = await startPair();
  expect([(await client.request()).code, records]).toEqual(['4.01', []]);
  const links = await client.request(DISCOVERY);
  expect(links.text).toMatch(/;osc$/);
});

it.each([
  ['4.01', 'Security context not found', keyOf(3)],
  ['4.01', 'Security context not found', keyOf(1, { idContext: '01' })],
  ['4.00', 'Decryption failed', keyOf(2, { deviceId: '0001' })],
])('answers %s "%s" in the open, and leaves the window as it is', async (code, text, key) => {
  const { urls, node, records, log } = await startPair();
  const stranger = connectDevice(urls[0], key);
  stranger.device.sequenceNumber = 1000;
  const answer = await stranger.request();
  expect([answer, records]).toMatchObject([{ code, text, options: { 'Max-Age': 0 } }, []]);
  expect([answer.nonce, log.slice(1)]).toEqual([undefined, [expect.stringContaining(text)]]);
  expect((await node.request()).code).toBe('2.04');
});

it.each([[''], ['\x08\x00\x01'], ['\x01\x09'], ['\x49\x09\x00\x01'], [['\x09\x09\x00\x01', '']]])(
  'answers 4.02 to the option %j',
  async (OSCORE) => {
    const { client } = await startPair();
    expect((await client.request({ options: { OSCORE } })).code).toBe('4.02');
  },
);

it('answers a retransmission again, during the write and after it, and a replay never', async () => {
  const { urls, node, writes } = await startPair({ manual: true });
  const sent = node.protect();
  node.client.send(sent.datagram);
  node.client.send(sent.datagram);
  await node.client.expectSilence();
  const replay = { code: '4.01', text: 'Replay detected' };
  expect(await connectDevice(urls[0], keyOf(1)).exchange(sent)).toMatchObject(replay);
  writes[0].resolve();
  const answer = answerOf(sent.open(await node.client.nextPacket()));
  expect([answer.code, await node.exchange(sent)]).toEqual(['2.04', answer]);
  const datagram = generate({ ...sent.packet, messageId: 999 });
  expect(await node.exchange({ ...sent, datagram })).toMatchObject(replay);
  expect(writes).toHaveLength(1);
});

it('has a window that takes each number once, if it is among the last 32', () => {
  const steps = fc.array(fc.integer({ min: -40, max: 70 }), { maxLength: 100 });
  const property = fc.property(
    fc.constantFrom(50, 2 ** 32 - 9, 2 ** 39),
    steps,
    (first, offsets) => {
      const window = new ReplayWindow(first);
      const used = [first];
      for (const offset of offsets) {
        const number = Math.max(...used) + offset;
        expect(window.has(number)).toBe(number <= first || offset <= -32 || used.includes(number));
        if (!window.has(number)) window.add(used[used.push(number) - 1]);
      }
    },
  );
  fc.assert(property, { seed: 1 });
});

it('accepts no old request after a restart, and uses no nonce twice', async () => {
  const files = keyFiles([keyOf(1)]);
  const [old, nonces] = [[], []];
  let device;
  for (let run = 0; run < 3; run++) {
    const { urls, records, close } = await start(files);
    const node = connectDevice(urls[0], keyOf(1), device);
    device = node.device;
    const send = async (message) => {
      const answer = await node.exchange(message);
      nonces.push(answer.nonce);
      return answer;
    };
    const heldBack = node.protect();
    for (const message of old)
      expect(await send(message)).toMatchObject({ code: '4.01', text: '' });
    const first = node.protect();
    const { options } = await send(first);
    expect([Object.keys(options), records]).toEqual([['252'], []]);
    const second = node.protect({ options });
    expect((await send(second)).code).toBe('2.04');
    old.push(first, second, heldBack);
    const elsewhere = connectDevice(urls[0], keyOf(1));
    for (const message of old)
      expect((await elsewhere.exchange(message)).text).toBe('Replay detected');
    expect(records).toHaveLength(1);
    await close();
  }
  expect(new Set(nonces).size).toBe(nonces.length);
});

it('takes only an inner Echo, made for that key, as proof of freshness', async () => {
  const { urls, records } = await start(keyFiles([keyOf(1), keyOf(2)]));
  const [a, b] = [1, 2].map((number) => connectDevice(urls[0], keyOf(number)));
  const { options } = await a.request({ options: { 'No-Response': 26 } });
  const codes = [(await a.request({}, options)).code, (await b.request({ options })).code];
  expect([codes, records]).toEqual([['4.01', '4.01'], []]);
});

it('keeps the windows of unchanged keys on a reload, and challenges a key that returns', async () => {
  const { urls, node, files, reload, records } = await startPair();
  const sent = node.protect();
  await node.exchange(sent);
  const replayWith = (keys) => {
    saveKeys(files, keys);
    reload();
    return connectDevice(urls[0], keyOf(1)).exchange(sent);
  };
  expect((await replayWith([keyOf(1, { name: 'new' })])).text).toBe('Replay detected');
  expect((await node.request()).code).toBe('2.04');
  expect((await replayWith([])).text).toBe('Security context not found');
  expect((await replayWith([keyOf(1)])).options).toHaveProperty('252');
  expect(records.map(({ n }) => n)).toEqual(['node-1:a', 'new:a']);
});

it('tells keys with one ID apart by their ID Context, named or not', async () => {
  const keys = [1, 2].map((n) => keyOf(n, { deviceId: '01', idContext: `0${n}` }));
  const { urls, node, records } = await startPair({}, keys);
  const other = connectDevice(urls[0], keys[1]);
  other.device.sendsContext = false;
  await node.post();
  await other.post();
  expect(records.map(({ n }) => n)).toEqual(['node-1:a', 'node-2:a']);
});

it('wants the ID Context named when more than 8 keys have one ID, unless there is none', async () => {
  const keys = Array.from({ length: 9 }, (_, n) =>
    keyOf(n, { deviceId: '01', idContext: n > 0 ? `0${n}` : undefined }),
  );
  const other = connectDevice((await startPair({}, keys)).urls[0], keys[8]);
  expect((await other.post()).code).toBe('2.04');
  other.device.sendsContext = false;
  expect((await other.post()).text).toBe('Decryption failed');
});

it('heeds inner options only', async () => {
  const { node, records } = await startPair({ namePrefix: '{query:ep}:' });
  const outer = { 'Uri-Query': 'ep=outer', 'Uri-Path': 'x', 'If-Match': 1, 'No-Response': 26 };
  expect((await node.request({}, outer)).code).toBe('4.00');
  const options = { 'Uri-Query': 'ep=inner', 'No-Response': 2 };
  expect(await node.request({ options }, outer)).toMatchObject({ code: '0.00', ack: true });
  expect(records.map(({ n }) => n)).toEqual(['inner:a']);
});

it.each([
  ['4.00', { body: JSON.stringify([{ n: 'é'.repeat(70), v: 1 }]) }],
  ['4.02', { options: { OSCORE: '' } }],
  ['4.02', { code: '2.05' }],
  ['4.04', { path: 'other' }],
  ['4.13', { options: { Size1: 2 ** 21 } }],
])('protects the answer %s, within a frame', async (code, request) => {
  const answer = await (await startPair()).node.request({ ...request, token: Buffer.alloc(8) });
  expect(answer).toMatchObject({ code, nonce: expect.any(String) });
  expect(answer.size).toBeLessThanOrEqual(80);
});

describe('blocks', () => {
  it('are joined inside the protection, after a challenge and with retransmissions', async () => {
    const { urls, records } = await startPair();
    const node = connectDevice(urls[0], keyOf(2));
    const [first, ...rest] = blocksOf(`${READING}  `);
    expect((await node.post(first)).code).toBe('2.31');
    for (const block of rest) {
      const sent = node.protect(block);
      const answer = await node.exchange(sent);
      expect([answer.options, await node.exchange(sent)]).toEqual([block.options, answer]);
    }
    expect(records.map(({ n }) => n)).toEqual(['node-2:a']);
  });

  it('are joined when the token of the challenged one lasts for two, as in libcoap', async () => {
    const { urls, records } = await startPair();
    const node = connectDevice(urls[0], keyOf(2));
    for (const [number, block] of blocksOf(READING.padEnd(60)).entries()) {
      await node.post({ ...block, token: Buffer.of(Math.max(1, number)) });
    }
    expect(records.map(({ n }) => n)).toEqual(['node-2:a']);
  });

  it('are joined outside it, as from a proxy', async () => {
    const { node, records } = await startPair();
    const { packet, open } = node.protect();
    const parts = [packet.payload.subarray(0, 32), packet.payload.subarray(32)];
    const codes = [];
    for (const [number, payload] of parts.entries()) {
      const options = [...packet.options, ...optionsOf({ Block1: [0x09, 0x11][number] })];
      node.client.send(generate({ ...packet, options, payload, messageId: 50 + number }));
      codes.push(open(await node.client.nextPacket()).code);
    }
    expect([codes, records.length]).toEqual([['2.31', '2.04'], 1]);
  });

  it('of two keys are not joined, though they come from one socket', async () => {
    const { urls, node, records } = await startPair();
    const other = connectDevice(urls[0], keyOf(2));
    await other.post(DISCOVERY);
    const [first, last] = blocksOf(READING);
    await node.request(first);
    expect([(await node.exchange(other.protect(last))).code, records]).toEqual(['4.08', []]);
  });

  it('of a later pack are not joined to a first block that was held back', async () => {
    const { node, records } = await startPair();
    const [old, next] = ['b', 'c'].map((n) => blocksOf(READING.replace('a', n)));
    const heldBack = node.protect(old[0]);
    await node.request(next[0]);
    expect((await node.exchange(heldBack)).code).toBe('4.08');
    expect((await node.request(next[1])).code).toBe('2.04');
    expect(records.map(({ n }) => n)).toEqual(['node-1:c']);
  });

  it('that are held back together are not joined once the later upload has expired', async () => {
    const skip = controlClock();
    const { node, records } = await startPair();
    const [old, next] = ['b', 'c'].map((n) => blocksOf(READING.replace('a', n)));
    const heldBack = [node.protect(old[0])];
    await node.request(next[0]);
    heldBack.push(node.protect(next[1]));
    skip(300);
    for (const block of heldBack) expect((await node.exchange(block)).code).toBe('4.08');
    expect(records).toEqual([]);
  });

  it('do not revive an upload from before one that has ended', async () => {
    const { node, records } = await startPair();
    const [old, next] = [1, 2].map((n) => blocksOf(READING, { token: Buffer.of(n) }));
    await node.request(old[0]);
    for (const block of next) await node.request(block);
    expect([(await node.request(old[1])).code, records.length]).toEqual(['4.08', 1]);
  });

  it('are not joined to one that was held back, or whose token was changed', async () => {
    const { node, records } = await startPair();
    const [first, last] = blocksOf(READING, { token: Buffer.of(1) });
    const heldBack = node.protect(last);
    await node.request(first);
    expect((await node.exchange(heldBack)).code).toBe('4.08');
    await node.request({ ...first, token: Buffer.of(2) });
    expect([(await node.request(last)).code, records]).toEqual(['4.08', []]);
  });
});
