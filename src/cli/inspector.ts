/** What `exi inspect` says of each message. */

import { counted, ExiguousError } from '../common/errors.js';
import { type Message } from '../common/message.js';
import { startsAsMessage } from '../common/pasted/framing.js';
import type { DecodeOptions } from '../exi/options.js';
import type { NamedSchema } from '../inspect/choose-schema.js';
import { Exchange, type ExchangeMatch } from '../inspect/exchange.js';
import { describePayloadTypes, pairVerdict, type PairVerdict } from '../inspect/pairs.js';
import { comparisonLines, inspectionLines, jsonLines } from '../inspect/report.js';
import { summaryOf, type Entry } from '../inspect/timeline.js';
import { oneLine } from '../inspect/wording.js';
import type { Templates } from '../senml/device/templates.js';
import { detectPasted, headOf } from '../senml/formats/detect.js';
import { parse } from '../senml/formats/parse.js';
import { serialize } from '../senml/formats/serialize.js';
import type { Pack } from '../senml/record.js';
import {
  compareWith,
  kindOf,
  problemOf,
  readAmong,
  readFrame,
  readUnlabelled,
  readWith,
  type Reading,
} from '../workbench.js';
import { type Invocation } from './command.js';
import { STANDARD_INPUT } from './failure.js';
import { collect, inFile } from './io/input.js';
import { createWarner, say } from './io/messages.js';
import { CAPTURE_FLAGS, openSources } from './io/sources.js';

interface NamedMessage extends Message {
  name: string;
  match?: ExchangeMatch;
  /** It came in CoAP beside V2GTP frames, which the schemas are for. */
  isBystander?: boolean;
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

/** A pack of a capture that is not EXI, and so has no fields to list. */
function isPlainPack({ packet, payloadType, bytes }: Message): boolean {
  return packet !== undefined && payloadType === undefined && kindOf(bytes) !== 'exi';
}

/** What JSON says of the choice among several schemas. */
function choiceOf({ match, schemaName, frame }: Reading): object {
  if (frame) return { template: schemaName, pack: frame.pack };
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
  if (reading.frame?.pack) {
    yield* ['', `The pack that it stands for under ${oneLine(schemaName!)}:`];
    yield serialize(reading.frame.pack, { format: 'json' });
  }
  for (const { name, schema } of fits.slice(1)) {
    yield* ['', `Another schema that fits: ${oneLine(name)}`];
    yield* inspectionLines(readWith(stream, { ...options, schema }));
  }
}

/** One run of the command. It holds one message's fields at a time. */
export class Inspector {
  /** For standard error, after the listing. */
  readonly faults: string[] = [];
  /** For each pair that has been compared. */
  readonly verdicts: PairVerdict[] = [];
  private readonly assumptions = new Set<string>();
  private readonly onWarning = createWarner();

  /** Without `schemas`, no flag has said what the streams are. */
  constructor(
    private readonly schemas: readonly NamedSchema[] | undefined,
    private readonly options: DecodeOptions,
    private readonly asJson: boolean,
    private readonly templates: Templates | undefined,
  ) {}

  async messagesOf(
    invocation: Invocation<typeof CAPTURE_FLAGS> & { flags: { diff?: string } },
  ): Promise<NamedMessage[]> {
    const isWhole = (bytes: Uint8Array) => !this.decode({ bytes }).inspection.error;
    const isTable = (input: Uint8Array) => detectPasted(input) !== undefined;
    const messages: NamedMessage[] = [];
    const sharesKeyLog = invocation.flags.diff !== undefined;
    const sources = await openSources(invocation, { isWhole, isTable, sharesKeyLog });
    for await (const { name, chunks, message } of sources) {
      const bytes = await inFile(name, () => collect(chunks, invocation.limits));
      messages.push({ ...message, name: name ?? STANDARD_INPUT, bytes });
    }
    const hasFrames = messages.some(({ payloadType }) => payloadType !== undefined);
    const exchange = new Exchange(this.schemas ?? [], this.options);
    for (const message of messages) {
      message.isBystander = hasFrames && !!message.packet && message.payloadType === undefined;
      if (!message.isBystander) message.match = exchange.match(message);
    }
    return messages;
  }

