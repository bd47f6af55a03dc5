import { counted, ExiguousError } from '../../common/errors.js';
import { startsAsMessage } from '../../common/pasted/framing.js';
import type { DecodeOptions } from '../../exi/options.js';
import type { NamedSchema } from '../../inspect/choose-schema.js';
import { comparisonLines, inspectionLines, jsonLines } from '../../inspect/report.js';
import { oneLine } from '../../inspect/wording.js';
import { detectPasted, headOf } from '../../senml/formats/detect.js';
import {
  compare,
  encodeLike,
  isIntent,
  kindOf,
  readAmong,
  readUnlabelled,
  readWith,
  type Reading,
} from '../../workbench.js';
import { defineCommand, type Invocation } from '../command.js';
import { EXI_FLAGS, isAnyXml, SCHEMAS_FLAGS, TRAILING_FLAG } from '../exi-flags.js';
import { BAD_INPUT, ignoreClosedPipe, STANDARD_INPUT, UsageError } from '../failure.js';
import { collect, inFile, openSources, pathOf } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { decodingOf } from '../xml/options.js';

const FLAGS = {
  diff: {
    value: 'OTHER',
    help: 'compare with a stream, or with the pack or document that was meant',
  },
  json: { help: 'write JSON, for programs' },
  ...OUTPUT_FLAG,
  ...SCHEMAS_FLAGS,
  ...TRAILING_FLAG,
  ...EXI_FLAGS,
} as const;

interface NamedMessage {
  name: string;
  bytes: Uint8Array;
}

type NamedReading = Reading & { name: string };

