/** Input as people have it: tells how its bytes are spelled, and where each message lies in them. */

import { InputError } from './errors.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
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
import { fromCodeUnits, sniffEncoding } from './text-encodings.js';
import { checkInputSize, decodeText } from './text.js';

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

/** JSON or XML, and not an array of bytes, an attribute of C++, Node's Buffer or Zephyr's log. */
const DOCUMENT =
  /^\s*(?:<(?![-=< ]|Buffer [\da-f]{2}|(?:dbg|inf|wrn|err)> [\w.]+: )|\[\s*(?:[[{](?!\s*[-\d]+\s*,|\s*0x|[a-z:_]+[\](])|\])|\{\s*["}])/;

/** The start of the input as text, whatever its encoding; undefined if it is binary. */
function headText(bytes: Uint8Array): string | undefined {
  const head = fromCodeUnits(bytes.subarray(0, HEAD_LENGTH));
  // Dropping the zero bytes makes UTF-16 readable, as far as it is ASCII.
  const isWide = /^(?:\xff\xfe|\xfe\xff|\0[^\0]\0[^\0]|[\t-~]\0[^\0]\0)/.test(head);
  const text = (isWide ? head.replaceAll('\0', '') : head)
    .replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
    .replace(/\r\n?/g, '\n');
  if (/^(?:\$EXI|[\x80-\xbf\xd9])/.test(text) && !isWide) return undefined;
  const controls = text.slice(0, 64).replace(/\p{Cc}\[|[\t\n\f\x80-\x9f]/gu, '');
  return !isWide && /\p{Cc}/u.test(controls) && !/^\s*[[{<]/.test(text) ? undefined : text;
}

/**
 * Whether an input that starts so is one message as it stands: EXI, CBOR, JSON or XML.
 * It can then be streamed. Any other must go through `readMessages` whole.
 */
export function isBare(head: Uint8Array): boolean {
  const text = headText(head);
  if (text !== undefined) return DOCUMENT.test(text);
  return !startsAsV2gtp(head) && describeCarrier(head) === undefined;
}

/** Tells JSON from XML by the first character in ASCII, in UTF-8 and UTF-16 alike. */
export function startsAsJson(bytes: Uint8Array): boolean {
  const first = bytes.find((byte) => byte > 0x20 && byte < 0x7f);
  return first === 0x7b || first === 0x5b;
}

/** Hex has no quotes, and in a list with commas each number is as its language has it. */
function mayBeSourceCode(clean: string): boolean {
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
  return linesOf(clean, limits).some((line) => startsAsHex(line) || holdsPayload(line));
}

function readText(input: Uint8Array, limits: Readonly<Limits>): Spelled | undefined {
  let whole;
  try {
    whole = decodeText(input, limits);
  } catch (error) {
    // Only a comment or a text column can hold a byte beyond ASCII, so any code page will do.
    if (!(error instanceof InputError) || sniffEncoding(input)) throw error;
    whole = fromCodeUnits(input);
  }
  const text = whole
    .replace(/\r\n?/g, '\n')
    .replace(/\p{Cc}\[[\d;]*[A-Za-z]|[\u200b\ufeff]/gu, (part) => (/^\s\[/.test(part) ? part : ''))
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

/** Cuts a message at those of the sorted `places` that lie within it. */
function cut({ bytes, offset }: Message, places: readonly number[]): Message[] {
  let [low, high] = [0, places.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (places[middle] <= offset) low = middle + 1;
    else high = middle;
  }
  const starts = [0];
  for (; places[low] < offset + bytes.length; low++) starts.push(places[low] - offset);
  // A row of zeros is the padding of the message before it.
  return starts
    .filter((start, index) => index === 0 || bytes.subarray(start, starts[index + 1]).some(Boolean))
    .map((start, index, kept) => ({
      bytes: bytes.subarray(start, kept[index + 1]),
      offset: offset + start,
    }));
}

function split({ bytes, gaps }: Spelled, { isWhole }: MessageOptions): Message[] {
  const whole = { bytes, offset: 0 };
  // A frame says how long it is, so it may span any gap that no other header follows.
  if (startsAsV2gtp(bytes)) {
    return cut(
      whole,
      gaps.line.filter((place) => isV2gtpHeader(bytes, place)),
    );
  }
  const areMessages = ([{ bytes: first }, ...others]: Message[]) =>
    others.every(
      ({ bytes }) => bytes.length > 2 && bytes[0] === first[0] && bytes[1] === first[1],
    ) || isWhole?.(first);
  let messages: Message[] = [whole];
  for (const gap of GAPS) {
    messages = messages.flatMap((message) => {
      const parts = cut(message, gaps[gap]);
      return gap === 'message' || areMessages(parts) ? parts : [message];
    });
  }
  return messages;
}

function* unwrap(parts: readonly Message[]): Generator<Message> {
  for (const part of parts) {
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
  const whole = { bytes: input, offset: 0 };
  if (isBare(input)) return { messages: [whole] };
  const isText = headText(input) !== undefined && describeCarrier(input) === undefined;
  const spelled = isText ? readText(input, limits) : undefined;
  const messages: Message[] = [];
  try {
    for (const message of unwrap(spelled ? split(spelled, options) : [whole])) {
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
