/** The SenML workloads. Each is many packs of one kind, so that no input is timed over and over. */
import { existsSync, readFileSync } from 'node:fs';

const TELOSB = new URL('../../shared/sensors/telosb.csv', import.meta.url);
const TABLE_3 = new URL('../examples/rfc8428/multiple-measurements.json', import.meta.url);
const START_TIME = 1273363200;
const SECONDS_PER_ROW = 5;

function realRows() {
  const lines = readFileSync(TELOSB, 'utf8').trim().split('\n').slice(1);
  return lines.map((line) => {
    const [reading, mote, , humidity, temperature] = line.split(',').map(Number);
    return { reading, mote, humidity, temperature };
  });
}

/** A random walk with the range and precision of the real readings. */
function seededRows() {
  let seed = 8428;
  const step = () => ((seed = (seed * 48271) % 2147483647) % 7) - 3;
  let [humidity, temperature] = [4593, 2797];
  return Array.from({ length: 16_000 }, (_, index) => ({
    reading: (index % 4000) + 1,
    mote: Math.floor(index / 4000) + 1,
    humidity: (humidity += step()) / 100,
    temperature: (temperature += step()) / 100,
  }));
}

function toRecords({ reading, mote, humidity, temperature }) {
  const device = `urn:dev:mac:001274010001010${mote}`;
  const t = START_TIME + reading * SECONDS_PER_ROW;
  return [
    { n: `${device}:humidity`, u: '%RH', t, v: humidity },
    { n: `${device}:temperature`, u: 'Cel', t, v: temperature },
  ];
}

/** The pack of RFC 8428 section 5.1.3, and others like it from later times and nearby places. */
function table3Packs(count) {
  const pack = JSON.parse(readFileSync(TABLE_3, 'utf8'));
  const moved = (v, turn) => {
    const places = String(v).split('.')[1]?.length ?? 0;
    return Number((v + (turn % 50) / 10 ** places).toFixed(places));
  };
  return Array.from({ length: count }, (_, turn) =>
    pack.map((record) => ({
      ...record,
      ...(record.bt && { bt: record.bt + turn * 240 }),
      v: moved(record.v, turn),
    })),
  );
}

export function createWorkloads() {
  const isReal = existsSync(TELOSB);
  const records = (isReal ? realRows() : seededRows()).flatMap(toRecords);
  const slices = (count, length) =>
    Array.from({ length: count }, (_, index) => {
      // An odd stride, so that single records are of both kinds.
      const start = index * (Math.floor((records.length - length) / count - 1) | 1);
      return records.slice(start, start + length);
    });
  // Through JSON, so that the packs are laid out in memory as received ones are.
  const workload = (name, packs) => ({ name, packs: JSON.parse(JSON.stringify(packs)) });
  return {
    source: isReal ? 'real TelosB readings' : 'seeded readings (the real data was not found)',
    workloads: [
      workload('1 record', slices(256, 1)),
      workload('13 records', table3Packs(64)),
      workload('1,000 readings', slices(16, 1000)),
    ],
  };
}

/** With RFC 9193's `ct`, which the schema of RFC 8428 lacks, so that the stream is not strict. */
export function withContentFormat({ name, packs }) {
  const withData = ({ v, ...record }) => ({
    ...record,
    vd: Buffer.from(`${v}`).toString('base64url'),
    ct: '0',
  });
  const changed = packs.map((pack) =>
    pack.map((record, at) => (at % 4 === 0 ? withData(record) : record)),
  );
  return { name, packs: JSON.parse(JSON.stringify(changed)) };
}
