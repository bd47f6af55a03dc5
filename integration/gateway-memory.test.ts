/** The gateway's memory, while its output takes nothing and packs within the limits keep coming. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { until } from '../test/gateway/client.js';
import { spawnGateway } from '../test/gateway/process.js';

const PACKS = {
  'many short records': [{ bn: 'a', bv: 1, v: 1 }, ...Array(120_000).fill({ v: 1 })],
  'a long base name on each record': [
    { bn: 'a'.repeat(3000), v: 1 },
    ...Array(4000).fill({ v: 1 }),
  ],
  'a nested extension': [{ n: 'a', v: 1, x: Array(340_000).fill({}) }],
};

/** Takes connections, and never reads or answers. */
async function silentTarget() {
  const server = createServer({ pauseOnConnect: true }, (socket) => socket.on('error', () => {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `127.0.0.1:${server.address().port}`;
}

describe.each(['standard output', 'http', 'mqtt'])('with a blocked %s', (output) => {
  it.each(Object.keys(PACKS))('packs of %s get 503 before it takes 300 MB', async (name) => {
    const forward = output.includes(' ')
      ? []
      : ['--forward', `${output}://${await silentTarget()}/a`, '--forward-timeout', '600'];
    const { child, urls } = await spawnGateway(['--http-port', '0', ...forward]);
    child.stdout.pause();
    const request = {
      method: 'POST',
      headers: { 'Content-Type': 'application/senml+json' },
      body: JSON.stringify(PACKS[name]),
    };
    const depth = async () => {
      const metrics = await (await fetch(new URL('/metrics', urls.at(-1)))).text();
      return Number(/^exi_gateway_queue_depth (\d+)/m.exec(metrics)[1]);
    };
    let answer;
    for (let sent = 1; answer === undefined; sent++) {
      fetch(urls.at(-1), request).then(
        async (response) => (answer ??= [response.status, await response.text()]),
        () => {},
      );
      await until(async () => expect(answer ?? (await depth()) === sent).toBeTruthy());
    }
    const peak = /VmHWM:\s*(\d+) kB/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1];
    child.kill('SIGKILL');
    expect(answer).toEqual([503, expect.stringContaining('the queue is full')]);
    expect(peak / 1000).toBeLessThan(300);
  });
});
