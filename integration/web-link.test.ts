import { expect, test } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { BYTE_ALIGNED } from '../test/inspect/support.js';
import {
  choose,
  click,
  copied,
  drop,
  enter,
  output,
  rows,
  settled,
  shownHex,
  useBrowser,
} from './web-browser.js';
import { hexOf, ORDER, pick, READING } from './web-samples.js';

const open = useBrowser();

test('a reload and a link restore input, options and schemas', async () => {
  const page = await open();
  await drop(page, pick('order.xsd', 'types.xsd', 'lamp.xsd'));
  await enter(page, ORDER);
  await choose(page, 'layout', 'byte-aligned');
  await page.click('#more-options summary');
  await enter(page, '0', '[name=valuePartitionCapacity]');
  const hex = hexOf(ORDER, 'order.xsd', { alignment: 'byte-aligned', valuePartitionCapacity: 0 });
  expect(await shownHex(page)).toBe(hex);
  await page.reload();
  await settled(page);
  expect([await page.inputValue('#input'), await shownHex(page)]).toEqual([ORDER, hex]);
  const fresh = await open({ url: await copied(page, '#link') });
  expect([await fresh.inputValue('#input'), await shownHex(fresh)]).toEqual([ORDER, hex]);
  expect(await fresh.textContent('#set-options')).toBe('valuePartitionCapacity 0');
});

test('a link of version 1 opens, and a damaged one says so', async () => {
  const page = await open();
  const [address] = page.url().split('#');
  const link = `${address}#v1=HY1BCsIwFAXv8tZRfhtQ-VvBC7hsuojmUwNpWpq0UkLvLmY5w8AU-DivGYyuGEQDNliXyE42nr7ckLR01ZYauhFdtIEyWGt1l1BpM-BWn5ujh0J6f2S0Dx8kgbteYbYpi3tWDcY_kZx9HBK4INh9qvPXnuVkgx-iOBwKo6RkBwHT8QM`;
  const opened = await open({ url: link });
  expect(await shownHex(opened)).toBe(toHex(BYTE_ALIGNED));
  await page.goto(link.slice(0, -20));
  await page.locator('.notice', { hasText: 'link is damaged' }).waitFor();
});

test('input too large for a link still outlasts a reload', async () => {
  const page = await open();
  const buffer = Buffer.from(`${READING}${' '.repeat(2_100_000)}`);
  await page.setInputFiles('#picker', { name: 'wide.json', mimeType: '', buffer });
  await page.locator('#link:disabled').waitFor();
  await page.reload();
  await settled(page);
  expect(await page.textContent('#summary')).toBe('SenML in JSON, 1 record');
});
test('a link of version 1 keeps its schemas, options, message, choice and B', async () => {
  const page = await open();
  // The page of commit f08af9b wrote it.
  await page.goto(
    `${page.url()}#v1=tZFPS8NAEMW_SnjnpdnUS1nSXARPCoIgguthTaZJIPuH3alpKfnusg2I4EE8OLcZ3vvxZuaC0YUjQ0FWB9pJWcm1tjsppXY_p1upHQQ8DxT_YJOrLbUDWXM3TpSgXi9wxhIUOu_j5pQ6CLTeMbmcqF7FxclOLu01BuagynKe5818s_GxL7dSVuXLw_3TVajR1DSRJcdF5u71latR8Dnk7t37iYzTKJu6XOENFvGVYjI2_EeKzP0txZtAMImpWylQyNci5tH1CeqCDzMd6dFEHnn07tYE0458zh-AANnA5-esSFBoBxNNyxQTFgFLKZmeoCqBEOlAMVL3fdvlEw`,
  );
  await page.locator('#verdict:visible').waitFor();
  await settled(page);
  expect(await page.getAttribute('#messages :checked', 'value')).toBe('1');
  expect(await page.textContent('#document')).toContain('<lamp>true</lamp>');
  expect(await page.textContent('#other-document')).toContain('<lamp>false</lamp>');
  expect(await page.textContent('#set-options')).toContain('valuePartitionCapacity 0');
  expect(page.url()).toContain('#v2=');
});

