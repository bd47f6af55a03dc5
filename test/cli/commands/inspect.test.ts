import { expect, test } from 'vitest';
import { toHex } from '../../../src/common/bytes.js';
import { compileSchema, encode, encodeV2gtp, inspect } from '../../../src/index.js';
import * as senml from '../../../src/senml/index.js';
import { exi, folderWith } from '../run.js';
import { BIT_PACKED, BYTE_ALIGNED, example, expectCoverage } from '../../inspect/support.js';

test('the byte-aligned dump, as the RFC prints it, shows the offsets of section 8', () => {
  const { status, out, err } = exi('inspect', example('byte-aligned.hex'));
  expect([status, err]).toEqual([0, '']);
  expect(out).toMatch(/^49 bytes: schemaId "a", byte-aligned, strict\n/);
  expect(out).toMatch(/^0x14 .*"10e2"\n0x18 .*"073a"\n0x1c .*"0108"\n0x20 .*"0063"\n#.*\n0x24 /m);
  expect(out).toMatch(/^0x2b +11100111 00000001 +mantissa +231$/m);
  expect(out).toMatch(/exponent +-1, giving 231E-1 = 23\.1$/m);
  expect(out).toMatch(/^values +296 bits +75\.5%$/m);
});

test('--json gives what the library does', () => {
  const parsed = JSON.parse(exi('inspect --json', example('bit-packed.hex')).out);
  expect(parsed).toEqual({ ...inspect(BIT_PACKED), bytes: toHex(BIT_PACKED) });
  expectCoverage(parsed, BIT_PACKED);
});

test('a broken stream is shown up to its fault, with status 1', () => {
  const broken = BYTE_ALIGNED.with(0x29, 7);
  const { status, out, err } = exi('inspect', broken);
  expect(status).toBe(1);
  expect(out).toMatch(/"Cel"\n0x29 +00000111 .*UNDECODED/);
  expect(out).toContain('choices: 0 AT(ut), 1 AT(v)');
  expect(err).toContain('an event code matches nothing');
  expect(JSON.parse(exi('inspect --json', broken).out).error.code).toBe('invalid-event-code');
});

test('--diff shows what each stream says', () => {
  const cwd = folderWith({ a: example('byte-aligned.hex'), b: BYTE_ALIGNED.with(0x2c, 2) });
  const run = (line, input = '') => exi(line, input, { cwd });
  const { status, out } = run('inspect a --diff b');
  expect(status).toBe(0);
  expect(out).toContain('The streams part at 0x2c.6');
  expect(out).toMatch(/^a:\n.*@v\n0x2b .* 231\n\nb:\n.*@v\n0x2b .* 359\n$/m);
  expect(JSON.parse(run('inspect a --diff b --json').out).difference.right.meaning).toBe('359');
  expect(run('inspect --diff a', BYTE_ALIGNED).out).toBe(
    'The streams are the same bytes (49 bytes).\n',
  );
  expect(JSON.parse(run('inspect a --diff a --json').out)).toEqual({
    verdict: 'same-bytes',
    difference: null,
  });
  expect(run('inspect --diff -').status).toBe(2);
  expect(run('inspect a --diff missing').err).toContain('cannot read "missing"');
});

test('a header that names no schema: SenML, or else schema-less, and it says which', () => {
  const pack = exi('inspect', senml.encode([{ n: 'a', v: 1 }], { includeOptions: false }));
  expect([pack.status, pack.err]).toEqual([0, expect.stringContaining('read as SenML')]);
  expect(pack.out).toContain('# /sensml/senml/@v');
  const other = exi('inspect', encode('<order id="7"/>'));
  expect([other.status, other.err]).toEqual([0, expect.stringContaining('read as schema-less')]);
  expect(other.out).toContain('# /order/@id');
});

test('--schema and the flags of EXI', () => {
  const xsd =
    '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="n" type="int"/></schema>';
  const cwd = folderWith({ 'n.xsd': xsd });
  const flags = '--schema n.xsd --strict --compression';
  const { bytes } = exi(`encode ${flags}`, '<n>300</n>', { cwd });
  const { out } = exi(`inspect ${flags}`, bytes, { cwd });
  expect(out).toContain('after inflating');
  expect(out).toMatch(/10101100 00000010 +integer +300$/m);
});

test('text from the stream cannot reach the terminal as controls or as rows', () => {
  const text = 'a\u001b[2J\n0x00 forged\u009b\u202e';
  const bytes = senml.encode([
    { n: 'n', vs: text },
    { n: text, vs: text.slice(0, 9) },
  ]);
  const { out } = exi('inspect', bytes);
  expect(out).toContain(String.raw`a\u001b[2J\n0x00 forged\u009b\u202e`);
  expect(out).not.toMatch(/[^\n -~]|^0x00 forged/m);
});

test('--diff takes the pack that was meant', () => {
  const pack = '[{"n":"urn:dev:ow:10e2073a01080063","u":"Cel","v":23.2}]';
  const cwd = folderWith({ 'a.exi': BYTE_ALIGNED, 'b.exi': BIT_PACKED, 'a.json': pack });
  expect(exi('inspect a.exi --diff a.json', '', { cwd }).out.split('\n', 3)).toEqual([
    'The streams have different content (49 bytes), first in /sensml/senml/@v.',
    '  a.exi at 0x2b: 23.1 (231E-1)',
    '  a.json at 0x2b: 23.2 (232E-1)',
  ]);
  const compact = senml.encode(senml.decode(BYTE_ALIGNED));
  expect(exi('inspect --diff a.exi', compact, { cwd }).out).toMatch(
    /^The streams have the same content, in another legal form/,
  );
});

test('many messages: what fit writes, as lines or as a folder', () => {
  const frames = senml.fit(JSON.parse(example('multiple-measurements.json')), { maxBytes: 80 });
  const cwd = folderWith(
    Object.fromEntries(frames.map((frame, index) => [`frame-00${index + 1}.senmle`, frame])),
  );
  const { out, status } = exi('inspect', frames.map(toHex).join('\n'));
  expect([status, out.match(/^== .*stream \d ==$/gm).length]).toEqual([0, frames.length]);
  const listed = JSON.parse(exi('inspect . --json', '', { cwd }).out);
  expect(listed.map(({ bytes }) => bytes)).toEqual(frames.map(toHex));
  expect(exi('inspect . --diff -', frames[0], { cwd }).err).toContain('in pairs');
});

test('--diff sums up lists, and tells frames of another payload type', () => {
  const frame = (v, payloadType = 0x8001) =>
    toHex(encodeV2gtp({ payloadType, payload: senml.encode([{ n: 'a', v }]) }));
  const cwd = folderWith({ a: [1, 2, 3, 4].map((v) => frame(v)).join('\n') });
  const other = [frame(1), frame(7), frame(3, 0x8002)].join('\n');
  const { out, status } = exi('inspect a --diff -', other, { cwd });
  expect(out).toContain('The V2GTP payload types differ: 0x8001 and 0x8002.');
  expect([status, out.trim().split('\n').at(-1)]).toEqual([
    1,
    'The counts differ: FILE has 4 messages and OTHER has 3. Message 2 has different content. ' +
      'Message 3 has another V2GTP payload type. 1 of 3 pairs is equal.',
  ]);
});

test('many schemas: each V2GTP frame is listed under its own, or the trouble is said', () => {
  const xsd = (name, type) =>
    `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="${name}" type="${type}"/></schema>`;
  const files = {
    'door.xsd': xsd('door', 'boolean'),
    'lamp.xsd': xsd('lamp', 'boolean'),
    'note.xsd': xsd('note', 'string'),
  };
  const cwd = folderWith({ ...files, 'note.json': '{"note":"sooner"}' });
  const frame = (xml, name) => {
    const bytes = encode(xml, { schema: compileSchema(files[name]) });
    return `01fe8001${bytes.length.toString(16).padStart(8, '0')}${toHex(bytes)}`;
  };
  const note = frame('<note>soon</note>', 'note.xsd');
  const exchange = note + frame('<lamp>true</lamp>', 'lamp.xsd') + frame('<other/>', 'lamp.xsd');
  const { out, err, status } = exi('inspect --schema .', `${exchange}01fe80010000000980`, { cwd });
  expect(out.match(/^.*: \w+\.xsd$/gm)).toEqual([
    'Schema: note.xsd',
    'Several schemas fit; one: door.xsd',
    'Another schema that fits: lamp.xsd',
    'No schema fits; the closest: door.xsd',
  ]);
  expect(status).toBe(1);
  for (const cause of [/2: several schemas fit/, /3: none of the 3 schemas fits/, /V2GTP/])
    expect(err).toMatch(cause);
  const compared = exi(
    'inspect --schema lamp.xsd --schema note.xsd --diff note.json --json',
    note,
    { cwd },
  );
  expect(JSON.parse(compared.out)).toMatchObject({
    schema: 'note.xsd',
    verdict: 'different-content',
    content: { path: '/note', left: { says: '"soon"' }, right: { says: '"sooner"' } },
  });
});

test('a stream without header options is told under which it decodes', () => {
  const options = { includeOptions: false, alignment: 'byte-aligned' };
  const { status, err } = exi('inspect', senml.encode([{ n: 'a', v: 1 }], options));
  expect([status, err]).toEqual([
    1,
    expect.stringContaining('decodes with the alignment byte-aligned'),
  ]);
});

test.each(['utf8', 'utf16le'])('says that JSON in %s is no stream', (encoding) => {
  const { err } = exi('inspect', Buffer.from('[{"n":"a","v":1}]', encoding));
  expect(err).toContain('looks like JSON');
});
