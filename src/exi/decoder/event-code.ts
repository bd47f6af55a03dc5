import type { BitReader } from '../channel/bit-reader.js';
import { bitWidth } from '../channel/widths.js';
import type { CodeTree, Production, State } from '../grammar/state.js';

/** Section 6.2. */
export function readEventCode(reader: BitReader, state: State): Production {
  const { learned } = state;
  const code = reader.readBits(state.width) - learned.length;
  let entry: Production | CodeTree | undefined = code < 0 ? learned[-1 - code] : state.codes[code];
  while (Array.isArray(entry)) entry = entry[reader.readBits(bitWidth(entry.length))];
  reader.trace?.eventCode(state, entry);
  if (entry === undefined) {
    throw reader.error('invalid-event-code', 'an event code matches nothing in the grammar');
  }
  return entry;
}
