import type { BitReader } from '../channel/bit-reader.js';
import { bitWidth } from '../channel/widths.js';
import { describeProduction } from '../grammar/describe.js';
import type { CodeTree, Production, State } from '../grammar/state.js';

/** Listing more would make inspecting a stream with many names quadratic. */
const MAX_ALTERNATIVES = 64;

function describeCode(state: State, production: Production): string {
  const later = (production.tail ?? []).filter((_, index) => index % 2 === 0);
  return `${[production.code + state.learned.length, ...later].join('.')} ${describeProduction(production)}`;
}

function describeAlternatives(state: State): string[] {
  const listed = state.productions(MAX_ALTERNATIVES).map((each) => describeCode(state, each));
  const isCut = state.learned.length + state.codes.length > MAX_ALTERNATIVES;
  return isCut ? [...listed, '...'] : listed;
}

/** Section 6.2. */
export function readEventCode(reader: BitReader, state: State): Production {
  const { learned } = state;
  const code = reader.readBits(state.width) - learned.length;
  let entry: Production | CodeTree | undefined = code < 0 ? learned[-1 - code] : state.codes[code];
  while (Array.isArray(entry)) entry = entry[reader.readBits(bitWidth(entry.length))];
  if (entry === undefined) {
    throw reader.error('invalid-event-code', 'an event code matches nothing in the grammar');
  }
  reader.trace?.field(
    'structure',
    'event-code',
    describeCode(state, entry),
    describeAlternatives(state),
  );
  return entry;
}
