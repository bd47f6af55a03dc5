import { closeSync, fstatSync, openSync, statSync, type Stats } from 'node:fs';
import { InputError, locate } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { isBare, readMessages } from '../../common/messages.js';
import { checkInputSize, concatBytes } from '../../common/text.js';
import { pairFlag } from '../arguments.js';
import { fileError } from '../failure.js';
import { isTerminal, readSome, STDIN } from './descriptors.js';
import { listFrameFiles } from './frame-files.js';
import { clearProgress, createWarner, Progress, say } from './messages.js';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** One message of the input. */
export interface Source {
  /** For the `file` of an error; undefined for the whole of standard input. */
  readonly name: string | undefined;
  /** The start of `chunks`, which is all of a message of ordinary size. */
  readonly head: Uint8Array;
  readonly chunks: Chunks;
  /** The input is a pipe that has gone quiet, and may go on. */
  readonly isPaused?: boolean;
}

export interface SourceOptions {
  /** Whether the first line of hex or the like is a whole message, and not a wrapped one. */
  isWhole?: (bytes: Uint8Array) => boolean;
  /** Whether text that is neither JSON nor XML is to be taken as it is. */
  isTable?: (bytes: Uint8Array) => boolean;
  /** Whether to wait for more of `head` even if a pipe has gone quiet. */
  needsMore?: (head: Uint8Array) => boolean;
}

const CHUNK_LENGTH = 65_536;

const HEAD_LENGTH = 2 ** 20;

/** Enough to tell how the input is spelled, and fewer than any record takes. */
const TELLING_BYTES = 6;

/** A pipe that is silent for so long is a live source, whose records should not wait. */
const QUIET_MILLISECONDS = 100;

function nameOf(file: string | undefined): string | undefined {
  return file === '-' ? undefined : file;
}

/** The bytes of a file, or of standard input if `file` is undefined or `-`. */
export async function* readChunks(file: string | undefined): AsyncGenerator<Uint8Array> {
  const path = nameOf(file);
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
    throw fileError(error, 'read', path ?? 'standard input');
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

/** The files that a flag names as `NAME=FILE`, by name. */
export async function readNamedFiles(
  flag: string,
  pairs: readonly string[] = [],
  limits: Readonly<Limits>,
): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  for (const [name, path] of pairs.map((pair) => pairFlag(flag, pair))) {
    files.set(name, await collect(readChunks(path), limits));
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

/** Undefined if `promise` takes longer than a pipe may be quiet. */
function ifSoon<Result>(promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => resolve(undefined), QUIET_MILLISECONDS);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

async function openSource(name: string | undefined, { needsMore }: SourceOptions): Promise<Source> {
  const rest = readChunks(name);
  const isFile = statsOf(name)?.isFile();
  const parts: Uint8Array[] = [];
  let isPaused = false;
  let pending: Promise<IteratorResult<Uint8Array>> | undefined;
  for (let length = 0; length < HEAD_LENGTH; pending = undefined) {
    pending = rest.next();
    if (!isFile && !(await ifSoon(pending))) {
      const head = concatBytes(parts);
      const isTelling = head.filter((byte) => byte > 0x20).length >= TELLING_BYTES;
      if ((isPaused = isTelling && !needsMore?.(head))) break;
    }
    const { done, value } = await pending;
    if (done && length === 0) {
      throw new InputError('empty-input', 'the input is empty', { file: name });
    }
    if (done) break;
    parts.push(value);
    length += value.length;
  }
  async function* chunks() {
    yield* parts.splice(0);
    const next = await pending;
    if (next && !next.done) yield next.value;
    yield* rest;
  }
  return { name, head: concatBytes(parts), chunks: chunks(), isPaused };
}

function sourceOf(name: string | undefined, bytes: Uint8Array): Source {
  return { name, head: bytes, chunks: [bytes] };
}

/** Stands last, so that the whole messages before a fault are not lost. */
function failingSource(name: string | undefined, fault: Error): Source {
  const next = () => Promise.reject(fault);
  return { name, head: new Uint8Array(), chunks: { [Symbol.asyncIterator]: () => ({ next }) } };
}

/** The messages of the input, as bytes, however they are spelled and framed. There is at least one. */
export async function openSources(
  file: string | undefined,
  limits: Readonly<Limits>,
  options: SourceOptions = {},
): Promise<Source[]> {
  const name = nameOf(file);
  if (name !== undefined && statsOf(name)?.isDirectory()) {
    const frames = [];
    for (const path of listFrameFiles(name)) {
      frames.push(sourceOf(path, await within(path, () => collect(readChunks(path), limits))));
    }
    return frames;
  }
  const source = await openSource(name, options);
  if (isBare(source.head)) return [source];
  return within(name, async () => {
    const input = await collect(source.chunks, limits);
    if (options.isTable?.(input)) return [sourceOf(name, input)];
    const faults: Source[] = [];
    const { spelling, messages } = readMessages(input, {
      limits,
      isWhole: options.isWhole,
      onWarning: createWarner(),
      onFault: (fault) => faults.push(failingSource(name, fault)),
    });
    // Any word is base64, so an error should say that it was taken for that.
    const whole = spelling === 'base64' ? `${name ?? 'standard input'} as base64` : name;
    if (messages.length + faults.length === 1) return [sourceOf(whole, messages[0].bytes)];
    const prefix = whole === undefined ? '' : `${whole}, `;
    const sources = messages.map(({ bytes }, index) =>
      sourceOf(`${prefix}stream ${index + 1}`, bytes),
    );
    return [...sources, ...faults];
  });
}

/** As `openSources`, with each message whole. */
export async function readStreams(
  file: string | undefined,
  limits: Readonly<Limits>,
  isWhole?: SourceOptions['isWhole'],
): Promise<{ name: string | undefined; bytes: Uint8Array }[]> {
  const streams = [];
  for (const { name, chunks } of await openSources(file, limits, { isWhole })) {
    streams.push({ name, bytes: await within(name, () => collect(chunks, limits)) });
  }
  return streams;
}

/** The whole input as one stream. */
export async function readInput(
  file: string | undefined,
  limits: Readonly<Limits>,
): Promise<Uint8Array> {
  return concatBytes((await readStreams(file, limits)).map(({ bytes }) => bytes));
}

/** Adds the name of the input to the errors of `work`. */
export async function within<Result>(
  file: string | undefined,
  work: () => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const namesItsFile = (error as { code?: string } | undefined)?.code === 'file-error';
    throw namesItsFile ? error : locate(error, { file: nameOf(file) });
  }
}
