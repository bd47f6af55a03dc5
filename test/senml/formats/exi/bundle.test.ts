import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import * as browser from '../../../../src/senml/browser.js';
import * as node from '../../../../src/senml/index.js';
import { errorOf } from '../../../support.js';
import { example } from './support.js';

test('a browser bundle of encode and decode is small, with no XML, XSD, CBOR or DEFLATE code', async () => {
  const { outputFiles, metafile } = await build({
    stdin: {
      contents: "export { encode, decode } from './src/senml/browser.ts';",
      resolveDir: fileURLToPath(new URL('../../../..', import.meta.url)),
    },
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
  });
  const bundled = Object.entries(Object.values(metafile.outputs)[0].inputs)
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .map(([path]) => path);
  expect(bundled).toContain('src/senml/generated/strict-bit-packed.ts');
  expect(bundled.filter((path) => /node_modules|\/(xml|schema|cbor)\//.test(path))).toEqual([]);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(50_000);
});

test('browsers get the same names and bytes, and are told where compression is', () => {
  expect(Object.keys(browser).sort()).toEqual(Object.keys(node).sort());
  const pack = [...example('multiple-data-types'), { vd: 'aGk', ct: '0' }];
  expect(browser.encode(pack)).toEqual(node.encode(pack));
  expect(browser.encodeInto(pack, new Uint8Array(999))).toBe(node.encode(pack).length);
  expect(browser.decode(node.encode(pack))).toEqual(pack);
  expect(errorOf(() => browser.encode([{ v: 'x' }])).code).toBe('wrong-type');

  expect(() => browser.encode(pack, { compression: true })).toThrow(/serialize/);
  const compressed = browser.serialize(pack, { format: 'exi', compression: true });
  expect(() => browser.decode(compressed)).toThrow(/parse/);
  expect(browser.parse(compressed)).toEqual(pack);
});

test('browsers report a stream that is cut within its header as truncated', () => {
  const bytes = node.encode([{ v: 1 }], { alignment: 'byte-aligned', includeCookie: true });
  for (let length = 0; length < bytes.length; length++) {
    expect(errorOf(() => browser.decode(bytes.subarray(0, length))).code).toBe('truncated');
  }
});
