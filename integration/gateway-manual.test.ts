import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../test/cli/run.js';
import { freePort, startInfluxdb, startMosquitto } from './gateway-servers.js';

const project = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const MANUAL = readFileSync(project('docs/gateway.md'), 'utf8');

const blocksOf = (text, language) =>
  Array.from(
    text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')),
    (match) => match[1],
  );

it('the walk from the C sensor to Mosquitto and InfluxDB gives what it shows', async () => {
  const ports = { 1883: await freePort(), 8086: await freePort(), 5683: await freePort() };
  const servers = [
    await startMosquitto(folderWith(), ports[1883]),
    await startInfluxdb(folderWith(), ports[8086], false),
  ];
  onTestFinished(() => Promise.all(servers.map((server) => server.stop('SIGKILL'))));
  const cwd = folderWith({ log: '' });
  symlinkSync(project('examples'), join(cwd, 'examples'));
  symlinkSync(project('dist/bin/exi.js'), join(cwd, 'exi'));

  const walk = MANUAL.split('\n## ').find((section) => section.startsWith('From a C sensor'));
  const script = blocksOf(walk, 'sh')
    .join('')
    .replace(/\b(1883|8086|5683)\b/g, (port) => ports[port])
    .replace(
      /& +# wait for.*/g,
      '2> log &\nuntil grep -q Listening log; do sleep 0.1; done; : > log',
    );
  const options = { cwd, env: { PATH: `${cwd}:${process.env.PATH}` }, timeout: 120_000 };
  const prelude = "trap 'kill $(jobs -p) 2> /dev/null || :' EXIT\n";
  const { stdout } = await promisify(execFile)('bash', ['-ec', prelude + script], options);
  expect(stdout).toBe(blocksOf(walk, 'text').join(''));
});

it('the unit and the config are those of the examples', () => {
  for (const name of ['exi-gateway.service', 'gateway.json']) {
    expect(MANUAL).toContain(readFileSync(project(`examples/gateway/${name}`), 'utf8'));
  }
});

it('the program runs', async () => {
  const args = ['--input-type=module', '-e', blocksOf(MANUAL, 'js')[0]];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: project('') });
  expect(stdout).toContain('coap://127.0.0.1:');
});
