import { describe, expect, it } from 'vitest';
import { start } from '../../client.js';

const packOf = (n) => [1, 2, 3].map((v) => ({ n, t: 1700000000 + v, v }));

/** The requests for a pack in blocks of 16 bytes, so that block 0 of many has the value 8. */
function blocksOf(pack, fields = () => ({})) {
  const parts = JSON.stringify(pack).match(/.{1,16}/g);
  return parts.map((body, number) => {
    const { options, ...rest } = fields(number);
    const Block1 = number * 16 + (number < parts.length - 1 ? 8 : 0);
    return { body, options: { Block1, ...options }, ...rest };
  });
}

it.each([
  ['no token', () => ({})],
  ['one token', () => ({ token: Buffer.of(1) })],
  ['a new token for each block', (number) => ({ token: Buffer.of(number) })],
  ['a token that changes after two blocks', (number) => ({ token: Buffer.of(number < 2 ? 1 : 2) })],
  ['a new token for every other block', (number) => ({ token: Buffer.of(number >> 1) })],
  ['two tokens in turn', (number) => ({ token: Buffer.of(number % 2) })],
])('joins blocks with %s, and echoes each Block1', async (_, fields) => {
  const { client, records } = await start();
  const blocks = blocksOf(packOf('a'), fields);
  for (const block of blocks) {
    const code = block === blocks.at(-1) ? '2.04' : '2.31';
    expect(await client.request(block)).toMatchObject({ code, options: block.options });
  }
  expect(records).toEqual(packOf('a'));
});

it.each([
  ['tokens', (upload) => () => ({ token: Buffer.of(upload) })],
  ['request tags', (upload) => (n) => ({ token: Buffer.of(n), options: { 292: upload } })],
  ['queries', (upload) => () => ({ options: { 'Uri-Query': `ep=${upload}` } })],
  ['first request tags', (upload) => () => ({ options: { 292: [upload, 9] } })],
  ['numbers of request tags', (upload) => () => ({ options: { 292: Array(upload).fill(0) } })],
  ['methods', (upload) => () => ({ code: upload === 1 ? 'POST' : 'PUT' })],
  ['unknown options', (upload) => () => ({ options: { 65000: upload } })],
])('keeps interleaved uploads apart by their %s', async (_, fields) => {
  const { client, records } = await start();
  const [a, b] = [blocksOf(packOf('a'), fields(1)), blocksOf(packOf('b'), fields(2))];
  for (const block of a.flatMap((each, index) => [each, b[index]])) await client.request(block);
  expect(records).toEqual([...packOf('a'), ...packOf('b')]);
});

it('records once when every block is retransmitted', async () => {
  const { client, records } = await start();
  for (const block of blocksOf(packOf('a'))) {
    const datagram = client.message(block);
    client.send(datagram);
    const answer = await client.next();
    client.send(datagram);
    expect(await client.next()).toEqual(answer);
  }
  expect(records).toEqual(packOf('a'));
});

it('takes a last block that is larger than its size says', async () => {
  const { client, records } = await start();
  const text = JSON.stringify(packOf('a'));
  await client.request({ body: text.slice(0, 16), options: { Block1: 0x08 } });
  const { code } = await client.request({ body: text.slice(16), options: { Block1: 0x10 } });
  expect([code, records]).toEqual(['2.04', packOf('a')]);
});

// A step names a pack, the number of a block, and a token.
it.each([
  ['a0A a1A b0B b1B a2C b2D', ''],
  ['a0A b0B a1A b1B a2C a2A b2B', 'ab'],
  ['a0A a1A b0B b1B b2B b2B a2A', 'ba'],
  ['a0A a1A b1B b2B a2A', 'a'],
  ['b0X b1Y a0A a1A a2B', ''],
  ['b0B b1B a0A a1A a2C a0A a1A a2C', 'a'],
  ['b0B a0A a1A a2C', 'a'],
])('does not splice uploads when tokens change: %s', async (steps, stored) => {
  const { client, records } = await start();
  const pack = (name) => [{ n: name, t: 1700000000, vs: name.repeat(12) }];
  for (const [name, number, token] of steps.split(' ')) {
    await client.request({ ...blocksOf(pack(name))[number], token: Buffer.from(token) });
  }
  expect(records).toEqual([...stored].flatMap(pack));
});

it('takes a lone block whose option is empty', async () => {
  const { client } = await start();
  const answer = await client.request({ body: '[{"n":"a","v":1}', options: { Block1: 0 } });
  expect([answer.code, answer.text]).toEqual(['4.00', expect.stringContaining('line 1')]);
});

