import { counted } from '../../common/errors.js';
import { describePacket } from '../../common/message.js';
import { describePairs } from '../../inspect/pairs.js';
import { timelineLines } from '../../inspect/timeline.js';
import { oneLine } from '../../inspect/wording.js';
import { defineCommand } from '../command.js';
import { EXI_FLAGS, isAnyXml, SCHEMAS_FLAGS, TRAILING_FLAG } from '../exi-flags.js';
import { BAD_INPUT, ignoreClosedPipe, UsageError } from '../failure.js';
import { Inspector } from '../inspector.js';
import { pathOf } from '../io/input.js';
import { say } from '../io/messages.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { CAPTURE_FLAGS } from '../io/sources.js';
import { openTemplates, TEMPLATE_FLAG } from '../senml/templates.js';
import { decodingOf } from '../xml/options.js';

const FLAGS = {
  diff: {
    value: 'OTHER',
    help: 'compare with a stream, or with the pack or document that was meant',
  },
  json: { help: 'write JSON, for programs' },
  ...OUTPUT_FLAG,
  ...SCHEMAS_FLAGS,
  ...TEMPLATE_FLAG,
  ...CAPTURE_FLAGS,
  ...TRAILING_FLAG,
  ...EXI_FLAGS,
} as const;

export default defineCommand({
  operand: '[FILE]',
  details:
    'FILE may hold many messages: a pcap or pcapng file, lines of hex, V2GTP frames, or a folder\n' +
    'as exi fit -o writes it. The listing of a capture starts with a timeline.\n' +
    'Offsets are a byte in hex, then the bit within it. Options in the header win over the flags.\n' +
    'A broken stream is shown up to the place where it broke, and the exit status is 1.',
  flags: FLAGS,
  examples: [
    'exi inspect pack.exi',
    'exi inspect mine.hex --diff reference.hex',
    'exi inspect mine.hex --diff pack.json',
    'exi inspect session.pcapng --schema schemas/ --value-partition-capacity 0',
  ],
  async run(invocation) {
    const { file, flags } = invocation;
    if (flags.diff === '-' && pathOf(file) === undefined) {
      throw new UsageError('only one of the two streams can come from standard input');
    }
    const isLabelled = isAnyXml(flags);
    const templates = await openTemplates(invocation);
    const { options, schemas } = await decodingOf(invocation);
    const inspector = new Inspector(
      isLabelled ? schemas : undefined,
      options,
      !!flags.json,
      templates,
    );
    const messages = await inspector.messagesOf(invocation);
    const others =
      flags.diff === undefined
        ? undefined
        : await inspector.messagesOf({ ...invocation, file: flags.diff });
    const shown = messages.slice(0, others?.length);

    await withOutput(flags, async (output) => {
      const isList =
        Math.max(messages.length, others?.length ?? 0) > 1 || messages[0].packet !== undefined;
      const isExchange = messages.some(({ packet, payloadType }) => packet ?? payloadType);
      if (isList && isExchange && !others && !flags.json) {
        const entries = messages.map((message) => inspector.entry(message));
        await ignoreClosedPipe(() => output.lines([...timelineLines(entries), '']));
      }
      for (const [index, message] of shown.entries()) {
        const lines = others
          ? await inspector.comparison(message, others[index])
          : inspector.listing(message);
        const heading = message.packet ? describePacket(message.packet) : message.name;
        const title = `${index > 0 ? '\n' : ''}== ${oneLine(heading)} ==\n`;
        // Every message counts for the exit status, even once nobody reads on.
        await ignoreClosedPipe(() => {
          if (isList) output.text(flags.json ? (index > 0 ? ',' : '[') : title);
          output.lines(lines);
          if (isList && flags.json && index === shown.length - 1) output.text(']\n');
        });
      }
      if (!others || !isList || flags.json) return;
      const sides = [
        ['FILE', messages.length],
        ['OTHER', others.length],
      ] satisfies [string, number][];
      await ignoreClosedPipe(() => output.lines(['', describePairs(inspector.verdicts, ...sides)]));
    });
    if (others && others.length !== messages.length) {
      const counts = `FILE has ${counted(messages.length, 'message')} and OTHER has ${others.length}`;
      inspector.faults.push(`exi: --diff compares messages in pairs, but ${counts}`);
    }
    for (const fault of inspector.faults) say(fault);
    return inspector.faults.length > 0 ? BAD_INPUT : undefined;
  },
});
