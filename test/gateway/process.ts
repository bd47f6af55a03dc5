import { once } from 'node:events';
import { start } from '../cli/run.js';

/** Starts the built command on a free port. `ended` gives its status and all that it wrote. */
export async function spawnGateway(args = [], stdout = 'pipe') {
  const child = start(['gateway', '--port', '0', ...args], { stdio: ['pipe', stdout, 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name]?.setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  const [line] = await once(child.stderr, 'data');
  const urls = line.match(/coap:\S+/g);
  if (urls === null) throw new Error(`the gateway did not start: ${line}`);
  return { child, ended, urls };
}
