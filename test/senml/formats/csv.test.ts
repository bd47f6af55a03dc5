import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { detectPasted } from '../../../src/senml/formats/detect.js';
import { parse, resolve, serialize } from '../../../src/senml/index.js';
import { errorOf } from '../../support.js';
import { bytesOf, example, NOW, warningsOf } from '../helpers.js';

const read = (input) => parse(input, { format: detectPasted(input) });
const csv = (input, options = {}) => parse(input, { format: 'csv', ...options });
const utf16 = (text) => bytesOf(Buffer.from(`\ufeff${text}`, 'utf16le'));

const ISO = '2024-05-16T07:00:00Z';
const T = 1715842800;
const TWO_CLOCKS =
  'Datum (UTC);Uhrzeit;Dauer;a\n16.05.2024;07:00;00:10;1\n16.05.2024;07:01;00:10;2\n';

describe('a reading on each row', () => {
  const expected = [
    { n: 'hall', u: 'Cel', t: 1700000000.5, v: 1234.5 },
    { n: 'door', t: 1700000060, vb: true },
  ];

  test.each([
    'n,u,t,v,vb\r\nhall,Cel,1700000000.5,1234.5,\r\ndoor,,1700000060,,true\r\n',
    'sep=;\nReadings;;\n\nValue;Name;Unit;Time;VB;\n1.234,5;hall;Cel;2023-11-14T22:13:20,5Z;;\n;;;;;\n;door;;2023-11-14 23:14:20+01:00;TRUE;',
    '[export]\nn\tu\tt (UTC)\tv\tvb\nhall\tCel\t2023-11-14 22:13:20.500\t1 234,5\t\ndoor\t\t2023-11-14T22:14:20\t\t1\n',
    '"n","u","t","v","vb"\r"hall","Cel","1,700,000,000.5","1.2345E+03",""\r"door","","1700000060","","True"\r',
    '"","n","u","t","v","vb"\n"1","hall","Cel",20231114T221320.5Z,1234.5,\n"2","door",,20231114T231420+0100,,TRUE\n',
    'n | u | t | v | vb\nhall | Cel | 1700000000.5 | 1234.5 |\nn|u|t|v|vb\ndoor | | 1700000060 | | true\n',
  ])('%j', (text) => {
    for (const input of [text, bytesOf(`\ufeff${text}`), utf16(text)]) {
      expect(read(input)).toEqual(expected);
    }
  });

  test.each([
    ['n;v\na;1,234\n', 1.234],
    ['n,v\na,1.234\n', 1.234],
    ['n,v\na,"1,234"\nb,"1,000.5"\n', 1234],
    ['n;v\na;1.234\nb;0.5\n', 1.234],
    ['n;v\na;1.234\nb;1.000,5\n', 1234],
  ])('%j holds %d', (text, value) => expect(read(text)[0].v).toBe(value));

  test.each([
    ['n;v\na;1.234\n', /thousands/, 2, 3],
    ['n,v\na,"1,234"\n', /thousands/, 2, 3],
    ['n;v\na;1,5\nb;1.5\n', /another decimal mark/, 3, 3],
    ['title\nn,v\na,1,5\n', /without a heading/, 3, 5],
    ['n,t,v\na,2023-11-14 22:13:20,1\n', /time zone/, 2, 3],
    ['n,t,v\na,11/12/2023,1\n', /--time-format dmy/, 2, 3],
    ['n,t,v\na,2023-02-30T00:00:00Z,1\n', /neither/, 2, 3],
    ['n,vs\n"a\nb","c\n', /never closed/, 3, 4],
    ['n,v\na,1.234\nb,"1,5"\n', /--decimal-mark/, 2, 3],
    ['n,t,v,s\na,1700000000,1,5\nb,2,6\n', /--short-rows/, 3, 1],
    ['n,t,v\ra,1700000000,1\rb,,2\r', /no time/, 3, 3],
    ['name,time,value\na,45244.5,1\n', /"45244.5".*--time-format days/, 2, 3],
    ['name,time,value\na,1700000000000,1\n', /--time-format ms/, 2, 3],
    ['when,name,value\n1714978800,a,1\n', /"1714978800".*--time-column/, 1, 1],
    ['name,value,am\na,1,6. Mai 2024 um 07:00\n', /"am".*--time-column/, 1, 1],
    ['n,v\na,high\n', /must be a number/, 2, 3],
    ['n,v,value\na,1,2\n', /twice/, 2, 5],
  ])('%j is refused', (text, cause, line, column) => {
    const error = errorOf(() => read(text));
    expect(error.reason).toMatch(cause);
    expect(error).toMatchObject({ line, column });
  });

  test("Home Assistant's states are numbers or words", () => {
    const rows = ['s.power,212.5', 's.power,unavailable', 's.version,1.2.3', 's.power,'];
    const text = `entity_id,state,last_changed\n${rows.map((row) => `${row},${ISO}\n`).join('')}`;
    expect(read(text)).toEqual([
      { n: 's.power', t: T, v: 212.5 },
      { n: 's.power', t: T, vs: 'unavailable' },
      { n: 's.version', t: T, vs: '1.2.3' },
    ]);
  });

  test('addresses and identifiers among states stay text, and change no number', () => {
    const states = ['192.168.100.200', '1.234', '007', '89490200001234567891'];
    const text = `entity_id,state,last_changed\n${states.map((state) => `a,${state},${ISO}\n`).join('')}`;
    expect(read(text).map(({ v, vs }) => v ?? vs)).toEqual(states.with(1, 1.234));
    expect(csv('name,state\na,"1,5"\n', { decimalMark: 'point' })).toEqual([{ n: 'a', vs: '1,5' }]);
  });

  test('a table may be said to have no times', () => {
    expect(csv('name,value,serial\na,1,1714978800\n', { timeColumn: '' })).toEqual([
      { n: 'a', v: 1, serial: '1714978800' },
    ]);
  });

  test('the only full times are the time, and other columns stay through resolving', () => {
    const text = `taken,name,Value [°C],battery,state\n${ISO},a,1,87,ok\n`;
    expect(resolve(read(text))).toEqual([
      { n: 'a', u: 'Cel', t: T, v: 1, x_battery: '87', state: 'ok' },
    ]);
  });

  test('options settle what is open', () => {
    const options = { nameColumn: 'Sensor', valueColumns: ['level'], decimalMark: 'comma' };
    expect(csv('sensor,level,note\na,1.234\n', { ...options, shortRows: true })).toEqual([
      { n: 'a', v: 1234 },
    ]);
  });

  test('what is written comes back', () => {
    const pack = example('multiple-data-types');
    const text = fc.string({ unit: fc.constantFrom(...'\'"=-,; \r\na1') });
    fc.assert(
      fc.property(text, fc.double({ noNaN: true, noDefaultInfinity: true }), (vs, v) => {
        const records = [...pack, { n: 'a', vs, x: [vs] }, { n: 'b', v: v + 0 }, { vd: '-w' }];
        for (const format of ['csv', 'ndjson']) {
          const written = serialize(records, { format, now: NOW });
          expect(read(written)).toEqual(resolve(records, { now: NOW }));
        }
      }),
      { seed: 1 },
    );
  });
});

