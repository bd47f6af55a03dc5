import { closeSync, fstatSync, openSync, statSync, type Stats } from 'node:fs';
import { concatBytes } from '../../common/bytes.js';
import { ExiguousError, locate } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import type { Message } from '../../common/message.js';
import { checkInputSize, type Place } from '../../common/text.js';
import { CHUNK_LENGTH } from '../../node/system.js';
import { pairFlag } from '../arguments.js';
import { fileError } from '../failure.js';
import { isTerminal, readSome, STDIN } from './descriptors.js';
import { clearProgress, Progress, say } from './messages.js';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** One message of the input. */
export interface Source {
  /** For the `file` of an error; undefined for the whole of standard input. */
  readonly name: string | undefined;
  /** The start of `chunks`, which is all of a message of ordinary size. */
  readonly head: Uint8Array;
  readonly chunks: Chunks;
  /** The end of the input has not been seen. */
  readonly mayGoOn?: boolean;
  /** Set if it was spelled, framed or captured. */
  readonly message?: Message;
  /** Where it starts, if it is text among other messages. */
  readonly place?: Place;
  /** It is a JSON object among other messages. */
  readonly isRecord?: boolean;
  /** Set if other messages may follow within `chunks`. The reader says how many bytes it took. */
  endAt?(length: number): void;
}

const HEAD_LENGTH = 2 ** 20;

/** Enough to tell how the input is spelled, and fewer than any record takes. */
const TELLING_BYTES = 6;

/** Undefined for standard input. */
export function pathOf(file: string | undefined): string | undefined {
  return file === '-' ? undefined : file;
}

/** The bytes of a file, or of standard input if `file` is undefined or `-`. */
async function* readChunks(file: string | undefined): AsyncGenerator<Uint8Array> {
  const path = pathOf(file);
  let descriptor = STDIN;
  try {
    if (path !== undefined && path !== '/dev/stdin') descriptor = openSync(path, 'r');
    if (await isTerminal(descriptor)) say('Reading from the terminal; end the input with Ctrl-D.');
    const progress = new Progress(fstatSync(descriptor).size);
    const buffer = new Uint8Array(CHUNK_LENGTH);
    for (let length; (length = await readSome(descriptor, buffer)) > 0;) {
      yield buffer.slice(0, length);
      await progress.advance(length);
    }
  } catch (error) {
    throw fileError(error, 'read', path);
  } finally {
    clearProgress();
    if (descriptor !== STDIN) closeSync(descriptor);
  }
}

/** All the chunks as one, within the limit on input size. */
export async function collect(chunks: Chunks, limits: Readonly<Limits>): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    checkInputSize((size += chunk.length), limits);
    parts.push(chunk);
  }
  return parts.length === 1 ? parts[0] : concatBytes(parts);
}

export function readWhole(file: string, limits: Readonly<Limits>): Promise<Uint8Array> {
  return inFile(file, () => collect(readChunks(file), limits));
}

/** The files that a flag names as `NAME=FILE`, by name. */
export async function readNamedFiles(
  flag: string,
  pairs: readonly string[] = [],
  limits: Readonly<Limits>,
): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  for (const [name, path] of pairs.map((pair) => pairFlag(flag, pair))) {
    files.set(name, await readWhole(path, limits));
  }
  return files;
}

/** Whatever is wrong with the file comes out when it is read. */
export function statsOf(path: string | undefined): Stats | undefined {
  try {
    return path === undefined ? fstatSync(STDIN) : statSync(path);
  } catch {
    return undefined;
  }
}

/** The input as it is. It reads no further ahead than it must, since a pipe may be a live source. */
export async function openSource(
  file: string | undefined,
  needsMore?: (head: Uint8Array) => boolean,
): Promise<Source> {
  const name = pathOf(file);
  const rest = readChunks(name);
  const isFile = statsOf(name)?.isFile();
  let head: Uint8Array = new Uint8Array();
  const isTelling = () => {
    const start = head.subarray(0, 4096);
    const count = start.filter((byte) => byte > 0x20).length;
    // A short line or a short pack in CBOR must not wait for the next.
    return count >= TELLING_BYTES || (count > 0 && (start.at(-1) === 0x0a || start[0] >> 6 === 2));
  };
  while (head.length < HEAD_LENGTH && (isFile || !isTelling() || needsMore?.(head))) {
    const { done, value } = await rest.next();
    if (done) return sourceOf(name, head);
    head = concatBytes([head, value]);
  }
  async function* chunks() {
    yield* slices(head);
    yield* rest;
  }
  return { name, head, chunks: chunks(), mayGoOn: true };
}

function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_LENGTH)
    yield bytes.subarray(at, at + CHUNK_LENGTH);
}

export function sourceOf(name: string | undefined, bytes: Uint8Array): Source {
  return { name, head: bytes, chunks: bytes.length > CHUNK_LENGTH ? slices(bytes) : [bytes] };
}

export function messageSource(name: string | undefined, message: Message): Source {
  return { ...sourceOf(name, message.bytes), message };
}

/** Adds the name of the input to the errors of `work`. */
export async function inFile<Result>(
  file: string | undefined,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const namesItsFile = error instanceof ExiguousError && error.code === 'file-error';
    throw namesItsFile ? error : locate(error, { file: pathOf(file) });
  }
}
