import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer, type Server } from 'node:net';
import { dirname, join, resolve } from 'node:path';
import { InputError, quote } from '../../../common/errors.js';
import { describeCause, systemCode } from '../../../node/system.js';
import { readJson } from '../../operator.js';

const VERSION = 1;
const FILE = 'oscore.json';
/** K of appendix B.1.1: how many numbers one write to the disk covers. */
const RESERVED_AT_ONCE = 2 ** 16;
const END_OF_THE_NUMBERS = 2 ** 40;
const CLOCK_START = Date.UTC(2025, 0);
const MS_PER_NUMBER = 4;

/**
 * The gateway's Sender Sequence Number, which must survive a crash (RFC 8613 appendix B.1.1). One
 * counter serves all keys, so a key that is removed and added again cannot meet its old numbers.
 */
export class State {
  private readonly file: string;
  private next = 0;
  private reservedEnd = 0;
  private lock: Server | undefined;

  private constructor(private readonly folder: string) {
    this.file = join(folder, FILE);
  }

  static async open(folder: string): Promise<State> {
    const state = new State(folder);
    try {
      makeFolder(resolve(folder));
      await state.takeLock();
      state.reserve();
      return state;
    } catch (error) {
      state.close();
      if (error instanceof InputError) throw error;
      const isTaken = systemCode(error) === 'EADDRINUSE';
      const cause = isTaken ? 'another gateway uses it' : describeCause(error);
      throw new InputError('invalid-state', `cannot keep the state in ${quote(folder)}: ${cause}`);
    }
  }

  /** Throws rather than give a number that the disk does not cover. */
  takeSequenceNumber(): number {
    if (this.next >= this.reservedEnd) this.reserve();
    return this.next++;
  }

  close(): void {
    this.lock?.close();
  }

  /** Linux frees the name of an abstract socket however the process ends, unlike a lock file. */
  private async takeLock(): Promise<void> {
    if (process.platform !== 'linux') return;
    const { dev, ino } = fs.statSync(this.folder, { bigint: true });
    this.lock = createServer((socket) => socket.destroy()).unref();
    await once(this.lock.listen(`\0exiguous-state-${dev}-${ino}`), 'listening');
  }

  private reserve(): void {
    // The clock is a second defence, for when the folder is lost or restored from a backup.
    const byClock = Math.floor((Date.now() - CLOCK_START) / MS_PER_NUMBER);
    const start = Math.max(this.next, this.read(), Math.min(byClock, END_OF_THE_NUMBERS / 2));
    const end = start + RESERVED_AT_ONCE;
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
    this.next = start;
    this.reservedEnd = end;
  }

  private read(): number {
    if (fs.statSync(this.file, { throwIfNoEntry: false }) === undefined) return 0;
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
