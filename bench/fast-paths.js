/** Why each fast path is there: the same work through it, and through the general way beside it. */
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { DATA, PATHS } from './fast-path-cases.js';
import { describeRatio, spread, table } from './report.js';

/** V8 compiles each process a little differently, so one pair would show its luck. */
const PAIRS = 5;
const ROUNDS = 25;
const ROUND_MILLISECONDS = 40;

/** In a child process: sends its results, and then a time whenever it is asked. */
function serve(name, way) {
  const inputs = PATHS[name].inputs();
  if (way === 'general' && PATHS[name].without) {
    const [owner, methods] = PATHS[name].without;
    for (const method of Object.keys(methods)) assert.equal(typeof owner[method], 'function');
    Object.assign(owner, methods);
  }
  const code = PATHS[name][way] ?? PATHS[name].fast;
  const run = () => inputs.map((input) => code(input));
  process.on('message', () => {
    const start = performance.now();
    let runs = 0;
    for (; performance.now() - start < ROUND_MILLISECONDS; runs++) run();
    process.send((performance.now() - start) / runs);
  });
  process.send(run());
}

/** Each way has a process of its own, so that neither shapes the code of the other. */
async function ratioOfPair(name) {
  const start = (way) =>
    fork(new URL(import.meta.url), [name, way], { serialization: 'advanced' }).on(
      'exit',
      (status) => status === 0 || process.exit(1),
    );
  const children = [start('fast'), start('general')];
  const answer = async (child) => (await once(child, 'message'))[0];
  assert.deepEqual(...(await Promise.all(children.map(answer))));
  const time = (child) => (child.send('time'), answer(child));
  // Other work on the machine only ever adds time, so the quickest round tells the most.
  let [fast, general] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    fast = Math.min(fast, await time(children[0]));
    general = Math.min(general, await time(children[1]));
  }
  for (const child of children) child.disconnect();
  return general / fast;
}

async function compare(name) {
  const ratios = [];
  for (let pair = 0; pair < PAIRS; pair++) ratios.push(await ratioOfPair(name));
  return [name, describeRatio(spread(ratios))];
}

if (process.send) serve(...process.argv.slice(2));
else {
  const rows = [['Fast path', 'Times as fast (range)']];
  const names = Object.keys(PATHS).filter((name) => name.includes(process.argv[2] ?? ''));
  for (const name of names) rows.push(await compare(name));
  console.log(`${table(rows)}\n\nMedian of ${PAIRS} pairs of processes, on ${DATA}.`);
}
