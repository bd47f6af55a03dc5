/** Readings to the frames of whichever template takes them in the fewest bytes. */
import type { Bytes } from '../../common/bytes.js';
import { sum } from '../../common/collections.js';
import { SenmlError } from '../../common/errors.js';
import type { DeviceSchema } from './device-schema.js';
import { inTemplateOrder, Matcher, type Match, type Misfit } from './matcher.js';
import { timeOf, type Reading } from './readings.js';
import { writeFrame } from './write-frame.js';

export interface Bounds {
  /** Without it, all the readings go into one frame. */
  maxBytes?: number;
  maxWait?: number;
  includeOptions?: boolean;
}

export function framesOf(
  devices: readonly DeviceSchema[],
  readings: Reading[],
  bounds: Bounds,
): Bytes[] {
  const successes: Bytes[][] = [];
  const failures: [Misfit, DeviceSchema][] = [];
  for (const device of devices) {
    const arranged = inTemplateOrder(device.template, readings);
    const isAsGiven = arranged.every((reading, index) => reading === readings[index]);
    for (const order of isAsGiven ? [readings] : [readings, arranged]) {
      const result = new Framer(device, order, bounds).frames();
      if (Array.isArray(result)) successes.push(result);
      else failures.push([result, device]);
    }
  }
  const sizeOf = (frames: Bytes[]) => sum(frames.map(({ length }) => length));
  const [best] = successes.sort((a, b) => a.length - b.length || sizeOf(a) - sizeOf(b));
  if (best) return best;
  const [[failure, { name }]] = failures.sort(([a], [b]) => b.progress - a.progress);
  const error = failure.error();
  throw new SenmlError(error.code, `under the template ${name}, ${error.reason}`, error);
}

class Framer {
  private readonly matcher: Matcher;

  constructor(
    private readonly device: DeviceSchema,
    private readonly readings: Reading[],
    private readonly bounds: Bounds,
  ) {
    this.matcher = new Matcher(device.template, readings);
  }

  frames(): Bytes[] | Misfit {
    const { matcher, readings } = this;
    const { maxBytes } = this.bounds;
    if (maxBytes === undefined) {
      const match = matcher.match(0);
      return match?.end === readings.length ? [this.write(match)] : matcher.failure();
    }
    const frames: Bytes[] = [];
    for (let start = 0; start < readings.length;) {
      const match = this.fullest(start, maxBytes);
      if (!('values' in match)) return match;
      frames.push(this.write(match));
      start = match.end;
    }
    return frames;
  }

  /** Doubles the rounds until they are too many, and then halves the gap. */
  private fullest(start: number, maxBytes: number): Match | Misfit {
    let [best, tooLarge]: (Match | undefined)[] = [];
    // No round takes less than a bit.
    let [low, high] = [-1, 8 * maxBytes + 1];
    while (high - low > 1) {
      const rounds: number = tooLarge
        ? (low + high) >> 1
        : Math.min(Math.max(2 * low, low + 1), high - 1);
      const match = this.matcher.match(start, rounds);
      if (match && !this.fits(start, match, maxBytes)) [tooLarge, high] = [match, rounds];
      else if (match && match.rounds < rounds) return match;
      else [best, low] = [match ?? best, rounds];
    }
    if (best || !tooLarge) return best ?? this.matcher.failure();
    const size = this.write(tooLarge).length;
    const reason =
      size > maxBytes
        ? `the smallest frame needs ${size} bytes, but frames hold ${maxBytes}`
        : `the readings that a frame must have are more than ${this.bounds.maxWait} s apart`;
    const position = { record: this.readings[start].index };
    return {
      progress: tooLarge.end,
      error: () => new SenmlError('record-too-large', reason, position),
    };
  }

  private fits(start: number, match: Match, maxBytes: number): boolean {
    const { maxWait = Infinity } = this.bounds;
    let [first, last] = [Infinity, -Infinity];
    for (const time of this.readings.slice(start, match.end).map(timeOf)) {
      [first, last] = [Math.min(first, time), Math.max(last, time)];
    }
    return last - first <= maxWait && this.write(match).length <= maxBytes;
  }

  private write({ values }: Match): Bytes {
    return writeFrame(this.device, values, this.bounds.includeOptions);
  }
}
