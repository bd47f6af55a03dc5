/**
 * The speed of SenML, of a generated codec and of XML, against other codecs:
 *
 *   npm run bench -- [--rounds N] [--seconds S] [--details] [--json FILE] [GROUP...]
 */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { GROUPS } from './contenders.js';
import { describeRatio, DIRECTIONS, formatTables, summarise, table } from './report.js';

const ALL = [...Object.keys(GROUPS), 'xml'];
const { values: flags, positionals } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '0.1' },
    details: { type: 'boolean' },
    json: { type: 'string' },
  },
  allowPositionals: true,
});
const rounds = Number(flags.rounds);
const seconds = Number(flags.seconds);
const chosen = positionals.length > 0 ? positionals : ALL;
if (!(
  Number.isInteger(rounds) &&
  rounds > 0 &&
  seconds > 0 &&
  chosen.every((name) => ALL.includes(name))
)) {
  console.error(
    `--rounds takes a whole number above 0, and --seconds a number above 0. The groups are ${ALL.join(', ')}.`,
  );
  process.exit(2);
}

/** Each contender has a process of its own, so that none shapes the code or heap of another. */
async function start(groupName, name, workloads) {
  const child = fork(new URL('measure.js', import.meta.url), [groupName, name]);
  child.on('exit', (status) => status === 0 || process.exit(1));
  const [sizes] = await once(child, 'message');
  const times = Object.fromEntries(DIRECTIONS.map((each) => [each, workloads.map(() => [])]));
  return { name, child, sizes, times };
}

async function measureGroup(groupName) {
  const { title, source, workloads, contenders: makers, shown } = await GROUPS[groupName]();
  const contenders = [];
  for (const name of Object.keys(makers)) contenders.push(await start(groupName, name, workloads));
  // They take turns, so that a busy moment touches all alike. Round 0 only warms them up.
  for (let round = 0; round <= rounds; round++) {
    for (const direction of DIRECTIONS) {
      for (const workload of workloads.keys()) {
        for (const { child, times } of contenders) {
          child.send({ workload, direction, seconds });
          const [time] = await once(child, 'message');
          if (round > 0) times[direction][workload].push(time);
        }
      }
    }
  }
  for (const { child } of contenders) child.disconnect();
  const results = summarise(contenders);
  const rows = results
    .slice(1)
    .filter(({ name }) => shown?.includes(name) ?? true)
    .map(({ name, encode, decode }) => ({
      against: name,
      encode: encode.ratio,
      decode: decode.ratio,
    }));
  return { title, source, rows, workloads: workloads.map(({ name }) => name), results };
}

async function measureXml() {
  const { measureDocuments } = await import('./documents.js');
  const {
    source,
    rows: results,
    encode,
    decode,
  } = await measureDocuments({ seconds: 50 * rounds * seconds });
  const inverse = ({ median, min, max }) => ({ median: 1 / median, min: 1 / max, max: 1 / min });
  const row = { against: 'saxes, only parsing', encode: inverse(encode), decode: inverse(decode) };
  return { title: 'XML documents', source, rows: [row], results };
}

const groups = [];
for (const name of chosen) groups.push(await (name === 'xml' ? measureXml() : measureGroup(name)));
const module = chosen.includes('generated')
  ? (await import('./charging.js')).measureModule()
  : undefined;
const machine = `Node ${process.version}, ${cpus()[0]?.model.trim()}, ${cpus().length} cores`;

for (const { title, workloads, results } of flags.details ? groups : []) {
  if (workloads) console.log(`${title}\n\n${formatTables(workloads, results)}\n`);
}
const cells = groups.flatMap(({ title, rows }) =>
  rows.map(({ against, encode, decode }, at) => [
    at === 0 ? title : '',
    against,
    describeRatio(encode),
    describeRatio(decode),
  ]),
);
console.log(
  `${table([['Times as fast', 'as', 'Encode (range)', 'Decode (range)'], ...cells], 2)}\n`,
);
for (const { title, source } of groups) console.log(`${title}: ${source}.`);
if (module) {
  console.log(
    `The module with its runtime: ${module.gzippedBytes} bytes gzipped, generated in ${Math.round(module.milliseconds)} ms.`,
  );
}
console.log(`Median of ${rounds} rounds; ${machine}.`);
if (flags.json)
  writeFileSync(flags.json, `${JSON.stringify({ machine, rounds, module, groups }, null, 2)}\n`);
