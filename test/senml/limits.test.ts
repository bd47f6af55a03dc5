import { expect, test } from 'vitest';
import { parse, serialize } from '../../src/senml/index.js';
import { errorOf } from '../support.js';
import { FORMATS } from './helpers.js';

const exceeded = (pack, format, limits) =>
  errorOf(() => parse(serialize(pack, { format }), { limits })).limit;

test.each(FORMATS)('%s: long strings and many records', (format) => {
  expect(exceeded([{ vs: 'abcdef' }], format, { stringLength: 5 })).toBe('stringLength');
  expect(exceeded(Array(100).fill({}), format, { outputSize: 1000 })).toBe('outputSize');
});

test.each(['json', 'cbor'])('%s: lists under an unknown label', (format) => {
  const pack = [{ x: Array(100).fill({}) }];
  expect(exceeded(pack, format, { listLength: 50 })).toBe('listLength');
  expect(exceeded(pack, format, { outputSize: 1000 })).toBe('outputSize');
});

test.each(['json', 'xml'])('%s: digits', (format) => {
  expect(exceeded([{ v: 123.456 }], format, { digits: 5 })).toBe('digits');
  expect(parse(serialize([{ v: -123.45 }], { format }), { limits: { digits: 5 } })).toHaveLength(1);
});

test.each(['json', 'cbor', 'xml', 'ndjson', 'csv', 'influx'])('%s: output', (format) => {
  const pack = Array(100).fill({ n: 'a', vs: 'x'.repeat(100) });
  expect(errorOf(() => serialize(pack, { format, limits: { outputSize: 5000 } })).limit).toBe(
    'outputSize',
  );
});

test.each(FORMATS)('%s: a pack of many batches and strings', (format) => {
  const pack = Array.from({ length: 2100 }, (_, v) => ({ n: `n${v % 1500}`, v: v / 8 }));
  expect(parse(serialize(pack, { format }))).toEqual(pack);
});
