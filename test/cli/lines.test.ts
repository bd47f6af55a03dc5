import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, test } from 'vitest';
import { toHex } from '../../src/common/bytes.js';
import { compileSchema, encode, encodeV2gtp } from '../../src/index.js';
import { serialize } from '../../src/senml/index.js';
import { exi, folderWith, start } from './run.js';

const pack = (v) => [{ n: 'a', t: 1_700_000_000, v }];
const as = (format, v) => Buffer.from(serialize(pack(v), { format }));
const line = (text) => Buffer.concat([Buffer.from(text), Buffer.of(0x0a)]);

/** Sends each input only once the one before it is answered, on either output. */
async function converse(command, inputs, options) {
  const child = start(command, options);
  const answers = [];
  let onAnswer;
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (text) => onAnswer(text));
  }
  for (const input of inputs) {
    child.stdin.write(input);
    answers.push(await new Promise((resolve) => (onAnswer = resolve)));
  }
  child.stdin.end();
  const [status] = await once(child, 'close');
  return { answers, status };
}

test('packs follow one another in any format, and each is answered as it arrives', async () => {
  const inputs = [
    ...['json', 'cbor', 'exi', 'xml'].flatMap((format) => [line(as(format, 1)), as(format, 1)]),
    ...[line(toHex(as('cbor', 1))), line(as('exi', 1).toString('base64'))],
  ];
  const record = JSON.stringify(pack(1)[0]);
  const bad = [line('no pack'), line(toHex(as('exi', 1)).slice(0, -4)), line('[{"v":1}]')];
  expect(await converse('resolve --stream --to ndjson', [...bad, ...inputs])).toEqual({
    answers: [
      ...bad.map((_, index) => expect.stringContaining(`(stream ${index + 1}`)),
      ...inputs.map(() => record),
    ],
    status: 1,
  });
});

test('under a schema, a line of hex gives a line of JSON, and the reverse', async () => {
  const xsd =
    '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="n" type="int"/></schema>';
  const options = { cwd: folderWith({ 'n.xsd': xsd }) };
  const payload = encode('<n>300</n>', { schema: compileSchema(xsd) });
  const [hex, json] = [toHex(payload), '{"n":300}'];
  const frame = toHex(encodeV2gtp({ payloadType: 0x8001, payload }));
  const [decoded, encoded] = await Promise.all([
    converse('decode --stream --schema n.xsd --to json', ['80', hex, frame].map(line), options),
    converse('encode --stream --schema n.xsd', [json, '{"n":', json].map(line), options),
  ]);
  expect(decoded.answers).toEqual([expect.stringContaining('truncated'), json, json]);
  expect(encoded.answers).toEqual([hex, expect.stringMatching(/cut off.*line 2/), hex]);
});

test.each([
  ['hex', (v) => toHex(as('exi', v)), 'a03'],
  ['JSON', (v) => as('json', v), '[{"n":"a",'],
  ['JSON', (v) => as('json', v), '{'],
])('without --stream, a bad line among %s costs no other: %#', (_, spell, bad) => {
  const { status, out, err } = exi('resolve', [spell(1), bad, spell(2), spell(3)].join('\n'));
  expect([status, JSON.parse(out)]).toEqual([1, [1, 2, 3].flatMap(pack)]);
  expect(err).toContain('line 2');
});

const BAD_LINES = [
  ...['<offline>', '<html>', '<info> up', '{"n":"q', '[{"n":"q', '[{"n":"q",', '[{"n":"q","v":1,]'],
  ...[
    '[{"n":"q","v":1}',
    as('xml', 9)
      .toString()
      .replace(/n="a.*/s, 'n="a'),
  ],
];
const SPELLINGS = [
  (v) => as('json', v),
  (v) => JSON.stringify(pack(v)[0]),
  (v) => as('xml', v),
  (v) => as('cbor', v),
  (v) => toHex(as('exi', v)),
  (v) => as('exi', v).toString('base64'),
];
const valuesOf = ({ out }) => out.match(/(?<="v":)\d+/g)?.map(Number);

test.each(['--stream', ''])('a bad line costs no message of any other kind: %s', (flag) => {
  const pairs = BAD_LINES.flatMap((bad) => SPELLINGS.map((spell) => [bad, spell]));
  const input = Buffer.concat(pairs.flatMap(([bad, spell], v) => [bad, spell(v)].map(line)));
  const result = exi(`resolve --to ndjson ${flag}`.trim(), input);
  // The record of the pack that lacks only its bracket is whole.
  expect(valuesOf(result).filter((v) => v !== 1)).toEqual([...pairs.keys()].filter((v) => v !== 1));
  expect([result.status, result.err]).toEqual([1, expect.stringContaining('54 of 108 streams')]);
});

test('the rest of a damaged pack is not read without its base fields', () => {
  const [first, rest] = ['{"bn":"b/","n":"x","v":1}', '{"n":"y","v":7},\n{"n":"z","v":8}\n]'];
  const damaged = [
    ...['oops', '<offline>', '[INFO] up', '"n":"w"},', '{"n":"w,"v":5},', '{"n":"w"],'].map(
      (bad) => `[\n${first},\n${bad}\n${rest}`,
    ),
    `[${first}\n${rest}`,
    `[${first.replace('"x"', '"x')},\n{"n":"z","v":8}\n]`,
  ];
  const input = damaged.map((text) => `${text}\n${as('json', 2)}\n`).join('');
  const values = valuesOf(exi('resolve --stream --to ndjson', input));
  expect(values.filter((v) => v !== 1)).toEqual(damaged.map(() => 2));
});

test('a whole pack may have a word or a number at the start of a line', () => {
  const xml = as('xml', 1).toString().replace(' v="1"', '\nv="1"\nut="\n80\n"');
  const input = `${xml}\n[\n{"n":"a","v":\n80\n}\n,\n{"n":"b","v":3}\n]`;
  const result = exi('resolve --stream --to ndjson', input);
  expect([result.status, valuesOf(result)]).toEqual([0, [1, 80, 3]]);
});

test.each(['[{"n":"q', '[{"n":"q","v":1,]', '<offline>'])(
  'a bad first line does not end the stream: %s',
  async (bad) => {
    expect(await converse('resolve --stream --to ndjson', [bad, as('json', 1)].map(line))).toEqual({
      answers: [expect.stringContaining('(stream 1'), JSON.stringify(pack(1)[0])],
      status: 1,
    });
  },
);

test('binary packs in a row are told of --stream', () => {
  expect(exi('resolve', Buffer.concat([as('cbor', 1), as('cbor', 2)])).err).toContain('--stream');
});
