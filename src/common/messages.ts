/** Input as people have it: tells how its bytes are spelled, and where each message lies in them. */

import { documentEnd, lineEnd, startsPack, xmlPackEnd, type IsSpelled } from './document-ends.js';
import { InputError } from './errors.js';
import { DEFAULT_LIMITS, OutputMeter, type Limits } from './limits.js';
import { faulty, readPacketComment, type Message } from './message.js';
import { readDump } from './pasted/dumps.js';
import { describeCarrier, startsAsMessage } from './pasted/framing.js';
import {
  hasOnlyHex,
  holdsPayload,
  readBase64,
  readHexLines,
  startsAsHex,
  withoutComments,
} from './pasted/hex-lines.js';
import { readSourceCode } from './pasted/source-code.js';
import { blank, GAPS, isLogLine, linesOf, type Spelled, type Spelling } from './pasted/spelled.js';
import { fromCodeUnits, looseText, markedEncoding, utf8 } from './text-encodings.js';
import { checkInputSize, isSpace, normalizeLines } from './text.js';
import { isV2gtpHeader, startsAsV2gtp, V2gtpReader } from './v2gtp.js';

export interface MessageOptions {
  limits?: Readonly<Limits>;
  /** Whether bytes decode. It tells a message on each line from one that is wrapped. */
  isWhole?: (bytes: Uint8Array) => boolean;
  /** Told of each frame that is passed over. */
  onWarning?: (warning: { code: string; message: string }) => void;
}

/** As much of an input as is looked at to tell its kind. */
const HEAD_LENGTH = 1024;

/** As many lines as are looked at to tell whether a faulty text has a message on each. */
const HEAD_LINES = 100;

/** What a message counts for against the limit on output: three characters can ask for one. */
export const MESSAGE_SIZE = 256;

