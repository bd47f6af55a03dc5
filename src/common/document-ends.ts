/** Where a message of text ends, among others that follow it. Nothing here judges a message. */

import { startsAsMessage } from './pasted/framing.js';
import { fromCodeUnits } from './text-encodings.js';
import { isSpace } from './text.js';

/** Is given a message's bytes chunk by chunk, and answers once with the place of its end in one. */
export type EndFinder = (chunk: Uint8Array) => number | undefined;

const [LINE_FEED, SPACE, QUOTE, COMMA, BACKSLASH] = [0x0a, 0x20, 0x22, 0x2c, 0x5c];
const [OPEN_PACK, CLOSE_PACK, OPEN_RECORD, CLOSE_RECORD] = [0x5b, 0x5d, 0x7b, 0x7d];

export const lineEnd: EndFinder = (chunk) => chunk.indexOf(LINE_FEED) + 1 || undefined;

/** Whether the bytes start with a line of hex or base64 that is a whole message. */
export type IsSpelled = (bytes: Uint8Array) => boolean;

/** A pack in JSON, XML or EXI. A bracket of a log line or of a DOCTYPE is none. */
const PACK_START = /^(?:\xef\xbb\xbf)?(?:\[\s*(?:[{\]]|$)|<\?xml\s|<(?:\w+:)?sensml\b|\$EXI)/;

/** Whether the line that `bytes` start with is a pack, in any format. */
export function startsPack(bytes: Uint8Array, isSpelled?: IsSpelled): boolean {
  if (bytes[0] >= 0x80 && startsAsMessage(bytes)) return true;
  if (PACK_START.test(fromCodeUnits(bytes.subarray(0, 40)))) return true;
  return isSpelled?.(bytes) ?? false;
}

/** Whether a line ends as the record of a pack does, or has not ended yet. */
function endsInPack(bytes: Uint8Array): boolean {
  let end = lineEnd(bytes) ?? bytes.length;
  while (isSpace(bytes[end - 1])) end--;
  return bytes[end - 1] !== CLOSE_RECORD;
}

/**
 * A pack or record ends at its bracket. One that is damaged ends before a line that starts another
 * message. A record that may be the pack's is not one, as it would lose its base fields.
 */
function jsonEnd(opener: number, isSpelled?: IsSpelled): EndFinder {
  const isPack = opener === OPEN_PACK;
  let [depth, previous, inString, isEscaped] = [0, 0, false, false];
  /** The last two bytes that are not white space. */
  let [earlier, last] = [0, 0];
  let hasRecordLines = false;
  const startsAnew = (line: Uint8Array) => {
    if (line[0] !== OPEN_RECORD) return startsPack(line, isSpelled);
    const awaitsRecord =
      last === COMMA ? depth === 1 || earlier === CLOSE_RECORD : last === OPEN_PACK;
    hasRecordLines ||= isPack && (awaitsRecord || endsInPack(line));
    return !hasRecordLines;
  };
  return (chunk) => {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte > SPACE) {
        if (previous === LINE_FEED && byte !== QUOTE && startsAnew(chunk.subarray(at))) {
          // The line break is left out, so that the fault is found on the line that is cut.
          return Math.max(0, at - 1);
        }
        earlier = last;
        last = byte;
      }
      previous = byte;
      if (inString) {
        inString = byte !== LINE_FEED && (isEscaped || byte !== QUOTE);
        isEscaped = !isEscaped && byte === BACKSLASH;
      } else if (byte === QUOTE) inString = true;
      else if (byte === OPEN_PACK || byte === OPEN_RECORD) depth++;
      else if (byte === CLOSE_PACK || byte === CLOSE_RECORD) {
        if (depth > 1) depth--;
        else if (isPack === (byte === CLOSE_PACK)) return at + 1;
      }
    }
    return undefined;
  };
}

/** A line that starts with no tag, a comment, and the tags around records. */
const XML_MARKS =
  /(?<=\n)[^ \t\r\n<-]|<!--|-->|<\/(?:\w+:)?sensml\s*>|<(?:\?xml\s|(?!senml)(?:\w+:)?(\w+)[\s>/])/g;

/** Longer than any of those marks. */
const OVERLAP = 80;

/** A pack in XML ends with its end tag. One that is cut ends where the next message starts. */
export function xmlPackEnd(isSpelled?: IsSpelled): EndFinder {
  let [before, hasStarted, hasRoot, inComment] = ['', false, false, false];
  return (chunk) => {
    const text = before + fromCodeUnits(chunk);
    for (const { 0: mark, 1: root, index } of text.matchAll(XML_MARKS)) {
      if (index + mark.length <= before.length) continue;
      if (mark === '<!--' || mark === '-->') inComment = mark === '<!--';
      else if (inComment) continue;
      else if (mark.length === 1) {
        const at = index - before.length;
        if (mark === '{' || startsPack(chunk.subarray(at), isSpelled)) return Math.max(0, at - 1);
      } else if (mark[1] === '/') return index + mark.length - before.length;
      else if (root && root !== 'sensml') hasRoot = true;
      else {
        const lead = text.slice(Math.max(0, index - OVERLAP), index);
        // Only a whole prolog may stand before the root.
        const isNext = hasRoot || ((hasStarted || index > 0) && !(root && />\s*$/.test(lead)));
        if (isNext) return Math.max(0, index - before.length);
        hasRoot = root !== undefined;
      }
    }
    hasStarted ||= text.length > OVERLAP;
    before = text.slice(-OVERLAP);
    return undefined;
  };
}

/** For the JSON or XML that starts with the byte `opener`. */
export function documentEnd(opener: number, isSpelled?: IsSpelled): EndFinder {
  return opener === 0x3c ? xmlPackEnd(isSpelled) : jsonEnd(opener, isSpelled);
}