  entry(message: NamedMessage): Entry {
    const { packet, fault } = message;
    if (fault) return { packet, problem: fault.reason };
    if (isPlainPack(message)) {
      const { pack, error } = this.readPack(message);
      return { packet, title: pack && counted(pack.length, 'record'), problem: error && 'broken' };
    }
    const reading = this.decode(message);
    const problem = problemOf(reading, message);
    // Under a schema that does not fit, the names would mislead.
    const hasNames = problem === undefined || problem === 'broken';
    return { packet, problem, ...(hasNames && summaryOf(reading.inspection)) };
  }

  listing(message: NamedMessage): Iterable<string> {
    const { packet, payloadType, fault } = message;
    if (!fault && !isPlainPack(message)) {
      const reading = this.reported(message.name, this.decode(message));
      const extras = { packet, payloadType, ...choiceOf(reading) };
      return this.asJson ? jsonLines(reading.inspection, extras) : listingLines(reading);
    }
    const { pack, error } = fault ? { error: fault } : this.readPack(message);
    if (error) return this.failure(message, error);
    return [
      this.asJson
        ? JSON.stringify({ packet, pack })
        : `SenML that is not EXI: ${JSON.stringify(pack)}`,
    ];
  }

  async comparison(message: NamedMessage, other: NamedMessage): Promise<Iterable<string>> {
    const broken = [message, other].find(({ fault }) => fault);
    if (broken) {
      this.verdicts.push('unreadable');
      return this.failure(broken, broken.fault!);
    }
    const parsing = { limits: this.options.limits, onWarning: this.onWarning };
    const pair = await inFile(other.name, () =>
      compareWith(this.decode(message), other.bytes, () => this.decode(other), parsing),
    );
    const left = this.reported(message.name, pair.left);
    const right = this.reported(other.name, pair.right);
    const { comparison } = pair;
    this.verdicts.push(pairVerdict(message, other, comparison.verdict));
    const framing = describePayloadTypes(message, other);
    if (!this.asJson) {
      const chosen = [left, right].filter(({ match, schemaName }) => match && schemaName);
      const schemas = chosen.map(({ name, schemaName }) => `Schema of ${name}: ${schemaName}`);
      const notes = framing ? [...schemas, framing] : schemas;
      return [...notes.map((line) => oneLine(line)), ...comparisonLines(left, right, comparison)];
    }
    const { verdict, difference = null, content } = comparison;
    const payloadTypes = framing && [message.payloadType, other.payloadType];
    const errors = { leftError: left.inspection.error, rightError: right.inspection.error };
    const result = { verdict, difference, content, payloadTypes, ...errors };
    return [JSON.stringify({ ...choiceOf(left), ...result })];
  }

  private failure({ name, packet }: NamedMessage, { code, message }: ExiguousError): string[] {
    this.faults.push(`exi: ${name}: ${message}`);
    return [
      this.asJson
        ? JSON.stringify({ packet, error: { code, message } })
        : `It cannot be read: ${message}`,
    ];
  }

  private readPack({ bytes }: Message): { pack?: Pack; error?: ExiguousError } {
    try {
      return { pack: parse(bytes, { limits: this.options.limits }) };
    } catch (error) {
      if (error instanceof ExiguousError) return { error };
      throw error;
    }
  }

  private decode({ bytes, match, isBystander }: Omit<NamedMessage, 'name'>): Reading {
    const { schemas, options, templates } = this;
    const asFrame = templates && readFrame(bytes, templates, options);
    if (asFrame) return asFrame;
    if (!schemas || isBystander) return readUnlabelled(bytes, options);
    return readAmong(bytes, schemas, options, undefined, match);
  }

  /** Says what was assumed, and keeps any fault for the end. */
  private reported(name: string, reading: Reading): NamedReading {
    const { assumed, inspection, match, stream } = reading;
    if (assumed && !this.assumptions.has(assumed)) {
      this.assumptions.add(assumed);
      const advice = inspection.error ? '; for other XML, give --schema or --schemaless' : '';
      say(`exi: the header of ${name} names no schema, so it is read as ${assumed}${advice}`);
    }
    if (match?.warning)
      this.onWarning({ code: 'other-protocol', message: match.warning, file: name });
    const fault = match?.error ?? inspection.error;
    if (fault) this.faults.push(`exi: ${name}: ${fault.message}${otherFormatHint(stream)}`);
    return { name, ...reading };
  }
}
