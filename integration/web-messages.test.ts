import { expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { capturedLine } from '../src/common/message.js';
import { encodeV2gtp } from '../src/index.js';
import { serialize } from '../src/senml/index.js';
import { BYTE_ALIGNED } from '../test/inspect/support.js';
import {
  choose,
  click,
  drop,
  enter,
  output,
  rows,
  selectMessage,
  settled,
  useBrowser,
} from './web-browser.js';
import { hexOf, ORDER, pick, READING, xsd } from './web-samples.js';

const open = useBrowser();

const packHex = (v) => toHex(serialize([{ n: 'hall', v }], { format: 'exi' }));
const TEN = Array.from({ length: 10 }, (_, index) => packHex(index));

test('a comparison gives one of three verdicts, and marks the field on both sides', async () => {
  const page = await open();
  await enter(page, toHex(BYTE_ALIGNED));
  await click(page, 'Compare');
  for (const [other, verdict] of [
    [READING, 'the same bytes'],
    [toHex(serialize(JSON.parse(READING), { format: 'exi' })), 'the same content'],
    [READING.replace('23.1', '35.9'), 'different content (49 bytes), first in /sensml/senml/@v'],
  ]) {
    await enter(page, other, '#other');
    expect(await page.textContent('#verdict h2')).toContain(verdict);
  }
  expect(await page.locator('.event.lit .number').allTextContents()).toEqual(['23.1', '35.9']);
  const [left, right] = await Promise.all(
    ['#hexdump', '#other-hexdump'].map((id) => page.locator(id).boundingBox()),
  );
  expect([right.y, right.x > left.x + left.width]).toEqual([left.y, true]);
  expect(await output(page, 'other-hex')).toBe(toHex(BYTE_ALIGNED.with(0x2c, 2)));
  await drop(page, { 'other.exi': BYTE_ALIGNED }, '#other');
  expect(await page.textContent('#verdict h2')).toContain('the same bytes');
  await click(page, 'Compare');
  expect(await page.isVisible('#other-hexdump')).toBe(false);
});

test('lists are compared pair by pair, and the verdict is on all of them', async () => {
  const page = await open();
  await enter(page, TEN.join('\n'));
  await click(page, 'Compare');
  const verdictOn = async (lines) => {
    await enter(page, lines.join('\n'), '#other');
    return [
      await page.textContent('#verdict h2'),
      await page.getAttribute('#verdict', 'data-kind'),
    ];
  };
  expect(await verdictOn(TEN)).toEqual(['All 10 pairs are the same bytes.', 'same-bytes']);
  expect(await verdictOn(TEN.with(6, packHex(7)))).toEqual([
    'Message 7 has different content. 9 of 10 pairs are equal.',
    'different-content',
  ]);
  expect(await page.locator('.event.lit .number').allTextContents()).toEqual(['6', '7']);
  expect(await rows(page, '.problem')).toEqual(Array(10).fill('').with(6, 'differs from B'));
  await selectMessage(page, 1);
  expect(await page.textContent('#verdict h2')).toContain('Message 7');
  for (const lines of [TEN.slice(0, 3), TEN.slice(0, 1), [...TEN, TEN[0]]]) {
    expect(await verdictOn(lines)).toEqual([
      expect.stringContaining(`The counts differ: A has 10 messages and B has ${lines.length}.`),
      'different-content',
    ]);
  }
});

test('a row tells another payload type, and a pack that is not valid', async () => {
  const page = await open();
  const frame = (n, payloadType = 0x8001) =>
    toHex(encodeV2gtp({ payloadType, payload: serialize([{ n, v: 1 }], { format: 'exi' }) }));
  await enter(page, [frame('hall'), frame('LED(orange)')].join('\n'));
  expect(await rows(page, '.problem')).toEqual(['', 'not valid']);
  await choose(page, 'dialect', 'riot');
  expect(await rows(page, '.problem')).toEqual(['', '']);
  await click(page, 'Compare');
  await enter(page, [frame('hall', 0x8002), frame('LED(orange)')].join('\n'), '#other');
  expect(await page.textContent('#verdict h2')).toBe(
    'Message 1 has another V2GTP payload type. 1 of 2 pairs is equal.',
  );
});

test('a damaged stream is read under the schema of the whole one, on either side', async () => {
  const page = await open();
  const code = xsd('<element name="code" type="hexBinary"/>');
  await drop(page, { ...pick('lamp.xsd'), 'code.xsd': code });
  const whole = hexOf('<lamp>true</lamp>', 'lamp.xsd');
  // By itself, it reads furthest under code.xsd.
  const damaged = `${whole.slice(0, 3)}140`;
  await click(page, 'Compare');
  for (const [left, right] of [
    [whole, damaged],
    [damaged, whole],
  ]) {
    await enter(page, left);
    await enter(page, right, '#other');
    expect(await page.textContent('#verdict')).toContain('The bits part at 0x01.7.');
    expect(await page.locator('.tag').allTextContents()).not.toContain('code');
  }
});

test('schemas add up, and each message of an exchange finds its own', async () => {
  const page = await open();
  const frames = [hexOf(ORDER, 'order.xsd'), hexOf('<lamp>true</lamp>', 'lamp.xsd'), '80ffff'].map(
    (hex) => `01fe8001${(hex.length / 2).toString(16).padStart(8, '0')}${hex}`,
  );
  await enter(page, frames.join(''));
  await drop(page, pick('order.xsd'));
  expect(await page.textContent('.notice.error')).toMatch(
    /cannot find "types.xsd".*Drop that file/,
  );
  await drop(page, pick('types.xsd'));
  await drop(page, pick('lamp.xsd'));
  expect(await page.locator('#messages label').allTextContents()).toEqual([
    expect.stringMatching(/^1orderorder\.xsd/),
    expect.stringMatching(/^2lamplamp\.xsd/),
    expect.stringMatching(/^3no schema fits/),
  ]);
  await page.click('#messages label:nth-child(2)');
  await settled(page);
  expect(await page.textContent('#summary')).toBe(
    'EXI with lamp.xsd, in a V2GTP frame of type 0x8001',
  );
  await drop(page, pick('door.xsd'));
  expect(await page.textContent('.notice')).toMatch(/door.xsd \(as door\), lamp.xsd \(as lamp\)/);
  await click(page, 'Use lamp.xsd');
  expect(await page.textContent('#document')).toContain('<lamp>true</lamp>');
});

test('a first message that is cut, or lacks its schema, costs no other its row', async () => {
  const page = await open();
  const foreign = hexOf(ORDER, 'order.xsd');
  for (const first of [TEN[0].slice(0, 12), foreign]) {
    await enter(page, TEN.with(0, first).join('\n'));
    expect((await rows(page, '.problem')).map(Boolean)).toEqual(
      Array(10).fill(false).with(0, true),
    );
  }
});

test('each message keeps the schema that was chosen for it', async () => {
  const page = await open();
  await drop(page, pick('door.xsd', 'lamp.xsd'));
  const line = `${hexOf('<lamp>true</lamp>', 'lamp.xsd')}\n`;
  await enter(page, line.repeat(3));
  await click(page, 'Use lamp.xsd');
  await selectMessage(page, 2);
  await click(page, 'Use door.xsd');
  await enter(page, line.repeat(4));
  await page.reload();
  await settled(page);
  await selectMessage(page, 1);
  expect(await page.textContent('#document')).toContain('<lamp>');
  expect(await rows(page, '.title')).toEqual([
    'lamp',
    'door',
    'several schemas fit',
    'several schemas fit',
  ]);
});

test("at a phone's width, each row shows its whole schema", async () => {
  const page = await open({ viewport: { width: 360, height: 700 } });
  const [root, name] = [
    'ChargeParameterDiscoveryResponse',
    'iso15118_20_V2G_CI_CommonMessages.xsd',
  ];
  const schema = xsd(`<element name="${root}" type="string"/>`);
  await drop(page, { [name]: schema, 'a.xml': `<${root}/>`, 'b.xml': `<${root}/>` });
  expect(await rows(page, '.schema')).toEqual([name, name]);
  const cells = await page
    .locator('#messages .schema, #messages .title')
    .evaluateAll((nodes) =>
      nodes.map((node) => node.scrollWidth <= node.clientWidth && node.clientWidth > 200),
    );
  expect(cells).toEqual([true, true, true, true]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test('the messages of a capture have their frame, time and direction', async () => {
  const page = await open();
  const ends = ['[fe80::1]:49152', '[fe80::2]:5683'];
  const lines = [0, 0.25, 0.5, 9.5].map((seconds, index) =>
    capturedLine({
      bytes: serialize([{ n: 'hall', t: -60, v: index }], { format: index < 3 ? 'exi' : 'cbor' }),
      packet: {
        frame: 10 + index,
        time: 1_700_000_000 + seconds,
        from: ends[index % 2],
        to: ends[1 - (index % 2)],
      },
    }),
  );
  await enter(page, lines.join('\n'));
  expect(await page.textContent('#connections')).toBe(`Connection 1: ${ends.join(' → ')}`);
  expect(await rows(page, '.title')).toEqual([
    '→ 1 record',
    '← 1 record',
    '→ 1 record',
    '← 1 recordafter 9.0 s',
  ]);
  expect((await rows(page, '.origin')).slice(0, 2)).toEqual([
    'frame 10, 22:13:20.000',
    'frame 11, 22:13:20.250, +0.250 s',
  ]);
  expect(await page.textContent('#charts .u-value')).toBe('2023-11-14 22:12:20');
});
