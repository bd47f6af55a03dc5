/** From the user's work to all that the page shows of it. */

import { toHex } from '../../src/common/bytes.js';
import { counted, type ExiguousError } from '../../src/common/errors.js';
import { describePacket } from '../../src/common/message.js';
import { describeVerdict } from '../../src/inspect/difference.js';
import {
  describePairs,
  describePayloadTypes,
  gravestPair,
  pairVerdict,
  type PairVerdict,
} from '../../src/inspect/pairs.js';
import { Timeline } from '../../src/inspect/timeline.js';
import { describeOffset, oneLine } from '../../src/inspect/wording.js';
import { parse } from '../../src/senml/formats/parse.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import { resolve } from '../../src/senml/rules/resolve.js';
import { compareWith, isSenml, packOf, type Pair, type Reading } from '../../src/workbench.js';
import {
  NOTHING,
  toBytes,
  type Analysis,
  type Content,
  type Marks,
  type MessageRow,
  type Notice,
  type OutputKind,
  type Side,
  type Size,
  type Work,
} from '../messages.js';
import { compactionOf } from './compaction.js';
import { messagesOf, type Item } from './message-list.js';
import { attempt, noticeOfError, noticeOfProblem, noticesOfReading } from './notices.js';
import { outputsOf, type Outputs } from './outputs.js';
import { viewOf } from './pages.js';
import { readingsOf } from './readings.js';
import { rowOf } from './rows.js';
import { setupOf, type SchemaShelf, type Setup } from './setup.js';
import { formatUnder, readStream, Source } from './source.js';

const MAX_NOTICES = 8;
const MAX_ROWS = 2000;

const DIFFERENCES: Readonly<Partial<Record<PairVerdict, string>>> = {
  'different-content': 'differs from B',
  unreadable: 'cannot be compared',
  'other-payload-type': 'B has another payload type',
  'same-content': 'B has another form',
};

function summaryOf({ format, pack, reading, xml }: Source, { schemas }: Setup): string {
  const name = format === 'draft-02' ? 'the 2015 layout' : (format?.toUpperCase() ?? '');
  if (reading?.frame && pack) {
    return `A frame of the template ${reading.schemaName}, ${counted(pack.length, 'record')}`;
  }
  if (reading?.schemaName !== undefined) return `${name} with ${reading.schemaName}`;
  const unused = schemas?.length ? '; the XSD is not used' : '';
  if (pack) return `SenML in ${name}, ${counted(pack.length, 'record')}${unused}`;
  if (reading?.assumed && !xml) return `EXI that names no schema, read as ${reading.assumed}`;
  return xml ? `${name} without a schema` : name;
}

function sizesOf({ pack, xml, reading, rules }: Source, { templates }: Setup): Size[] {
  const exi = { label: 'EXI', bytes: reading?.stream.length };
  if (!pack) return xml === undefined ? [] : [{ label: 'XML', bytes: toBytes(xml).length }, exi];
  const others = (['xml', 'json', 'cbor'] as const).map((format) => ({
    label: format.toUpperCase(),
    bytes: attempt(() => toBytes(serialize(pack, { format })).length),
  }));
  if (!templates) return [...others, exi];
  const sizeOf = (write: () => Content) => attempt(() => write().length);
  const [plain, frame] = reading?.frame
    ? [sizeOf(() => serialize(pack, { format: 'exi' })), exi.bytes]
    : [exi.bytes, sizeOf(() => templates.encode(pack, rules))];
  return [...others, { ...exi, bytes: plain }, { label: 'Device EXI', bytes: frame }];
}

/** What stands under the verdict on two streams. */
function linesOf({ left, right, isMeant, comparison: { content, difference } }: Pair): string[] {
  const schemas = [left, right].map(({ schemaName }) => schemaName ?? 'no schema file');
  const notes = [
    isMeant && 'B is encoded with the options of A.',
    !isMeant &&
      schemas[0] !== schemas[1] &&
      `A is read with ${schemas[0]}, and B with ${schemas[1]}.`,
    difference && `The bits part at ${describeOffset(difference)}.`,
  ];
  const said = content ? [`A: ${content.left.says}`, `B: ${content.right.says}`] : [];
  return [...said, notes.filter(Boolean).join(' ')]
    .filter(Boolean)
    .map((line) => oneLine(line, 400));
}

