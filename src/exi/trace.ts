import type { FieldTrace } from './channel/bit-reader.js';
import type { Name } from './grammar/names.js';
import type { Production, State } from './grammar/state.js';

export interface Cursor {
  /** In bits from the start of the stream. */
  readonly position: number;
  readonly byteAligned: boolean;
}

/** Listens to a decoder. The decoder calls it only when one is attached. */
export interface Trace extends FieldTrace {
  start(cursor: Cursor): void;
  /** The field that starts an event; `production` is undefined if the code matches none. */
  eventCode(state: State, production: Production | undefined): void;
  /** A name that was read from the stream. */
  name(name: Name): void;
  /** The strings that the current event carries. */
  content(strings: readonly string[]): void;
  /** The current event's value comes later, in this channel (section 9.2.2). */
  defer(channel: Name): void;
  /** The fields that follow are the next value of this channel. */
  resume(channel: Name): void;
}
