import type { Pack } from '../record.js';

/** The places at which a base field is set, the latest first. */
export interface Change<Base> {
  readonly position: number;
  readonly base: Base;
  readonly previous: Change<Base> | undefined;
}

/**
 * Finds the cheapest way to write some of the labels in a sequence of readings. It takes one
 * reading at a time, and knows the best pack for each length so far.
 */
export interface Search {
  /** Begins a new pack at this position of the sequence. */
  restart(start: number): void;
  /** Takes the next reading. */
  advance(position: number): void;
  /** Rewrites its labels in the first of the readings taken. An undefined field is left out. */
  write(records: Pack): void;
}

export function oldestFirst<Base>(latest: Change<Base> | undefined): Change<Base>[] {
  const changes = [];
  for (let change = latest; change; change = change.previous) changes.push(change);
  return changes.reverse();
}
