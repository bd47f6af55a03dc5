import { Planner, type Choices, type Effort } from '../planner.js';
import type { Reading } from '../readings.js';
import type { Target } from '../target.js';

export interface Frame {
  readings: Reading[];
  bytes: Uint8Array;
}

/** Compacts and encodes readings, so that whether they fit is decided by their real bytes. */
export class Framer {
  readonly maxBytes: number;
  readonly #choices: Choices;
  readonly #target: Target;
  readonly #effort: Effort;

  constructor(choices: Choices, target: Target, maxBytes: number) {
    this.maxBytes = maxBytes;
    this.#choices = choices;
    this.#target = target;
    // There is no use in looking much further ahead than a frame is long.
    this.#effort = { reach: Math.min(12, Math.ceil(maxBytes / 16)), width: 1, isJoint: false };
  }

  /** Encodes runs of the readings. `start` must not go back from call to call. */
  encoderOf(readings: Reading[]): (start: number, count: number) => Uint8Array {
    const planner = new Planner(this.#choices, readings, this.#effort);
    return (start, count) => this.#target.encode(planner.pack(start, count));
  }
}
