import fc from 'fast-check';
import { expect } from 'vitest';
import { parse } from '../../../src/senml/formats/parse.js';
import { resolve } from '../../../src/senml/rules/resolve.js';
import { serialize } from '../../../src/senml/formats/serialize.js';
import { validate } from '../../../src/senml/rules/validate.js';

/** Among them are clocks at which relative and absolute times tie, or close relative ones merge. */
const CLOCKS = [0, 1700000000, 1699999995, 1700000000.123, 2 ** 35];

export function bytesOf(pack, options = {}): Uint8Array {
  const written = serialize(pack, { ...options, format: options.format ?? 'exi' });
  return typeof written === 'string' ? new TextEncoder().encode(written) : written;
}

export function read(bytes, { format = 'exi', profile } = {}) {
  return parse(bytes, { format, profile });
}

export function expectSameMeaning(actual, expected, profile?) {
  for (const now of CLOCKS) {
    expect(resolve(actual, { now, profile })).toStrictEqual(resolve(expected, { now, profile }));
  }
}

const number = fc.oneof(
  { weight: 4, arbitrary: fc.integer({ min: 2790, max: 2810 }).map((n) => n / 100) },
  { weight: 2, arbitrary: fc.integer({ min: 10130000, max: 10130200 }) },
  fc.constantFrom(0, -0, 0.1, 0.2, 0.3, 0.1 + 0.2, -40.5, 1e21, 5e-324, 2 ** 53),
  fc.double({ min: -1e300, max: 1e300, noNaN: true }),
);
const offset = fc.constantFrom(0, 5, 5, 10, -5, 60, 0.1, 1e-9, 2e-9, 2 ** 28 - 1, 2 ** 28);
const sometimes = (arbitrary, times = 4) =>
  fc.oneof({ weight: times, arbitrary: fc.constant(undefined) }, arbitrary);

const value = fc.oneof(
  { weight: 6, arbitrary: fc.record({ v: number }) },
  fc.record({ v: number, s: number }),
  fc.record({ s: number }),
  fc.record({ vb: fc.boolean() }),
  fc.record({ vs: fc.constantFrom('', 'Cel', 'temp', 'open', 'é🌡', 'a much longer status text') }),
  fc.record({ vd: fc.constantFrom('', 'aGk'), ct: sometimes(fc.constantFrom('60', 'a/b'), 1) }),
);

const bases = fc.record({
  bn: sometimes(fc.constantFrom('', 'urn:dev:ow:10e2073a:', 'urn:dev:ow:10e2074b:', 'd')),
  bt: sometimes(fc.constantFrom(1700000000, 1700000005, 1700000000.001, 0, -10)),
  bu: sometimes(fc.constantFrom('Cel', '%RH', ''), 8),
  bv: sometimes(number, 10),
  bs: sometimes(number, 30),
  bct: sometimes(fc.constantFrom('60', 'text/plain'), 30),
  bzone: sometimes(fc.constantFrom('north', 'south'), 60),
});

const fields = fc.record({
  n: fc.constantFrom('temp', 'temp', 'temp2', 'hum', 'room/1/temp', 'room/2/temp', 'Cel'),
  u: sometimes(fc.constantFrom('Cel', 'Cel', '%RH', 'lat', ''), 1),
  t: sometimes(offset, 1),
  ut: sometimes(fc.constant(30), 10),
  loc: sometimes(fc.constantFrom('roof', 'temp'), 40),
});

const record = fc.oneof(
  { weight: 12, arbitrary: fc.tuple(bases, fields, value) },
  fc.tuple(bases, fc.constant({ bt: 1700000000 })),
);

const defined = (parts) =>
  Object.fromEntries(parts.flatMap(Object.entries).filter(([, value]) => value !== undefined));

/** Valid packs with every kind of field. */
export const anyPack = fc
  .tuple(
    fc.array(record, { minLength: 1, maxLength: 30, size: 'max' }),
    sometimes(fc.constantFrom(5, 10, 26)),
  )
  .map(([records, bver]) => records.map((parts, at) => defined(at ? parts : [...parts, { bver }])))
  .filter((pack) => validate(pack).every(({ severity }) => severity !== 'error'));

/** Sensors that report together, for which regrouping pays. Their order varies from time to time. */
export const sensorPack = fc
  .array(fc.tuple(fc.shuffledSubarray([0, 1, 2], { minLength: 1 }), number, fc.nat(2)), {
    minLength: 1,
    maxLength: 20,
    size: 'max',
  })
  .chain((rows) =>
    fc.constantFrom(1700000000, -60).map((start) =>
      rows.flatMap(([sensors, v, lag], row) =>
        sensors.map((sensor) => ({
          n: `urn:dev:ow:10e2073a:${['humidity', 'temperature', 'status'][sensor]}`,
          t: start + 5 * (row - lag),
          ...(sensor < 2 ? { u: ['%RH', 'Cel'][sensor], v } : { vs: `${row}`.repeat(1 + 8 * lag) }),
        })),
      ),
    ),
  );

export const anyOptions = fc
  .tuple(
    fc.constantFrom(
      {},
      {},
      { alignment: 'byte-aligned' },
      { strict: false },
      { format: 'cbor' },
      { format: 'json' },
    ),
    fc.boolean(),
  )
  .map(([options, reorder]) => ({ ...options, reorder }));
