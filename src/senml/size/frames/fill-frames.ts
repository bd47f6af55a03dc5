import { quote, SenmlError } from '../../../common/errors.js';
import type { Reading } from '../readings.js';
import type { Frame, Framer } from './framer.js';

/** Taking the longest run each time gives the fewest frames, as a shorter run never costs more. */
export function fillFrames(order: Reading[], framer: Framer): Frame[] {
  const { maxBytes } = framer;
  const encode = framer.encoderOf(order);
  const frames: Frame[] = [];
  let guess = 1;
  for (let start = 0; start < order.length; start += guess) {
    const encodeRun = (count: number) => encode(start, count);
    const { count, bytes } = longestRun(encodeRun, guess, order.length - start, maxBytes);
    if (count === 0) throw tooLarge(order[start], bytes.length, maxBytes);
    frames.push({ readings: order.slice(start, start + count), bytes });
    guess = count;
  }
  return frames;
}

/**
 * Steps away from the guess in doubling strides, then bisects. If nothing fits, the count is 0
 * and the bytes are those of one reading.
 */
function longestRun(
  encodeRun: (count: number) => Uint8Array,
  guess: number,
  available: number,
  maxBytes: number,
): { count: number; bytes: Uint8Array } {
  let longest: Uint8Array | undefined;
  let fits = 0;
  let overflows = available + 1;
  let count = Math.min(guess, available);
  for (let stride = 1; ; stride *= 2) {
    const bytes = encodeRun(count);
    if (bytes.length <= maxBytes) [fits, longest] = [count, bytes];
    else overflows = count;
    if (overflows === fits + 1) return { count: fits, bytes: longest ?? bytes };
    count += count === fits ? stride : -stride;
    if (count <= fits || count >= overflows) count = (fits + overflows) >>> 1;
  }
}

function tooLarge({ record, indexInPack }: Reading, size: number, maxBytes: number): SenmlError {
  const reason = `${quote(record.n)} needs a frame of ${size} bytes, but the most is ${maxBytes}`;
  return new SenmlError('record-too-large', reason, { record: indexInPack });
}
