import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { OutputError } from '../../src/gateway/index.js';
import { serialize } from '../../src/senml/index.js';
import { connect, controlClock, start, until } from './client.js';

describe('a write', () => {
  it('is not acknowledged before it has succeeded', async () => {
    const { client, writes } = await start({ manual: true });
    client.send(client.message());
    await client.expectSilence();
    writes[0].resolve();
    expect(await client.next()).toMatchObject({ code: '2.04', ack: true, messageId: 1 });
  });

  it('that fails gives 5.03, and is reported', async () => {
    const { client, writes, log } = await start({ manual: true });
    client.send(client.message());
    await client.expectSilence();
    writes[0].reject(new Error('no space'));
    expect(await client.next()).toMatchObject({ code: '5.03', options: { 'Max-Age': 5 } });
    expect(log).toEqual(['a pack was not stored (output-failed, from 127.0.0.1): no space']);
  });

  it('is refused while the queue is full', async () => {
    const { client, writes } = await start({ manual: true, maxQueue: 2 });
    client.send(client.message());
    client.send(client.message());
    expect(await client.request()).toMatchObject({ code: '5.03', text: 'the queue is full' });
    writes[0].resolve();
    await client.next();
    client.send(client.message());
    await client.expectSilence();
    expect(writes).toHaveLength(3);
  });

  it('counts in the queue by the memory of its records, not by their bytes', async () => {
    const { client, writes } = await start({ manual: true });
    const records = [{ bn: 'a'.repeat(10_000), v: 1 }, ...Array(1000).fill({ v: 1 })];
    const body = JSON.stringify(records);
    for (let count = 0; count < 2; count++) client.send(client.message({ body }));
    expect([(await client.request({ body })).text, writes.length]).toEqual([
      'the queue is full',
      2,
    ]);
  });
});

describe('"now"', () => {
  const setClock = (seconds) => {
    vi.setSystemTime(seconds * 1000);
    onTestFinished(() => void vi.useRealTimers());
  };

  it('differs for each pack, and follows a clock that is set back far', async () => {
    const { client, records } = await start();
    for (const seconds of [2e9, 2e9, 2e9 - 0.5, 2e9, 1.9e9]) {
      setClock(seconds);
      await client.request({ body: '[{"n":"a","v":1}]' });
    }
    const times = [2e9, 2000000000.000001, 2000000000.000002, 2000000000.000003, 1.9e9];
    expect(records.map(({ t }) => t)).toEqual(times);
  });

  it.each([
    ['json', 111, true],
    ['cbor', 113, true],
    ['exi', 115, true],
    ['xml', 311, true],
    ['json', 110, false],
  ])('in blocks of %s as Content-Format %i is per record: %s', async (to, format, isStream) => {
    const { client, records } = await start();
    const pack = ['a', 'b', 'c'].map((n) => ({ n, vs: n.repeat(40) }));
    const bytes = Buffer.from(serialize(pack, { format: to }));
    for (let number = 0; number * 16 < bytes.length; number++) {
      setClock(2e9 + number);
      const end = number * 16 + 16;
      const options = { Block1: number * 16 + (end < bytes.length ? 8 : 0) };
      await client.request({ format, body: bytes.subarray(end - 16, end), options });
    }
    expect(records).toMatchObject(pack);
    expect(new Set(records.map(({ t }) => Math.round(t))).size).toBe(isStream ? 3 : 1);
  });
});

describe('a retransmission', () => {
  it.each([[Buffer.alloc(0)], [Buffer.of(1, 2)]])('is recorded once (token %j)', async (token) => {
    const { client, writes } = await start({ manual: true });
    const datagram = client.message({ token });
    client.send(datagram);
    client.send(datagram);
    await client.expectSilence();
    writes[0].resolve();
    const answer = await client.next();
    client.send(datagram);
    expect(await client.next()).toEqual(answer);
    expect([answer.code, writes.length]).toEqual(['2.04', 1]);
  });

  it('of a non-confirmable message is ignored', async () => {
    const { client, records } = await start();
    const datagram = client.message({ confirmable: false });
    client.send(datagram);
    expect(await client.next()).toMatchObject({ code: '2.04', ack: false, confirmable: false });
    client.send(datagram);
    await client.expectSilence();
    expect(records).toHaveLength(1);
  });

  it('does not renew the time for which it is remembered', async () => {
    const wait = controlClock();
    const { client, records } = await start();
    const recorded = [];
    for (let minute = 0; minute <= 10; minute++, wait(60)) {
      expect((await client.request({ messageId: 1 })).code).toBe('2.04');
      if (records.pop()) recorded.push(minute);
    }
    expect(recorded).toEqual([0, 5, 10]);
  });

  it('is not confused with a new reading that reuses the message ID', async () => {
    const { client, records } = await start();
    for (const v of [1, 2]) await client.request({ messageId: 9, body: `[{"n":"a","v":${v}}]` });
    expect(records.map(({ v }) => v)).toEqual([1, 2]);
  });

  it('is not confused with the same message from another client', async () => {
    const { client, urls, records } = await start();
    await client.request();
    await connect(urls[0]).request();
    expect(records).toHaveLength(2);
  });
});

