/** Where `-o` leads. A regular file is written beside its place, and moved there on success. */

import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileError, tryTo } from '../failure.js';
import { isTerminal, STDERR, STDOUT, writeAll } from './descriptors.js';
import { clearProgress } from './messages.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const MAX_LINKS = 40;

const unfinished = new Set<string>();
let isWatching = false;

function removeUnfinished(): void {
  for (const path of [...unfinished].reverse()) {
    try {
      if (fs.lstatSync(path).isDirectory()) fs.rmdirSync(path);
      else fs.rmSync(path);
    } catch {
      // It is gone already, or is a folder that holds files of others.
    }
  }
}

function removeOnExit(path: string): void {
  unfinished.add(path);
  if (isWatching) return;
  isWatching = true;
  process.on('exit', removeUnfinished);
  for (const signal of SIGNALS) {
    process.once(signal, () => {
      clearProgress();
      removeUnfinished();
      // Dying of the signal itself tells the shell to stop its script too.
      process.kill(process.pid, signal);
    });
  }
}

function openDescriptor(path: string): number | undefined {
  if (path === '-' || path === '/dev/stdout') return STDOUT;
  if (path === '/dev/stderr') return STDERR;
  const digits = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/.exec(path)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Unlike `realpath`, this reaches a file that does not exist yet, and stops at `/dev/stdout`. */
function followLinks(path: string): string {
  for (let count = 0; count < MAX_LINKS && openDescriptor(path) === undefined; count++) {
    if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) break;
    path = resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path));
  }
  return path;
}

export class Destination {
  private readonly target: string;
  private readonly existing: fs.Stats | undefined;
  private descriptor: number | undefined;
  private temporary: string | undefined;

  /** `-` is standard output. */
  constructor(private readonly path: string) {
    this.target = this.attempt(() => followLinks(path));
    this.descriptor = openDescriptor(this.target);
    if (this.descriptor !== undefined) return;
    this.existing = this.attempt(() => fs.statSync(this.target, { throwIfNoEntry: false }));
    this.attempt(() => {
      if (this.existing?.isFile() === false) this.descriptor = fs.openSync(this.target, 'w');
      else fs.accessSync(this.existing ? this.target : dirname(this.target), fs.constants.W_OK);
    });
  }

  async isTerminal(): Promise<boolean> {
    return this.descriptor !== undefined && isTerminal(this.descriptor);
  }

  write(data: string | Uint8Array): void {
    this.attempt(() => writeAll((this.descriptor ??= this.openTemporary()), data));
  }

  /** Does all that a full disk could fail, so that `commit` need not. */
  close(): void {
    const descriptor = (this.descriptor ??= this.attempt(() => this.openTemporary()));
    if (this.temporary === undefined) return;
    this.attempt(() => {
      fs.fsyncSync(descriptor);
      fs.closeSync(descriptor);
    });
  }

  commit(): void {
    const { temporary, target } = this;
    if (temporary === undefined) return;
    this.attempt(() => fs.renameSync(temporary, target));
    unfinished.delete(temporary);
  }

  private openTemporary(): number {
    const name = `.exi-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
    this.temporary = join(dirname(this.target), name);
    removeOnExit(this.temporary);
    const descriptor = fs.openSync(this.temporary, 'wx', this.existing ? 0o600 : 0o666);
    if (this.existing) {
      if (process.getuid?.() === 0) fs.fchownSync(descriptor, this.existing.uid, this.existing.gid);
      fs.fchmodSync(descriptor, this.existing.mode & 0o777);
    }
    return descriptor;
  }

  private attempt<Result>(action: () => Result): Result {
    return tryTo('write', this.path === '-' ? undefined : this.path, action);
  }
}

/** Lets a Ctrl-C that came during the work be handled. Signals are read between the two turns. */
export async function heedSignals(): Promise<void> {
  for (let turn = 0; turn < 2; turn++) await new Promise((resume) => setImmediate(resume));
}

/**
 * Writes files into a folder, which is made if need be. None is replaced until all are written.
 * Other files whose names match `outdated` are then removed.
 */
export async function writeFiles(
  folder: string,
  files: Iterable<readonly [name: string, content: string | Uint8Array]>,
  outdated?: RegExp,
): Promise<void> {
  const written = new Map<string, Destination>();
  try {
    const made = fs.mkdirSync(folder, { recursive: true });
    if (made !== undefined) removeOnExit(folder);
    for (const [name, content] of files) {
      const destination = new Destination(join(folder, name));
      written.set(name, destination);
      destination.write(content);
      destination.close();
      await heedSignals();
    }
    for (const destination of written.values()) destination.commit();
    unfinished.delete(folder);
    for (const name of fs.readdirSync(folder)) {
      if (outdated?.test(name) && !written.has(name)) fs.rmSync(join(folder, name));
    }
  } catch (error) {
    throw fileError(error, 'write', folder);
  }
}