// The page of commit f08af9b wrote these links, and showed these bytes.
test.each([
  [
    'a binary file',
    'XcoxDsIwDEbhq_x4JbLcwJDmAFyAERhSYpVINKrkMLW9OwIx8Y1Pb6FS51ejSPIDJMFBIBnhiCDwA3yH0APZI3QYevxbWZh5v2NmXq-VHNn9oVM6lacaxcvN0ZysaT5_M0X6LNpaqaNRXDZHk5qlUSnK9gY',
    'a0300d84802b2189d281b9',
  ],
  [
    'a dialect and a layout',
    'Jc1BDoIwFATQu8y6COjuH8ALuOSzKPCDTdpK8quGND2Q5_BihrqcN5NMhovbM4GQGVNkEKO9tF3LMAxh0JAZf--r6auG74dRxgIDne8S7NV5UdAwGmxWkyy3yiAcE0nJxVVBGd7uj3o47Uka690aZYHB4qyX-Sj8O5xD0586FIMgqnYVUFd-',
    'a00048806c200100072f332f302f0503310703e90101',
  ],
  [
    'a pasted schema',
    'JY7BasMwEER_xczZREpzE44vhZxaKBRKIOphcRdbYG2Ed1PXhPx7cXwbhveGuSNJuRkCGmkP3jdOWtTQbuBMpzSyIly-axRS45_PZ73CG1D95VH0GDGYleDcPM-7-bC7Tr178X7vzu9vmxLRNjxyZrFKKPMxQiIqW8oak1iEaxu3rT4PsFmSXhHu-KXxxh80WbJ0lVcq1CVbEOBRg3Ox5WslFAHdQBN1xpPiUSOzKvWM4B__',
    '80158040',
  ],
])('a link of version 1 keeps %s', async (_, fragment, hex) => {
  const page = await open({
    url: `${new URL('../dist/inspector.html', import.meta.url)}#v1=${fragment}`,
  });
  expect(await shownHex(page)).toBe(hex);
});

test('a reload and a link show the same field, part and output', async () => {
  const page = await open();
  const pack = Array.from({ length: 120 }, (_, index) => ({ n: `name${index}`, v: index }));
  await enter(page, JSON.stringify(pack));
  await page.click('#next');
  await page.locator('.event', { hasText: 'name70' }).click();
  await page.press('#hexdump', 'ArrowRight');
  await output(page, 'compacted-base64');
  const viewOf = async (each) => {
    await each.locator('#copy:enabled').waitFor();
    const parts = ['#page', '#announcement', '.event.lit', '#format :checked', '#output'];
    return Promise.all(parts.map((part) => each.textContent(part)));
  };
  const view = await viewOf(page);
  expect(view.join()).toMatch(/^Part 2 of .*name70.*Compacted pack: EXI as base64/);
  await page.reload();
  await settled(page);
  expect(await viewOf(page)).toEqual(view);
  expect(await viewOf(await open({ url: await copied(page, '#link') }))).toEqual(view);
});

test('a link has the marks of both sides and the files, but no B that is closed', async () => {
  const page = await open();
  await drop(page, { 'a.json': READING, 'b.exi': BYTE_ALIGNED });
  await click(page, 'Compare');
  await enter(page, READING.replace('23.1', '7'), '#other');
  await page.locator('#other-document .event', { hasText: 'u="Cel"' }).click();
  const shared = await open({ url: page.url() });
  expect(await shared.textContent('#other-path')).toBe('/sensml/senml/@u');
  expect(await rows(shared, '.origin')).toEqual(['a.json', 'b.exi']);
  await click(page, 'Compare');
  expect(await (await open({ url: page.url() })).inputValue('#other')).toBe('');
});
