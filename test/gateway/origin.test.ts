import { expect, it } from 'vitest';
import { connectDevice, keyFiles, start } from './client.js';
import { keyOf } from './device.js';

const query = (...values) => ({ options: { 'Uri-Query': values } });

it.each([
  ['urn:dev:mac:{query:ep}:', query('lt=5', 'ep=0024be'), ['urn:dev:mac:0024be:a']],
  ['{path}/', { path: 'senml/hall/2' }, ['hall/2/a']],
  ['{address}:', {}, ['127.0.0.1:a']],
  [
    'x',
    { body: '[{"v":1},{"bn":"_b","n":"c","v":1},{"bn":"","n":"/d","v":1}]' },
    ['x', 'x_bc', 'x/d'],
  ],
])('puts %s in front of each name', async (namePrefix, request, names) => {
  const { client, records } = await start({ namePrefix });
  await client.request(request);
  expect(records.map(({ n }) => n)).toEqual(names);
});

it.each([
  ['{query:ep}:', {}, /lacks \{query:ep\}/],
  ['{query:ep}:', query('ep='), /lacks/],
  ['{query:ep}:', query('ep=a', 'ep=b'), /twice/],
  ['{query:ep}:', query('ep=a\r\nb'), /cannot be/],
  ['{query:ep}:', query(Buffer.from('ep=\xff', 'latin1')), /cannot be/],
  ['{query:ep}:', query('ep=a,u=b c'), /the name/],
  ['{query:ep}:', query('ep={address}'), /the name/],
  ['{path}:', {}, /lacks \{path\}/],
  ['{path}:', { path: 'senml/' }, /lacks/],
  ['{path}:', { path: 'senml/a/../b' }, /cannot be/],
  ['{path}:', { body: ' '.repeat(16), options: { Block1: 8 } }, /lacks/],
])('answers 4.00 under %s to %j', async (namePrefix, request, reason) => {
  const { client, records } = await start({ namePrefix });
  const { code, text } = await client.request(request);
  expect([code, text, records]).toEqual(['4.00', expect.stringMatching(reason), []]);
});

it("lets no device write under another's name", async () => {
  const { urls, records } = await start({
    ...keyFiles([keyOf(1), keyOf(10)]),
    namePrefix: '{path}:{sender}:',
  });
  const { post } = connectDevice(urls[0], keyOf(1));
  await post({ path: 'senml/hall', body: '[{"bn":"hall:node-10:","n":"a","v":1}]' });
  expect((await post({ path: 'senml/hall:node-10' })).code).toBe('4.00');
  expect(records.map(({ n }) => n)).toEqual(['hall:node-1:hall:node-10:a']);
});

it.each([
  ['{sender}', 'node-10', /"node-1" could write under the name of "node-10"/],
  ['{sender}:', 'node-1:b', /could write under/],
  ['{path}{sender}:', 'b', /separator after \{path\}/],
  ['hall {sender}:', 'b', /spoils every name.*holds " "/],
  ['{query}:', 'b', /"\{query\}" is unknown/],
])('refuses the prefix %s beside a sender called %s', async (namePrefix, name, reason) => {
  const files = keyFiles([keyOf(1), keyOf(2, { name })]);
  await expect(start({ ...files, namePrefix })).rejects.toThrow(reason);
});
