import { expect, it } from 'vitest';
import { encode } from '../src/senml/index.js';
import { spawnGateway } from '../test/gateway/process.js';
import { example, SANITIZERS, STRICT, workspace } from './tools.js';

const STATION = 'urn:dev:mac:0024befffe804ff1:';

/** Builds and runs one of the example programs, and leaves its output in the file `pack`. */
async function runExample(name, alignment, sources) {
  const space = workspace();
  space.generate(example(`${name}.json`), { name, alignment });
  space.write('main.c', example(`${name}-main.c`));
  await space.run('gcc', STRICT, SANITIZERS, 'main.c', sources, '-o', 'main');
  space.write('pack', Buffer.from((await space.run('./main')).stdout, 'latin1'));
  return space;
}

async function deliver({ run }, requests) {
  const { child, ended, urls } = await spawnGateway();
  for (const args of requests(urls)) {
    const { stdout } = await run('coap-client-notls', '-v', '6', '-t', '114', '-f', 'pack', args);
    expect(stdout).toContain('c:2.04');
  }
  child.kill('SIGTERM');
  const { status, stdout } = await ended;
  expect(status).toBe(0);
  return stdout.trim().split('\n').map(JSON.parse);
}

it.each(['bit-packed', 'byte-aligned'])(
  "coap-client delivers the C encoder's %s pack",
  async (alignment) => {
    const space = await runExample('station', alignment, ['station.c']);
    const records = await deliver(space, (urls) => [
      ['-m', 'post', urls[0]],
      ['-m', 'put', '-b', '16', urls.at(-1)],
      ['-m', 'post', '-N', urls[0]],
    ]);
    const expected = [
      { n: `${STATION}temperature`, u: 'Cel', t: 1699999940, v: 23.1 },
      { n: `${STATION}humidity`, u: '%RH', t: 1699999940, v: 40 },
      { n: `${STATION}battery`, u: 'V', t: 1700000000, v: 2.95 },
      { n: `${STATION}door`, t: 1700000000, vb: false },
      { n: `${STATION}temperature`, u: 'Cel', t: 1700000000, v: -1.5 },
      { n: `${STATION}humidity`, u: '%RH', t: 1700000000, v: 42 },
    ];
    expect(records).toEqual([...expected, ...expected, ...expected]);
  },
);

it('coap-client delivers a patched pack', async () => {
  const space = await runExample('thermometer', 'byte-aligned', []);
  const record = { n: 'urn:dev:ow:10e2073a01080063', u: 'Cel', v: 23.1 };
  expect(space.read('pack')).toEqual(Buffer.from(encode([record], { alignment: 'byte-aligned' })));
  expect(await deliver(space, (urls) => [['-m', 'post', urls[0]]])).toMatchObject([record]);
});

it('coap-client delivers a pack of many blocks', async () => {
  const space = workspace();
  const pack = Array.from({ length: 2000 }, (_, v) => ({ n: `s${v}`, t: 1700000000 + v, v }));
  space.write('pack', encode(pack));
  expect(await deliver(space, (urls) => [['-m', 'post', urls[0]]])).toEqual(pack);
});

it('coap-client finds the resource', async () => {
  const url = (await spawnGateway()).urls[0].replace('senml', '.well-known/core');
  const { stdout } = await workspace().run('coap-client-notls', '-b', '16', url);
  expect(stdout.trim()).toBe('</senml>;ct="110 111 112 113 114 115 310 311"');
});
