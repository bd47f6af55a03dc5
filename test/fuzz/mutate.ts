import { ExiguousError } from '../../src/common/errors.js';

/** A generator of whole numbers below a bound, the same for the same seed (xorshift). */
export function createRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % bound;
  };
}

const EDGE_BYTES = [0, 1, 0x7f, 0x80, 0xff];

const MUTATIONS = [
  (bytes, at, random) => (bytes[at] ^= 1 << random(8)),
  (bytes, at, random) => (bytes[at] = random(256)),
  (bytes, at, random) => (bytes[at] = random(16)),
  (bytes, at, random) => (bytes[at] = bytes[random(bytes.length)]),
  (bytes, at, random) => bytes.fill(EDGE_BYTES[random(5)], at, at + 1 + random(12)),
  (bytes, at, random) => bytes.splice(at, 1 + random(8)),
  (bytes, at, random) => bytes.splice(at, 0, random(256)),
  (bytes, at, random) => bytes.splice(random(bytes.length), 0, ...bytes.slice(at, at + random(24))),
  (bytes, at) => (bytes.length = at + 1),
];

export function mutate(original, random) {
  const bytes = Array.from(original);
  for (let count = 1 + random(3); count > 0 && bytes.length > 0; count--) {
    MUTATIONS[random(MUTATIONS.length)](bytes, random(bytes.length), random);
  }
  return Uint8Array.from(bytes);
}

export const pick = (items, random) => items[random(items.length)];

/** The result, or the code of our own error. */
export function outcome(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof ExiguousError) return { code: error.code };
    throw error;
  }
}
