import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { join } from 'node:path';

export interface Case {
  id: string;
  group: string;
  /** Throws to fail. */
  run(): void;
}

export interface Suite {
  name: string;
  cases(): Iterable<Case>;
}

/** A path in the reference data, which lies beside the project. */
export function sharedPath(...parts: string[]): string {
  return join(fileURLToPath(new URL('../../shared', import.meta.url)), ...parts);
}

export function readJsonLines<Line>(path: string): Line[] {
  const lines = readFileSync(path, 'utf8').split('\n');
  return lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line));
}
