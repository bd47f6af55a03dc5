import { counted, SenmlError } from '../../common/errors.js';
import { withPlace } from '../../common/errors.js';
import { Validator } from '../../senml/rules/validate.js';
import { warning, type Problem } from '../../senml/warnings.js';
import { defineCommand } from '../command.js';
import { BAD_INPUT, isClosedPipe } from '../failure.js';
import type { Source } from '../io/input.js';
import { say } from '../io/messages.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { forEachSource } from '../io/sources.js';
import {
  createSelector,
  formatOf,
  nothingSelected,
  openPacks,
  PACK_FLAGS,
  readSource,
  type PackInvocation,
} from '../senml/read.js';

/** A selector refuses bad records, so it is shown a good one in the place of each. */
const ANY_RECORD = { n: 'any', v: 0 };

/** Calls `onRecord` with the problems of each record, and returns those of the pack as a whole. */
async function findProblems(
  source: Source,
  invocation: PackInvocation,
  onRecord: (problems: Problem[]) => void,
): Promise<Problem[]> {
  let found: Problem[] = [];
  const report = (problem: Problem) => void found.push(problem);
  const { flags, limits } = invocation;
  const joined = formatOf(source, invocation, { tolerate: report }) === 'ndjson';
  const validator = new Validator({ profile: flags.profile, limits, joined }, report);
  let size = 0;
  async function* chunks() {
    for await (const chunk of source.chunks) {
      size += chunk.length;
      yield chunk;
    }
  }
  const onEnd = (end: number) => {
    if (end === size) return;
    const message = `the EXI stream is padded with ${counted(size - end, 'zero byte')}, which other readers may refuse`;
    report(warning('nonconforming', message));
  };
  const plan = { onWarning: report, tolerate: report, onEnd };
  await readSource({ ...source, chunks: chunks() }, invocation, plan, (record) => {
    validator.check(record);
    onRecord(found);
    found = [];
  });
  validator.end();
  return found;
}

export default defineCommand({
  operand: '[FILE]',
  details: 'Records count from 0. The exit status is 1 if any problem is an error.',
  flags: { ...OUTPUT_FLAG, ...PACK_FLAGS },
  examples: ['exi validate pack.json', 'exi validate report.cbor --profile lwm2m'],
  run: (invocation) =>
    withOutput(invocation.flags, async (output) => {
      const fragment = invocation.flags.select ?? 'rec=1-*';
      const selector = createSelector(fragment, invocation);
      const counts = { record: 0, error: 0, warning: 0 };
      let isUnread = false;
      const list = (problems: readonly Problem[], file: string | undefined) => {
        for (const problem of problems) {
          counts[problem.severity]++;
          try {
            output.text(
              `${problem.severity}: ${withPlace(problem.message, { ...problem, file })}\n`,
            );
          } catch (error) {
            // With no one left to read the list, only the exit status is still of use.
            if (!isClosedPipe(error)) throw error;
            isUnread = true;
            if (counts.error > 0) throw new SenmlError(problem.code, 'the pack is invalid');
          }
        }
      };
      const { sources, areSeveral } = await openPacks(invocation, { tolerate() {} });
      let latest: Problem[] = [];
      let name: string | undefined;
      const check = async (source: Source) => {
        name = areSeveral ? source.name : undefined;
        const ofPack = await findProblems(source, invocation, (problems) => {
          latest = problems;
          if (!selector.select(ANY_RECORD)) return;
          counts.record++;
          list(problems, name);
        });
        list(ofPack, name);
      };
      const failure = await forEachSource(sources, check, () => isUnread && counts.error > 0);
      if (failure) throw failure;
      if (selector.end()) {
        counts.record++;
        list(latest, name);
      }
      if (counts.record === 0) throw nothingSelected(fragment);
      const summary = Object.entries(counts).map(([noun, count]) => counted(count, noun));
      if (counts.error === 0) return output.text(`valid: ${summary.join(', ')}\n`);
      say(`exi: invalid: ${summary.join(', ')}`);
      return BAD_INPUT;
    }),
});
