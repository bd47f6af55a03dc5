/** From the user's work to all that the page shows of it. */

import { counted, ExiguousError } from '../../src/common/errors.js';
import { toHex } from '../../src/common/bytes.js';
import type { Message } from '../../src/common/message.js';
import { readMessages } from '../../src/common/messages.js';
import { describeVerdict, formOf } from '../../src/inspect/difference.js';
import { describeOffset, oneLine } from '../../src/inspect/wording.js';
import { detectPasted } from '../../src/senml/formats/detect.js';
import { parse } from '../../src/senml/formats/parse.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import { resolve } from '../../src/senml/rules/resolve.js';
import { validate } from '../../src/senml/rules/validate.js';
import { compact } from '../../src/senml/size/compact.js';
import { compare, encodeLike, isIntent, type Reading } from '../../src/workbench.js';
import {
  NOTHING,
  toBytes,
  type Analysis,
  type Box,
  type Compacted,
  type Compaction,
  type Content,
  type MessageRow,
  type Notice,
  type OutputKind,
  type Side,
  type Size,
  type Work,
} from '../messages.js';
import { noticeOfError, noticeOfProblem, noticesOfReading } from './notices.js';
import { outputsOf } from './outputs.js';
import { viewOf } from './pages.js';
import { readingsOf } from './readings.js';
import { setupOf, type SchemaShelf, type Setup } from './setup.js';
import { readStream, senmlOptionsOf, Source } from './source.js';

const MAX_NOTICES = 8;
const MAX_MESSAGES = 2000;

/** Gives undefined where the library refuses. */
function attempt<Result>(
  work: () => Result,
  onError?: (error: ExiguousError) => void,
): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    onError?.(error);
    return undefined;
  }
}

function summaryOf({ format, pack, reading, xml }: Source, { schemas }: Setup): string {
  const name = format === 'draft-02' ? 'the 2015 layout' : (format?.toUpperCase() ?? '');
  if (reading?.schemaName !== undefined) return `${name} with ${reading.schemaName}`;
  const unused = schemas?.length ? '; the XSD is not used' : '';
  if (pack) return `SenML in ${name}, ${counted(pack.length, 'record')}${unused}`;
  if (reading?.assumed && !xml) return `EXI that names no schema, read as ${reading.assumed}`;
  return xml ? `${name} without a schema` : name;
}

function sizesOf({ pack, xml, reading }: Source): Size[] {
  const exi = { label: 'EXI', bytes: reading?.stream.length };
  if (!pack) return xml === undefined ? [] : [{ label: 'XML', bytes: toBytes(xml).length }, exi];
  const others = (['xml', 'json', 'cbor'] as const).map((format) => ({
    label: format.toUpperCase(),
    bytes: attempt(() => toBytes(serialize(pack, { format })).length),
  }));
  return [...others, exi];
}

/** An envelope's root says nothing, so the element in its body stands for it. */
function titleOf({ pack, reading }: Source): string {
  if (pack) return counted(pack.length, 'record');
  const starts = reading?.inspection.events.filter(({ type }) => type === 'SE') ?? [];
  const body = starts.findIndex(({ depth, name }) => depth === 1 && name === 'Body');
  return oneLine(starts.at(body + 1)?.name ?? '', 80);
}

/** What a text box holds, as messages. */
interface Pasted {
  box: Box;
  given: Content;
  messages: (Partial<Message> & { content: Content })[];
}

/** The work as it was last sent, with what has been read of it. */
export class Session {
  /** For the stream that each side shows. */
  readings: Partial<Record<Side, Reading>> = {};
  private outputs: ReturnType<typeof outputsOf> = {};
  /** Those that hold for every message. */
  private readonly notices: Notice[] = [];
  private readonly setup: Setup | undefined;
  private readonly input: Pasted | undefined;
  private readonly other: Pasted | undefined;
  private rows: MessageRow[] | undefined;

  constructor(
    work: Work,
    private readonly shelf: SchemaShelf,
  ) {
    const { notices } = this;
    this.setup = attempt(
      () => setupOf(work.settings, shelf, notices),
      (error) => notices.push(noticeOfError(error, undefined, '')),
    );
    this.input = this.split('input', work.input);
    this.other = this.split('other', work.other ?? '');
  }

  analyse(index: number, preferred: string | undefined): Analysis {
    const { setup, input } = this;
    const notices = [...this.notices];
    const analysis = { ...NOTHING, notices, mains: this.shelf.mains };
    if (!setup || !input) return analysis;
    const message = Math.min(index, input.messages.length - 1);
    const { content, payloadType } = input.messages[message];
    const source = new Source(content, setup);
    const report = (error: ExiguousError) => notices.push(this.noticeIn(input, content, error));
    attempt(() => source.read(preferred), report);
    const { pack, reading, format } = source;
    if (reading) notices.push(...noticesOfReading(reading));
    notices.push(...source.remarks.map((text): Notice => ({ severity: 'warning', message: text })));

    const rules = { profile: setup.profile, joined: format === 'ndjson' };
    const problems = [...source.warnings, ...(pack ? validate(pack, rules) : [])];
    const errors = problems.filter(({ severity }) => severity === 'error');
    const ordered = [...errors, ...problems.filter(({ severity }) => severity !== 'error')];
    const listed = ordered.slice(0, MAX_NOTICES);
    notices.push(...listed.map((problem) => noticeOfProblem(problem, reading?.inspection)));
    const plots =
      pack && errors.length === 0
        ? attempt(() => readingsOf(resolve(pack, rules)), report)
        : undefined;

    this.readings = { input: reading };
    this.outputs = outputsOf(source);
    const comparison =
      reading && this.other && this.comparison(reading, message, preferred, notices);
    const frame =
      payloadType === undefined ? '' : `, in a V2GTP frame of type 0x${payloadType.toString(16)}`;
    return {
      ...analysis,
      summary: oneLine(summaryOf(source, setup) + frame, 200),
      schemaName: reading?.schemaName,
      omittedNotices: ordered.length - listed.length,
      messages: (this.rows ??=
        input.messages.length > 1 ? input.messages.map((each) => this.rowOf(each.content)) : []),
      message,
      sizes: sizesOf(source),
      isPack: pack !== undefined,
      readings: plots,
      compaction: plots && reading && attempt(() => compactionOf(source, reading, setup)),
      stream: reading && viewOf(reading),
      ...comparison,
      outputs: Object.keys(this.outputs) as OutputKind[],
    };
  }

