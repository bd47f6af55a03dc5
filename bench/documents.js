/**
 * The general coder against a bare saxes parse, on real documents and on a ledger that grows:
 * npm run bench:xml -- [--seconds N] [--megabytes N]
 */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { describeRatio, spread, table } from './report.js';

const JOBS = ['saxes', 'encode', 'decode'];
const ROUNDS = 9;
const WARM_UP_ROUNDS = 3;
const LIST = new URL('../../shared/w3c/documents.jsonl', import.meta.url);

async function ask(child, question) {
  child.send(question);
  return (await once(child, 'message'))[0];
}

/** For each input, its size and the milliseconds of each job in each round. */
async function measure(inputs, milliseconds, rounds, warmUpRounds) {
  const children = JOBS.map((job) => fork(new URL('document-jobs.js', import.meta.url), [job]));
  for (const child of children) child.on('exit', (status) => status === 0 || process.exit(1));
  const [sizes] = await Promise.all(children.map((child) => ask(child, inputs)));
  const results = sizes.map((bytes) => ({ bytes, saxes: [], encode: [], decode: [] }));
  for (let round = -warmUpRounds; round < rounds; round++) {
    for (const [index, result] of results.entries()) {
      for (const [at, job] of JOBS.entries()) {
        const time = await ask(children[at], { index, milliseconds });
        if (round >= 0) result[job].push(time);
      }
    }
  }
  for (const child of children) child.disconnect();
  return results;
}

/** The geometric mean of the ratios of `pairs` in each round, over the rounds. */
function meanRatio(pairs) {
  const inRound = (round) =>
    pairs.reduce((product, [times, base]) => (product * times[round]) / base[round], 1);
  return spread(pairs[0][0].map((_, round) => inRound(round) ** (1 / pairs.length)));
}

function againstSaxes(results) {
  const ratio = (job) => meanRatio(results.map((result) => [result[job], result.saxes]));
  return { encode: ratio('encode'), decode: ratio('decode') };
}

function documents() {
  if (!existsSync(LIST)) {
    const list = [
      { name: 'A short ledger', ledgerBytes: 5e4 },
      { name: 'A long ledger', ledgerBytes: 1e6 },
    ];
    return { source: 'generated documents, as ../shared is missing', list };
  }
  const path = (relative) => fileURLToPath(new URL(relative, LIST));
  const lines = readFileSync(LIST, 'utf8').trim().split('\n');
  const list = lines
    .map((line) => JSON.parse(line))
    .map(({ xml, schema }) => ({ name: basename(xml), file: path(xml), schema: path(schema) }));
  return { source: 'four documents of the W3C test suite', list };
}

const withAndWithoutSchema = (input) => [
  { ...input, name: `${input.name}, with its schema`, hasSchema: true },
  { ...input, name: `${input.name}, schema-less`, hasSchema: false },
];

/** Each `encode` and `decode` is a multiple of the time of saxes; the outer two are the means. */
export async function measureDocuments({ seconds = 25 } = {}) {
  const { source, list } = documents();
  const inputs = list.flatMap(withAndWithoutSchema);
  const turns = (ROUNDS + WARM_UP_ROUNDS) * inputs.length * JOBS.length;
  const results = await measure(inputs, (900 * seconds) / turns, ROUNDS, WARM_UP_ROUNDS);
  const rows = results.map((result, index) => ({
    name: inputs[index].name,
    bytes: result.bytes,
    saxesMilliseconds: spread(result.saxes).median,
    ...againstSaxes([result]),
  }));
  return { rows, ...againstSaxes(results), source };
}

function print(heading, rows) {
  const cells = rows.map((row) => [row.name, describeRatio(row.encode), describeRatio(row.decode)]);
  console.log(`${table([[heading, 'XML to EXI', 'EXI to XML'], ...cells])}\n`);
}

async function printGrowth(megabytes) {
  const ledgers = (size) => withAndWithoutSchema({ name: `${size} MB`, ledgerBytes: size * 1e6 });
  const inputs = [...ledgers(megabytes), ...ledgers(megabytes / 10)];
  const results = await measure(inputs, 100, 5, 1);
  const rows = (make) => [0, 1].map((at) => ({ name: inputs[at].name, ...make(at) }));
  const growth = (at, job) => meanRatio([[results[at][job], results[at + 2][job]]]);
  print(
    'The ledger: time / that of saxes',
    rows((at) => againstSaxes([results[at]])),
  );
  print(
    'Time / that for a tenth',
    rows((at) => ({ encode: growth(at, 'encode'), decode: growth(at, 'decode') })),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const { values: flags } = parseArgs({
    options: {
      seconds: { type: 'string', default: '25' },
      megabytes: { type: 'string', default: '30' },
    },
  });
  const { rows, source, ...mean } = await measureDocuments({ seconds: Number(flags.seconds) });
  console.log(`On ${source}:\n`);
  print('Time / that of saxes without namespaces', [...rows, { name: 'Geometric mean', ...mean }]);
  if (flags.megabytes > 0) await printGrowth(Number(flags.megabytes));
}
