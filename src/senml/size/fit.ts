import { badOption } from '../options.js';
import type { Pack } from '../record.js';
import { smallestPack } from './compact.js';
import { dissolveFrames } from './frames/dissolve-frames.js';
import { fillFrames } from './frames/fill-frames.js';
import { Framer, type Frame } from './frames/framer.js';
import { ordersOf } from './orders.js';
import { choicesOf } from './planner.js';
import { readingsOf } from './readings.js';
import { checkSizeOptions, type SizeOptions } from './size-options.js';
import { targetOf } from './target.js';

export interface FitOptions extends SizeOptions {
  /** The most bytes in one frame. */
  maxBytes: number;
}

/**
 * Splits a pack into as few frames as the search can find. Each is a whole, compacted pack, and
 * each record is in exactly one. Throws if the pack is invalid or a record is too large alone.
 */
export function fit(pack: Readonly<Pack>, options: FitOptions): Uint8Array[] {
  checkSizeOptions(options);
  const { maxBytes } = options;
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1) {
    throw badOption('maxBytes', 'a whole number above 0', maxBytes);
  }
  const readings = readingsOf(pack, options);
  const target = targetOf(readings, options);
  // Encoding the pack once as it is gives errors and warnings the user's own record numbers.
  const input = { pack, bytes: target.encode(pack, options.onWarning) };
  const choices = choicesOf(readings, target.model, options);
  const orders = options.reorder ? ordersOf(readings) : [readings];

  // No record takes less than a byte.
  if (readings.length <= maxBytes) {
    const { bytes } = smallestPack(input, orders, choices, target);
    if (bytes.length <= maxBytes) return [bytes];
  }
  const framer = new Framer(choices, target, maxBytes);
  const fewest = orders
    .map((order) => fillFrames(order, framer))
    .reduce((a, b) => ((a.length - b.length || totalBytes(a) - totalBytes(b)) <= 0 ? a : b));
  const frames = options.reorder ? dissolveFrames(fewest, readings, framer) : fewest;
  return frames.map(({ bytes }) => bytes);
}

function totalBytes(frames: Frame[]): number {
  return frames.reduce((sum, { bytes }) => sum + bytes.length, 0);
}
