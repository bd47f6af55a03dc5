import fc from 'fast-check';
import { ExiguousError } from '../../../src/common/errors.js';
import { Templates } from '../../../src/senml/device/index.js';
import { writeFrame } from '../../../src/senml/device/write-frame.js';
import { resolve } from '../../../src/senml/index.js';
import { anyValidTemplate, anyValues, hasReading, packOf } from '../template/arbitraries.js';

const loaded = new WeakMap();

export function templatesOf(template) {
  if (!loaded.has(template)) loaded.set(template, new Templates({ t: JSON.stringify(template) }));
  return loaded.get(template);
}

function scopeOf(fields, members) {
  const held = (value) =>
    typeof value === 'string'
      ? Buffer.from(value)
      : typeof value === 'object'
        ? (value.bytes ?? value)
        : Number(value);
  return new Map(fields.map((field) => [field, held(members[field.name])]));
}

/** The general coder's bytes for the members of a C struct, as `anyValues` gives them. */
export function frameOf(template, values, includeOptions) {
  const [device] = templatesOf(template).schemas;
  const rounds = device.shape.repeats.map(({ repeat }) => [
    repeat,
    values[repeat.name].map((item) => scopeOf(repeat.fields, item)),
  ]);
  const fields = scopeOf(device.template.fields, values);
  return writeFrame(device, { fields, rounds: new Map(rounds) }, includeOptions);
}

export const NOW = 1_700_000_000;

/** Random templates of valid packs, each with random values that give a reading. */
export function validCases(seed, templates, numRuns) {
  return fc.sample(anyValidTemplate, { seed, numRuns: templates }).map((template) => {
    const all = fc.sample(anyValues(template), { seed, numRuns });
    const cases = all.map((values) => ({
      frame: frameOf(template, values),
      pack: packOf(template, values),
    }));
    return { template, cases: cases.filter(({ pack }) => hasReading(pack)) };
  });
}

/** The frame cut at each byte, with a byte added, and with each bit flipped but those of the first byte. */
export function damaged(frame) {
  const flipped = Array.from({ length: 8 * frame.length - 8 }, (_, at) => {
    const bit = 8 + at;
    return frame.map((byte, index) => (index === bit >> 3 ? byte ^ (0x80 >> (bit & 7)) : byte));
  });
  return {
    cut: Array.from(frame, (_, length) => frame.subarray(0, length)),
    longer: Uint8Array.of(...frame, 1),
    flipped,
  };
}

/** Records, or undefined if the library refuses the frame. */
export function recordsOf(template, frame) {
  try {
    return resolve(templatesOf(template).decode(frame), { now: NOW });
  } catch (error) {
    if (error instanceof ExiguousError) return undefined;
    throw error;
  }
}
