import { once } from 'node:events';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { encodeV2gtp } from '../src/index.js';
import { folderWith } from '../test/cli/run.js';
import { capture, tcp } from './capture-files.js';
import { drop, rows, selectMessage, settled, startServer, useBrowser } from './web-browser.js';
import { hexOf, ORDER, pick } from './web-samples.js';

const open = useBrowser();

const frame = (xml, name) =>
  encodeV2gtp({ payloadType: 0x8001, payload: Buffer.from(hexOf(xml, name), 'hex') });
const { opening, up, down } = tcp([1, 49152], [2, 61341]);
const FILE = capture([
  opening,
  up(frame(ORDER, 'order.xsd')),
  3,
  down(frame('<lamp>true</lamp>', 'lamp.xsd')),
]);

test('exi web CAPTURE opens the page on its messages, under their schemas', async () => {
  const schemas = folderWith(pick('order.xsd', 'types.xsd', 'lamp.xsd'));
  const path = join(folderWith({ 'a.pcapng': FILE }), 'a.pcapng');
  const { child, url } = await startServer(path, '--schema', schemas);
  onTestFinished(() => void child.kill());
  const page = await open({ url });
  expect(await rows(page, '.title')).toEqual(['→ order', '← lampafter 3.0 s']);
  await selectMessage(page, 2);
  await page.reload();
  await settled(page);
  expect(await page.textContent('#document')).toContain('<lamp>true</lamp>');

  // The capture is served to this machine's own names alone.
  const [response] = await once(get(url, { headers: { host: 'other.example' } }), 'response');
  expect(response.resume().statusCode).toBe(403);
});

test('a dropped capture is pointed to that command', async () => {
  const page = await open();
  await drop(page, { 'a.pcapng': FILE });
  expect(await page.textContent('.notice')).toContain('exi web FILE');
});
