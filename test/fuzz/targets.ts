/** Each target reads one mutated input. Only our own errors may escape, and results must hold up. */
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { createRandom } from './mutate.js';

export const TARGETS = {};
for (const file of readdirSync(new URL('targets', import.meta.url)).sort()) {
  Object.assign(TARGETS, (await import(`./targets/${basename(file, '.ts')}.ts`)).default);
}

/** A seed names one input, so a finding can be run again alone. */
export async function runSeed(target, seed) {
  try {
    await TARGETS[target](createRandom(seed), seed);
  } catch (error) {
    throw new Error(`fuzz target ${target}, seed ${seed}: ${error}`, { cause: error });
  }
}
