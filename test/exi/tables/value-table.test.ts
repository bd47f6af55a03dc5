import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/common/limits.js';
import { BitReader } from '../../../src/exi/channel/bit-reader.js';
import { BitWriter } from '../../../src/exi/channel/bit-writer.js';
import { bitWidth } from '../../../src/exi/channel/widths.js';
import { writeLiteral } from '../../../src/exi/tables/strings.js';
import { ValueTableReader } from '../../../src/exi/tables/value-table-reader.js';
import { MappedValueWriter, ValueTableWriter } from '../../../src/exi/tables/value-table-writer.js';

const UNBOUNDED = { valueMaxLength: Infinity, valuePartitionCapacity: Infinity };

/** Section 7.3.3 as it is written, with a search through all entries. */
class PlainTable {
  entries = [];
  localSizes = [];
  added = 0;

  constructor(bounds, limits) {
    Object.assign(this, { bounds, limits });
  }

  write(writer, partition, value) {
    const { entries, localSizes, bounds } = this;
    const globalId = entries.findIndex((entry) => entry.value === value);
    if (globalId >= 0) {
      const isLocal = entries[globalId].partition === partition;
      writer.writeUnsigned(isLocal ? 0 : 1);
      const count = isLocal ? localSizes[partition] : entries.length;
      return writer.writeBits(isLocal ? entries[globalId].localId : globalId, bitWidth(count));
    }
    const length = writeLiteral(writer, value, undefined, this.limits);
    if (length === 0 || length > bounds.valueMaxLength || !bounds.valuePartitionCapacity) return;
    const localId = localSizes[partition] ?? 0;
    localSizes[partition] = localId + 1;
    entries[this.added++ % bounds.valuePartitionCapacity] = { value, partition, localId };
  }
}

/** Byte-aligned, so that each field is a byte. All tables must write the same. */
function write(values, bounds, limits = DEFAULT_LIMITS) {
  const [indexed, mapped, plain] = [ValueTableWriter, MappedValueWriter, PlainTable].map(
    (Table) => {
      const writer = new BitWriter();
      writer.byteAligned = true;
      const table = new Table(bounds, limits);
      for (const [partition, value] of values) table.write(writer, partition, value);
      return Buffer.from(writer.take());
    },
  );
  for (const each of [indexed, mapped]) expect(each.toString('hex')).toBe(plain.toString('hex'));
  return [...indexed];
}

function read(bytes, partitions, bounds, limits = DEFAULT_LIMITS) {
  const reader = new BitReader(Uint8Array.from(bytes), limits);
  reader.byteAligned = true;
  const table = new ValueTableReader(bounds, limits);
  return partitions.map((partition) => [partition, table.read(reader, partition)]);
}

const inOnePartition = (text) => [...text].map((value) => [0, value]);

test('a repeated value is a local hit in its partition and a global hit elsewhere', () => {
  const values = [...inOnePartition('abb'), [1, 'a'], [1, ''], [1, '']];
  expect(write(values, UNBOUNDED)).toEqual([3, 97, 3, 98, 0, 1, 1, 0, 2, 2]);
});

test('a replaced value leaves its local identifier unassigned', () => {
  const bounds = { ...UNBOUNDED, valuePartitionCapacity: 2 };
  expect(write(inOnePartition('abcca'), bounds)).toEqual([3, 97, 3, 98, 3, 99, 0, 2, 3, 97]);
  expect(() => read([3, 97, 3, 98, 3, 99, 0, 0], [0, 0, 0, 0], bounds)).toThrow(/no value 0/);
});

test('a hit in an empty table is an error', () => {
  expect(() => read([0], [0], UNBOUNDED)).toThrow(/local string table/);
  expect(() => read([1], [0], UNBOUNDED)).toThrow(/global string table/);
});

test('the limit counts the entries held, not those ever added', () => {
  const limits = { ...DEFAULT_LIMITS, stringTableSize: 2 };
  const values = inOnePartition('abc');
  const bytes = write(values, { ...UNBOUNDED, valuePartitionCapacity: 2 }, limits);
  expect(() => write(values, UNBOUNDED, limits)).toThrow(/stringTableSize/);
  expect(() => read(bytes, [0, 0, 0], UNBOUNDED, limits)).toThrow(/stringTableSize/);
});

test('any values come back under any bounds', () => {
  const bound = (max) => fc.oneof(fc.nat(max), fc.constant(Infinity));
  const bounds = fc.record({ valueMaxLength: bound(3), valuePartitionCapacity: bound(20) });
  const value = fc.string({ unit: fc.constantFrom('a', 'b', '😀'), maxLength: 3 });
  const values = fc.array(fc.tuple(fc.nat(3), value), { maxLength: 150, size: 'max' });
  const property = fc.property(values, bounds, (values, bounds) => {
    const partitions = values.map(([partition]) => partition);
    expect(read(write(values, bounds), partitions, bounds)).toEqual(values);
  });
  fc.assert(property, { seed: 3, numRuns: 300 });
});

test.each([8, 9, 100, 256, 257, 1000])('a table of %i finds what it holds, and no more', (size) => {
  const bounds = { ...UNBOUNDED, valuePartitionCapacity: size };
  const values = Array.from({ length: size * 3 }, (_, index) => [0, `value ${index}`]);
  const { length } = write(values, bounds);
  const [localHit] = write([...values, values.at(-size)], bounds).slice(length);
  const [literal] = write([...values, values.at(-size - 1)], bounds).slice(length);
  expect([localHit, literal]).toEqual([0, values.at(-size - 1)[1].length + 2]);
});
