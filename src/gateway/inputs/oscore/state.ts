import { randomInt } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { InputError, quote } from '../../../common/errors.js';
import { describeCause } from '../../../node/system.js';
import type { Log } from '../../log.js';
import { readJson } from '../../operator.js';
import { identityOf, lock, type Unlock } from './locks.js';

const VERSION = 1;
const FILE = 'oscore.json';
/** K of appendix B.1.1: how many numbers one write to the disk covers. */
const RESERVED_AT_ONCE = 2 ** 16;
const END_OF_THE_NUMBERS = 2 ** 40;
/** Where a count without state begins: clear of counts from 0, with room for 600,000 starts. */
const FIRST_NUMBERS = [2 ** 37, 2 ** 37 + 2 ** 39] as const;
/** Each start skips up to so many, or a folder restored from a backup would repeat its numbers. */
const MAX_SKIPPED = 2 ** 20;

/**
 * The gateway's Sender Sequence Number, which must survive a crash (RFC 8613 appendix B.1.1). One
 * counter serves all keys, so a key that is removed and added again cannot meet its old numbers.
 */
export class State {
  private readonly file: string;
  private next = 0;
  private reservedEnd = 0;
  private unlock: Unlock | undefined;

  private constructor(private readonly folder: string) {
    this.file = join(folder, FILE);
  }

  static async open(folder: string, log: Pick<Log, 'write'>): Promise<State> {
    const state = new State(folder);
    try {
      makeFolder(resolve(folder));
      state.unlock = await lock(`state-${identityOf(folder)}`);
      const stored = state.read();
      state.next =
        stored === undefined ? randomInt(...FIRST_NUMBERS) : stored + randomInt(MAX_SKIPPED);
      state.reserve();
      if (stored === undefined) {
        log.write(
          `${quote(folder)} has no OSCORE state, so sequence numbers start at a random point`,
        );
      }
      return state;
    } catch (error) {
      state.close();
      if (error instanceof InputError) throw error;
      const cause = describeCause(error);
      throw new InputError('invalid-state', `cannot keep the state in ${quote(folder)}: ${cause}`);
    }
  }

  /** Throws rather than give a number that the disk does not cover. */
  takeSequenceNumber(): number {
    if (this.next >= this.reservedEnd) this.reserve();
    return this.next++;
  }

  close(): void {
    this.unlock?.();
  }

  private reserve(): void {
    const end = this.next + RESERVED_AT_ONCE;
    if (end > END_OF_THE_NUMBERS) throw this.invalid('has no sequence numbers left');

    const draft = `${this.file}.new`;
    try {
      fs.writeFileSync(draft, `${JSON.stringify({ version: VERSION, nextSequenceNumber: end })}\n`);
      sync(draft, 'r+');
      fs.renameSync(draft, this.file);
    } finally {
      fs.rmSync(draft, { force: true });
    }
    syncFolder(this.folder);
    this.reservedEnd = end;
  }

  private read(): number | undefined {
    if (fs.statSync(this.file, { throwIfNoEntry: false }) === undefined) return undefined;
    const { version, nextSequenceNumber: next } = Object(readJson(this.file));
    if (version > VERSION) throw this.invalid('was written by a later release');
    if (version === VERSION && Number.isInteger(next) && next >= 0) return next;
    throw this.invalid('is damaged');
  }

  private invalid(fault: string): InputError {
    return new InputError('invalid-state', `the OSCORE state ${fault}`, { file: this.file });
  }
}

/** A new folder outlasts a power cut only once its parent is synced. */
function makeFolder(folder: string): void {
  const first = fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (let made = folder; first && made.length >= first.length; made = dirname(made)) {
    syncFolder(dirname(made));
  }
}

function syncFolder(folder: string): void {
  // Windows cannot open a folder.
  if (process.platform !== 'win32') sync(folder, 'r');
}

function sync(path: string, flags: string): void {
  const descriptor = fs.openSync(path, flags);
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}
