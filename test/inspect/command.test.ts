import { expect, test } from 'vitest';
import { toHex } from '../../src/common/hex.js';
import { encode, inspect } from '../../src/index.js';
import * as senml from '../../src/senml/index.js';
import { exi, folderWith } from '../cli/run.js';
import { BIT_PACKED, BYTE_ALIGNED, example, expectCoverage } from './support.js';

test('the byte-aligned dump, as the RFC prints it, shows the offsets of section 8', () => {
  const { status, out, err } = exi('inspect', example('byte-aligned.hex'));
  expect([status, err]).toEqual([0, '']);
  expect(out).toMatch(/^49 bytes: schemaId "a", byte-aligned, strict\n/);
  expect(out).toMatch(/^0x14 .*"10e2"\n0x18 .*"073a"\n0x1c .*"0108"\n0x20 .*"0063"\n#.*\n0x24 /m);
  expect(out).toMatch(/^0x2b +11100111 00000001 +mantissa +231$/m);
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
  expect(run('inspect --diff a', BYTE_ALIGNED).out).toBe('The streams are the same: 49 bytes.\n');
  expect(JSON.parse(run('inspect a --diff a --json').out)).toEqual({ difference: null });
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
