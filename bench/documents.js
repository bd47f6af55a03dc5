/** The general coder against a bare saxes parse: npm run bench:xml -- [--megabytes N] [--rounds N] */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { describeRatio, spread, table } from './report.js';

const { values: flags } = parseArgs({
  options: {
    megabytes: { type: 'string', default: '50' },
    rounds: { type: 'string', default: '9' },
  },
});
const megabytes = Number(flags.megabytes);
const rounds = Number(flags.rounds);
const BASES = ['saxes', 'saxes without namespaces'];
const MESSAGES = new URL('../../shared/v2g/', import.meta.url);

async function start(job, input) {
  const child = fork(new URL('document-jobs.js', import.meta.url), [job, JSON.stringify(input)]);
  child.on('exit', (status) => status === 0 || process.exit(1));
  await once(child, 'message');
  return child;
}

/** For each input, the milliseconds of each job in each round. Round 0 only warms up. */
async function measure(...inputs) {
  const times = inputs.map(() => ({}));
  const runners = [];
  for (const [index, input] of inputs.entries()) {
    for (const job of [...BASES, 'encode', 'decode']) {
      runners.push({ child: await start(job, input), times: (times[index][job] = []) });
    }
  }
  for (let round = 0; round <= rounds; round++) {
    for (const { child, times } of runners) {
      child.send('run');
      const [time] = await once(child, 'message');
      if (round > 0) times.push(time);
    }
  }
  for (const { child } of runners) child.disconnect();
  return times;
}

const ratio = (times, base) => describeRatio(spread(times.map((time, at) => time / base[at])));

const results = [];
const growth = [];
if (existsSync(MESSAGES))
  results.push(['Charging messages', ...(await measure({ folder: MESSAGES }))]);
else console.log('The charging messages of ../shared are missing, so they are left out.');
for (const hasSchema of [true, false]) {
  const name = `${megabytes} MB ${hasSchema ? 'with its schema' : 'schema-less'}`;
  const sizes = [megabytes / 10, megabytes];
  const [small, large] = await measure(...sizes.map((megabytes) => ({ megabytes, hasSchema })));
  results.push([name, large]);
  growth.push([name, ratio(large.encode, small.encode), ratio(large.decode, small.decode)]);
}

for (const base of BASES) {
  const rows = results.map(([name, times]) => [
    name,
    spread(times[base]).median.toFixed(0),
    ratio(times.encode, times[base]),
    ratio(times.decode, times[base]),
  ]);
  console.log(`${table([[`Time / ${base}`, 'saxes ms', 'XML to EXI', 'EXI to XML'], ...rows])}\n`);
}
console.log(table([['Time / that for a tenth', 'XML to EXI', 'EXI to XML'], ...growth]));
