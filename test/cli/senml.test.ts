import { once } from 'node:events';
import { expect, test } from 'vitest';
import { encode } from '../../src/senml/index.js';
import { exi, start } from './run.js';

// RFC 8428 section 8.
const RFC_DUMP = `
 0000 a0 00 48 80 6c 20 01 06 1d 75 72 6e 3a 64 65 76 |..H.l ...urn:dev|
 0010 3a 6f 77 3a 31 30 65 32 30 37 33 61 30 31 30 38 |:ow:10e2073a0108|
 0020 30 30 36 33 02 05 43 65 6c 01 00 e7 01 01 00 03 |0063..Cel.......|
 0030 01                                              |.|
 0031
`;
const RFC_HEX = RFC_DUMP.match(/(?<= )\w\w(?= )/g).join('');
const RFC_PACK = [{ n: 'urn:dev:ow:10e2073a01080063', u: 'Cel', v: 23.1 }];

const PACK = [
  { bn: 'd:', bu: 'Cel', n: 'a', t: -1, v: 1 },
  { n: 'b', t: -2, v: 2 },
];
const JSON_PACK = JSON.stringify(PACK);
const jsonOf = (...args) => JSON.parse(exi(...args).out);

test("encodes the RFC's pack to its bytes, and decodes its dump", () => {
  const result = exi('encode --alignment byte-aligned --hex', JSON.stringify(RFC_PACK));
  expect(result).toMatchObject({ status: 0, out: `${RFC_HEX}\n`, err: '' });
  expect(jsonOf('decode', RFC_DUMP)).toEqual(RFC_PACK);
  expect(jsonOf('decode', `${RFC_HEX}0000`)).toEqual(RFC_PACK);
  expect(jsonOf('decode', RFC_HEX.replace(/.{30}/g, '$&\n'))).toEqual(RFC_PACK);
});

test.each(['--no-strict', '--compression', '--include-cookie', '--stream'])('encode %s', (flag) => {
  const { bytes } = exi(`encode ${flag}`, JSON_PACK);
  expect(bytes).not.toEqual(exi('encode', JSON_PACK).bytes);
  expect(jsonOf('decode', bytes)).toEqual(PACK);
});

test('converts through every representation', () => {
  const convert = (input, format) => exi(`convert --to ${format}`, input).bytes;
  expect(JSON.parse(['cbor', 'xml', 'exi', 'json'].reduce(convert, JSON_PACK))).toEqual(PACK);
});

test('lines of hex are read as one pack, and base fields stay in their own', () => {
  const lines = [JSON_PACK, '[{"n":"c","v":3}]']
    .map((pack) => exi('encode --hex', pack).out)
    .join('');
  expect(jsonOf('decode', lines).map(({ n }) => n)).toEqual(['d:a', 'd:b', 'c']);
  expect(exi('decode', `${lines.trim().slice(0, -4)}\n`).err).toContain('stream 2');
});

test('compacting keeps the meaning in fewer bytes', () => {
  const pack = JSON.stringify([1, 2, 3, 4].map((v) => ({ n: `urn:dev:mac:0024be:${v}`, v })));
  const { bytes } = exi('encode --compact --reorder', pack);
  expect(bytes.length).toBeLessThan(exi('encode', pack).bytes.length);
  expect(jsonOf('resolve --now 0', bytes)).toEqual(
    expect.arrayContaining(jsonOf('resolve --now 0', pack)),
  );
});

test('resolves in time order, and selects', () => {
  const first = { n: 'd:b', u: 'Cel', t: 1699999998, v: 2 };
  expect(jsonOf('resolve --now 1700000000', JSON_PACK)).toEqual([first, expect.anything()]);
  expect(jsonOf('convert --now 1.7e9 --select rec=* --to ndjson', JSON_PACK)).toEqual(first);
  expect(exi('resolve --select rec=9', JSON_PACK)).toMatchObject({ status: 1, out: '' });
});

test('warns of an invalid pack, and still encodes it', () => {
  const { status, bytes, err } = exi('encode', '[{"n":"a b","v":1}]');
  expect([status, err]).toEqual([0, expect.stringMatching(/warning.*"a b".*record 0/)]);
  expect(jsonOf('decode', bytes)).toEqual([{ n: 'a b', v: 1 }]);
});

test('validate lists every problem', () => {
  const bad = '[{"n":"a","v":"1"},{"n":"b","v":1,"v":2,"u":"furlong"}]';
  const { status, out } = exi('validate', bad);
  expect(status).toBe(1);
  expect(out.match(/^\w+|record \d/gm).join()).toBe(
    'error,record 0,error,record 1,warning,record 1',
  );
  expect(exi('validate --select rec=*', bad).out).not.toContain('record 0');
  expect(exi('validate', JSON_PACK)).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^valid/),
  });
});

test('a record comes out while the input is still open, and a cut is reported', async () => {
  const child = start('convert --to ndjson --now 1700000000');
  child.stdin.write('[{"n":"a","v":1},{"n"');
  const [line] = await once(child.stdout, 'data');
  expect(JSON.parse(line)).toEqual({ n: 'a', t: 1700000000, v: 1 });
  child.stdin.end();
  expect(await once(child, 'exit')).toEqual([1, null]);
});