it.each([
  ['4.08', 'a gap', (blocks) => blocks[2]],
  ['4.08', 'another content format', (blocks) => ({ ...blocks[1], format: 111 })],
  ['4.00', 'a short block', (blocks) => ({ ...blocks[1], body: 'x' })],
  ['4.00', 'the reserved size', (blocks) => ({ ...blocks[1], options: { Block1: 0x1f } })],
  ['4.02', 'a long option', (blocks) => ({ ...blocks[1], options: { Block1: 2 ** 24 } })],
  ['4.13', 'a huge block number', (blocks) => ({ ...blocks[1], options: { Block1: 0xfffff6 } })],
])('answers %s to %s', async (code, _, second) => {
  const { client, records } = await start();
  const blocks = blocksOf(packOf('a'));
  await client.request(blocks[0]);
  expect([(await client.request(second(blocks))).code, records]).toEqual([code, []]);
});

it('refuses a body over the limit as soon as it is announced or reached', async () => {
  const { client } = await start({ limits: { inputSize: 32 } });
  const tooLarge = { code: '4.13', options: { Size1: 32 } };
  const [announcing] = blocksOf(packOf('a'), () => ({ options: { Size1: 33 } }));
  expect(await client.request(announcing)).toMatchObject(tooLarge);
  const blocks = blocksOf(packOf('a'));
  expect((await client.request(blocks[0])).code).toBe('2.31');
  expect((await client.request(blocks[1])).code).toBe('2.31');
  expect(await client.request(blocks[2])).toMatchObject(tooLarge);
});

it('drops the idlest of too many unfinished uploads', async () => {
  const { client } = await start();
  const upload = (tag) => blocksOf(packOf('a'), () => ({ options: { 292: tag } }));
  for (let tag = 1; tag <= 4097; tag++) await client.request(upload(tag)[0]);
  expect((await client.request(upload(1)[1])).code).toBe('4.08');
  expect((await client.request(upload(2)[1])).code).toBe('2.31');
});

it('refuses to splice uploads that nothing tells apart', async () => {
  const { client, records } = await start();
  const [a, b] = [[{ v: 100, t: 1700000000, n: 'a' }], [{ v: 200, t: 1800000000, n: 'b' }]].map(
    (pack) => blocksOf(pack),
  );
  const codes = [];
  for (const block of [a[0], b[0], a[1], b[1], a[2]])
    codes.push((await client.request(block)).code);
  expect([codes.slice(-2), records]).toEqual([['4.08', '4.08'], []]);
});

describe('message IDs that are used again', () => {
  const pack = (first, last) => [{ v: first, n: 'sensor', u: 'Cel', s: last, t: 1700000000 }];
  const numbered = (records, from = 1) => blocksOf(records, (n) => ({ messageId: from + n }));
  const upload = async (client, blocks) => {
    const codes = [];
    for (const block of blocks) codes.push((await client.request(block)).code);
    return codes.join();
  };

  it.each([
    ['its first block', pack(2, 1)],
    ['a later block', pack(1, 2)],
  ])('carry a pack that differs only in %s', async (_, second) => {
    for (const sentBefore of [1, 2, 3, 4]) {
      const { client, records } = await start();
      await upload(client, numbered(pack(1, 1)).slice(0, sentBefore));
      expect(await upload(client, numbered(second))).toBe('2.31,2.31,2.31,2.04');
      expect(records).toEqual(sentBefore === 4 ? [...pack(1, 1), ...second] : second);
    }
  });

  it('with their tokens, do not revive an upload from before', async () => {
    const { client, records } = await start();
    const counted = (records, from) =>
      blocksOf(records, (n) => ({ messageId: from + n, token: Buffer.of(from + n) }));
    await upload(client, counted(pack(1, 1), 2).slice(0, 3));
    expect(await upload(client, counted(pack(2, 2), 1))).toBe('2.31,2.31,2.31,2.04');
    expect(await upload(client, counted(pack(2, 2), 9).slice(3))).toBe('4.08');
    expect(records).toEqual(pack(2, 2));
  });

  it('carry an upload that was refused for a missing block', async () => {
    const { client, records } = await start();
    expect(await upload(client, numbered(pack(1, 1)).slice(1))).toBe('4.08,4.08,4.08');
    expect(await upload(client, numbered(pack(1, 1)))).toBe('2.31,2.31,2.31,2.04');
    expect(records).toEqual(pack(1, 1));
  });

  it('do not record the same upload twice', async () => {
    const { client, records } = await start();
    await upload(client, numbered(pack(1, 1)));
    expect(await upload(client, numbered(pack(1, 1)))).toBe('2.31,2.31,2.31,2.04');
    expect(records).toEqual(pack(1, 1));
  });

  it('do no harm as late duplicates, wherever they fall in the next upload', async () => {
    const [old, next] = [numbered(pack(1, 1)), numbered(pack(2, 2), 5)];
    for (const position of [1, 2, 3]) {
      for (const late of [...old, ...next.slice(0, position)]) {
        const { client, records, close } = await start();
        await upload(client, [...old, ...next.toSpliced(position, 0, late)]);
        expect(records).toEqual([...pack(1, 1), ...pack(2, 2)]);
        await close();
      }
    }
  });
});