it('answers the accepted packs before it closes, and refuses new ones', async () => {
  const { client, writes, close } = await start({ manual: true });
  client.send(client.message());
  await client.expectSilence();
  const closed = close();
  expect(await client.request()).toMatchObject({
    code: '5.03',
    text: 'the gateway is shutting down',
  });
  writes[0].resolve();
  await closed;
  expect(await client.next()).toMatchObject({ code: '2.04', messageId: 1 });
  expect(writes).toHaveLength(1);
});

it('closes at its deadline although the output is stuck, and closes the output', async () => {
  const calls = [];
  const write = (_, { signal }) => new Promise(() => (signal.onabort = () => calls.push('abort')));
  const output = { write, close: () => calls.push('close') };
  const { client, close } = await start({ output, shutdownTimeout: 0.02 });
  client.send(client.message());
  await client.expectSilence();
  await close();
  expect([(await client.next()).code, calls]).toEqual(['5.03', ['abort', 'close']]);
});

it('tells the output who sent a pack, and when its sender is giving up', async () => {
  const { client, writes, log } = await start({ manual: true, queueTimeout: 0.02 });
  client.send(client.message({ options: { 'Uri-Query': 'ep=a=b' } }));
  await until(() => expect(writes[0].delivery.signal.aborted).toBe(true));
  const { origin, signal } = writes[0].delivery;
  expect([origin.address, origin.query.get('ep')]).toEqual(['127.0.0.1', 'a=b']);
  writes[0].reject(signal.reason);
  expect([(await client.next()).code, log[0]]).toEqual(['5.03', expect.stringMatching(/expired/)]);
});

it('asks for longer and scattered waits as an outage lasts, and starts over after it', async () => {
  const wait = controlClock();
  let isDown = true;
  const write = () => (isDown ? Promise.reject(new Error('down')) : undefined);
  const { client } = await start({ output: { write } });
  const maxAge = async () => (await client.request()).options['Max-Age'];
  expect(await maxAge()).toBe(5);
  for (const [seconds, least, most] of [
    [0, 5, 100],
    [100, 105, 400],
    [9000, 300, 600],
  ]) {
    wait(seconds);
    const ages = [];
    while (ages.length < 40) ages.push(await maxAge());
    expect(ages.filter((age) => !(age >= least && age <= most))).toEqual([]);
    expect(new Set(ages).size).toBeGreaterThan(2);
  }
  isDown = false;
  await client.request();
  isDown = true;
  expect(await maxAge()).toBe(5);
});

it('lets an output refuse a pack for good', async () => {
  const write = () => Promise.reject(new OutputError('pack-refused', 'not wanted'));
  const { code, options } = await (await start({ output: { write } })).client.request();
  expect([code, options]).toEqual(['4.00', {}]);
});

it('converts to primary units', async () => {
  const { client, records } = await start({ primaryUnits: true });
  await client.request({ body: '[{"n":"a","u":"kWh","v":2}]' });
  expect(records).toMatchObject([{ u: 'J', v: 7_200_000 }]);
});

it('logs each new cause at once, and sums up the repeats', async () => {
  const causes = ['answered 500', 'answered 500', 'answered 502', 'answered 500'];
  const write = () => Promise.reject(new Error(causes.shift()));
  const { client, log, close } = await start({ output: { write } });
  while (causes.length > 0) await client.request();
  for (const body of ['[{"n":"a!","v":1}]', '[{"n":"b?","v":1}]', '[{"n":"a"}]']) {
    await client.request({ body });
  }
  await close();
  const lines = [/500$/, /502$/, /127.0.0.1.*"a!"/, /value/, /500; and 1 more like it$/, /"b\?"/];
  expect(log).toHaveLength(lines.length);
  expect(log).toEqual(expect.arrayContaining(lines.map((line) => expect.stringMatching(line))));
});

it.each([
  [{ port: '1' }, /port must be a number/],
  [{ oscore: '' }, /not empty/],
  [{ oscore: 'keys.json' }, /oscore needs state/],
  [{ oscore: 'keys.json', state: 'state', open: true }, /open excludes oscore/],
  [{ output: {} }, /write method/],
  [{ to: 'influx' }, /excludes/],
])('refuses the settings %j', async (settings, reason) => {
  await expect(start(settings)).rejects.toThrow(reason);
});
