import { badOption } from '../../common/arguments.js';
import type { Bytes } from '../../common/bytes.js';
import { cached } from '../../common/collections.js';
import type { PackInput, SenmlRecord } from '../record.js';
import { smallestPack, type Candidate } from './compact.js';
import { dissolveFrames, fillFrames, Framer } from './frames.js';
import { constraintsOf, ordersOf } from './orders.js';
import { choicesOf } from './planner.js';
import { readingsOf, type Reading } from './readings.js';
import { checkSizeOptions, targetOf, type SizeOptions, type Target } from './target.js';

export interface FrameOptions {
  /** The most bytes in one frame. */
  maxBytes: number;
  /** The most seconds between the first and the last reading of a frame. */
  maxWait?: number;
  /** Keeps each device in frames of its own. A function tells the device from a resolved name. */
  byDevice?: boolean | ((name: string) => unknown);
}

export interface FitOptions extends SizeOptions, FrameOptions {}

/**
 * Splits a pack into as few frames as the search can find. Each is a whole, compacted pack, and
 * each record is in exactly one. Throws if the pack is invalid or a record is too large alone.
 */
export function fit(pack: PackInput, options: FitOptions): Bytes[] {
  checkSizeOptions(options);
  const deviceOf = checkFrameOptions(options);
  const readings = readingsOf(pack, options);
  const target = targetOf(readings, options);
  // Encoding the pack once as it is gives errors and warnings the user's own record numbers.
  const bytes = target.encode(pack, options.onWarning);
  if (!deviceOf) return framesOf(readings, target, options, { pack, bytes }) as Bytes[];
  const devices = splitByDevice(readings, deviceOf);
  return devices.flatMap((device) =>
    framesOf(device, targetOf(device, options), options),
  ) as Bytes[];
}

/** Returns what tells the device from a name, if devices are to be kept apart. */
export function checkFrameOptions(options: FrameOptions): ((name: string) => unknown) | false {
  const { maxBytes, maxWait = 0, byDevice = false } = options;
  if (!Number.isSafeInteger(maxBytes) || maxBytes < 1) {
    throw badOption('maxBytes', 'a whole number above 0', maxBytes);
  }
  if (typeof maxWait !== 'number' || !(maxWait >= 0)) {
    throw badOption('maxWait', 'a number of seconds, 0 or more', maxWait);
  }
  if (typeof byDevice !== 'boolean' && typeof byDevice !== 'function') {
    throw badOption('byDevice', 'true, false or a function', byDevice);
  }
  return byDevice === true ? usualDevice : byDevice;
}

function framesOf(
  readings: Reading[],
  target: Target,
  options: FitOptions,
  given?: Candidate,
): Uint8Array[] {
  const { maxBytes, maxWait } = options;
  const choices = choicesOf(readings, target.model, options);
  const framer = new Framer(choices, target, maxBytes, maxWait);
  const constraints = options.reorder ? constraintsOf(readings) : undefined;
  const orders = ordersOf(readings, constraints, maxWait);

  // No record takes less than a byte.
  if (readings.length <= maxBytes && framer.timelyCount(orders[0], 0) === readings.length) {
    const { bytes } = smallestPack(orders, choices, target, given);
    if (bytes.length <= maxBytes) return [bytes];
  }
  let fewest = fillFrames(orders, framer);
  if (constraints && !choices.hasUnknownBases) fewest = dissolveFrames(fewest, constraints, framer);
  return fewest.map(({ bytes }) => bytes);
}

/** A device URN (RFC 9039), an LwM2M path with what precedes it, or else all but the last part. */
export function usualDevice(name: string): string {
  const device = /^urn:dev:\w+:[^:/_]+|^[^/]*(?=(?:\/\d+){3,4}$)/i.exec(name);
  if (device) return device[0];
  const endAfter = (marks: string) => Math.max(...[...marks].map((mark) => name.lastIndexOf(mark)));
  const end = [':/', '.', '_-'].map(endAfter).find((at) => at >= 0);
  return name.slice(0, end ?? 0);
}

function splitByDevice(readings: Reading[], keyOf: (name: string) => unknown): Reading[][] {
  const devices = new Map<unknown, { readings: Reading[]; told?: SenmlRecord }>();
  let inForce: SenmlRecord | undefined;
  for (const reading of readings) {
    if (reading.unknownBases) inForce = { ...inForce, ...reading.unknownBases };
    const device = cached(devices, keyOf(reading.record.n), () => ({ readings: [] }));
    const unknownBases = device.told === inForce ? undefined : (device.told = inForce);
    device.readings.push({ ...reading, index: device.readings.length, unknownBases });
  }
  return Array.from(devices.values(), (device) => device.readings);
}
