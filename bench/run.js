/** SenML speed against other codecs: npm run bench -- [--rounds N] [--seconds S] [--json FILE] */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { CONTENDERS } from './contenders.js';
import { DIRECTIONS, formatTables, summarise } from './report.js';
import { createWorkloads } from './workloads.js';

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '5' },
    seconds: { type: 'string', default: '0.1' },
    json: { type: 'string' },
  },
});
const rounds = Number(flags.rounds);
const seconds = Number(flags.seconds);
if (!(Number.isInteger(rounds) && rounds > 0 && seconds > 0)) {
  console.error('--rounds takes a whole number above 0, and --seconds a number above 0.');
  process.exit(2);
}
const { source, workloads } = createWorkloads();

/** Each contender has a process of its own, so that none shapes the code or heap of another. */
async function start(name) {
  const child = fork(new URL('measure.js', import.meta.url), [name]);
  child.on('exit', (status) => status === 0 || process.exit(1));
  const [sizes] = await once(child, 'message');
  const times = Object.fromEntries(DIRECTIONS.map((each) => [each, workloads.map(() => [])]));
  return { name, child, sizes, times };
}

const contenders = [];
for (const name of Object.keys(CONTENDERS)) contenders.push(await start(name));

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

const machine = `Node ${process.version}, ${cpus()[0]?.model.trim()}, ${cpus().length} cores`;
const names = workloads.map(({ name }) => name);
const results = summarise(contenders);
console.log(`SenML packs of ${source}; median of ${rounds} rounds.\n${machine}\n`);
console.log(formatTables(names, results));
if (flags.json) {
  const report = { source, machine, rounds, workloads: names, results };
  writeFileSync(flags.json, `${JSON.stringify(report, null, 2)}\n`);
}