/** What the summary adds about the frame and the packet that a message came in. */
function carrierOf({ payloadType, packet }: Item): string {
  const frame =
    payloadType === undefined ? '' : `, in a V2GTP frame of type 0x${payloadType.toString(16)}`;
  return frame + (packet ? `; ${describePacket(packet)}` : '');
}

/** Only an error in text that a box shows as it is can have a place there. */
function noticeIn({ name, content, whole, fault }: Item, side: Side, error: ExiguousError): Notice {
  const text = fault ? whole : content;
  const box = name === undefined && text === whole ? side : undefined;
  return noticeOfError(error.at({ file: name }), box, text);
}

/** The work as it was last sent, with what has been read of it. */
export class Session {
  /** For the stream that each side shows. */
  readings: Partial<Record<Side, Reading>> = {};
  outputs: Partial<Record<Side, Outputs>> = {};
  /** Those that hold for every message. */
  private readonly notices: Notice[] = [];
  private readonly setup!: Setup;
  private readonly items: Item[] = [];
  private readonly others: Item[] = [];
  /** For each pair, if either side has several messages. */
  private readonly verdicts: PairVerdict[] = [];
  private readonly rows: MessageRow[] = [];
  private readonly timeline = new Timeline();

  constructor(
    private readonly work: Work,
    private readonly shelf: SchemaShelf,
  ) {
    const { notices } = this;
    const setup = attempt(
      () => setupOf(work.settings, shelf, notices),
      (error) => notices.push(noticeOfError(error, undefined, '')),
    );
    if (!setup) return;
    this.setup = setup;
    const items = (this.items = messagesOf(work.input, setup, notices));
    if (work.isComparing) this.others = messagesOf(work.other, setup, notices);
    if (items.length < 2 && this.others.length < 2) return;
    this.verdicts = items.slice(0, this.others.length).map((_, index) => this.verdictOn(index));
    this.rows = items.slice(0, MAX_ROWS).map((_, index) => this.rowOf(index));
    if (items.length > MAX_ROWS) {
      const message = `only the first ${MAX_ROWS} of ${items.length} messages are listed; exi inspect lists all`;
      notices.push({ severity: 'warning', message });
    }
  }

  analyse(wanted: number | undefined, marks: Marks): Analysis {
    const { setup, items } = this;
    const notices = [...this.notices];
    const analysis = { ...NOTHING, notices, mains: this.shelf.mains };
    if (items.length === 0) return analysis;
    const message = Math.min(wanted ?? this.firstDifferent(), items.length - 1);
    const item = items[message];
    const report = (error: ExiguousError) => notices.push(noticeIn(item, 'input', error));
    const source = this.read(message);
    if (source.error) report(source.error);
    const { pack, invalidity } = source;
    const aboutB: Notice[] = [];
    const pair =
      source.reading && this.others[message] && this.pairOf(message, source.reading, aboutB);
    const reading = (source.reading = pair?.left ?? source.reading);
    if (reading) notices.push(...noticesOfReading(reading));
    notices.push(...source.remarks.map((text): Notice => ({ severity: 'warning', message: text })));
    if (invalidity) {
      const notice = noticeIn({ ...item, content: source.xml! }, 'input', invalidity);
      const message = `it is not valid under ${reading!.schemaName}: ${notice.message}`;
      notices.push({ ...notice, severity: 'warning', message });
    }

    const { rules, problems } = source;
    const errors = problems.filter(({ severity }) => severity === 'error');
    const ordered = [...errors, ...problems.filter(({ severity }) => severity !== 'error')];
    const listed = ordered.slice(0, MAX_NOTICES);
    notices.push(
      ...listed.map((problem) => noticeOfProblem(problem, reading?.inspection)),
      ...aboutB,
    );
    const plots =
      pack && errors.length === 0
        ? attempt(() => readingsOf(resolve(pack, { ...rules, now: item.packet?.time })), report)
        : undefined;

    const { right, comparison: { content, difference } = {} } = pair ?? {};
    const otherPack =
      right && isSenml(right) ? attempt(() => packOf(right, rules)) : right?.frame?.pack;
    this.readings = { input: reading, other: right };
    this.outputs = {
      input: outputsOf(source),
      other: outputsOf({ reading: right, pack: otherPack }),
    };
    const kindsOf = (side: Side) => Object.keys(this.outputs[side]!) as OutputKind[];
    return {
      ...analysis,
      summary: oneLine(summaryOf(source, setup) + carrierOf(item), 300),
      schemaName: reading?.schemaName,
      omittedNotices: ordered.length - listed.length,
      messages: items.length > 1 ? this.rows : [],
      connections: this.timeline.connections.map(({ from, to }) => `${from} → ${to}`),
      message,
      isCaptured: item.packet !== undefined,
      sizes: sizesOf(source, setup),
      isPack: pack !== undefined,
      readings: plots,
      compaction:
        plots && reading && !reading.frame
          ? attempt(() => compactionOf(pack!, reading, setup))
          : undefined,
      stream: reading && viewOf(reading, marks.input, content?.left.field ?? difference?.index),
      otherStream: right && viewOf(right, marks.other, content?.right.field ?? difference?.index),
      verdict: this.verdictAt(message, pair),
      outputs: { input: kindsOf('input'), other: kindsOf('other') },
    };
  }