test('bench gives the true sizes', () => {
  const { out } = exi('bench', JSON_PACK);
  expect(out).toMatch(new RegExp(`^JSON +${JSON_PACK.length} `, 'm'));
  expect(out).toMatch(new RegExp(`^EXI +${exi('encode', JSON_PACK).bytes.length} `, 'm'));
}, 30_000);

test.each(['cbor', 'json'])('convert --compact makes %s smaller, with the same records', (to) => {
  const pack = JSON.stringify(
    [1, 2, 3].map((v) => ({ n: 'urn:dev:ow:10e2073a', t: 1.7e9 + v, v })),
  );
  const { bytes } = exi(`convert --to ${to} --compact`, pack);
  expect(bytes.length).toBeLessThan(exi(`convert --to ${to}`, pack).bytes.length * 0.7);
  expect(jsonOf('resolve', bytes)).toEqual(JSON.parse(pack));
  expect(exi('convert --to csv --compact', pack).status).toBe(2);
});

test('decode names the flag or command for input that is not SenML in EXI', () => {
  const { bytes } = exi('encode --schemaless --schema-id other', '<a/>');
  expect(exi('decode', bytes).err).toContain('add --schema XSD or --schemaless');
  expect(exi('decode', JSON_PACK).err).toContain('use exi convert');
  expect(exi('decode', exi('convert --to cbor', JSON_PACK).bytes).err).toContain('use exi convert');
  expect(exi('decode', RFC_HEX.slice(0, 40)).err).not.toMatch(/--schema|convert/);
});

test('a pack a line is read as it arrives, also when the second comes late', async () => {
  const child = start('resolve --stream --to ndjson --now 1700000000');
  child.stdin.write('[{"bn":"a:","n":"b","v":1}]\n');
  await once(child.stdout, 'data');
  child.stdin.end('[{"n":"c","v":2}]\n');
  const [line] = await once(child.stdout, 'data');
  expect(JSON.parse(line)).toEqual({ n: 'c', t: 1700000000, v: 2 });
});

test('a table is not taken for hex, whatever its title', () => {
  const table = '2024 01 05\nname;vs\nmac;80 9a 02 34\n';
  expect(jsonOf('convert --to json', table)).toEqual([{ n: 'mac', vs: '80 9a 02 34' }]);
});

test('a pack without header options is told the flags that it needs', () => {
  const bytes = encode(PACK, { alignment: 'byte-aligned', includeOptions: false });
  expect(exi('decode', bytes).err).toMatch(/use exi decode --alignment byte-aligned \(/);
});

test('packs of different versions are not joined into one', () => {
  const lines = '[{"bver":5,"n":"a","v":1}]\n[{"n":"b","v":2}]\n';
  for (const line of ['encode --compact', 'fit --max-bytes 50']) {
    expect(exi(line, lines)).toMatchObject({ status: 1, err: expect.stringContaining('5 and 10') });
  }
});

test('validate warns of padding', () => {
  const { status, out } = exi('validate', `${RFC_HEX}0000`);
  expect([status, out]).toEqual([0, expect.stringMatching(/^warning: .* 2 zero bytes/)]);
});

test('a message of another schema, or a pack in CBOR, gets the way to read it', () => {
  expect(exi('decode', '809a004011d0180aad17359fbc00').err).toContain('add --schema');
  expect(exi('inspect', '81a20061610201').err).toContain('looks like CBOR');
});

test('packs are joined alike from hex lines and from JSON lines, and lose no label', () => {
  const asHex = (packs) =>
    packs.map((pack) => Buffer.from(encode(pack)).toString('hex')).join('\n');
  const asJson = (packs) => packs.map((pack) => JSON.stringify(pack)).join('\n');
  const packsWith = (label, more) => [
    [
      { bn: 'a:', [label]: '1', ...more },
      { n: 'x', v: 1 },
    ],
    [{ n: 'y', v: 2, ...more }],
  ];
  for (const spell of [asHex, asJson]) {
    const refused = exi('resolve', spell(packsWith('foo_')));
    expect(refused).toMatchObject({ status: 1, err: expect.stringContaining('foo_') });
    expect(jsonOf('convert --to json', spell(packsWith('foo', { bver: 5 })))).toEqual([
      { bn: '', foo: '1', bver: 5 },
      { bver: 5, n: 'a:x', v: 1 },
      { bver: 5, n: 'y', v: 2 },
    ]);
  }
});

test.each(['resolve --to exi', 'encode --select rec=1-*', 'fit --max-bytes 80 --select rec=1-*'])(
  '%s counts a base name for each record that it holds',
  (command) => {
    const pack = JSON.stringify([{ bn: 'a'.repeat(1000) }, ...Array(100).fill({ v: 1 })]);
    const result = exi(`${command} --limit outputSize=50000`, pack);
    expect(result).toMatchObject({ status: 1, err: expect.stringContaining('names and units') });
  },
);