  /** Throws if the format cannot hold the input. */
  output(kind: OutputKind): Content {
    return this.outputs[kind]!();
  }

  private split(box: Box, given: Content): Pasted | undefined {
    const { setup, notices } = this;
    if (!setup || given.length === 0) return undefined;
    if (detectPasted(given)) return { box, given, messages: [{ content: given }] };
    const report = (error: ExiguousError) => notices.push(noticeOfError(error, box, given));
    const bytes = toBytes(given);
    const isWhole = (line: Uint8Array) =>
      !readStream(line, setup).inspection.error || !!attempt(() => parse(line));
    const onWarning = ({ message }: { message: string }) =>
      notices.push({ severity: 'warning', message });
    const found = attempt(() => readMessages(bytes, { isWhole, onWarning }), report)?.messages;
    if (found && found.length > MAX_MESSAGES) {
      onWarning({
        message: `only the first ${MAX_MESSAGES} of ${found.length} messages are shown; exi inspect shows all`,
      });
    }
    for (const { fault } of found ?? []) if (fault) report(fault);
    // Text that is taken as it is must not be decoded again by the encoding that it declares.
    const messages = found
      ?.filter(({ fault }) => !fault)
      .slice(0, MAX_MESSAGES)
      .map((each) => ({ ...each, content: each.bytes === bytes ? given : each.bytes }));
    return messages && { box, given, messages };
  }

  private noticeIn({ box, given }: Pasted, content: Content, error: ExiguousError): Notice {
    return noticeOfError(error, content === given ? box : undefined, content);
  }

  private rowOf(content: Content): MessageRow {
    const source = new Source(content, this.setup!);
    let problem: string | undefined;
    attempt(
      () => source.read(undefined),
      () => (problem = 'cannot be read'),
    );
    const { match, inspection, schemaName = '' } = source.reading ?? {};
    if (match?.error) problem = match.fits.length > 1 ? 'several schemas fit' : 'no schema fits';
    else if (inspection?.error) problem = 'broken';
    return {
      bytes: content.length,
      title: titleOf(source),
      schema: match?.error ? '' : schemaName,
      problem,
    };
  }

  /** With as many messages on both sides they go in pairs; otherwise the other's last stands in. */
  private comparison(
    left: Reading,
    index: number,
    preferred: string | undefined,
    notices: Notice[],
  ) {
    const { other, setup } = this;
    const { content } = other!.messages[Math.min(index, other!.messages.length - 1)];
    const compareTo = (): Partial<Analysis> => {
      const isMeant = isIntent(left, toBytes(content));
      const right = isMeant
        ? encodeLike(left, content, { profile: setup!.profile })
        : readStream(toBytes(content), setup!, left.schemaName ?? preferred);
      this.readings.other = right;
      this.outputs['other-hex'] = () => toHex(right.stream);
      notices.push(
        ...noticesOfReading(right).map((notice): Notice => ({ ...notice, side: 'other' })),
      );
      const comparison = compare(left, right);
      const { verdict, content: said, difference } = comparison;
      const lines = said ? [`A: ${said.left.says}`, `B: ${said.right.says}`] : [];
      const notes = [
        isMeant && 'B is encoded with the options of A.',
        difference && `The bits part at ${describeOffset(difference)}.`,
      ];
      lines.push(notes.filter(Boolean).join(' '));
      const text = describeVerdict(comparison, left.stream.length, right.stream.length);
      return {
        verdict: { kind: verdict, text, lines: lines.map((line) => oneLine(line, 400)) },
        stream: viewOf(left, said?.left.field ?? difference?.index),
        otherStream: viewOf(right, said?.right.field ?? difference?.index),
      };
    };
    return attempt(compareTo, (error) =>
      notices.push({ ...this.noticeIn(other!, content, error), side: 'other' }),
    );
  }
}

/** A stream's header wins over the controls, and the two sizes are to be of one form. */
function compactionOf({ pack }: Source, reading: Reading, { options, profile }: Setup): Compaction {
  const form = { ...senmlOptionsOf(formOf(reading)), strict: options.strict, profile };
  return { stream: serialize(pack!, { format: 'exi' }), options: form };
}

/** It is a search, and may take much longer than the analysis. */
export function compacted({ stream, options }: Compaction): Compacted | undefined {
  return attempt(() => {
    const pack = compact(parse(stream), options);
    return { json: serialize(pack), exi: serialize(pack, { ...options, format: 'exi' }) };
  });
}