/** JSON or XML, and not an array of bytes as in C or Go, an attribute of C++, Node's Buffer or Zephyr's log. */
const DOCUMENT =
  /^\s*(?:<(?![-=< ]|Buffer [\da-f]{2}|(?:dbg|inf|wrn|err)> [\w.]+: )|\[\s*(?:[[{](?!\s*[-\d]+\s*,|\s*0x|[a-z:_]+[\](])|\](?!byte|uint8))|\{\s*["}])/;

/** A terminal's colour codes, and spaces of no width. */
const UNSEEN = /(?!\s)\p{Cc}\[[\d;]*[A-Za-z]|[\u200b\ufeff]/gu;

/** JSON or XML that is not within a string literal. */
const UNQUOTED_DOCUMENT = /^[^'"\n]*(?:\{\s?"[^"\n]*"\s?:|<\?xml|<sensml)/m;

/** A pack in XML, which may be cut, and a line that starts another. */
const XML_PACK_LINES =
  /^(?:<\?xml [^>]*>\s*)?<(?:\w+:)?sens[^!]*?\n[ \t]*<(?:\?xml |(?:\w+:)?sensml\b)/;
const XML_LINE_LENGTH = 65_536;

function hasXmlPackLines(head: Uint8Array): boolean {
  return head[0] === 0x3c && XML_PACK_LINES.test(fromCodeUnits(head.subarray(0, XML_LINE_LENGTH)));
}

function* xmlPacks(input: Uint8Array): Generator<Message> {
  for (let start = 0; start < input.length;) {
    const findEnd = xmlPackEnd();
    let end = start;
    for (let last; last === undefined && end < input.length; end += last ?? HEAD_LENGTH) {
      last = findEnd(input.subarray(end, end + HEAD_LENGTH));
    }
    while (isSpace(input[end])) end++;
    yield { bytes: input.subarray(start, end) };
    start = end;
  }
}

export function startsAsDocument(text: string): boolean {
  return DOCUMENT.test(text);
}

/** The start of the input as text; undefined if it is binary. */
function headText(bytes: Uint8Array): string | undefined {
  const head = bytes.subarray(0, HEAD_LENGTH);
  const text = normalizeLines(looseText(head));
  if (markedEncoding(head)) return text;
  if (text.startsWith('$EXI') || head[0] >> 6 === 2 || head[0] === 0xd9) return undefined;
  // A binary packet may start with a letter, but soon has a control character.
  const controls = text.slice(0, 64).replace(/\p{Cc}\[|[\s\x80-\x9f]/gu, '');
  return /\p{Cc}/u.test(controls) && !/^\s*[[{<]/.test(text) ? undefined : text;
}

/**
 * Whether an input that starts so is one message as it stands: EXI, CBOR, JSON or XML.
 * It can then be streamed. Any other must go through `readMessages` whole.
 */
export function isBare(head: Uint8Array): boolean {
  const text = headText(head);
  if (text !== undefined) return DOCUMENT.test(text) && !hasXmlPackLines(head);
  return !startsAsV2gtp(head) && describeCarrier(head) === undefined;
}

/** Tells JSON from XML by the first bracket, in UTF-8 and UTF-16 alike. */
export function startsAsJson(bytes: Uint8Array): boolean {
  const bracket = bytes.find((byte) => byte === 0x3c || byte === 0x5b || byte === 0x7b);
  return bracket !== undefined && bracket !== 0x3c;
}

/** Hex has no quotes, and in a list with commas each number is as its language has it. */
function mayBeSourceCode(clean: string): boolean {
  if (UNQUOTED_DOCUMENT.test(clean)) return false;
  const isList = /0x/i.test(clean)
    ? /(?<![\w\\])(?!0x[\da-f]{1,2}\b)\w/i.test(clean)
    : !/[a-f]/i.test(clean) && /\b\d(?:\d\d)?\b/.test(clean);
  if (isList && clean.includes(',')) return true;
  return /["']/.test(clean) || !hasOnlyHex(clean) ? !startsAsHex(clean.trimStart()) : false;
}

/** Whether the text is meant as hex, so that a fault in it is one of hex and not of JSON. */
function isHex(clean: string, limits: Readonly<Limits>): boolean {
  if (/^\s*[[{]/.test(clean) && !isLogLine(clean)) {
    return /^[\s[{]*["']?(?:0x|[\da-f]{2}(?:[\da-f]{2})*["']?(?:[\s,]+["']?[\da-f]{2}|\s*[\]}]))/i.test(
      clean,
    );
  }
  if (/^\s*(?:[\da-f]+|[\da-f]\d[\da-f]{2}\w*)\s*$/i.test(clean)) return true;
  return startsAsHex(clean.trimStart()) || linesOf(clean, limits).some(holdsPayload);
}

/** Only a comment or a text column can hold a byte beyond ASCII, so its code page does not matter. */
function plainText(input: Uint8Array): string {
  const text = normalizeLines(looseText(input)).replace(UNSEEN, '');
  // The fences of a code block in Markdown.
  return text.replace(/^```\w*$/gm, blank);
}

function readText(text: string, limits: Readonly<Limits>): Spelled | undefined {
  const found = readDump(text, limits) ?? readBase64(text, limits);
  if (found) return found;
  const clean = withoutComments(text);
  // Decimals with only spaces between them, as Go and `od -t u1` print bytes.
  if (/^[\s[]*(?:1\d\d\s|1\s+254\s)/.test(clean) && !/[^\d\s[\]]/.test(clean)) {
    return readSourceCode(clean.replace(/(?<=\d) /g, ',').replace(/(?<=\d)\n/g, ',\n'), limits);
  }
  // A literal that has lost its quotes.
  if (/^\s*\\x[\da-f]{2}(?![\da-f]{2}|[\s,])/i.test(text)) {
    return readSourceCode(`b'''${text.trim().replaceAll('\n', '\\\n')}\\\n'''`, limits);
  }
  const source = mayBeSourceCode(clean) ? readSourceCode(text, limits) : undefined;
  if (source) return source;
  return isHex(clean, limits) ? readHexLines(text, limits) : undefined;
}

/** Where each message starts, among bytes that have no frames. */
function startsOf({ bytes, gaps }: Spelled, { isWhole }: MessageOptions): number[] {
  let starts = [0];
  for (const gap of GAPS) {
    // A row of zeros is the padding of the message before it.
    const places = gaps[gap].filter((at, index, all) =>
      bytes.subarray(at, all[index + 1]).some(Boolean),
    );
    let next = 0;
    starts = starts.flatMap((start, index, all) => {
      const inner: number[] = [];
      for (; places[next] < (all[index + 1] ?? bytes.length); next++) {
        if (places[next] > start) inner.push(places[next]);
      }
      if (gap === 'message' || inner.length === 0) return [start].concat(inner);
      const startsAlike = (at: number) =>
        bytes[at] === bytes[start] && bytes[at + 1] === bytes[start + 1];
      const group = bytes.subarray(0, all[index + 1]);
      const rows = inner.map((at, row) => group.subarray(at, inner[row + 1]));
      const areMessages =
        (inner[0] - start > 2 && inner.every(startsAlike)) ||
        isWhole?.(bytes.subarray(start, inner[0])) ||
        // The first may be cut, or lack its schema.
        ((rows.every(startsAsMessage) ||
          rows.some((row) => startsAsMessage(row) && isWhole?.(row))) &&
          isWhole?.(group.subarray(start)) === false);
      return areMessages ? [start].concat(inner) : start;
    });
  }
  return starts;
}

function unframed(bytes: Uint8Array): Message {
  const carrier = describeCarrier(bytes);
  return carrier ? faulty(new InputError('whole-packet', `the input is ${carrier}`)) : { bytes };
}

/** A frame says how long it is, so it runs on over each line that starts with no other header. */
function* framesAmong(bytes: Uint8Array, lineStarts: readonly number[]): Generator<Message> {
  const starts = [0, ...lineStarts.filter((at) => at < bytes.length)];
  const lineAt = (index: number) => bytes.subarray(starts[index], starts[index + 1]);
  for (let index = 0; index < starts.length; index++) {
    const line = lineAt(index);
    if (!startsAsV2gtp(line)) {
      if (line.some(Boolean)) yield unframed(line);
      continue;
    }
    const reader = new V2gtpReader(starts[index]);
    const runsOn = () => index + 1 < starts.length && !isV2gtpHeader(bytes, starts[index + 1]);
    try {
      for (; ; index++) {
        for (const { payload, payloadType } of reader.read(lineAt(index))) {
          yield { bytes: payload, payloadType };
        }
        if (!reader.isWithinFrame || !runsOn()) break;
      }
      reader.end();
    } catch (error) {
      yield faulty(error as InputError);
    }
  }
}

function* messagesIn(spelled: Spelled, options: MessageOptions): Generator<Message> {
  const { bytes, gaps } = spelled;
  if (startsAsV2gtp(bytes) || gaps.line.some((at) => isV2gtpHeader(bytes, at))) {
    return yield* framesAmong(bytes, gaps.line);
  }
  const starts = startsOf(spelled, options);
  for (const [index, start] of starts.entries()) {
    yield unframed(bytes.subarray(start, starts[index + 1]));
  }
}

/** The messages of a line or paragraph that starts at `line`. A title or comment has none. */
function readPart(part: string, line: number, options: MessageOptions): Message[] {
  const { limits = DEFAULT_LIMITS } = options;
  if (DOCUMENT.test(part)) return [{ bytes: utf8(part) }];
  const { packet, reason } = readPacketComment(part) ?? {};
  if (reason) return [faulty(new InputError('incomplete-message', reason), packet)];
  try {
    const spelled = readText(part, limits) ?? readHexLines(part, limits);
    if (spelled.length === 0) return [];
    return [...messagesIn(spelled, options)].map((message) => ({ ...message, packet }));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const place = { line: line - 1 + (error.line ?? 1), column: error.column };
    return [faulty(new InputError(error.code, error.reason, place), packet)];
  }
}

function* readParts(parts: readonly string[], options: MessageOptions): Generator<Message> {
  let line = 1;
  for (const part of parts) {
    yield* readPart(part, line, options);
    line += part.split('\n').length;
  }
}

/** The lines or paragraphs of a text, if they hold more whole messages than were `found` in it. */
function betterParts(text: string, found: readonly Message[], options: MessageOptions) {
  const isWhole = ({ bytes, payloadType }: Message) =>
    payloadType !== undefined || (startsAsMessage(bytes) && options.isWhole?.(bytes));
  const countWhole = (parts: string[]) =>
    parts.length > 1
      ? [...readParts(parts.slice(0, HEAD_LINES), options)].filter(isWhole).length
      : 0;
  const lines = linesOf(text, options.limits ?? DEFAULT_LIMITS);
  const paragraphs = text.split(/\n(?=[ \t]*\n)/);
  const [inLines, inParagraphs] = [countWhole(lines), countWhole(paragraphs)];
  const most = Math.max(inLines, inParagraphs);
  if (most === 0 || most <= found.slice(0, HEAD_LINES).filter(isWhole).length) return undefined;
  return inLines === most ? lines : paragraphs;
}

function findMessages(
  input: Uint8Array,
  options: MessageOptions,
): { spelling?: Spelling; found: Iterable<Message> } {
  const { limits = DEFAULT_LIMITS } = options;
  if (isBare(input)) return { found: [{ bytes: input }] };
  if (hasXmlPackLines(input)) return { found: xmlPacks(input) };
  if (startsAsV2gtp(input)) return { found: framesAmong(input, []) };
  if (headText(input) === undefined || describeCarrier(input)) return { found: [unframed(input)] };
  const text = plainText(input);
  if (readPacketComment(text)) return { found: readParts(linesOf(text, limits), options) };
  let spelling: Spelling | undefined;
  let found: Message[] = [{ bytes: input }];
  try {
    const spelled = readText(text, limits);
    spelling = spelled?.spelling;
    // Hex has a place for each of its lines. Code and base64 may take a stray line for their own.
    if (spelling === 'hex') return { spelling, found: messagesIn(spelled!, options) };
    if (spelled) found = [...messagesIn(spelled, options)];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    found = [faulty(error)];
  }
  const parts = betterParts(text, found, options);
  return parts ? { found: readParts(parts, options) } : { spelling, found };
}

/** The service discovery of ISO 15118 travels in V2GTP too, and is not EXI. */
export function isDiscovery({ bytes, payloadType = 0 }: Message): boolean {
  return payloadType >= 0x9000 && payloadType <= 0x9003 && !startsAsMessage(bytes);
}

function keep(found: Iterable<Message>, options: MessageOptions): Message[] {
  const messages: Message[] = [];
  const meter = new OutputMeter(options.limits ?? DEFAULT_LIMITS, 'the list of messages');
  for (const message of found) {
    meter.hold(MESSAGE_SIZE);
    if (!isDiscovery(message)) messages.push(message);
    else {
      const notice = 'a V2GTP frame of service discovery (SDP) is not EXI, and is passed over';
      options.onWarning?.({ code: 'discovery-frame', message: notice });
    }
  }
  return messages;
}

/** The messages of the line with the number `line`, whatever the lines around it hold. */
export function readLine(input: Uint8Array, line: number, options: MessageOptions): Message[] {
  return keep(readPart(plainText(input).trimEnd(), line, options), options);
}

export function spelledLineTest({ limits, isWhole }: MessageOptions): IsSpelled {
  return (bytes) => {
    if (!/\w/.test(String.fromCharCode(bytes[0]))) return false;
    const messages = readLine(bytes.subarray(0, lineEnd(bytes)), 1, { limits, isWhole });
    return messages.some(({ bytes }) => startsAsMessage(bytes) && isWhole?.(bytes));
  };
}

/** Whether a line of `head` starts a pack or a record, after the JSON or XML that comes first. */
export function hasLaterMessage(head: Uint8Array, options: MessageOptions): boolean {
  const text = head.subarray(head.findIndex((byte) => byte < 0x80 && !isSpace(byte)));
  const isSpelled = spelledLineTest(options);
  let at = documentEnd(text[0], isSpelled)(text) ?? text.length;
  while ((at = text.indexOf(0x0a, at) + 1) > 0) {
    if (text[at] === 0x7b || startsPack(text.subarray(at), isSpelled)) return true;
  }
  return false;
}

/**
 * The messages of a whole input. A bad one among several keeps its place, with a `fault`; a bad one
 * that is alone is thrown. Without a `spelling`, the bytes are the input's own, or its lines differ.
 */
export function readMessages(
  input: Uint8Array,
  options: MessageOptions = {},
): { spelling?: Spelling; messages: Message[] } {
  checkInputSize(input.length, options.limits ?? DEFAULT_LIMITS);
  const { spelling, found } = findMessages(input, options);
  const messages = keep(found, options);
  if (messages.length === 0) {
    const reason = 'the V2GTP payload is service discovery (SDP), which is not EXI';
    throw new InputError('invalid-v2gtp', reason);
  }
  if (messages.length === 1 && messages[0].fault) throw messages[0].fault;
  return { spelling, messages };
}

/** Whether the lines that an input starts with must be read together, as those of a dump must. */
export function spansLines(head: Uint8Array, { limits, isWhole }: MessageOptions): boolean {
  // In UTF-16, a line cannot be found among the bytes.
  if (head[0] >= 0xfe) return true;
  if (isBare(head) || hasXmlPackLines(head) || startsAsV2gtp(head)) return false;
  if (headText(head) === undefined) return true;
  const options = { limits, isWhole };
  const lines = head.subarray(0, head.lastIndexOf(0x0a) + 1 || head.length);
  const text = plainText(lines.subarray(0, XML_LINE_LENGTH));
  const [alone] = readParts(text.split('\n', HEAD_LINES), options);
  if (alone && !alone.fault && isWhole?.(alone.bytes)) return false;
  const [first] = findMessages(lines, options).found;
  return !!first && startsAsMessage(first.bytes) && first.bytes.length > (alone?.bytes.length ?? 0);
}
