// Debian's libcoap has no OSCORE, so the independent reader of both directions is Wireshark.

import { expect, it } from 'vitest';
import { generate } from 'coap-packet';
import { connectDevice, keyFiles, READING } from '../test/gateway/client.js';
import { keyOf } from '../test/gateway/device.js';
import { spawnGateway } from '../test/gateway/process.js';
import { workspace } from './tools.js';

it.each([
  keyOf(1),
  keyOf(2, { salt: '9e7ca92223786340', deviceId: '01020304050607', gatewayId: '0708' }),
  keyOf(3, { idContext: '37cbf3210017a2d3', gatewayId: '01' }),
])('Wireshark decrypts the exchanges of $name, across a kill -9', async (key) => {
  const { oscore, state } = keyFiles([key]);
  const capture = [];
  const nonces = [];
  const sent = [];
  let device;
  for (let run = 0; run < 2; run++) {
    const { child, ended, urls } = await spawnGateway(['--oscore', oscore, '--state', state]);
    const node = connectDevice(urls[0], key, device);
    device = node.device;
    const exchange = async (request) => {
      node.client.send(request.datagram);
      const response = await node.client.nextPacket();
      const spaced = (bytes) => bytes.toString('hex').replace(/../g, ' $&');
      capture.push(`I 0000${spaced(request.datagram)}`, `O 0000${spaced(generate(response))}`);
      sent.push(request);
      const answer = request.open(response);
      nonces.push(answer.nonce);
      return answer;
    };
    const protect = (fields) =>
      node.protect({ token: Buffer.of(sent.length), messageId: sent.length, ...fields });
    // The second run begins with a replay of the request that the first one recorded.
    const { options } = await exchange(sent[1] ?? protect());
    await exchange(protect({ options: { 252: options[0].value } }));
    await exchange(protect({ path: 'nowhere' }));
    child.kill('SIGKILL');
    expect((await ended).stdout).toBe(`${READING.slice(1, -1)}\n`);
  }
  expect(new Set(nonces).size).toBe(6);

  const { write, run } = workspace();
  write('capture.txt', `${capture.join('\n')}\n`);
  await run(
    'text2pcap',
    '-D',
    '-4',
    '127.0.0.1,127.0.0.2',
    '-u',
    '40000,5683',
    'capture.txt',
    'capture',
  );
  const { deviceId, gatewayId, secret, salt = '', idContext = '' } = key;
  const context = [deviceId, gatewayId, secret, salt, idContext, 'AES-CCM-16-64-128 (CCM*)'];
  const table = `uat:oscore_contexts:${context.map((field) => `"${field}"`)}`;
  const { stdout } = await run(
    'tshark',
    '-n',
    '-r',
    'capture',
    '-o',
    table,
    '-T',
    'fields',
    '-e',
    'oscore.code',
    '-e',
    'oscore.tag_check_failed',
  );
  const [post, unauthorized, changed, notFound] = ['2', '129', '68', '132'];
  const codes = [post, unauthorized, post, changed, post, notFound];
  expect(stdout.trim().split(/\s+/)).toEqual([...codes, ...codes]);
});
