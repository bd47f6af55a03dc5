import { expect, test } from 'vitest';
import { serialize } from '../../../src/senml/index.js';
import { errorOf } from '../../support.js';
import { NOW, warningsOf, writeStream } from '../helpers.js';

const write = (format, fields, onWarning?) =>
  serialize([{ n: 'a', ...fields }], { format, now: NOW, onWarning });
const pack = [
  { bn: 'a:', bt: 1276020076.001 },
  { n: 'x', u: 'Cel', v: -1.5 },
  { n: 'y', vb: true, q: 1 },
];

test.each([
  [
    'ndjson',
    '{"n":"a:x","u":"Cel","t":1276020076.001,"v":-1.5}\n{"n":"a:y","t":1276020076.001,"vb":true,"q":1}\n',
  ],
  [
    'csv',
    'n,u,t,v,vs,vb,vd,s,ut,ct,other\r\na:x,Cel,1276020076.001,-1.5,,,,,,,\r\na:y,,1276020076.001,,,true,,,,,"{""q"":1}"\r\n',
  ],
  [
    'influx',
    'senml,n=a:x,u=Cel v=-1.5 1276020076001000000\nsenml,n=a:y vb=true,q=1 1276020076001000000\n',
  ],
])('%s holds resolved records, from a pack or a stream', async (format, text) => {
  expect(serialize(pack, { format })).toBe(text);
  expect(Buffer.from(await writeStream(pack, { format })).toString()).toBe(text);
});

test.each([
  ['=1+1', "'=1+1"],
  ['-2', "'-2"],
  [' @x', "' @x"],
  ['\t1', '"\'\t1"'],
  ["'=1", "''=1"],
  ['a;=1', '"a;=1"'],
  ['a,"b"\n', '"a,""b""\n"'],
  ['', '""'],
])('in CSV, the text %j is %s', (vs, cell) => {
  expect(write('csv', { vs })).toContain(`\r\na,,${NOW},,${cell},,,,,,\r\n`);
});

test('in line protocol, text stays text', () => {
  const fields = { u: 'a b,c=d', vs: 'x"\\\ny', 'k 1': null };
  const { result, warnings } = warningsOf((onWarning) => write('influx', fields, onWarning));
  expect(result).toBe(
    String.raw`senml,n=a,u=a\ b\,c\=d vs="x\"\\\\\\ny",k\ 1_json="null" ${NOW}000000000` + '\n',
  );
  expect(warnings.map(({ code }) => code)).toContain('line-end-escaped');
});

test.each([{ u: 'a\nb' }, { u: 'a\\' }, { t: 1699993000123 }, { time: 1 }, { '': 1 }])(
  'line protocol cannot hold %j',
  (fields) =>
    expect(errorOf(() => write('influx', { v: 1, ...fields })).code).toBe('not-representable'),
);
