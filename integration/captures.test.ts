import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Duplex } from 'node:stream';
import tls from 'node:tls';
import { gzipSync } from 'node:zlib';
import { generate } from 'coap-packet';
import { describe, expect, test } from 'vitest';
import { compileSchema, encode, encodeV2gtp } from '../src/index.js';
import { serialize } from '../src/senml/index.js';
import { exi, folderWith } from '../test/cli/run.js';
import { capture, lowpan, LOWPAN_LINK, START, tcp, udp } from './capture-files.js';

const XSD = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="Req" type="string"/>
  <element name="Res"><complexType><sequence><element name="ResponseCode" type="string"/>
  </sequence></complexType></element></schema>`;
const schema = compileSchema(XSD);
const frame = (xml) =>
  Buffer.from(encodeV2gtp({ payloadType: 0x8001, payload: encode(xml, { schema }) }));
const request = (text) => frame(`<Req>${text}</Req>`);
const response = (code) => frame(`<Res><ResponseCode>${code}</ResponseCode></Res>`);
const [CAR, CHARGER, SENSOR, GATEWAY] = [
  [1, 49152],
  [2, 61341],
  [3, 49153],
  [4, 5683],
];

function run(line, file, files = {}) {
  const cwd = folderWith({ 'a.xsd': XSD, '-a; $(b).pcapng': file, ...files });
  return exi([...line.split(' '), './-a; $(b).pcapng'], '', { cwd });
}

const linesOf = ({ out }) =>
  out
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
const textsOf = (result) => linesOf(result).map(({ Req, Res }) => Req ?? Res.ResponseCode);
const DECODE = 'decode --schema a.xsd --to json';

describe('V2GTP in TCP', () => {
  test.each(['pcap', 'pcapng'])('split, joined, repeated and out of order, in a %s', (format) => {
    const [one, other, web] = [
      tcp(CAR, CHARGER),
      tcp([5, 50000], [2, 5000]),
      tcp([1, 50001], [9, 80]),
    ];
    const [first, late] = [request('first'), request('out of order')];
    const split = [
      one.up(first.subarray(0, 3)),
      one.up(first.subarray(3, 11)),
      one.up(first.subarray(11)),
    ];
    const joined = one.down(Buffer.concat([response('OK'), response('OK_again')]));
    const [start, end] = [one.up(late.subarray(0, 12)), one.up(late.subarray(12))];
    const discovery = encodeV2gtp({ payloadType: 0x9000, payload: Uint8Array.of(0x10, 0) });
    const packets = [
      ...[udp(CAR, [2, 15118], discovery), one.opening, other.opening, web.opening],
      ...[split[0], other.up(request('other car')), split[1], split[1], split[2]],
      ...[web.up(Buffer.from('GET / HTTP/1.1\r\n\r\n')), joined, joined, end, start],
    ];
    const result = run(DECODE, capture(packets, { format }));
    expect(textsOf(result)).toEqual(['other car', 'first', 'OK', 'OK_again', 'out of order']);
    expect([result.status, result.err.split('\n')[1]]).toEqual([
      0,
      'exi: frame 15, 2023-11-14T22:13:20.140000Z, [fe80::1]:49152 > [fe80::2]:61341',
    ]);
  });

  test('a capture that starts within a frame, misses a segment and is cut off loses no other message', () => {
    const { up } = tcp(CAR, CHARGER);
    const [, ...packets] = [
      request('before').subarray(0, 9),
      request('before').subarray(9),
      ...['a', 'lost', 'b', 'cut'].map(request),
    ].map(up);
    const result = run(DECODE, capture(packets.toSpliced(2, 1)).subarray(0, -20));
    expect([result.status, textsOf(result)]).toEqual([1, ['a', 'b']]);
    expect(result.err).toMatch(/lacks \d+ bytes of this connection[^]*cut short/);
  });

  test.each([
    ['the first message', ({ up }) => [up(request('lost')), up(request('a'))].slice(1)],
    ['the first header', ({ up }) => [up(request('b').subarray(1)), up(request('a'))]],
    [
      'the last, before a FIN',
      ({ up, empty }) => [up(request('a')), up(request('b')), empty(0x11)].toSpliced(1, 1),
    ],
    [
      'the last, before a RST',
      ({ up, empty }) => [up(request('a')), up(request('b')), empty(0x14)].toSpliced(1, 1),
    ],
    ['the only request', ({ up, down }) => [up(request('b')), down(request('a'))].slice(1)],
  ])('the loss of %s is reported', (_, send) => {
    const connection = tcp(CAR, CHARGER);
    const result = run(DECODE, capture([connection.opening, send(connection)]));
    expect([result.status, textsOf(result)]).toEqual([1, ['a']]);
    expect(result.err).toContain('1 of 2 streams');
  });

  test('keep-alives, a FIN and the holes of other traffic are no loss', () => {
    const [one, late, web] = [tcp(CAR, CHARGER), tcp([5, 50000], CHARGER), tcp(CAR, [9, 80])];
    const lines = ['GET ', '/ HT', 'TP/1', '.1\r\n'].map((text) => web.up(Buffer.from(text)));
    const packets = [
      ...[one.opening, one.keepAlive(), one.up(request('a')), one.keepAlive()],
      ...[one.empty(0x11), one.down(response('OK')), one.empty(0x10)],
      ...[late.keepAlive(), late.up(request('b'))],
      ...[web.opening, lines[0], lines[2], web.empty(0x11)],
    ];
    const result = run(DECODE, capture(packets));
    expect([result.status, textsOf(result)]).toEqual([0, ['a', 'OK', 'b']]);
  });

  test('inspect starts with a timeline, which marks a failure and a long gap', () => {
    const { opening, up, down } = tcp(CAR, CHARGER);
    const packets = [
      opening,
      up(request('a')),
      down(response('OK')),
      up(request('b')),
      3,
      down(response('OK')),
      up(request('c')),
      down(response('FAILED_Busy')),
    ];
    const file = capture(packets);
    expect(run('inspect --schema a.xsd', file).out.split('\n', 9)).toEqual([
      'Connection 1: [fe80::1]:49152 -> [fe80::2]:61341, from 2023-11-14T22:13:20.030000Z',
      '',
      '  frame  time/s  gap/s  direction  message',
      '      4   0.000              1 ->  Req',
      '      5   0.010  0.010       1 <-  Res',
      '      6   0.020  0.010       1 ->  Req',
      '!     7   3.030  3.010       1 <-  Res, after a gap of 3.0 s',
      '      8   3.040  0.010       1 ->  Req',
      '!     9   3.050  0.010       1 <-  Res, FAILED_Busy',
    ]);
    expect(run('inspect', file).out).toMatch(/^! +4 .* needs its schema$/m);
    const piped = exi('inspect --schema a.xsd --json', file, { cwd: folderWith({ 'a.xsd': XSD }) });
    expect(JSON.parse(piped.out)[1]).toMatchObject({
      payloadType: 0x8001,
      packet: { frame: 5, time: START + 0.04, from: '[fe80::2]:61341', to: '[fe80::1]:49152' },
    });
  });
});

/** Runs a real client and server against each other, and records what they send. */
async function tlsConnection({ port, ...options }) {
  const pem = join(folderWith(), 'both.pem');
  const make = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=charger';
  execFileSync('openssl', [...make.split(' '), '-keyout', pem, '-out', pem], { stdio: 'pipe' });
  const connection = tcp(CAR, [2, port]);
  const packets = [connection.opening];
  const wires = ['up', 'down'].map(
    (way, side) =>
      new Duplex({
        read() {},
        write(chunk, _, done) {
          for (let at = 0; at < chunk.length; at += 200)
            packets.push(connection[way](chunk.subarray(at, at + 200)));
          setImmediate(() => (wires[1 - side].push(chunk), done()));
        },
      }),
  );
  const [key, cert] = [readFileSync(pem), readFileSync(pem)];
  const server = new tls.TLSSocket(wires[1], {
    isServer: true,
    key,
    cert,
    ALPNProtocols: options.ALPNProtocols,
  });
  const client = tls.connect({ socket: wires[0], ca: cert, servername: 'charger', ...options });
  let keys = '';
  client.on('keylog', (line) => (keys += line));
  await once(client, 'secureConnect');
  const send = (from, to, bytes) => (from.write(bytes), once(to, 'data'));
  const up = (bytes) => send(client, server, bytes);
  return { packets, keys, up, down: (bytes) => send(server, client, bytes) };
}

/** Sends each message, and gives the place of its packet among those of the client and the server. */
async function placesOf(packets, up, messages) {
  const places = [];
  for (const message of messages) {
    await up(message);
    places.push(packets.findLastIndex((packet) => packet[11] === CAR[0]));
  }
  return places;
}

async function tlsExchange(options) {
  const { packets, keys, up, down } = await tlsConnection(options);
  const long = request('x'.repeat(700));
  await up(request('secret'));
  await down(response('OK'));
  await up(long.subarray(0, 5));
  await up(long.subarray(5));
  // The last two records change places on the way, and every packet comes twice.
  packets.push(...packets.splice(-5).reverse());
  return { file: capture(packets.flat().flatMap((packet) => [packet, packet])), keys };
}

test.each([
  { port: 443, maxVersion: 'TLSv1.2' },
  { port: 8883, minVersion: 'TLSv1.3' },
  { port: 61341, maxVersion: 'TLSv1.2', ciphers: 'ECDHE-ECDSA-AES128-SHA256' },
  { port: 61341, minVersion: 'TLSv1.3' },
])('V2GTP in TLS needs its key log: %j', async (options) => {
  const { file, keys } = await tlsExchange(options);
  const result = run(`${DECODE} --key-log keys`, file, { keys });
  expect([result.status, textsOf(result)]).toEqual([0, ['secret', 'OK', 'x'.repeat(700)]]);
  expect(run(DECODE, file).err).toContain('give the secrets with --key-log');
  expect(run(`${DECODE} --key-log keys`, file, { keys: '' }).err).toContain(
    'must have the secrets',
  );
});

test.each(['TLSv1.2', 'TLSv1.3'])(
  'a segment that is missing from %s is reported',
  async (maxVersion) => {
    const { packets, keys, up } = await tlsConnection({ port: 61341, maxVersion });
    const sent = await placesOf(packets, up, ['a', 'b', 'c'].map(request));
    for (const [lost, texts] of [
      [sent[0], []],
      [sent[1], ['a']],
    ]) {
      const result = run(`${DECODE} --key-log keys`, capture(packets.toSpliced(lost, 1)), { keys });
      expect([result.status, textsOf(result)]).toEqual([1, texts]);
      expect(result.err).toMatch(/lacks \d+ bytes[^]*of TLS could not be decrypted/);
    }
  },
);

test.each(['h2', 'http/1.1'])('%s in TLS is no fault, even with a hole', async (protocol) => {
  const { packets, keys, up } = await tlsConnection({ port: 443, ALPNProtocols: [protocol] });
  const start = protocol === 'h2' ? 'PRI * HTTP/2.0\r\n\r\nSM' : 'GET / HTTP/1.1';
  const sent = await placesOf(packets, up, [`${start}\r\n\r\n`, 'b', 'c']);
  const plain = tcp(CAR, CHARGER).up(request('a'));
  const file = capture([...packets.toSpliced(sent[1], 1), plain]);
  const result = run(`${DECODE} --key-log keys`, file, { keys });
  expect([result.status, textsOf(result)]).toEqual([0, ['a']]);
});

describe('SenML in CoAP', () => {
  const FORMATS = { json: 110, cbor: 112, exi: 114 };
  const packOf = (n, length = 1) => Array.from({ length }, (_, v) => ({ n, t: v - 60, v }));
  const payloadOf = (pack, format) => Buffer.from(serialize(pack, { format }));
  let messageId = 0;
  const coap = (code, format, payload, options = []) =>
    generate({
      code,
      payload,
      messageId: ++messageId,
      token: Buffer.of(7),
      options: format
        ? [{ name: 'Content-Format', value: Buffer.of(format) }, ...options]
        : options,
    });
  const post = (n, format, length) =>
    coap('POST', FORMATS[format], payloadOf(packOf(n, length), format));
  const blocks = (code, name, payload) =>
    Array.from({ length: Math.ceil(payload.length / 32) }, (_, number) => {
      const value = Buffer.of((number << 4) | (32 * (number + 1) < payload.length ? 8 : 0) | 1);
      return coap(code, FORMATS.cbor, payload.subarray(32 * number, 32 * (number + 1)), [
        { name, value },
      ]);
    });
  const up = (datagram) => udp(SENSOR, GATEWAY, datagram);
  const down = (datagram) => udp(GATEWAY, SENSOR, datagram);

  test('each pack is a line, in any format and block-wise, and its times count from its packet', () => {
    const twice = up(post('a', 'exi'));
    const upload = blocks('POST', 'Block1', payloadOf(packOf('c', 9), 'cbor')).map(up);
    const download = blocks('2.05', 'Block2', payloadOf(packOf('d', 9), 'cbor')).map(down);
    const file = capture([twice, twice, 99.98, up(post('b', 'json')), upload[0], upload, download]);
    const decoded = run('decode --to json', file);
    expect([decoded.status, linesOf(decoded)]).toEqual([
      0,
      [packOf('a'), packOf('b'), packOf('c', 9), packOf('d', 9)],
    ]);
    const resolved = linesOf(run('resolve --to ndjson', file));
    expect([resolved.length, ...resolved.slice(0, 2)]).toEqual([
      20,
      { n: 'a', t: START - 60, v: 0 },
      { n: 'b', t: START + 40, v: 0 },
    ]);
  });

  test('a missing block and a refusal are told, and cost no other pack', () => {
    const upload = blocks('POST', 'Block1', payloadOf(packOf('c', 9), 'cbor')).map(up);
    const file = capture([upload.toSpliced(1, 1), up(post('a', 'exi')), down(coap('4.15'))]);
    const { out, status } = run('inspect', file);
    expect(status).toBe(1);
    expect(out).toMatch(/^!.* lacks a block before block 2.*\n!.* 1 record, answered 4\.15$/m);
    expect(linesOf(run('decode', file))).toEqual([packOf('a')]);
  });

  describe('blocks', () => {
    const PACKS = {
      a: [{ n: 'aaaa', u: 'Cel', t: -5, v: 11 }],
      b: [{ n: 'bbbb', u: 'Cel', t: -5, v: 22 }],
    };
    const option = (name, ...value) => ({ name, value: Buffer.of(...value) });
    /** `a1X` is block 1 of pack a with the token X. A digit after that is its message ID. */
    const block = (word, code, name, ...options) => {
      const [pack, number, token, id = ++messageId + 100] = word;
      const payload = payloadOf(PACKS[pack], 'json')
        .subarray(16 * number)
        .subarray(0, 16);
      const value = (number << 4) | (number < 2 ? 8 : 0);
      options.push(option('Content-Format', FORMATS.json), option(name, value));
      return generate({ code, payload, options, token: Buffer.from(token), messageId: Number(id) });
    };
    const get = (token) =>
      up(generate({ code: 'GET', token: Buffer.from(token), options: [option('Uri-Path', 0x73)] }));
    const expectPacks = (packets, status, names) => {
      const result = run('decode --to json', capture(packets));
      expect([result.status, linesOf(result)]).toEqual([
        status,
        [...names].map((name) => PACKS[name]),
      ]);
    };

    test.each([
      ['a0A b0B a1A b1B a2A b2B', 0, 'ab'],
      ['a0A b0B a1A a2C b1B b2B', 0, 'ab'],
      ['a0A a1A a2B b0C b1D b2E', 0, 'ab'],
      ['a0A a1A a2A a0A a1A a2A', 0, 'aa'],
      ['a0A a2A a1A', 0, 'a'],
      ['a1A2 a0A1 a2A3', 0, 'a'],
      ['a0A a0A a1A a1A a2A a2A a2B', 0, 'a'],
      ['a1A a2A b0A b1A b2A', 1, 'b'],
      ['a0A a1A b0A b1A b2A', 1, 'b'],
      ['a0A b0B a1C b1D a2E b2F', 1, ''],
      ['a0A b1B b2B a1A a2A', 1, ''],
      ['a0A b0A a1A a2A b1A b2A', 1, ''],
      ['a0A a1A a2A b2A', 1, 'a'],
    ])('the uploads %s', (words, status, names) => {
      const packets = words.split(' ').map((word) => up(block(word, 'POST', 'Block1')));
      expectPacks(packets, status, names);
    });

    test('blocks with different ETags are not joined', () => {
      const answer = (word) =>
        down(block(word, '2.05', 'Block2', option('ETag', word.charCodeAt(0))));
      expectPacks(
        ['a0A', 'b1A', 'b2A'].map((word) => [get('A'), answer(word)]),
        1,
        '',
      );
    });

    test('a notification is read without its registration', () => {
      const answer = (word) => down(block(word, '2.05', 'Block2'));
      expectPacks([answer('a0O'), get('X'), answer('a1X'), get('Y'), answer('a2Y')], 0, 'a');
    });
  });

  test('over 6LoWPAN, whole and in fragments', () => {
    const frames = [lowpan(post('a', 'exi'), 1), lowpan(post('b', 'json', 9), 2)];
    expect(frames.map(({ length }) => length)).toEqual([1, 3]);
    const result = run('decode', capture(frames, { link: LOWPAN_LINK }));
    expect([result.status, linesOf(result)]).toEqual([0, [packOf('a'), packOf('b', 9)]]);
  });

  test('a capture with nothing to read says what it holds', () => {
    const web = tcp(CAR, [9, 80]);
    const packets = [
      web.opening,
      web.up(Buffer.from('GET / HTTP/1.1\r\n\r\n')),
      up(coap('POST', 40, Buffer.from('</a>'))),
    ];
    const { status, err } = run('resolve', capture(packets));
    expect(status).toBe(1);
    expect(err).toMatch(/3 packets of tcp, 1 packet of http, 1 packet of coap.*Content-Format 40/);
    expect(run('resolve', capture([web.up(request('a'))])).err).toContain('read with --schema');
  });
});

test('a compressed capture is told to be unpacked', () => {
  expect(run('decode', gzipSync(capture([tcp(CAR, CHARGER).opening]))).err).toContain('zcat');
});

test('without tshark, the message says what to install', () => {
  const { status, err } = exi('decode', capture([tcp(CAR, CHARGER).opening]), {
    env: { PATH: '' },
  });
  expect([status, err]).toEqual([1, expect.stringContaining('apt install tshark')]);
});
