// Release f08af9b ran with the config and the keys of fixtures/v1, and wrote the state there.

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith } from '../cli/run.js';
import { connectDevice, until } from './client.js';
import { spawnGateway } from './process.js';

it('runs with the config, keys and state of version 1', async () => {
  const folder = folderWith();
  cpSync(new URL('fixtures/v1', import.meta.url), folder, { recursive: true });
  const read = (file) => JSON.parse(readFileSync(join(folder, file), 'utf8'));
  const unused = read('state/oscore.json').nextSequenceNumber;
  const { urls, output } = await spawnGateway(['--config', 'gateway.json'], {
    before: `cd '${folder}'`,
  });

  const node = connectDevice(urls[0], read('keys.json').senders[0]);
  node.client.send(node.protect().datagram);
  const partialIv = (await node.client.nextPacket()).options[0].value.subarray(1);
  const skipped = partialIv.readUIntBE(0, partialIv.length) - unused;
  expect(skipped).toBeGreaterThanOrEqual(0);
  expect(skipped).toBeLessThan(2 ** 20);

  expect((await node.post({ body: '[{"n":"a","u":"km","t":2e9,"v":1}]' })).code).toBe('2.04');
  expect((await node.post({ options: { Size1: 5000 } })).options.Size1).toBe(4096);
  await until(() =>
    expect(JSON.parse(output.stdout)).toEqual({ n: 'node-1:a', u: 'm', t: 2e9, v: 1000 }),
  );
});
