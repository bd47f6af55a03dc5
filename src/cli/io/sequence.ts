/** Messages that follow one another, each handed on as soon as it starts. */

import { concatBytes } from '../../common/bytes.js';
import { documentEnd, lineEnd, type EndFinder } from '../../common/document-ends.js';
import { counted, InputError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { faulty, type Message } from '../../common/message.js';
import {
  readLine,
  spelledLineTest,
  startsAsDocument,
  type MessageOptions,
} from '../../common/messages.js';
import { startsAsMessage } from '../../common/pasted/framing.js';
import { fromCodeUnits } from '../../common/text-encodings.js';
import { isSpace, type Place } from '../../common/text.js';
import { startsAsV2gtp, V2gtpReader } from '../../common/v2gtp.js';
import { collect, messageSource, sourceOf, type Source } from './input.js';
import { say } from './messages.js';

const LINE_FEED = 0x0a;

/** As much of a message as tells its kind. */
const START_LENGTH = 64;

/** A byte order mark, or a comment after a pack in XML. */
const FILLER = /^(?:\xef\xbb\xbf|<!--[^]*?-->)/;

/** The starts that do not yet tell a kind. */
const UNDECIDED = /^(?:[[{]\s*|<|\x01|\$E?X?|\xef\xbb?)$/; // eslint-disable-line no-control-regex

/** The input, with the bytes that have arrived and are not yet taken. */
export class Feed {
  held: Uint8Array = new Uint8Array();
  /** Where `held` starts. A column counts bytes. */
  line = 1;
  column = 1;
  private readonly chunks: AsyncIterator<Uint8Array>;

  constructor({ chunks }: Source) {
    this.chunks = (async function* () {
      yield* chunks;
    })();
  }

  /** Waits for more bytes, and says whether any came. */
  async more(): Promise<boolean> {
    const { done, value } = await this.chunks.next();
    if (!done) this.held = this.held.length > 0 ? concatBytes([this.held, value]) : value;
    return !done;
  }

  take(length: number): Uint8Array {
    const bytes = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    this.column += bytes.length;
    for (let at = -1; (at = bytes.indexOf(LINE_FEED, at + 1)) >= 0; this.line++) {
      this.column = bytes.length - at;
    }
    return bytes;
  }

  /** The chunks of one message. `rest` gives those that a reader has left. */
  until(findEnd: EndFinder) {
    const state = { hasEnded: false };
    const take = () => {
      const end = findEnd(this.held);
      state.hasEnded = end !== undefined;
      return this.take(end ?? this.held.length);
    };
    const more = () => this.more();
    async function* rest() {
      while (!state.hasEnded && (await more())) yield take();
    }
    const head = take();
    async function* chunks() {
      yield head;
      yield* rest();
    }
    return { head, state, rest, chunks: state.hasEnded ? [head] : chunks() };
  }

  /** Its line break is included. A line past the limit on input size is refused. */
  async nextLine(limits: Readonly<Limits>): Promise<Uint8Array | undefined> {
    if (this.held.length === 0 && !(await this.more())) return undefined;
    return collect(this.until(lineEnd).chunks, limits);
  }

  /** Passes over what stands between messages, and gives the start of the next as Latin-1. */
  async nextStart(): Promise<string | undefined> {
    for (;;) {
      // Zero bytes pad a stream, or part the payloads that mosquitto_sub prints with -F.
      const at = this.held.findIndex((byte) => byte !== 0 && !isSpace(byte));
      this.take(at < 0 ? this.held.length : at);
      const start = fromCodeUnits(this.held.subarray(0, START_LENGTH));
      const filler = FILLER.exec(start.startsWith('<!') ? fromCodeUnits(this.held) : start);
      const isTold = start !== '' && (start.length === START_LENGTH || !UNDECIDED.test(start));
      if (filler) this.take(filler[0].length);
      else if (isTold || !(await this.more())) return start || undefined;
    }
  }
}

interface SequenceOptions extends MessageOptions {
  limits: Readonly<Limits>;
  /** Names the message with this number, which counts from 1. */
  nameOf(count: number): string;
}

async function* textSource(feed: Feed, name: string, options: MessageOptions) {
  const place: Place = { line: feed.line, column: feed.column };
  const opener = feed.held[0];
  const { head, chunks, state, rest } = feed.until(documentEnd(opener, spelledLineTest(options)));
  const isRecord = opener === 0x7b;
  yield { name, head, chunks, place, isRecord, mayGoOn: !state.hasEnded } satisfies Source;
  for await (const chunk of rest()) void chunk;
}

/** Only its reader knows where a pack in CBOR or EXI ends. */
async function* binarySource(feed: Feed, name: string, isFirst: boolean) {
  let [taken, hasEnded] = [0, false];
  async function* chunks() {
    do {
      yield feed.held;
      taken += feed.take(feed.held.length).length;
    } while (await feed.more());
  }
  const endAt = (length: number) => {
    feed.take(length - taken);
    hasEnded = true;
  };
  yield { name, head: feed.held, chunks: chunks(), endAt, mayGoOn: true } satisfies Source;
  const { held } = feed;
  if (hasEnded || held.length === 0) return true;
  // The pack is damaged. The next may start a line, or the chunk in which this one failed.
  const next = held.findIndex(
    (_, at) =>
      (at === 0 ? taken > 0 && feed.column === 1 : held[at - 1] === LINE_FEED) &&
      startsAsMessage(held.subarray(at)),
  );
  if (next < 0 && held.at(-1) !== LINE_FEED) {
    if (isFirst) return false;
    const skipped = counted(held.length, 'byte');
    say(`exi: the end of ${name} is unknown, so the ${skipped} that came with it are passed over`);
  }
  feed.take(next < 0 ? held.length : next);
  return true;
}

async function* frames(feed: Feed, { inputSize }: Readonly<Limits>): AsyncGenerator<Message> {
  const reader = new V2gtpReader(0, inputSize);
  try {
    do {
      for (const { payload, payloadType } of reader.read(feed.take(feed.held.length))) {
        yield { bytes: payload, payloadType };
      }
    } while (await feed.more());
    reader.end();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    yield faulty(error);
  }
}

/**
 * The messages of an input: lines of hex or base64, V2GTP frames, and packs in any format. Each
 * must be read before the next is asked for.
 */
export async function* readSequence(
  input: Source,
  options: SequenceOptions,
): AsyncGenerator<Source> {
  const feed = new Feed(input);
  let count = 0;
  const nextName = () => options.nameOf(++count);
  for (let start, goesOn = true; goesOn && (start = await feed.nextStart());) {
    const isFirst = count === 0;
    if (startsAsDocument(start)) yield* textSource(feed, nextName(), options);
    else if (/^(?:[\x80-\xbf\xd9]|\$EXI)/.test(start)) {
      goesOn = yield* binarySource(feed, nextName(), isFirst);
    } else if (isFirst && startsAsV2gtp(feed.held)) {
      for await (const frame of frames(feed, options.limits))
        yield messageSource(nextName(), frame);
      goesOn = false;
    } else {
      const { line } = feed;
      const messages = readLine((await feed.nextLine(options.limits))!, line, options);
      if (messages.length === 0 && /^[[{]/.test(start)) {
        const reason = 'the line is cut off after its bracket';
        messages.push(faulty(new InputError('invalid-json', reason, { line })));
      }
      for (const message of messages) yield messageSource(nextName(), message);
    }
  }
}

/** Each line that is not blank, as it arrives. */
export async function* readLines(input: Source, limits: Readonly<Limits>): AsyncGenerator<Source> {
  const feed = new Feed(input);
  for (let line = 1, bytes; (bytes = await feed.nextLine(limits)); line++) {
    // With its line break, a line that is cut would have its fault on the next.
    let end = bytes.length;
    while (isSpace(bytes[end - 1])) end--;
    if (end > 0)
      yield { ...sourceOf(input.name, bytes.subarray(0, end)), place: { line, column: 1 } };
  }
}
