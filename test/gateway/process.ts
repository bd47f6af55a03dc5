import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const EXI = fileURLToPath(new URL('../../src/bin/exi.ts', import.meta.url));

/** Runs `exi` from source. `ended` gives its status and all that it wrote. */
export function spawnExi(args, stdout = 'pipe') {
  const child = spawn(process.execPath, ['--import', 'tsx', EXI, ...args], {
    stdio: ['ignore', stdout, 'pipe'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  return { child, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

export async function spawnGateway(args = [], stdout = 'pipe') {
  const { child, ended } = spawnExi(['gateway', '--port', '0', ...args], stdout);
  const [line] = await once(child.stderr, 'data');
  const urls = line.match(/coap:\S+/g);
  if (urls === null) throw new Error(`the gateway did not start: ${line}`);
  return { child, ended, urls };
}
