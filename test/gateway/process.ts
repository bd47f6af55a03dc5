import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const BIN = fileURLToPath(new URL('../../dist/bin/exi.js', import.meta.url));

/**
 * Starts the built command on a free port, after the shell command `before`. `output` has what it
 * has written so far, and `ended` adds its status.
 */
export async function spawnGateway(args = [], { stdout = 'pipe', before = ':', env = {} } = {}) {
  const command = [process.execPath, BIN, 'gateway', '--port', '0', ...args];
  const child = spawn('sh', ['-c', `${before}\nexec "$@"`, 'sh', ...command], {
    stdio: ['pipe', stdout, 'pipe'],
    env: { ...process.env, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  const [line] = await once(child.stderr, 'data');
  const urls = line.match(/(coap|http):\S+/g);
  if (!line.startsWith('Listening')) throw new Error(`the gateway did not start: ${line}`);
  return { child, output, ended, urls };
}
