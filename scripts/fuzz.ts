/** Long mutation runs: npm run fuzz -- [--runs N] [--seed FIRST] [TARGET...] */
import { parseArgs } from 'node:util';
import { runSeed, TARGETS } from '../test/fuzz/targets.js';

/** Far above any input that is refused quickly. */
const SLOW_MILLISECONDS = 5000;
const MAX_FINDINGS = 10;

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '200000' }, seed: { type: 'string', default: '0' } },
  allowPositionals: true,
});
const runs = Number(values.runs);
const firstSeed = Number(values.seed);
const targets = positionals.length > 0 ? positionals : Object.keys(TARGETS);
if (!(runs > 0 && firstSeed >= 0) || !targets.every((target) => Object.hasOwn(TARGETS, target))) {
  console.error(
    `Usage: npm run fuzz -- [--runs N] [--seed FIRST] [${Object.keys(TARGETS).join('|')}]`,
  );
  process.exit(2);
}

for (const target of targets) {
  let findings = 0;
  let slowest = 0;
  let done = 0;
  for (; done < runs && findings < MAX_FINDINGS; done++) {
    const seed = firstSeed + done;
    const start = performance.now();
    try {
      await runSeed(target, seed);
      const elapsed = performance.now() - start;
      slowest = Math.max(slowest, elapsed);
      if (elapsed > SLOW_MILLISECONDS) throw new Error(`${target}, seed ${seed}: ${elapsed} ms`);
    } catch (error) {
      console.error(runs === 1 ? error : String(error));
      findings++;
      process.exitCode = 1;
    }
  }
  console.log(`${target}: ${done} inputs, ${findings} findings, slowest ${slowest.toFixed(0)} ms`);
}