describe('a column for each sensor', () => {
  test.each([
    `time,Air temp (°C),V\n${ISO},21.5,\n2024-05-16T07:01:00Z,NaN,3.3\n`,
    `Gerät;Halle\nExport;2024-06-01\n\nZeit (UTC);Air temp [Cel];V;\n16.05.2024 07:00;21,5;;\n16.05.2024 07:01;;3,3;\n`,
    `Hall, "east\n,Air temp (degC),V\n${ISO},21.5,\n,Air temp (degC),V\n2024-05-16T07:01:00Z,,3.3\n`,
    `"date","Air temp\n(Cel)","V"\n"7","${ISO}",21.5,NA\n"8","2024-05-16T07:01:00Z",NA,3.3\n`,
    `\tinside\tsupply\nDate (GMT+2)\tAir temp (Cel)\tV\tTime\n5/16/2024\t21.5\t\t9:00 AM\n5/16/2024\t\t3.3\t9:01 AM\n`,
    `time,Air temp（℃）,V\n${T},21.5,\n${T + 60},,3.3\n`,
    `time,Air temp,V\n${T},21.5 °C,\n${T + 60},,3.3\n`,
    `time;Air temp (K);V\n${T};21,5°C;\n${T + 60};;3,3\n`,
    'Date,Time (UTC),Air temp (C),V\n2024-05-16 00:00:00,07:00:00,21.5,\n2024-05-16 00:00:00,07:01:00,,3.3\n',
    'Datum;Zeit (UTC);Air temp (C);V\n16.05.2024;07.00.00;21,5;\n16.05.2024;07.01.00;;3,3\n',
    'Aika (UTC);Air temp (C);V\n16.5.2024 7.00;21,5;\n16.5.2024 7.01;;3,3\n',
    `# time,Air temp (C),V\n${T},21.5,\n${T + 60},,3.3\n`,
    `timestamp_ms,Air temp (Cel),V\n${T}000,21.5,\n${T + 60}000,,3.3\n`,
  ])('%j', (text) => {
    expect(read(text)).toEqual([
      { n: 'Air_temp', u: 'Cel', t: T, v: 21.5 },
      { n: 'V', t: T + 60, v: 3.3 },
    ]);
  });

  test('headings without rows are told from other text', () => {
    expect(() => read(Buffer.from('time,inlet\n'))).toThrow(/headings above its rows/);
  });

  test('a name goes in front, and cells keep their types', () => {
    expect(read(`time,name,T,door,mode\n${ISO},hall,4,TRUE,eco 2\n`)).toEqual([
      { n: 'hall:T', t: T, v: 4 },
      { n: 'hall:door', t: T, vb: true },
      { n: 'hall:mode', t: T, vs: 'eco 2' },
    ]);
  });

  test('a unit in a cell is the unit of its reading, and a code stays text', () => {
    expect(read(`time,rh,pm,seat,note\n${T},40%,7 µg/m³,1A,3 faults\n`)).toEqual([
      { n: 'rh', u: '%', t: T, v: 40 },
      { n: 'pm', u: 'ug/m3', t: T, v: 7 },
      { n: 'seat', t: T, vs: '1A' },
      { n: 'note', t: T, vs: '3 faults' },
    ]);
    expect(read('name,state\nhall,70 °F\n')).toEqual([{ n: 'hall', v: 70, u: '°F' }]);
  });

  test('the time of day may be named among several, and a zone in a heading wins', () => {
    const timesOf = (text, options) =>
      csv(text, { valueColumns: ['a'], ...options }).map(({ t }) => t);
    const midnight = T - 7 * 3600;
    expect(timesOf(TWO_CLOCKS, { timeColumn: 'uhrzeit', timeZone: '+02:00' })).toEqual([T, T + 60]);
    expect(timesOf(TWO_CLOCKS, { timeColumn: 'Datum' })).toEqual([midnight, midnight]);
    expect(timesOf('day (UTC),sunrise,sunset,a\n2024-05-16,03:30,19:20,1\n')).toEqual([midnight]);
  });

  test('the flags that a doubtful list names settle it', () => {
    const soil = `time,N,P,S\n${T},1,2,3\n`;
    expect(csv(soil, { valueColumns: ['N', 'P', 'S'] }).map(({ n, v }) => n + v)).toEqual([
      'N1',
      'P2',
      'S3',
    ]);
    expect(csv(soil, { nameColumn: 'N' })).toEqual([{ t: T, n: '1', P: '2', s: 3 }]);
    expect(csv('name,value,id\na,,1\nb,5,2\n', { valueColumns: ['value'] })).toEqual([
      { n: 'b', v: 5, id: '2' },
    ]);
  });

  test('options choose the columns', () => {
    const options = { timeColumn: 'round', nameColumn: 'mote', valueColumns: ['rh', 'c (Cel)'] };
    expect(csv('round,mote,indoor,rh (%RH),c (Cel)\n2,7,1,45.9,27\n', options)).toEqual([
      { n: '7:rh', u: '%RH', t: 2, v: 45.9 },
      { n: '7:c', u: 'Cel', t: 2, v: 27 },
    ]);
  });

  test('no times, and a word among numbers, get warnings', () => {
    const { result, warnings } = warningsOf((onWarning) => csv('a,b\n1,2\nERR,\n', { onWarning }));
    expect(result.at(-1)).toEqual({ n: 'a', vs: 'ERR' });
    expect(warnings.map(({ code }) => code)).toEqual(['word-among-numbers', 'no-time']);
  });

  test.each([
    [`from,to,a\n${ISO},${ISO},1\n`, /"from", "to".*--time-column/],
    [`time,sensor,value\n${ISO},7,1\n`, /"sensor".*--name-column/],
    [`time,device,a\n${ISO},hall,1\n${ISO},shed,2\n`, /"device".*--name-column/],
    [`time,a,node_id\n${ISO},1,7\n${ISO},2,8\n`, /"node_id".*--name-column/],
    ['date (UTC),time,a\n2024-05-16,0700,1\n', /"2024-05-16 0700"/],
    ['date (UTC),time,a\n2024-05-16,07:00,1\n2024-05-16,,1\n', /no time/],
    [`time,a,a\n${ISO},1,2\n`, /two columns/],
    [`time,a\n${ISO},1\n${ISO},2 or 3\n`, /"2 or 3"/],
    [`time,name,temp,state\n${ISO},a,21,\n${ISO},b,22,ok\n`, /"temp".*--value-column/],
    [`time,N,P,K,S\n${ISO},1,2,3,4\n`, /"N".*--name-column.*--value-column/],
    [TWO_CLOCKS, /"Uhrzeit", "Dauer".*--time-column/],
    [`time,a\n,Cel\n${ISO},1\n`, /no time/],
    [`time,a\n${ISO},1\nTotal,1\n`, /"Total"/],
    [`time,a\n${ISO},1\n45244,1\n`, /day number/],
    [`time,a\n${T},21,5\n`, /without a heading/],
    ['Uhrzeit,a\n07:00,1\n', /"07:00"/],
  ])('%j is refused', (text, cause) => expect(errorOf(() => read(text)).reason).toMatch(cause));

  test.each(['160, 48, 13\n132, 176, 51\n', 'Booting, please wait\n0xa0, 0x30\n0x0d, 0x84\n'])(
    '%j is no table',
    (text) => expect(detectPasted(text)).toBeUndefined(),
  );
});

