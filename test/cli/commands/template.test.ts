import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { Templates } from '../../../src/senml/device/index.js';
import { encode } from '../../../src/senml/index.js';
import { exi, folderWith, start } from '../run.js';

const example = (file) =>
  readFileSync(new URL(`../../../examples/sensor/${file}`, import.meta.url), 'utf8');
const ROOM = example('room.json');
const DOOR = '[{"n":"door","vb":{"$field":"open"}}]';
const room = new Templates({ ROOM });
const roundAt = (minute) => [
  { n: 'temperature', u: 'Cel', t: 1700000000 + 60 * minute, v: 21.5 },
  { n: 'humidity', u: '%RH', t: 1700000000 + 60 * minute, v: 40 },
];
const [FIRST, SECOND] = [roundAt(0), roundAt(1)];
const hexOf = (pack, options) => `${toHex(room.encode(pack, options))}\n`;

function inFolder(files = { 'room.json': ROOM }) {
  const cwd = folderWith(files);
  return { cwd, run: (line, input) => exi(line, input, { cwd }) };
}

it('learns a template from a table, fills a folder of frames, and gives the records back', () => {
  const { cwd, run } = inFolder({ 'room.csv': example('room.csv') });
  expect(run('template room.csv -o t.json').err).toMatch(/changes by 60[^]*bytes a reading/);
  expect(run('fit room.csv --template t.json --max-bytes 20 -o frames').status).toBe(0);
  expect(readdirSync(join(cwd, 'frames'))).toContain('frame-002.exi');
  const { status, out } = run('resolve frames --template t.json');
  expect([status, out]).toEqual([0, run('resolve room.csv').out]);
});

it('encodes each pack that comes as one frame, with or without the id', () => {
  const line = 'encode --template room.json --stream --hex --no-include-options';
  const { out } = inFolder().run(line, [FIRST, SECOND].map((it) => JSON.stringify(it)).join('\n'));
  expect(out).toBe([FIRST, SECOND].map((it) => hexOf(it, { includeOptions: false })).join(''));
});

it('picks the template from a folder, reads plain SenML too, and refuses an unknown frame', () => {
  const door = [{ n: 'door', vb: true }];
  const edited = new Templates({ t: ROOM.replace('"max": 12', '"max": 13') }).encode(FIRST);
  const frames = [room.encode(FIRST), edited, new Templates({ DOOR }).encode(door), encode(SECOND)];
  const { run } = inFolder({ 'room.json': ROOM, 'door.json': DOOR });
  const { status, out, err } = run('decode --template .', frames.map(toHex).join('\n'));
  expect([status, JSON.parse(out)]).toEqual([1, [...FIRST, ...door, ...SECOND]]);
  expect(err).toMatch(/unknown or edited template.*stream 2/);
});

it.each([
  ['room.json', /no id, so it is taken as a frame of room.json: .*without any template/],
  ['.', /no id, so as a frame it needs one template and not 2; .*without any template/],
])('says how to read plain SenML that has no id, under --template %s', (path, message) => {
  const { run } = inFolder({ 'room.json': ROOM, 'door.json': DOOR });
  const bare = encode([{ n: 'temp', v: 21.5 }], { includeOptions: false });
  const err = expect.stringMatching(message);
  expect(run(`resolve --template ${path}`, bare)).toMatchObject({ status: 1, out: '', err });
  expect(JSON.parse(run('resolve', bare).out)).toMatchObject([{ n: 'temp', v: 21.5 }]);
});

it('answers a binary frame as soon as its last byte has come', async () => {
  const child = start('resolve --template room.json --stream --to ndjson', inFolder());
  const [one, two] = [FIRST, SECOND].map((pack) => room.encode(pack));
  let out = '';
  child.stdout.on('data', (chunk) => (out += chunk));
  child.stdin.write(Buffer.concat([one, two.subarray(0, 8)]));
  await once(child.stdout, 'data');
  child.stdin.end(two.subarray(8));
  expect(await once(child, 'close')).toEqual([0, null]);
  expect(out.trim().split('\n').map(JSON.parse)).toEqual([...FIRST, ...SECOND]);
});

it('points to --template for a frame that comes without one', () => {
  expect(exi('resolve', hexOf(FIRST))).toMatchObject({
    status: 1,
    err: expect.stringContaining('add --template'),
  });
});

it('inspects a frame, and compares it with the pack that was meant', () => {
  const meant = [FIRST[0], { ...FIRST[1], v: 41 }];
  const { run } = inFolder({ 'room.json': ROOM, 'meant.json': JSON.stringify(meant) });
  const inspect = (flags) => run(`inspect --template room.json --json ${flags}`, hexOf(FIRST)).out;
  expect(JSON.parse(inspect(''))).toMatchObject({ template: 'room.json', pack: FIRST });
  expect(JSON.parse(inspect('--diff meant.json')).content.path).toMatch(/humidity/);
});

it.each([
  ['', ['room.c', 'room.h', 'room.xsd']],
  ['--lang lorawan', ['room.js']],
])('generates the files of a device schema %s', (flags, files) => {
  const { cwd, run } = inFolder();
  expect(run(`codegen room.json --device-schema -o out ${flags}`).status).toBe(0);
  expect(readdirSync(join(cwd, 'out'))).toEqual(files);
});

it.each([
  ['codegen room.json --lang lorawan -o out', /needs --device-schema/],
  ['encode --template room.json --alignment byte-aligned', /cannot be used with --template/],
  ['fit --template room.json --max-bytes 80 --to cbor', /only to EXI/],
])('refuses %s', (line, message) => {
  expect(inFolder().run(line)).toMatchObject({ status: 2, err: expect.stringMatching(message) });
});
