/** The command behind the real programs that print a sensor's packs as they arrive. */

import { execFileSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { serialize } from '../src/senml/index.js';
import { folderWith, start } from '../test/cli/run.js';
import { freePort, launch, startMosquitto } from './gateway-servers.js';

const FORMATS = ['exi', 'cbor', 'json', 'xml', 'exi'];

// The value 10 puts the byte of a line break into the binary formats.
const recordOf = (index) => ({ n: 'a', t: 1_700_000_000 + index, v: 10 });

/** The first pack is published before the subscriber starts, and each other once the last is read. */
async function follow(program, args, publish) {
  const send = (index) => publish(serialize([recordOf(index)], { format: FORMATS[index] }));
  send(0);
  const subscriber = launch(program, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  onTestFinished(() => subscriber.stop('SIGKILL'));
  const command = start('resolve --stream --to ndjson');
  subscriber.stdout.pipe(command.stdin);
  let index = 0;
  for await (const line of createInterface({ input: command.stdout })) {
    expect(JSON.parse(line)).toEqual(recordOf(index));
    if (++index === FORMATS.length) break;
    send(index);
  }
  expect(index).toBe(FORMATS.length);
}

test.each([[[]], [['-F', '%x']]])('mosquitto_sub %j', { timeout: 60_000 }, async (flags) => {
  const port = await freePort();
  const broker = await startMosquitto(folderWith(), port);
  onTestFinished(() => broker.stop('SIGKILL'));
  const topic = ['-h', '127.0.0.1', '-p', `${port}`, '-t', 'room'];
  await follow('mosquitto_sub', [...topic, ...flags], (input) =>
    execFileSync('mosquitto_pub', [...topic, '-r', '-q', '1', '-s'], { input }),
  );
});

test('an observing coap-client', { timeout: 60_000 }, async () => {
  const port = await freePort();
  const server = launch('coap-server-notls', ['-A', '127.0.0.1', '-p', `${port}`]);
  onTestFinished(() => server.stop('SIGKILL'));
  await sleep(500);
  const uri = `coap://127.0.0.1:${port}/example_data`;
  await follow('coap-client-notls', ['-s', '60', '-o', '-', uri], (input) =>
    execFileSync('coap-client-notls', ['-m', 'put', '-f', '-', uri], { input }),
  );
});
