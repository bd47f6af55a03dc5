/** The general coder against a bare saxes parse: npm run bench:xml -- [--megabytes N] [--rounds N] */
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { SaxesParser } from 'saxes';
import { compileSchema, decode, encode } from '../dist/index.js';
import { loadSchema } from '../dist/node.js';
import { ledger, LEDGER_XSD } from './generated-document.js';
import { spread, table } from './report.js';

const { values: flags } = parseArgs({
  options: {
    megabytes: { type: 'string', default: '50' },
    rounds: { type: 'string', default: '5' },
  },
});
const megabytes = Number(flags.megabytes);
const rounds = Number(flags.rounds);
const MESSAGE_REPEATS = 500;

/** EXI needs namespaces, so saxes resolves them; its handlers do nothing. */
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

function prepare(xml, options) {
  const bytes = encode(xml, options);
  assert.ok(Buffer.from(encode(decode(bytes, options), options)).equals(bytes));
  return { xml, options, bytes };
}

function chargingMessages() {
  const folder = new URL('../../shared/v2g/', import.meta.url);
  if (!existsSync(folder)) {
    console.log('The charging messages of ../shared are missing, so they are left out.');
    return [];
  }
  const schemas = {};
  const lines = readFileSync(new URL('messages.jsonl', folder), 'utf8').trim().split('\n');
  const messages = lines.map(JSON.parse).map(({ xml, schema, options }) => {
    schemas[schema] ??= loadSchema(fileURLToPath(new URL(schema, folder)));
    return prepare(xml, { ...options, schema: schemas[schema] });
  });
  return [['Charging messages', () => Array(MESSAGE_REPEATS).fill(messages).flat()]];
}

/** Milliseconds for each job in each round. The jobs take turns, and round 0 only warms up. */
function measure(inputs) {
  const times = Object.fromEntries(Object.keys(JOBS).map((job) => [job, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [job, work] of Object.entries(JOBS)) {
      globalThis.gc?.();
      const start = performance.now();
      for (const input of inputs) work(input);
      if (round > 0) times[job].push(performance.now() - start);
    }
  }
  return times;
}

function ratio(times, base) {
  const { median, min, max } = spread(times.map((time, round) => time / base[round]));
  return `${median.toFixed(2)} (${min.toFixed(2)} to ${max.toFixed(2)})`;
}

const schema = compileSchema(LEDGER_XSD);
const documents = [megabytes / 10, megabytes].flatMap((size) => [
  [`${size} MB with its schema`, () => [prepare(ledger(size * 1e6), { schema })]],
  [`${size} MB schema-less`, () => [prepare(ledger(size * 1e6), {})]],
]);
const results = [...chargingMessages(), ...documents].map(([name, create]) => [
  name,
  measure(create()),
]);

for (const base of ['saxes', 'saxes without namespaces']) {
  const rows = results.map(([name, times]) => [
    name,
    spread(times[base]).median.toFixed(0),
    ratio(times.encode, times[base]),
    ratio(times.decode, times[base]),
  ]);
  console.log(`${table([[`Time / ${base}`, 'saxes ms', 'XML to EXI', 'EXI to XML'], ...rows])}\n`);
}
const [smallTyped, smallPlain, largeTyped, largePlain] = results
  .slice(-4)
  .map(([, times]) => times);
const growth = (name, small, large) => [
  name,
  ratio(large.encode, small.encode),
  ratio(large.decode, small.decode),
];
console.log(
  table([
    ['Time for ten times the input', 'XML to EXI', 'EXI to XML'],
    growth('With its schema', smallTyped, largeTyped),
    growth('Schema-less', smallPlain, largePlain),
  ]),
);
