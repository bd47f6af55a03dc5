// The test vectors of RFC 8613, appendix C and sections 5.4 and 6.3. Copyright IETF Trust.

import { parse } from 'coap-packet';
import { describe, expect, it } from 'vitest';
import { TYPE, writeMessage } from '../../../../src/gateway/inputs/coap/message.js';
import * as oscore from '../../../../src/gateway/inputs/oscore/context.js';
import { protectResponse } from '../../../../src/gateway/inputs/oscore/server.js';
import { keyFiles, start } from '../../client.js';
import { createDevice } from '../../device.js';

const hex = (text) => (text === undefined ? undefined : Buffer.from(text, 'hex'));
const secret = '0102030405060708090a0b0c0d0e0f10';
const salt = '9e7ca92223786340';

const VECTORS = [
  {
    sections: 'C.1 and C.4',
    key: { secret, salt, deviceId: '', gatewayId: '01' },
    keys: ['f0910ed7295e6ad4b54fc793154302ff', 'ffb14e093c94c9cac9471648b4f98710'],
    commonIv: '4622d4dd6d944168eefb54987c',
    nonces: ['4622d4dd6d944168eefb54987c', '4722d4dd6d944169eefb54987c'],
    request: '44025d1f00003974396c6f63616c686f7374620914ff612f1092f1776f1c1668b3825e',
  },
  {
    sections: 'C.2 and C.5',
    key: { secret, deviceId: '00', gatewayId: '01' },
    keys: ['321b26943253c7ffb6003b0b64d74041', 'e57b5635815177cd679ab4bcec9d7dda'],
    commonIv: 'be35ae297d2dace910c52e99f9',
    nonces: ['bf35ae297d2dace910c52e99f9', 'bf35ae297d2dace810c52e99f9'],
    request: '440271c30000b932396c6f63616c686f737463091400ff4ed339a5a379b0b8bc731fffb0',
  },
  {
    sections: 'C.3 and C.6',
    key: { secret, salt, idContext: '37cbf3210017a2d3', deviceId: '', gatewayId: '01' },
    keys: ['af2a1300a5e95788b356336eeecd2b92', 'e39a0c7c77b43f03b4b39ab9a268699f'],
    commonIv: '2ca58fb85ff1b81c0b7181b85e',
    nonces: ['2ca58fb85ff1b81c0b7181b85e', '2da58fb85ff1b81d0b7181b85e'],
    request:
      '44022f8eef9bbf7a396c6f63616c686f73746b19140837cbf3210017a2d3ff72cd7273fd331ac45cffbe55c3',
  },
];
const PLAINTEXT = hex('01b3747631');

function contextsOf({ secret, salt, idContext, deviceId, gatewayId }) {
  const common = { secret: hex(secret), salt: hex(salt), idContext: hex(idContext) };
  return [
    [deviceId, gatewayId],
    [gatewayId, deviceId],
  ].map(
    ([own, other]) =>
      new oscore.SecurityContext({ ...common, senderId: hex(own), recipientId: hex(other) }),
  );
}

describe.each(VECTORS)('$sections', ({ key, keys, commonIv, nonces, request }) => {
  const [client, server] = contextsOf(key);

  it('give the keys and nonces of both ends', () => {
    for (const [own, context] of [client, server].entries()) {
      expect(context.senderKey.export()).toEqual(hex(keys[own]));
      expect(context.recipientKey.export()).toEqual(hex(keys[1 - own]));
      expect(context.commonIv).toEqual(hex(commonIv));
      expect(context.nonce(context.senderId, hex('00'))).toEqual(hex(nonces[own]));
      expect(context.nonce(context.recipientId, hex('00'))).toEqual(hex(nonces[1 - own]));
    }
  });

  it('give the request', () => {
    const { options, payload } = parse(hex(request));
    const header = oscore.readHeader(options[1].value);
    expect(header).toEqual({
      partialIv: hex('14'),
      kid: hex(key.deviceId),
      kidContext: hex(key.idContext),
    });
    const inputs = [server.nonce(header.kid, header.partialIv), oscore.additionalData(header)];
    expect(client.seal(PLAINTEXT, ...inputs)).toEqual(payload);
    expect(server.open(payload, ...inputs)).toEqual(PLAINTEXT);
  });

  it("hold for the tests' client, and a gateway takes the request for authentic", async () => {
    const { payload, open } = Object.assign(createDevice(key), { sequenceNumber: 20 }).seal(
      PLAINTEXT,
    );
    expect(payload).toEqual(parse(hex(request)).payload);
    const { client } = await start(
      keyFiles(VECTORS.map((each, n) => ({ name: `n${n}`, ...each.key }))),
    );
    client.send(hex(request));
    expect(open(await client.nextPacket())).toMatchObject({
      code: '4.01',
      options: [{ name: '252' }],
    });
  });
});

it.each([
  ['C.7', undefined, '64445d1f0000397490ffdbaad1e9a7e7b2a813d3c31524378303cdafae119106'],
  [
    'C.8',
    oscore.partialIvOf(0),
    '64445d1f00003974920100ff4d4c13669384b67354b2b6175ff4b8658c666a6cf88e',
  ],
])('%s gives the response', (_, partialIv, expected) => {
  const [, server] = contextsOf(VECTORS[0].key);
  const response = parse(hex('64455d1f00003974ff48656c6c6f20576f726c6421'));
  const request = { kid: hex(''), partialIv: hex('14') };
  const nonce = partialIv
    ? server.nonce(server.senderId, partialIv)
    : server.nonce(request.kid, request.partialIv);
  const outer = protectResponse(server, response, nonce, oscore.additionalData(request), partialIv);
  expect(writeMessage({ ...response, type: TYPE.acknowledgement }, outer)).toEqual(hex(expected));
});

it('writes the AAD of section 5.4', () => {
  const aad = oscore.additionalData({ kid: hex('00'), partialIv: hex('25') });
  expect(aad).toEqual(hex('8368456e63727970743040498501810a4100412540'));
});

it.each([
  ['090525', { partialIv: '05', kid: '25' }],
  ['0900', { partialIv: '00', kid: '' }],
  ['19050544616c656b', { partialIv: '05', kidContext: '44616c656b', kid: '' }],
  ['', {}],
  ['0107', { partialIv: '07' }],
])('reads the option "%s" of section 6.3', (value, fields) => {
  const expected = Object.entries(fields).map(([name, text]) => [name, hex(text)]);
  expect(oscore.readHeader(hex(value))).toEqual(Object.fromEntries(expected));
});

it.each(['00', '2900', '8900', '0e000000000000', '0a00', '1900', '190002aa', '010000'])(
  'refuses the option %s',
  (value) => expect(oscore.readHeader(hex(value))).toBeUndefined(),
);

it('writes a Partial IV without leading zeros', () => {
  expect([255, 256, 2 ** 40 - 1].map(oscore.partialIvOf)).toEqual(
    ['ff', '0100', 'ffffffffff'].map(hex),
  );
});
