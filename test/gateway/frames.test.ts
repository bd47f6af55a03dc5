import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createGateway } from '../../src/gateway/index.js';
import { resolve } from '../../src/senml/index.js';
import { folderWith } from '../cli/run.js';
import { frameOf, validCases } from '../senml/device/support.js';
import { connect, connectDevice, keyFiles, start, until } from './client.js';
import { keyOf } from './device.js';
import { spawnGateway } from './process.js';

const templateOf = (n) => [{ n, t: 1700000000, v: { $field: 'v', type: 'int8' } }];
const [A, B] = [templateOf('a'), templateOf('b')];
const frame = (template) => ({ format: 47, body: frameOf(template, { v: 7 }) });
const folderOfA = () => folderWith({ 'a.json': JSON.stringify(A), 'notes.txt': '', '.a.json': '' });

it('gives the records of any template and values', async () => {
  const all = validCases(4, 12, 4);
  const files = all.map(({ template }, index) => [`${index}.json`, JSON.stringify(template)]);
  const { client, records } = await start({ template: [folderWith(Object.fromEntries(files))] });
  for (const { frame, pack } of all.flatMap(({ cases }) => cases)) {
    const now = Date.now() / 1000;
    expect(await client.request({ format: 47, body: frame })).toMatchObject({ code: '2.04' });
    const expected = resolve(pack, { now }).map((it) => ({ ...it, t: expect.closeTo(it.t, -2) }));
    expect(records.splice(0)).toEqual(expect.arrayContaining(expected));
  }
});

it('takes frames under OSCORE, with the name prefix', async () => {
  const key = keyOf(1);
  const settings = { ...keyFiles([key]), template: [folderOfA()], namePrefix: '{sender}:' };
  const { urls, records } = await start(settings);
  expect(await connectDevice(urls[0], key).post(frame(A))).toMatchObject({ code: '2.04' });
  expect(records).toEqual([{ n: 'node-1:a', t: 1700000000, v: 7 }]);
});

it('takes frames over HTTP', async () => {
  const { urls, records } = await start({ template: [folderOfA()], httpPort: 0 });
  const request = {
    method: 'POST',
    headers: { 'Content-Type': 'Application/EXI' },
    body: frame(A).body,
  };
  const { status } = await fetch(
    urls.find((url) => url.startsWith('http')),
    request,
  );
  expect([status, records]).toEqual([204, [{ n: 'a', t: 1700000000, v: 7 }]]);
});

it('refuses a frame of another template, and one that is cut off', async () => {
  const { client, records } = await start({ template: [folderOfA()] });
  expect(await client.request(frame(B))).toMatchObject({
    code: '4.00',
    text: expect.stringContaining('unknown or edited template'),
  });
  expect(await client.request({ format: 47, body: frame(A).body.subarray(0, -1) })).toMatchObject({
    code: '4.00',
  });
  expect(records).toEqual([]);
});

it('offers Content-Format 47 only with templates', async () => {
  const links = { code: 'GET', path: '.well-known/core', format: null, body: '' };
  const [without, withOne] = [await start(), await start({ template: [folderOfA()] })];
  expect(await without.client.request(frame(A))).toMatchObject({ code: '4.15' });
  expect((await withOne.client.request(links)).text).toContain('ct="47 110 ');
});

it.each([
  [{}, /the folder has no template/],
  [{ 'a.json': JSON.stringify(A), 'b.json': JSON.stringify(A) }, /also that of .*a\.json.*b\.json/],
  [{ 'a.json': '[{"v": {}}]' }, /a\.json/],
])('does not start with bad templates (%#)', async (files, message) => {
  await expect(createGateway({ port: 0, template: [folderWith(files)] })).rejects.toThrow(message);
});

it('reloads the templates at SIGHUP, and keeps them if one is bad', async () => {
  const folder = folderOfA();
  const { child, output, urls } = await spawnGateway(['--template', folder]);
  const client = connect(urls[0]);
  const codesAfter = async (line) => {
    child.kill('SIGHUP');
    await until(() => expect(output.stderr).toContain(line));
    return [(await client.request(frame(A))).code, (await client.request(frame(B))).code];
  };
  writeFileSync(join(folder, 'b.json'), '[');
  expect(await codesAfter('stay as they were')).toEqual(['2.04', '4.00']);
  writeFileSync(join(folder, 'b.json'), JSON.stringify(B));
  rmSync(join(folder, 'a.json'));
  expect(await codesAfter('reloaded')).toEqual(['4.00', '2.04']);
});
