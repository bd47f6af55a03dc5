import { toHex } from '../common/hex.js';
import type { Inspection } from './inspection.js';

function* listLines(name: string, items: readonly object[], end: string): Generator<string> {
  yield `"${name}":[`;
  for (const [index, item] of items.entries()) {
    yield JSON.stringify(item) + (index < items.length - 1 ? ',' : '');
  }
  yield `]${end}`;
}

/** One JSON object, with `bytes` as hex, in lines: the whole may be too long for one string. */
export function* jsonLines({ bytes, fields, events, ...rest }: Inspection): Generator<string> {
  yield `${JSON.stringify(rest).slice(0, -1)},`;
  yield `"bytes":"${toHex(bytes)}",`;
  yield* listLines('fields', fields, ',');
  yield* listLines('events', events, '}');
}