/** For a pack or document in place of a stream, as `exi fit --to cbor` writes. */
function otherFormatHint(bytes: Uint8Array): string {
  const isCbor = kindOf(bytes) === 'cbor' && startsAsMessage(bytes);
  const text = /^\s*[[{<]/.exec(headOf(bytes.subarray(0, 80)))?.[0];
  if (!isCbor && !text) return '';
  const format = isCbor ? 'CBOR' : text!.endsWith('<') ? 'XML' : 'JSON';
  return `; it looks like ${format}, which exi convert or exi encode reads, and inspect only after --diff`;
}

/** What JSON says of the choice among several schemas. */
function choiceOf({ match, schemaName }: Reading): object {
  if (!match) return {};
  const { error, fits } = match;
  const schemaError = error && { code: error.code, message: error.message };
  return { schema: schemaName, fits: fits.map(({ name }) => name), schemaError };
}

/** If several schemas fit, the stream is listed under each. */
function* listingLines(reading: Reading): Generator<string> {
  const { stream, options, match, schemaName } = reading;
  const fits = match?.fits ?? [];
  if (match && schemaName !== undefined) {
    const lead =
      ['No schema fits; the closest', 'Schema'][fits.length] ?? 'Several schemas fit; one';
    yield `${lead}: ${oneLine(schemaName)}`;
  }
  yield* inspectionLines(reading);
  for (const { name, schema } of fits.slice(1)) {
    yield* ['', `Another schema that fits: ${oneLine(name)}`];
    yield* inspectionLines(readWith(stream, { ...options, schema }));
  }
}

/** One run of the command. It holds one message's fields at a time. */
class Inspector {
  /** For standard error, after the listing. */
  readonly faults: string[] = [];
  private readonly assumptions = new Set<string>();
  private readonly onWarning = createWarner();

  /** Without `schemas`, no flag has said what the streams are. */
  constructor(
    private readonly schemas: readonly NamedSchema[] | undefined,
    private readonly options: DecodeOptions,
    private readonly asJson: boolean,
  ) {}

  async messagesOf(file: string | undefined, { limits }: Invocation): Promise<NamedMessage[]> {
    const isWhole = (bytes: Uint8Array) => !this.decode(bytes).inspection.error;
    const isTable = (input: Uint8Array) => detectPasted(input) !== undefined;
    const messages: NamedMessage[] = [];
    for (const { name, chunks } of await openSources(file, limits, { isWhole, isTable })) {
      try {
        const bytes = await inFile(name, () => collect(chunks, limits));
        messages.push({ name: name ?? STANDARD_INPUT, bytes });
      } catch (error) {
        // A last frame that is cut off does not cost those before it.
        if (messages.length === 0 || !(error instanceof ExiguousError)) throw error;
        this.faults.push(`exi: ${error.message}`);
      }
    }
    return messages;
  }

  listing(message: NamedMessage): Iterable<string> {
    const reading = this.read(message);
    return this.asJson ? jsonLines(reading.inspection, choiceOf(reading)) : listingLines(reading);
  }

  async comparison(message: NamedMessage, other: NamedMessage): Promise<Iterable<string>> {
    const left = this.read(message);
    const reading = { limits: this.options.limits, onWarning: this.onWarning };
    const right = isIntent(left, other.bytes)
      ? {
          name: other.name,
          ...(await inFile(other.name, () => encodeLike(left, other.bytes, reading))),
        }
      : this.read(other);
    const comparison = compare(left, right);
    if (!this.asJson) {
      const chosen = [left, right].filter(({ match, schemaName }) => match && schemaName);
      const schemas = chosen.map(({ name, schemaName }) => `Schema of ${name}: ${schemaName}`);
      const lines = comparisonLines(left, right, comparison);
      return [...schemas.map((line) => oneLine(line)), ...lines];
    }
    const { verdict, difference = null, content } = comparison;
    const errors = { leftError: left.inspection.error, rightError: right.inspection.error };
    return [JSON.stringify({ ...choiceOf(left), verdict, difference, content, ...errors })];
  }

  private decode(stream: Uint8Array): Reading {
    const { schemas, options } = this;
    return schemas ? readAmong(stream, schemas, options) : readUnlabelled(stream, options);
  }

  private read({ name, bytes }: NamedMessage): NamedReading {
    const reading = this.decode(bytes);
    const { assumed, inspection, match } = reading;
    if (assumed && !this.assumptions.has(assumed)) {
      this.assumptions.add(assumed);
      const advice = inspection.error ? '; for other XML, give --schema or --schemaless' : '';
      say(`exi: the header of ${name} names no schema, so it is read as ${assumed}${advice}`);
    }
    const fault = match?.error ?? inspection.error;
    if (fault) this.faults.push(`exi: ${name}: ${fault.message}${otherFormatHint(bytes)}`);
    return { name, ...reading };
  }
}

function checkPairs(messages: NamedMessage[], others: NamedMessage[]): void {
  if (messages.length === others.length) return;
  const counts = `FILE has ${counted(messages.length, 'message')} and OTHER has ${others.length}`;
  throw new ExiguousError('invalid-input', `--diff compares messages in pairs, but ${counts}`);
}

export default defineCommand({
  operand: '[FILE]',
  details:
    'FILE may hold many messages: lines of hex, V2GTP frames, or a folder as exi fit -o writes it.\n' +
    'Offsets are a byte in hex, then the bit within it. Options in the header win over the flags.\n' +
    'A broken stream is shown up to the place where it broke, and the exit status is 1.',
  flags: FLAGS,
  examples: [
    'exi inspect pack.exi',
    'exi inspect mine.hex --diff reference.hex',
    'exi inspect mine.hex --diff pack.json',
    'exi inspect exchange.hex --schema schemas/ --value-partition-capacity 0',
  ],
  async run(invocation) {
    const { file, flags } = invocation;
    if (flags.diff === '-' && pathOf(file) === undefined) {
      throw new UsageError('only one of the two streams can come from standard input');
    }
    const isLabelled = isAnyXml(flags);
    const { options, schemas } = await decodingOf(invocation);
    const inspector = new Inspector(isLabelled ? schemas : undefined, options, !!flags.json);
    const messages = await inspector.messagesOf(file, invocation);
    const others =
      flags.diff === undefined ? undefined : await inspector.messagesOf(flags.diff, invocation);
    if (others) checkPairs(messages, others);

    await withOutput(flags, async (output) => {
      const isList = messages.length > 1;
      for (const [index, message] of messages.entries()) {
        const lines = others
          ? await inspector.comparison(message, others[index])
          : inspector.listing(message);
        const title = `${index > 0 ? '\n' : ''}== ${oneLine(message.name)} ==\n`;
        // Every message counts for the exit status, even once nobody reads on.
        await ignoreClosedPipe(() => {
          if (isList) output.text(flags.json ? (index > 0 ? ',' : '[') : title);
          output.lines(lines);
          if (isList && flags.json && index === messages.length - 1) output.text(']\n');
        });
      }
    });
    for (const fault of inspector.faults) say(fault);
    return inspector.faults.length > 0 ? BAD_INPUT : undefined;
  },
});
