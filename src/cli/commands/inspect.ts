import { resolveOptions, type ExiOptions } from '../../exi/options.js';
import { firstDifference } from '../../inspect/difference.js';
import { differenceLines, inspectionLines, jsonLines } from '../../inspect/report.js';
import { inspect, inspectUnlabelled } from '../../inspect.js';
import { defineCommand, type Invocation } from '../command.js';
import { EXI_FLAGS, isAnyXml, SCHEMA_FLAGS } from '../exi-flags.js';
import { BAD_INPUT, UsageError } from '../failure.js';
import { readInput } from '../io/input.js';
import { say } from '../io/messages.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { documentOptions } from '../xml/options.js';

const FLAGS = {
  diff: { value: 'OTHER', help: 'show the first field where FILE and OTHER part' },
  json: { help: 'write JSON, for programs' },
  ...OUTPUT_FLAG,
  ...SCHEMA_FLAGS,
  ...EXI_FLAGS,
} as const;

const BATCH_LENGTH = 65_536;

function isStandardInput(file: string | undefined): boolean {
  return file === undefined || file === '-';
}

async function inspectFile({ file, flags, limits }: Invocation<typeof FLAGS>, options: ExiOptions) {
  const name = isStandardInput(file) ? 'standard input' : file!;
  const stream = await readInput(file, limits);
  const { inspection, assumed } = isAnyXml(flags)
    ? { inspection: inspect(stream, options), assumed: undefined }
    : inspectUnlabelled(stream, options);
  if (assumed) {
    const advice = inspection.error ? '; for other XML, give --schema or --schemaless' : '';
    say(`exi: the header of ${name} names no schema, so it is read as ${assumed}${advice}`);
  }
  return { name, inspection, length: stream.length };
}

type Inspected = Awaited<ReturnType<typeof inspectFile>>;

function linesOf([left, right]: Inspected[], asJson: boolean): Iterable<string> {
  if (!right) {
    return asJson ? jsonLines(left.inspection) : inspectionLines(left.inspection, left.length);
  }
  const difference = firstDifference(left.inspection, right.inspection);
  if (!asJson) return differenceLines(left, right, difference);
  const errors = { leftError: left.inspection.error, rightError: right.inspection.error };
  return [JSON.stringify({ difference: difference ?? null, ...errors })];
}

export default defineCommand({
  operand: '[FILE]',
  details:
    'Offsets are a byte in hex, then the bit within it. Options in the header win over the flags.\n' +
    'A broken stream is shown up to the place where it broke, and the exit status is 1.',
  flags: FLAGS,
  examples: [
    'exi inspect pack.exi',
    'exi inspect mine.hex --diff reference.hex',
    'exi inspect order.exi --schema order.xsd --json',
  ],
  async run(invocation) {
    const { flags } = invocation;
    const files = flags.diff === undefined ? [invocation.file] : [invocation.file, flags.diff];
    if (files.filter(isStandardInput).length > 1) {
      throw new UsageError('only one of the two streams can come from standard input');
    }
    // Bad flags are reported before any input is waited for.
    const options = await documentOptions(invocation);
    resolveOptions(options);
    const inspected: Inspected[] = [];
    for (const file of files) inspected.push(await inspectFile({ ...invocation, file }, options));
    await withOutput(flags, (output) => {
      let text = '';
      for (const line of linesOf(inspected, !!flags.json)) {
        text += `${line}\n`;
        if (text.length < BATCH_LENGTH) continue;
        output.text(text);
        text = '';
      }
      output.text(text);
    });
    const broken = inspected.filter(({ inspection }) => inspection.error);
    for (const { name, inspection } of broken) say(`exi: ${name}: ${inspection.error!.message}`);
    return broken.length > 0 ? BAD_INPUT : undefined;
  },
});
