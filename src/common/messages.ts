/** Input as people have it: tells how its bytes are spelled, and where each message lies in them. */

import { InputError } from './errors.js';
import { DEFAULT_LIMITS, OutputMeter, type Limits } from './limits.js';
import {
  describeCarrier,
  isDiscovery,
  isV2gtpHeader,
  startsAsV2gtp,
  v2gtpPayloads,
  type Message,
} from './pasted/framing.js';
import {
  hasOnlyHex,
  holdsPayload,
  readBase64,
  readDump,
  readHexLines,
  startsAsHex,
  withoutComments,
} from './pasted/hex-lines.js';
import { readSourceCode } from './pasted/source-code.js';
import { blank, GAPS, isLogLine, linesOf, type Spelled, type Spelling } from './pasted/spelled.js';
import { fromCodeUnits, looseText, markedEncoding } from './text-encodings.js';
import { checkInputSize, normalizeLines } from './text.js';

export type { Message };

export interface MessageOptions {
  limits?: Readonly<Limits>;
  /** Tells a message on each line from one that is wrapped. It is asked about the first line. */
  isWhole?: (bytes: Uint8Array) => boolean;
  /** Told of each frame that is passed over. */
  onWarning?: (warning: { code: string; message: string; byte: number }) => void;
  /** If given, a fault after some whole messages comes here, and those are returned. */
  onFault?: (error: InputError) => void;
}

/** As much of an input as is looked at to tell its kind. */
const HEAD_LENGTH = 1024;

/** What a message counts for against the limit on output: three characters can ask for one. */
const MESSAGE_SIZE = 256;

/** JSON or XML, and not an array of bytes as in C or Go, an attribute of C++, Node's Buffer or Zephyr's log. */
const DOCUMENT =
  /^\s*(?:<(?![-=< ]|Buffer [\da-f]{2}|(?:dbg|inf|wrn|err)> [\w.]+: )|\[\s*(?:[[{](?!\s*[-\d]+\s*,|\s*0x|[a-z:_]+[\](])|\](?!byte|uint8))|\{\s*["}])/;

/** A terminal's colour codes, and spaces of no width. */
const UNSEEN = /(?!\s)\p{Cc}\[[\d;]*[A-Za-z]|[\u200b\ufeff]/gu;

/** JSON or XML that is not within a string literal. */
const UNQUOTED_DOCUMENT = /^[^'"\n]*(?:\{\s?"[^"\n]*"\s?:|<\?xml|<sensml)/m;

/** A whole pack in XML on the first line, and another after it. */
const XML_PACK_LINES = /^[^!\n]*<\/(?:\w+:)?sensml>[ \t\r]*\n\s*<(?:\?xml |(?:\w+:)?sensml\b)/;
const XML_LINE_LENGTH = 65_536;

function hasXmlPackLines(head: Uint8Array): boolean {
  return head[0] === 0x3c && XML_PACK_LINES.test(fromCodeUnits(head.subarray(0, XML_LINE_LENGTH)));
}

function* xmlPacks(input: Uint8Array): Generator<Message> {
  let offset = 0;
  for (const { 0: end, index } of fromCodeUnits(input).matchAll(/<\/(?:\w+:)?sensml>\s*/g)) {
    yield { bytes: input.subarray(offset, index + end.length), offset };
    offset = index + end.length;
  }
  if (offset < input.length) yield { bytes: input.subarray(offset), offset };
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

function readText(input: Uint8Array, limits: Readonly<Limits>): Spelled | undefined {
  // Only a comment or a text column can hold a byte beyond ASCII, so its code page does not matter.
  const text = normalizeLines(looseText(input))
    .replace(UNSEEN, '')
    // The fences of a code block in Markdown.
    .replace(/^```\w*$/gm, blank);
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

/** Where each message starts. */
function startsOf({ bytes, gaps }: Spelled, { isWhole }: MessageOptions): number[] {
  // A frame says how long it is, so it may span any gap that no other header follows.
  if (startsAsV2gtp(bytes)) return [0, ...gaps.line.filter((at) => isV2gtpHeader(bytes, at))];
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
      const startsAlike = (at: number) =>
        bytes[at] === bytes[start] && bytes[at + 1] === bytes[start + 1];
      const areMessages =
        gap === 'message' ||
        inner.length === 0 ||
        (inner[0] - start > 2 && inner.every(startsAlike)) ||
        isWhole?.(bytes.subarray(start, inner[0]));
      return areMessages ? [start].concat(inner) : start;
    });
  }
  return starts;
}

function* unwrap(bytes: Uint8Array, starts: readonly number[]): Generator<Message> {
  for (const [index, offset] of starts.entries()) {
    const part = { bytes: bytes.subarray(offset, starts[index + 1]), offset };
    const carrier = describeCarrier(part.bytes);
    if (carrier) throw new InputError('whole-packet', `the input is ${carrier}`);
    if (startsAsV2gtp(part.bytes)) yield* v2gtpPayloads(part);
    else yield part;
  }
}

/** The messages of a whole input. Without a `spelling`, the bytes are the input's own. */
export function readMessages(
  input: Uint8Array,
  options: MessageOptions = {},
): { spelling?: Spelling; messages: Message[] } {
  const { limits = DEFAULT_LIMITS, onWarning, onFault } = options;
  checkInputSize(input.length, limits);
  if (isBare(input)) return { messages: [{ bytes: input, offset: 0 }] };
  const isText = headText(input) !== undefined && describeCarrier(input) === undefined;
  const isXml = hasXmlPackLines(input);
  const spelled = isText && !isXml ? readText(input, limits) : undefined;
  const found = isXml
    ? xmlPacks(input)
    : unwrap(spelled?.bytes ?? input, spelled ? startsOf(spelled, options) : [0]);
  const messages: Message[] = [];
  const meter = new OutputMeter(limits, 'the list of messages');
  try {
    for (const message of found) {
      meter.hold(MESSAGE_SIZE);
      if (!isDiscovery(message)) messages.push(message);
      else {
        const notice = 'a V2GTP frame of service discovery (SDP) is not EXI, and is passed over';
        onWarning?.({ code: 'discovery-frame', message: notice, byte: message.offset });
      }
    }
  } catch (error) {
    if (!(error instanceof InputError) || !onFault || messages.length === 0) throw error;
    onFault(error);
  }
  if (messages.length > 0) return { spelling: spelled?.spelling, messages };
  const reason = 'the V2GTP payload is service discovery (SDP), which is not EXI';
  throw new InputError('invalid-v2gtp', reason);
}
