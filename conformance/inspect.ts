/**
 * The fields of `inspect` cover each bit of every reference stream exactly once, comparisons give
 * the right verdict, and among all the charging schemas no message is read under a wrong one.
 */
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import type { ExiOptions } from '../src/exi/options.js';
import { inspect } from '../src/inspect.js';
import { matchSchemas } from '../src/inspect/choose-schema.js';
import { mainFiles } from '../src/schema/folder.js';
import { decode } from '../src/document/decode.js';
import { compare, encodeLike, readWith } from '../src/workbench.js';
import { readJsonLines, sharedPath, type Case, type Suite } from './suite.js';
import { cachedSchema } from './support/checks.js';
import { readChargingMessages } from './support/v2g.js';
import { optionsOf, readW3cCases } from './support/w3c.js';

interface Vector {
  id: string;
  hex: string;
  schema?: string;
}

function checkCoverage(stream: Uint8Array, options: ExiOptions): void {
  const { bytes, fields, totals, error, options: inForce } = inspect(stream, options);
  assert.equal(error, undefined);
  let position = 0;
  for (const { byte, bit, length, bits, kind } of fields) {
    assert.equal(byte * 8 + bit, position, `where the field ${kind} starts`);
    assert.equal(bits.length, length);
    position += length;
  }
  const covered = inForce?.compression ? bytes : stream;
  const expected = Array.from(covered, (byte) => byte.toString(2).padStart(8, '0')).join('');
  assert.ok(
    fields.map(({ bits }) => bits).join('') === expected,
    "the fields' bits are the stream",
  );
  assert.equal(totals.header + totals.structure + totals.names + totals.values, expected.length);
}

function* w3cCases(file: string, name: string): Iterable<Case> {
  for (const w3cCase of readW3cCases(file)) {
    const { compression, canonical } = w3cCase.options;
    // Canonical EXI writes pre-compression where compression is asked for.
    const layout: ExiOptions =
      canonical && compression ? { compression: false, alignment: 'pre-compression' } : {};
    const group = compression && !canonical ? `${name}, compressed` : name;
    for (const [index, { base64 }] of w3cCase.streams.entries()) {
      const stream = Buffer.from(base64, 'base64');
      const run = () => checkCoverage(stream, { ...optionsOf(w3cCase), ...layout });
      yield { id: `${w3cCase.id}#${index}`, group, run };
      if (index === 0) continue;
      const read = (text: string) =>
        readWith(Buffer.from(text, 'base64'), { ...optionsOf(w3cCase), ...layout });
      const compared = () => {
        const { verdict, content } = compare(read(w3cCase.streams[0].base64), read(base64));
        // The encoders do differ in the line ends and the internal subset that they keep.
        if (content && /\\n|<!E/.test(content.left.says + content.right.says)) return;
        assert.equal(verdict, 'same-content', JSON.stringify(content));
      };
      yield {
        id: `${w3cCase.id}#${index} compared`,
        group: 'two encoders: one content, but for line ends and DTD',
        run: compared,
      };
    }
  }
}

function* senmlCases(file: string, group: string): Iterable<Case> {
  for (const { id, hex, schema } of readJsonLines<Vector>(sharedPath('senml', file))) {
    const options = { schema: schema ? cachedSchema(sharedPath('senml', schema)) : undefined };
    yield { id, group, run: () => checkCoverage(Buffer.from(hex, 'hex'), options) };
  }
}

function chargingMessages() {
  return ['messages.jsonl', 'captures.jsonl'].flatMap((file) => readChargingMessages(file));
}

/** Their bytes are also a valid message of another part of ISO 15118-20. */
const AMBIGUOUS = ['cap-iso20-authorization-req-1', 'cap-iso20-service-discovery-req-1'];

function* choiceCases(): Iterable<Case> {
  const folder = sharedPath('v2g', 'schemas');
  const all = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.xsd'))
    .map((name) => `${folder}/${name}`);
  const mains = mainFiles(new Map(all.map((path) => [path, readFileSync(path)])));
  for (const [group, paths] of Object.entries({ 'main files': mains, 'all files': all })) {
    const schemas = paths.map((name) => ({ name, schema: cachedSchema(name) }));
    for (const { id, bytes, options } of chargingMessages()) {
      const run = () => {
        const { fits, error } = matchSchemas(bytes, schemas, options);
        const readings = fits.map(({ schema }) => decode(bytes, { ...options, schema }));
        assert.ok(readings.includes(decode(bytes, options)), 'its own schema fits');
        assert.equal(error?.code, AMBIGUOUS.includes(id) ? 'ambiguous-schema' : undefined);
        assert.equal(fits.length > 1, error !== undefined);
      };
      yield {
        id: `${id} among ${group}`,
        group: `choice among the charging schemas' ${group}`,
        run,
      };
    }
  }
}

export default {
  name: 'Inspector',
  *cases() {
    yield* w3cCases('interop.jsonl', 'W3C interoperability');
    yield* w3cCases('canonical.jsonl', 'W3C Canonical EXI');
    for (const { id, bytes, options, xml } of chargingMessages()) {
      yield { id, group: 'charging messages', run: () => checkCoverage(bytes, options) };
      const run = () => {
        const reading = readWith(bytes, options);
        assert.equal(compare(reading, encodeLike(reading, xml, {})).verdict, 'same-bytes');
      };
      yield { id: `${id} compared`, group: 'charging messages against their XML', run };
    }
    yield* choiceCases();
    yield* senmlCases('vectors.jsonl', 'SenML vectors');
    yield* senmlCases('drafts.jsonl', 'SenML drafts');
  },
} satisfies Suite;