  private read(index: number): Source {
    const { content, match, fault } = this.items[index];
    const source = new Source(content, this.setup, match);
    if (fault) source.error = fault;
    else
      attempt(
        () => source.read(this.work.chosen[index]),
        (error) => (source.error = error),
      );
    return source;
  }

  private rowOf(index: number): MessageRow {
    const item = this.items[index];
    const step = item.packet && this.timeline.add(item.packet);
    const row = rowOf(item, this.read(index), this.work.chosen[index], step);
    const isUnpaired = this.others.length > 0 && index >= this.others.length;
    const difference = isUnpaired ? 'not in B' : DIFFERENCES[this.verdicts[index]];
    if (difference) row.problems.push(difference);
    return row;
  }

  private pairOf(index: number, left: Reading, notices: Notice[] = []): Pair | undefined {
    const { setup } = this;
    const item = this.others[index];
    const compare = () => {
      if (item.fault) throw item.fault;
      const isDraft = formatUnder(item.content, setup) === 'draft-02';
      const other = isDraft ? serialize(parse(item.content, { format: 'draft-02' })) : item.content;
      return compareWith(
        left,
        other,
        (stream) => readStream(stream, setup, undefined, item.match),
        {
          profile: setup.profile,
        },
      );
    };
    const own: Notice[] = [];
    const pair = attempt(compare, (error) => own.push(noticeIn(item, 'other', error)));
    if (pair) own.push(...noticesOfReading(pair.right));
    notices.push(...own.map((notice): Notice => ({ ...notice, side: 'other' })));
    return pair;
  }

  private verdictOn(index: number): PairVerdict {
    const [one, other] = [this.items[index], this.others[index]];
    if (one.fault || other.fault) return 'unreadable';
    const isEqual = toHex(toBytes(one.content)) === toHex(toBytes(other.content));
    if (isEqual) return pairVerdict(one, other, 'same-bytes');
    const { reading } = this.read(index);
    return pairVerdict(one, other, reading && this.pairOf(index, reading)?.comparison.verdict);
  }

  private firstDifferent(): number {
    const { verdicts, items } = this;
    return gravestPair(verdicts) ?? (verdicts.length < items.length ? verdicts.length : 0);
  }

  /** Where there are lists, the verdict is on all their pairs, and that on the one shown comes under it. */
  private verdictAt(index: number, pair: Pair | undefined): Analysis['verdict'] {
    const { verdicts, items, others } = this;
    const text =
      pair && describeVerdict(pair.comparison, pair.left.stream.length, pair.right.stream.length);
    const [one, other] = [items[index], others[index]];
    const said = [other && describePayloadTypes(one, other), text].filter(Boolean).join(' ');
    const lines = pair ? linesOf(pair) : [];
    if (verdicts.length === 0) {
      return pair && { kind: pairVerdict(one, other, pair.comparison.verdict), text: said, lines };
    }
    const isEqual = verdicts[index] === 'same-bytes';
    const lack = other ? `${this.readings.input ? 'B' : 'A'} cannot be read.` : 'B has none.';
    return {
      kind: items.length === others.length ? verdicts[this.firstDifferent()] : 'different-content',
      text: describePairs(verdicts, ['A', items.length], ['B', others.length]),
      lines: [`Message ${index + 1}: ${isEqual ? 'A and B are equal.' : said || lack}`, ...lines],
    };
  }
}