describe('times', () => {
  const timeOf = (cell, options) => csv(`time;a\n${cell};1\n`, options)[0].t;
  const oslo = { timeZone: 'Europe/Oslo' };

  test.each([
    ['2024-05-16 09:00', oslo, T],
    ['2024-01-16 08:00', oslo, T - 121 * 86400],
    ['2024-10-27 03:00', oslo, 1729994400],
    ['2024-05-16 12:30:00.25', { timeZone: '+05:30' }, T + 0.25],
    [ISO, oslo, T],
    ['Thu, 16 May 2024 07:00:00 GMT', {}, T],
    ['May 16, 2024 12:00 AM -0700', {}, T],
    ['06/05/2024 07:00Z', { timeFormat: 'dmy' }, T - 10 * 86400],
    ['Thu May 16 07:00:00 UTC 2024', {}, T],
    ['Mon May  6 09:00:00 2024', oslo, T - 10 * 86400],
    ['5/16/24 9:00', oslo, T],
    ['16-May-24 09:00', oslo, T],
    ['16.05.24 09:00', { ...oslo, timeFormat: 'dmy' }, T],
    ['2024-05-15T24:00Z', {}, T - 7 * 3600],
    ['45428,375', { ...oslo, timeFormat: 'days' }, T],
    [`${T}000000000`, { timeFormat: 'ns' }, T],
    ['45244', { timeFormat: 's' }, 45244],
  ])('%s with %j', (cell, options, time) => expect(timeOf(cell, options)).toBe(time));

  test.each([
    ['2024-10-27 02:30', oslo, /twice/],
    ['2024-03-31 02:30', oslo, /skipped/],
    ['2024-05-16 09:00 CEST', oslo, /neither/],
    ['16/05/24 09:00', oslo, /day or the year/],
    ['2024-05-16 24:30', oslo, /neither/],
    ['2024-05-16 13:30 AM', oslo, /neither/],
    ['1970-01-01T00:00:05Z', {}, /1978/],
    [ISO, { timeZone: 'Mars' }, /timeZone/],
  ])('%s with %j is refused', (cell, options, cause) => {
    expect(errorOf(() => timeOf(cell, options)).reason).toMatch(cause);
  });

  test('seconds that start near zero may grow into the range of day numbers', () => {
    expect(csv('time,a\n0,1\n45244,2\n').map(({ t }) => t)).toEqual([0, 45244]);
  });
});

describe('limits', () => {
  test('a row keeps no more cells than a spreadsheet has columns', () => {
    const commas = ','.repeat(20_000);
    expect(csv(`n,v\na,1${commas}\n`)).toEqual([{ n: 'a', v: 1 }]);
    expect(errorOf(() => csv(`n,v\na,1${commas}2\n`)).reason).toContain('16384 cells');
  });

  test.each(['n,v', 'time,a'])('too many rows under %s are refused before any is read', (head) => {
    const text = `${head}\n1,1 1\n${'1,1\n'.repeat(100)}`;
    expect(errorOf(() => csv(text, { limits: { outputSize: 4000 } })).limit).toBe('outputSize');
  });
});
