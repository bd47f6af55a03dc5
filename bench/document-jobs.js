/** A child process that does one job on one kind of document, and times it whenever it is asked. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { SaxesParser } from 'saxes';
import { compileSchema, decode, encode } from '../dist/index.js';
import { loadSchema } from '../dist/node.js';
import { ledger, LEDGER_XSD } from './generated-document.js';

const MESSAGE_REPEATS = 500;

/** Its handlers do nothing. */
function parse(xml, xmlns) {
  const parser = new SaxesParser({ xmlns });
  for (const event of ['opentag', 'text', 'closetag']) parser.on(event, () => {});
  parser.write(xml).close();
}

const JOBS = {
  saxes: ({ xml }) => parse(xml, true),
  'saxes without namespaces': ({ xml }) => parse(xml, false),
  encode: ({ xml, options }) => encode(xml, options),
  decode: ({ bytes, options }) => decode(bytes, options),
};

function chargingMessages(folder) {
  const schemas = {};
  const lines = readFileSync(new URL('messages.jsonl', folder), 'utf8').trim().split('\n');
  return lines.map(JSON.parse).map(({ xml, schema, options }) => {
    schemas[schema] ??= loadSchema(fileURLToPath(new URL(schema, folder)));
    return { xml, options: { ...options, schema: schemas[schema] } };
  });
}

function withCheckedBytes({ xml, options }) {
  const bytes = encode(xml, options);
  assert.ok(Buffer.from(encode(decode(bytes, options), options)).equals(bytes));
  return { xml, options, bytes };
}

const [job, description] = process.argv.slice(2);
const { folder, megabytes, hasSchema } = JSON.parse(description);
const options = hasSchema ? { schema: compileSchema(LEDGER_XSD) } : {};
let inputs = folder ? chargingMessages(folder) : [{ xml: ledger(megabytes * 1e6), options }];
// Our use of saxes would slow down its own runs, so its process never encodes.
if (!job.startsWith('saxes')) inputs = inputs.map(withCheckedBytes);
if (folder) inputs = Array(MESSAGE_REPEATS).fill(inputs).flat();

process.on('message', () => {
  const start = performance.now();
  for (const input of inputs) JOBS[job](input);
  process.send(performance.now() - start);
});
process.send('ready');
