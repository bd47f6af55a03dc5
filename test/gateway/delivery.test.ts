import { describe, expect, it } from 'vitest';
import { connect, start } from './client.js';

describe('a write', () => {
  it('is not acknowledged before it has succeeded', async () => {
    const { client, writes } = await start({ manual: true });
    client.send(client.message());
    // The coap package's default is to send an empty ACK after 50 ms.
    await new Promise((resolve) => setTimeout(resolve, 120));
    await client.expectSilence();
    writes[0].resolve();
    expect(await client.next()).toMatchObject({ code: '2.04', ack: true, messageId: 1 });
  });

  it('that fails gives 5.03, and is reported', async () => {
    const { client, writes, errors } = await start({ manual: true });
    client.send(client.message());
    await client.expectSilence();
    writes[0].reject(new Error('no space'));
    expect(await client.next()).toMatchObject({ code: '5.03', options: { 'Max-Age': 5 } });
    expect(errors).toEqual(['no space']);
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
