import { expect, test } from 'vitest';
import { toHex } from '../../src/common/bytes.js';
import { encode } from '../../src/json/index.js';
import { exi, folderWith } from './run.js';

test('any JSON value comes back equal, and a bad line costs no other', () => {
  const lines = ['{"__proto__":[1.5,null],"":"é"}', '-0', '18446744073709551617', '"a b"', '[]'];
  const encoded = exi('encode --exi4json --hex', lines.toSpliced(2, 0, '{"a":1,"a":2}').join('\n'));
  expect(encoded.out.split('\n')[0]).toBe(toHex(encode(JSON.parse(lines[0]))));
  expect([encoded.status, encoded.err]).toEqual([
    1,
    expect.stringMatching(/"a" appears twice \(.*line 3/),
  ]);
  expect(exi('decode --exi4json', encoded.out).out).toBe(`${lines.join('\n')}\n`);
});

test('inspect compares a stream with the value that was meant', () => {
  const cwd = folderWith({ 'meant.json': '{\n"on": false\n}' });
  const { out } = exi('inspect --exi4json --diff meant.json', encode({ on: true }), { cwd });
  expect(out).toMatch(/different content.*\/map\/on\/boolean/);
});

test('an option that EXI for JSON fixes is bad usage', () => {
  expect(exi('encode --exi4json --fragment', '1').status).toBe(2);
});
