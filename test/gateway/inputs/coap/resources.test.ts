import { networkInterfaces } from 'node:os';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MEDIA_TYPES } from '../../../../src/senml/formats/media-types.js';
import { serialize } from '../../../../src/senml/formats/serialize.js';
import { connect, start } from '../../client.js';

const PACK = [
  { bn: 'mote:', bt: 1700000000, n: 'temp', u: 'Cel', v: 23.1 },
  { n: 'door', t: -5, vb: true },
];
const RESOLVED = [
  { n: 'mote:door', t: 1699999995, vb: true },
  { n: 'mote:temp', t: 1700000000, u: 'Cel', v: 23.1 },
];

describe('/senml', () => {
  it.each(MEDIA_TYPES)('takes POST and PUT in $name', async ({ format, contentFormat }) => {
    const { client, records } = await start();
    for (const code of ['POST', 'PUT']) {
      const body = serialize(PACK, { format });
      const answer = await client.request({ code, format: contentFormat, body });
      expect(answer).toMatchObject({ code: '2.04', ack: true, text: '' });
    }
    expect(records).toEqual([...RESOLVED, ...RESOLVED]);
  });

  it('counts relative times from the arrival', async () => {
    const { client, records } = await start();
    const before = Date.now() / 1000;
    await client.request({ body: '[{"n":"a","t":-60,"v":1}]' });
    expect(records[0].t).toBeGreaterThanOrEqual(before - 60);
    expect(records[0].t).toBeLessThanOrEqual(Date.now() / 1000 - 60);
  });

  it('warns of a field that resolving leaves out', async () => {
    const warnings = [];
    const { client } = await start({ onWarning: (warning) => warnings.push(warning) });
    await client.request({ body: '[{"n":"a","v":1,"bx":2}]' });
    expect(warnings).toMatchObject([{ label: 'bx' }]);
  });

  it('applies the profile', async () => {
    const body = '[{"n":"/3303/0/5700","v":1}]';
    expect((await (await start()).client.request({ body })).code).toBe('4.00');
    expect((await (await start({ profile: 'lwm2m' })).client.request({ body })).code).toBe('2.04');
  });

  it.each([
    ['4.00', /line 1/, { body: '[{"n":' }],
    ['4.00', /record 1/, { body: '[{"n":"a","v":1},{"n":"b","v":"1"}]' }],
    ['4.00', /./, { body: '' }],
    ['4.00', /./, { format: 114 }],
    ['4.02', /65001/, { options: { 65001: 1 } }],
    ['4.02', /If-Match/, { options: { 'If-Match': 1 } }],
    ['4.02', /Accept/, { options: { Accept: [110, 110] } }],
    ['4.02', /Accept/, { options: { Accept: 2 ** 16 } }],
    ['4.02', /Uri-Host/, { options: { 'Uri-Host': ['a', 'a'] } }],
    ['4.02', /OSCORE/, { options: { OSCORE: 0x0900 } }],
    ['4.15', /110, 111/, { format: [50, 110] }],
    ['4.15', /110, 111/, { format: Buffer.of(0, 0, 110) }],
    ['4.04', /senml/, { path: 'senml/more' }],
    ['4.05', /POST/, { code: 'GET' }],
    ['4.05', /POST/, { code: 'FETCH', format: null }],
    ['4.13', /100 bytes/, { body: ' '.repeat(101) }],
    ['4.15', /110, 111/, { format: 50 }],
    ['4.15', /110, 111/, { format: null }],
    ['5.05', /proxy/, { options: { 'Proxy-Scheme': 1 } }],
  ])('answers %s (%s) to %j, records nothing and goes on', async (code, reason, request) => {
    const { client, records, log } = await start({ limits: { inputSize: 100 } });
    const answer = await client.request({ ...request, token: Buffer.of(7) });
    expect(answer).toMatchObject({ code, ack: true, messageId: 1, token: Buffer.of(7) });
    expect(answer.text).toMatch(reason);
    expect([records, log]).toEqual([[], [expect.stringContaining('refused')]]);
    expect(answer.size).toBeLessThanOrEqual(80);
    expect((await client.request()).code).toBe('2.04');
  });

  it('takes the first of two Content-Formats', async () => {
    expect((await (await start()).client.request({ format: [110, 114] })).code).toBe('2.04');
  });

  it('cuts a long reason to fit a frame, between characters, and keeps the place', async () => {
    const { client, log } = await start();
    const body = JSON.stringify([{ n: 'é'.repeat(70), v: 1 }]);
    const { size, text } = await client.request({ body, token: Buffer.alloc(8) });
    expect(size).toBeLessThanOrEqual(80);
    expect(text).toMatch(/^the name "é+\.\.\. \(record 0, label "n"\)$/);
    expect(log[0]).toContain('a name has only letters');
  });

  it('ignores elective options and a query', async () => {
    const { client } = await start();
    const options = { Observe: 0, 'Uri-Query': 0x61, 'Uri-Port': 5683, 65000: 1 };
    expect((await client.request({ options })).code).toBe('2.04');
  });

  it('refuses a small pack that resolves to a huge one', async () => {
    const { client, records } = await start();
    const pack = [{ bn: 'a'.repeat(20_000), v: 1 }, ...Array(4000).fill({ v: 1 })];
    const answer = await client.request({ body: JSON.stringify(pack) });
    expect([answer.code, records]).toEqual(['4.13', []]);
    expect(answer.text).toContain('outputSize');
  });
});

describe('/.well-known/core', () => {
  const discovery = { code: 'GET', path: '.well-known/core', format: null, body: '' };
  const links = '</senml>;ct="110 111 112 113 114 115 310 311"';

  it('lists the resource', async () => {
    const answer = await (await start()).client.request(discovery);
    expect(answer).toMatchObject({ code: '2.05', options: { 'Content-Format': 40 }, text: links });
  });

  it('comes in blocks on request', async () => {
    const { client } = await start();
    const answers = [];
    for (const Block2 of [0x00, 0x10, 0x20, 0x30]) {
      answers.push(await client.request({ ...discovery, options: { Block2 } }));
    }
    expect(answers.pop().code).toBe('4.02');
    expect(answers.map(({ options }) => options.Block2)).toEqual([0x08, 0x18, 0x20]);
    expect(answers.map(({ text }) => text).join('')).toBe(links);
  });

  it('has no other format or method', async () => {
    const { client } = await start();
    expect((await client.request({ ...discovery, options: { Accept: 50 } })).code).toBe('4.06');
    expect((await client.request({ ...discovery, code: 'PUT' })).code).toBe('4.05');
  });
});

describe('datagrams that are not requests', () => {
  it.each([
    ['a ping', '40001234'],
    ['a cut-off token', '4402123401'],
    ['a cut-off option', '40021234b573'],
    ['a payload marker without a payload', '40021234ff'],
    ['a token of 9 bytes', '49021234010203040506070809'],
    ['a response', '40451234'],
  ])('resets %s', async (_, hex) => {
    const { client } = await start();
    client.send(Buffer.from(hex, 'hex'));
    expect(await client.next()).toMatchObject({ reset: true, messageId: 0x1234 });
  });

  it('ignores those that cannot be answered', async () => {
    const { client } = await start();
    for (const hex of ['', '40', '80021234', '60001234', '70001234', '60021234', '50021234b573']) {
      client.send(Buffer.from(hex, 'hex'));
    }
    await expect(client.expectSilence()).resolves.toBeUndefined();
  });

  it('survives mutated messages', async () => {
    const { client, log } = await start();
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
    for (const [index, changes] of fc.sample(edits, { seed: 1, numRuns: 150 }).entries()) {
      const { format, contentFormat } = MEDIA_TYPES[index % MEDIA_TYPES.length];
      const body = serialize(PACK, { format });
      const options = { Block1: 6, Size1: body.length };
      const datagram = client.message({ format: contentFormat, body, options });
      for (const [place, byte] of changes) datagram[place % datagram.length] = byte;
      client.send(datagram);
      const token = Buffer.from('all well');
      client.send(client.message({ token }));
      let answer;
      do answer = await client.next();
      while (!answer.token.equals(token));
      expect(answer.code).toBe('2.04');
    }
    expect(log.join()).not.toContain('internal-error');
  });
});

describe('addresses', () => {
  const hasIPv6 = Object.values(networkInterfaces())
    .flat()
    .some(({ address }) => address === '::1');

  it('listens on each loopback address, and on no other', async () => {
    const { urls, records } = await start();
    const { port } = new URL(urls[0]);
    const hosts = hasIPv6 ? ['127.0.0.1', '[::1]'] : ['127.0.0.1'];
    expect(urls).toEqual(hosts.map((host) => `coap://${host}:${port}/senml`));
    for (const url of urls) await connect(url).request();
    expect(records).toHaveLength(urls.length);
  });

  it.each(['0.0.0.0', '::'])('answers from the address that was asked, on %s', async (host) => {
    if (host === '::' && !hasIPv6) return;
    const { urls, records } = await start({ host, open: true, namePrefix: 'ip:{address}:' });
    const { port } = new URL(urls[0]);
    for (const address of ['127.0.0.1', '127.0.0.9', '127.0.1.1']) {
      const answer = await connect(`coap://${address}:${port}`).request();
      expect(answer).toMatchObject({ code: '2.04', from: address });
    }
    expect(records.map(({ n }) => n)).toEqual(Array(3).fill('ip:127.0.0.1:a'));
    await expect(start({ host, open: true, port: Number(port) })).rejects.toThrow(/port is in use/);
  });

  it('records no confirmable request that it cannot answer from the right address', async () => {
    const { urls, records, log } = await start({ host: '0.0.0.0', open: true });
    const client = connect(`coap://127.1.2.3:${new URL(urls[0]).port}`);
    client.send(client.message());
    expect(await client.request({ confirmable: false })).toMatchObject({ ack: false });
    expect([records.length, log]).toEqual([1, [expect.stringContaining('no socket')]]);
  });

  it.each(['0.0.0.0', '::'])('does not open %s to strangers unasked', async (host) => {
    await expect(start({ host })).rejects.toThrow(/anyone.*--oscore.*--open/);
    await expect(start({ host, open: false })).rejects.toMatchObject({ code: 'invalid-option' });
  });

  it.each(['localhost', '127.0.0.9'])('takes unprotected packs on %s', async (host) => {
    const { urls } = await start({ host });
    expect((await connect(urls[0]).request()).code).toBe('2.04');
  });

  it('refuses a port that is taken', async () => {
    const port = Number(new URL((await start()).urls[0]).port);
    await expect(start({ port })).rejects.toThrow(/port is in use/);
  });
});

describe('No-Response', () => {
  it.each([
    [2, '0.00', '4.00'],
    [8, '2.04', '0.00'],
    [16, '2.04', '4.00'],
    [26, '0.00', '0.00'],
    [0, '2.04', '4.00'],
  ])('%i leaves %s of a success and %s of a failure', async (value, good, bad) => {
    const { client, records } = await start();
    const request = { token: Buffer.of(1), options: { 'No-Response': value } };
    expect(await client.request(request)).toMatchObject({ code: good, ack: true, messageId: 1 });
    expect(await client.request({ ...request, body: '' })).toMatchObject({ code: bad, ack: true });
    expect(records).toHaveLength(1);
  });

  it('leaves nothing of the answer to a non-confirmable request', async () => {
    const { client, records } = await start();
    client.send(client.message({ confirmable: false, options: { 'No-Response': 2 } }));
    await client.expectSilence();
    await client.expectSilence();
    expect(records).toHaveLength(1);
  });

  it('does not bring the acknowledgement before the write', async () => {
    const { client, writes } = await start({ manual: true });
    client.send(client.message({ options: { 'No-Response': 26 } }));
    await client.expectSilence();
    writes[0].resolve();
    expect(await client.next()).toMatchObject({ code: '0.00', ack: true, size: 4 });
  });
});

it('numbers its non-confirmable answers itself', async () => {
  const { client } = await start();
  const ids = [];
  for (const body of ['[{"n":"a","v":1}]', '[{"n":"a","v":2}]', 'bad']) {
    ids.push((await client.request({ confirmable: false, messageId: 7, body })).messageId);
  }
  expect(ids).toEqual([0, 1, 2].map((step) => (ids[0] + step) & 0xffff));
});
