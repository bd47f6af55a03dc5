import { closeSync, fstatSync, openSync } from 'node:fs';
import { InputError, locate } from '../../common/errors.js';
import { HEX_SNIFF_LENGTH, looksLikeHex, parseHexLines } from '../../common/hex.js';
import type { Limits } from '../../common/limits.js';
import { checkInputSize, concatBytes, decodeText } from '../../common/text.js';
import { pairFlag } from '../arguments.js';
import { fileError } from '../failure.js';
import { isTerminal, readSome, STDIN } from './descriptors.js';
import { clearProgress, say } from './messages.js';
import { Progress } from './progress.js';

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** One stream of the input. */
export interface Source {
  /** For the `file` of an error; undefined for the whole of standard input. */
  readonly name: string | undefined;
  readonly chunks: Chunks;
}

const CHUNK_LENGTH = 65_536;

/** Enough to tell hex from the rest, and fewer than any record takes. */
const TELLING_BYTES = 6;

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

async function readHead(chunks: AsyncIterator<Uint8Array>): Promise<Uint8Array> {
  let head: Uint8Array = new Uint8Array();
  while (head.length < HEX_SNIFF_LENGTH && head.filter((b) => b > 0x20).length < TELLING_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    head = concatBytes([head, next.value]);
  }
  return head;
}

async function* prepend(head: Uint8Array, rest: AsyncIterable<Uint8Array>) {
  yield head;
  yield* rest;
}

/** Tells a stream on each line from one stream that is wrapped. */
function areStreams(lines: Uint8Array[], read: (bytes: Uint8Array) => unknown): boolean {
  const [first] = lines;
  if (lines.every((line) => line.length > 2 && line[0] === first[0] && line[1] === first[1])) {
    return true;
  }
  try {
    read(first);
    return true;
  } catch {
    return false;
  }
}

/**
 * The streams of the input, with hex turned into bytes. There is one, unless the input is hex with
 * a stream on each line: `read` tries the first line, and throws if that is not a whole stream.
 */
export async function openSources(
  file: string | undefined,
  limits: Readonly<Limits>,
  read?: (bytes: Uint8Array) => unknown,
): Promise<Source[]> {
  const name = nameOf(file);
  const rest = readChunks(file);
  const head = await readHead(rest);
  if (head.length === 0) throw new InputError('empty-input', 'the input is empty', { file: name });
  const chunks = prepend(head, rest);
  if (!looksLikeHex(head)) return [{ name, chunks }];
  const lines = await within(name, async () =>
    parseHexLines(decodeText(await collect(chunks, limits), limits), limits),
  );
  if (lines.length < 2 || read === undefined || !areStreams(lines, read)) {
    return [{ name, chunks: [concatBytes(lines)] }];
  }
  const prefix = name === undefined ? '' : `${name}, `;
  return lines.map((line, index) => ({ name: `${prefix}stream ${index + 1}`, chunks: [line] }));
}

/** The whole input as one stream, with hex turned into bytes. */
export async function readInput(
  file: string | undefined,
  limits: Readonly<Limits>,
): Promise<Uint8Array> {
  const [source] = await openSources(file, limits);
  return within(source.name, () => collect(source.chunks, limits));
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
