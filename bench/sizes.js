/** Prints the tables of docs/sizes.md. Usage: node bench/sizes.js [FOLDER OF THE SENSOR DATA] */
import { deepStrictEqual } from 'node:assert';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { learnTemplate, Templates } from '../dist/senml/device/index.js';
import { compact, fit, parse, resolve, serialize } from '../dist/senml/index.js';

const FORMATS = ['json', 'cbor', 'exi'];
const PACK_LENGTH = 24;
const FRAME_BYTES = 80;
const TIMED_RECORDS = 200_000;
const NOW = { now: 0 };

const folder = process.argv[2] ?? fileURLToPath(new URL('../../shared/sensors', import.meta.url));

function rowsOf(file) {
  const lines = readFileSync(join(folder, file), 'utf8').trim().split(/\r?\n/);
  return lines.slice(1).map((line) => line.split(','));
}

/** The records of each mote. The data set has no names or clock, so these are invented. */
function telosbDevices() {
  const devices = new Map();
  for (const [reading, mote, , humidity, temperature] of rowsOf('telosb.csv')) {
    const device = `urn:dev:mac:001274010001010${mote}:`;
    const t = 1273363200 + 5 * Number(reading);
    if (!devices.has(mote)) devices.set(mote, []);
    const records = devices.get(mote);
    records.push({ n: `${device}humidity`, u: '%RH', t, v: Number(humidity) });
    records.push({ n: `${device}temperature`, u: 'Cel', t, v: Number(temperature) });
  }
  return [...devices.values()];
}

function officeDevices() {
  const device = 'urn:dev:mac:0012740100020101:';
  const sensors = Object.entries({
    temperature: 'Cel',
    humidity: '%RH',
    light: 'lx',
    co2: 'ppm',
    ratio: '/',
  });
  const records = rowsOf('office.csv').flatMap(([, date, ...values]) => {
    const t = Date.parse(`${JSON.parse(date).replace(' ', 'T')}Z`) / 1000;
    return [
      ...sensors.map(([name, u], column) => ({
        n: device + name,
        u,
        t,
        v: Number(values[column]),
      })),
      { n: `${device}occupied`, t, vb: values[sensors.length] === '1' },
    ];
  });
  // CO2 is in parts per million, a secondary unit.
  return [records.map((record) => ({ bver: 26, ...record }))];
}

/** The same readings over and over, each time later. */
function repeated(records) {
  const span = records.reduce((last, { t }) => Math.max(last, t), 0) - records[0].t + 60;
  return Array.from({ length: TIMED_RECORDS }, (_, at) => {
    const record = records[at % records.length];
    return { ...record, t: record.t + span * Math.floor(at / records.length) };
  });
}

function inPacks(records, length = PACK_LENGTH) {
  const count = Math.ceil(records.length / length);
  return Array.from({ length: count }, (_, at) => records.slice(at * length, (at + 1) * length));
}

function checkSameRecords(messages, pack, format) {
  const records = messages.flatMap((message) => resolve(parse(message, { format }), NOW));
  deepStrictEqual(resolve(records, NOW), resolve(pack, NOW));
}

const sum = (items, amount) => items.reduce((total, item) => total + amount(item), 0);
const figure = (number) => Math.round(number).toLocaleString('en-US');

function printTable(title, header, rows) {
  const rule = header.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log(`\n${title}\n`);
  for (const cells of [header, rule, ...rows]) console.log(`| ${cells.join(' | ')} |`);
}

function printSizes(title, packs) {
  const treatments = Object.entries({
    'As given': (pack) => pack,
    '`compact`': (pack, format) => compact(pack, { format }),
    '`compact`, `reorder`': (pack, format) => compact(pack, { format, reorder: true }),
  });
  const rows = treatments.map(([name, treat]) => [
    name,
    ...FORMATS.flatMap((format) => {
      const messages = packs.map((pack) => {
        const message = Buffer.from(serialize(treat(pack, format), { format }));
        checkSameRecords([message], pack, format);
        return message;
      });
      const gzipped = messages.map((message) => gzipSync(message, { level: 9 }));
      return [messages, gzipped].map((all) => figure(sum(all, ({ length }) => length)));
    }),
  ]);
  const header = FORMATS.flatMap((format) => [format.toUpperCase(), '+ gzip']);
  printTable(title, ['Bytes', ...header], rows);
}

