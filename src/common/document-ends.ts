/** Where a message of text ends, among others that follow it. Nothing here judges a message. */

import { fromCodeUnits } from './text-encodings.js';

/** Is given a message's bytes chunk by chunk, and answers once with the place of its end in one. */
export type EndFinder = (chunk: Uint8Array) => number | undefined;

const [LINE_FEED, QUOTE, BACKSLASH] = [0x0a, 0x22, 0x5c];

export const lineEnd: EndFinder = (chunk) => chunk.indexOf(LINE_FEED) + 1 || undefined;

const isLetterOrDigit = (byte: number) => /\w/.test(String.fromCharCode(byte));

/** An array or object ends at its bracket. One that is cut ends before a line that starts anew. */
export function jsonEnd(opener: number): EndFinder {
  let [depth, previous, inString, isEscaped] = [0, 0, false, false];
  return (chunk) => {
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (previous === LINE_FEED && (byte === opener || isLetterOrDigit(byte))) {
        // The line break is left out, so that the fault is found on the line that is cut.
        return Math.max(0, at - 1);
      }
      previous = byte;
      if (inString) {
        inString = byte !== LINE_FEED && (isEscaped || byte !== QUOTE);
        isEscaped = !isEscaped && byte === BACKSLASH;
      } else if (byte === QUOTE) inString = true;
      else if (byte === 0x5b || byte === 0x7b) depth++;
      else if ((byte === 0x5d || byte === 0x7d) && --depth === 0) return at + 1;
    }
    return undefined;
  };
}

const XML_MARKS = /<!--|-->|<\/(?:\w+:)?sensml\s*>|<(?:\?xml\s|((?:\w+:)?sensml)[\s>/])/g;

/** Longer than any of those marks. */
const OVERLAP = 80;

/** A pack in XML ends with its end tag. One that is cut ends where the next starts. */
export function xmlPackEnd(): EndFinder {
  let [before, hasStarted, hasRoot, inComment] = ['', false, false, false];
  return (chunk) => {
    const text = before + fromCodeUnits(chunk);
    for (const { 0: mark, 1: root, index } of text.matchAll(XML_MARKS)) {
      if (index + mark.length <= before.length) continue;
      if (mark === '<!--' || mark === '-->') inComment = mark === '<!--';
      else if (inComment) continue;
      else if (mark[1] === '/') return index + mark.length - before.length;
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
