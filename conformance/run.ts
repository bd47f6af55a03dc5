/** Runs the suites of this folder: `npm run conformance -- [SUITE] [PART OF A CASE ID]`. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { sharedPath, type Suite } from './suite.js';

const NOT_SUITES = ['run.ts', 'suite.ts'];
const [suiteFilter = '', caseFilter = ''] = process.argv.slice(2);
const knownFailures: Record<string, string> = JSON.parse(
  readFileSync(new URL('known-failures.json', import.meta.url), 'utf8'),
);

function runSuite(suite: Suite) {
  const groups = new Map<string, { passed: number; total: number }>();
  const result = { passed: 0, failed: 0, known: 0 };
  for (const { id, group, run } of suite.cases()) {
    if (!id.includes(caseFilter)) continue;
    const tally = groups.get(group) ?? { passed: 0, total: 0 };
    groups.set(group, tally);
    tally.total++;
    const key = `${suite.name}: ${id}`;
    const isListed = Object.hasOwn(knownFailures, key);
    try {
      run();
      tally.passed++;
      if (isListed) console.log(`FAIL ${key}: passes, so remove it from known-failures.json`);
      result[isListed ? 'failed' : 'passed']++;
    } catch (error) {
      if (!isListed) console.log(`FAIL ${key}: ${error instanceof Error ? error.message : error}`);
      result[isListed ? 'known' : 'failed']++;
    }
  }
  console.log(`\n${suite.name}`);
  for (const [group, { passed, total }] of groups) {
    console.log(`  ${group.padEnd(56)} ${String(passed).padStart(5)} of ${total}`);
  }
  return result;
}

if (!existsSync(sharedPath())) {
  console.error(`The reference data is missing: expected it at ${sharedPath()}`);
  process.exit(1);
}

const total = { passed: 0, failed: 0, known: 0 };
for (const file of readdirSync(new URL('.', import.meta.url)).sort()) {
  if (!file.endsWith('.ts') || NOT_SUITES.includes(file) || !file.startsWith(suiteFilter)) continue;
  const { passed, failed, known } = runSuite((await import(`./${file}`)).default);
  total.passed += passed;
  total.failed += failed;
  total.known += known;
}
console.log(`\n${total.passed} passed, ${total.failed} failed, ${total.known} known failures`);
process.exitCode = total.failed > 0 || total.passed === 0 ? 1 : 0;
