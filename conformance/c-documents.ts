import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { Project } from '../integration/c-codec/build.js';
import { membersReader } from '../integration/c-codec/members.js';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/document/encode.js';
import { readJsonLines, sharedPath, type Case, type Suite } from './suite.js';
import { cachedSchema } from './support/checks.js';

const documents = readJsonLines<{ xml: string; schema: string }>(sharedPath('w3c/valid.jsonl'));
const schemas = [...new Set(documents.map(({ schema }) => schema))];
const nameOf = (schema: string) => `codec${schemas.indexOf(schema)}`;
const optionsOf = (schema: string) => ({
  schema: cachedSchema(sharedPath('w3c', schema)),
  preserve: { prefixes: false },
  includeOptions: false,
});

async function runAll() {
  const project = new Project();
  try {
    for (const schema of schemas) project.add(nameOf(schema), optionsOf(schema));
    const streams = documents.map(({ xml, schema }) => ({
      name: nameOf(schema),
      hex: toHex(encode(readFileSync(sharedPath('w3c', xml)), optionsOf(schema))),
    }));
    const results = await (await project.recoder())(streams);
    return results.map((result, at) => ({ ...result, source: streams[at].hex }));
  } finally {
    project.remove();
  }
}

const outcomes = await runAll().catch((error: Error) => error);

function cases(): Case[] {
  const readers = new Map(schemas.map((schema) => [schema, membersReader(optionsOf(schema))]));
  return documents.map(({ xml, schema }, at) => ({
    id: xml,
    group: schema,
    run() {
      if (outcomes instanceof Error) throw outcomes;
      const { decoded, checked, encoded, hex, source } = outcomes[at];
      assert.match(decoded, /^(OK|SKIPPED_CONTENT)$/);
      assert.equal(checked, 'OK');
      assert.equal(encoded, 'OK');
      const membersOf = readers.get(schema)!;
      assert.equal(membersOf(hex), membersOf(source));
    },
  }));
}

export default { name: 'Real documents through the C codec', cases } satisfies Suite;