function printFrames(title, devices) {
  const frameCount = (records, options) => {
    try {
      const frames = fit(records, { ...options, maxBytes: FRAME_BYTES });
      checkSameRecords(frames, records, options.format);
      return frames.length;
    } catch (error) {
      if (error.code === 'record-too-large') return NaN;
      throw error;
    }
  };
  const rows = [false, true].map((reorder) => [
    reorder ? '`fit`, `reorder`' : '`fit`',
    ...FORMATS.map((format) => {
      const count = sum(devices, (records) => frameCount(records, { format, reorder }));
      return Number.isNaN(count) ? 'does not fit' : figure(count);
    }),
  ]);
  printTable(title, ['Frames', ...FORMATS.map((format) => format.toUpperCase())], rows);
}

/** The readings come without the device's name, and the template is learnt from `sample` alone. */
function printDeviceSchema(title, sample, others) {
  const unnamed = (records) => records.map((it) => ({ ...it, n: it.n.replace(/.*:/, '') }));
  const { json } = learnTemplate(sample, { deviceName: false });
  const templates = new Templates({ json });
  const plain = (format) => (records, maxBytes) => {
    const frames = fit(records, { format, maxBytes, reorder: true });
    checkSameRecords(frames, records, format);
    return frames;
  };
  const device = (includeOptions) => (records, maxBytes) => {
    const frames = templates.fit(records, { maxBytes, includeOptions });
    deepStrictEqual(
      frames.flatMap((frame) => templates.decode(frame)),
      records,
    );
    return frames;
  };
  // A time of 4 bytes for the frame, and 2 bytes for each reading of a whole round.
  const struct = (records, maxBytes) =>
    inPacks(records, 2 * Math.floor((maxBytes - 4) / 4)).map(
      ({ length }) => new Uint8Array(4 + 2 * length),
    );
  const ways = Object.entries({
    'SenML CBOR': plain('cbor'),
    'SenML EXI': plain('exi'),
    'Packed struct': struct,
    'Device schema': device(true),
    'Device schema, no id': device(false),
  });
  const [own, rest] = [unnamed(sample), others.map(unnamed)];
  const rows = ways.map(([name, framesOf]) => {
    const count = (records) => framesOf(records, FRAME_BYTES).length;
    return [
      name,
      ...[2, 10, 48].map((length) => framesOf(own.slice(0, length), 1000)[0].length),
      count(own),
      ((sum(rest, count) * own.length) / rest.flat().length).toFixed(1),
    ];
  });
  const header = ['2 readings', '10 readings', '48 readings', 'Frames, mote 1', 'Frames, others'];
  printTable(title, ['', ...header], rows);
}

function printTimes(title, records) {
  const medianTime = (work) => {
    const times = Array.from({ length: 3 }, () => {
      const start = performance.now();
      work();
      return performance.now() - start;
    });
    return figure(times.sort((a, b) => a - b)[1]);
  };
  const rows = [false, true].map((reorder) => [
    reorder ? 'With `reorder`' : 'Order kept',
    medianTime(() => compact(records, { reorder })),
    medianTime(() => fit(records, { reorder, maxBytes: FRAME_BYTES })),
  ]);
  printTable(title, ['Milliseconds', '`compact`', '`fit`'], rows);
}

const table3 = new URL('../examples/rfc8428/multiple-measurements.json', import.meta.url);
printSizes('RFC 8428 Table 3', [parse(readFileSync(table3))]);

const mote = parse(readFileSync(join(folder, 'mote-1.senml')));
printSizes(`The start of mote 1 in packs of ${PACK_LENGTH}`, inPacks(mote));
printFrames(`The start of mote 1 in frames of ${FRAME_BYTES} bytes`, [mote]);

const dataSets = { TelosB: telosbDevices(), Office: officeDevices() };
printDeviceSchema('Device schemas beside other ways', mote, dataSets.TelosB.slice(1));
for (const [name, devices] of Object.entries(dataSets)) {
  const title = `${name}, ${figure(devices.flat().length)} records,`;
  printSizes(
    `${title} in packs of ${PACK_LENGTH}`,
    devices.flatMap((records) => inPacks(records)),
  );
  printSizes(`${title} in one pack for each device`, devices);
  printFrames(`${title} in frames of ${FRAME_BYTES} bytes`, devices);
  printTimes(`${name}, ${figure(TIMED_RECORDS)} records`, repeated(devices.flat()));
}
