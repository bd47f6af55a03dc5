import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode } from '../../../../src/senml/formats/exi/codec.js';
import { ExiRecordReader, ExiRecordWriter } from '../../../../src/senml/formats/exi/stream.js';
import { errorOf } from '../../../support.js';
import { example, strictPack } from './support.js';

function writeAll(pack, options) {
  const writer = new ExiRecordWriter(options);
  return Buffer.concat([...pack.map((record) => writer.write(record)), writer.end()]);
}

function collector(options) {
  const records = [];
  return { records, reader: new ExiRecordReader((record) => records.push(record), options) };
}

test('each record can be read as soon as it is written', () => {
  const writer = new ExiRecordWriter();
  const { records, reader } = collector();
  for (const record of [...example('multiple-measurements'), { vd: 'aGk', ct: '0' }]) {
    reader.write(writer.write(record));
    expect(records.splice(0)).toEqual([record]);
  }
  reader.write(writer.end());
  reader.end();
});

test('any chunking gives the same records, under any options', () => {
  const options = fc.constantFrom(
    {},
    { alignment: 'bit-packed', strict: true },
    { alignment: 'pre-compression', blockSize: 5 },
    { compression: true, blockSize: 20 },
    { includeOptions: false },
    { valuePartitionCapacity: 2 },
  );
  const size = fc.integer({ min: 1, max: 40 });
  const property = fc.property(strictPack, options, size, (pack, options, size) => {
    const bytes = writeAll(pack, options);
    const { records, reader } = collector();
    for (let at = 0; at < bytes.length; at += size) reader.write(bytes.subarray(at, at + size));
    reader.end();
    expect(records).toEqual(pack);
  });
  fc.assert(property, { seed: 48, numRuns: 120 });
});

test('a stream that is cut gives its whole records, then the cut', () => {
  const { records, reader } = collector();
  reader.write(writeAll([{ v: 1 }, { v: 2 }, { n: 'the last one' }]).subarray(0, -4));
  expect(records).toEqual([{ v: 1 }, { v: 2 }]);
  expect(errorOf(() => reader.end()).code).toBe('truncated');
});

test('the string table stays bounded, however many strings pass', () => {
  const pack = Array.from({ length: 10_000 }, (_, index) => ({ vs: `${index}` }));
  const limits = { stringTableSize: 5000 };
  expect(decode(writeAll(pack, { limits }), { limits })).toHaveLength(10_000);
});

test('a refused record leaves the stream whole, and an empty stream is an error', () => {
  const writer = new ExiRecordWriter({ strict: true });
  expect(errorOf(() => writer.end()).code).toBe('empty-pack');
  for (const record of [{ v: 'x' }, { ct: '0' }, { n: 'a', vs: '\ud800' }]) {
    expect(errorOf(() => writer.write(record)).record).toBe(0);
  }
  expect(decode(Buffer.concat([writer.write({ v: 1 }), writer.end()]))).toEqual([{ v: 1 }]);
});
