import { readFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../test/cli/run.js';
import { freePort, startInfluxdb, startMosquitto } from './gateway-servers.js';
import { blocksOf, project, runCommands, runProgram } from './manual.js';

const MANUAL = readFileSync(project('docs/gateway.md'), 'utf8');

it('the walk from the C sensor to Mosquitto and InfluxDB gives what it shows', async () => {
  const ports = { 1883: await freePort(), 8086: await freePort(), 5683: await freePort() };
  const servers = [
    await startMosquitto(folderWith(), ports[1883]),
    await startInfluxdb(folderWith(), ports[8086], false),
  ];
  onTestFinished(() => Promise.all(servers.map((server) => server.stop('SIGKILL'))));
  const walk = MANUAL.split('\n## ').find((section) => section.startsWith('From a C sensor'));
  expect(await runCommands(walk, ports)).toBe(blocksOf(walk, 'text').join(''));
});

it('the unit and the config are those of the examples', () => {
  for (const name of ['exi-gateway.service', 'gateway.json', 'mosquitto.conf']) {
    expect(MANUAL).toContain(readFileSync(project(`examples/gateway/${name}`), 'utf8'));
  }
});

it('the program runs', async () => {
  expect(await runProgram(blocksOf(MANUAL, 'js')[0])).toContain('coap://127.0.0.1:');
});
