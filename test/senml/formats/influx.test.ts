import { expect, test } from 'vitest';
import { serialize } from '../../../src/senml/index.js';

const lineOf = (fields) =>
  serialize([{ n: 'a', t: 1700000000, s: 0, ...fields }], { format: 'influx' });

test('each label and type has a field of its own', () => {
  const labels = ['x', 'x_text', 'x_json', 'x_boolean', 'x_number', 'x_text_number'];
  const keys = labels.flatMap((label) =>
    [1, 'null', true, null].map((value) => /s=0,(\w+)=/.exec(lineOf({ [label]: value }))[1]),
  );
  expect(keys.slice(0, 5)).toEqual(['x', 'x_text', 'x_boolean', 'x_json', 'x_text_number']);
  expect(new Set(keys).size).toBe(keys.length);
});

test('no two texts are written alike, and each is one line', () => {
  const longer = (texts) => texts.flatMap((text) => [...'\\nr\n\r'].map((next) => text + next));
  const lines = ['']
    .concat(longer(['']), longer(longer([''])), longer(longer(longer(['']))))
    .map((vs) => lineOf({ vs }).trimEnd());
  expect(new Set(lines).size).toBe(156);
  expect(lines.filter((line) => /[\r\n]/.test(line))).toEqual([]);
});
