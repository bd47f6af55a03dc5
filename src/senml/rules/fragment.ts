import { quote, SenmlError } from '../../common/errors.js';
import { badOption } from '../options.js';

/** Positions count from 1. `*`, the last record, is Infinity. */
export type Range = readonly [first: number, last: number];

function invalid(fragment: string, why: string): SenmlError {
  return new SenmlError('invalid-fragment', `the fragment identifier ${quote(fragment)} ${why}`);
}

function parseRanges(list: string, fragment: string): Range[] {
  return list.split(',').map((item) => {
    const match = /^(\d+|\*)(?:-(\d+|\*))?$/.exec(item.trim());
    if (!match) throw invalid(fragment, 'must list positions and ranges, as rec=3-5,10,19-*');
    const [first, last] = [match[1], match[2] ?? match[1]].map((position) =>
      position === '*' ? Infinity : Math.min(Number(position), Number.MAX_VALUE),
    );
    if (first === 0) throw invalid(fragment, 'has the position 0; the first record is 1');
    if (last < first) throw invalid(fragment, 'has a range that runs backwards');
    return [first, last];
  });
}

/** Of several pointer parts, the first that identifies an element counts. */
function parsePointer(pointer: string, fragment: string, count: number): Range[] {
  const parts = pointer.split(/(?<=\))\s*/).map((part) => {
    const steps = /^element\((\/[\d/]*\d)\)$/.exec(part)?.[1];
    if (steps === undefined || /\/[0/]/.test(steps)) {
      throw invalid(fragment, 'must be a child sequence, as element(/1/3); SenML has no IDs');
    }
    return steps.split('/').slice(1).map(Number);
  });
  for (const [root, position, deeper] of parts) {
    if (root !== 1 || deeper !== undefined) continue;
    if (position === undefined) return [[1, Infinity]];
    if (position <= Math.min(count, Number.MAX_VALUE)) return [[position, position]];
  }
  return [];
}

/** The ranges that a fragment identifier of RFC 8428 section 9 selects, by their first position. */
export function parseFragment(fragment: string, count: number): Range[] {
  if (typeof fragment !== 'string')
    throw badOption('the fragment identifier', 'a string', fragment);
  const text = fragment
    .slice(fragment.indexOf('#') + 1)
    .replace(/%([0-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)))
    .trim();
  if (text.startsWith('element(')) return parsePointer(text, fragment, count);
  if (!/^rec=/i.test(text)) throw invalid(fragment, 'must start with rec= or element(');
  return parseRanges(text.slice('rec='.length), fragment).sort(([a], [b]) => a - b || 0);
}
