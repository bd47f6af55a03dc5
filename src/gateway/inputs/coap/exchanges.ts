import { createHash, randomBytes } from 'node:crypto';
import { EMPTY } from './message.js';

/** RFC 7252 section 4.8.2. After these, a message ID may be used again. */
export const EXCHANGE_LIFETIME_MS = 247_000;
const NON_LIFETIME_MS = 145_000;

/** 250,000 protected answers: 5,000 a second over the 45 seconds in which a client retransmits. */
const REMEMBERED_WRITES_BYTES = 12 * 2 ** 20;
const REMEMBERED_OTHERS_BYTES = 2 * 2 ** 20;
const KEY_BYTES = 16;
/** Where an entry has its fields. `PREVIOUS` is the position of the one before it in its chain. */
const [PREVIOUS, EXPIRY, KEY, LENGTH, ANSWER] = [0, 6, 12, 28, 29];
const NUMBER_BYTES = 6;
const BYTES_FOR_EACH_CHAIN = 64;
/** Keeps senders from choosing datagrams that share a chain. */
const SALT = randomBytes(12).toString('hex');

export function digestOf(text: string, bytes: Buffer): string {
  const hash = createHash('sha256').update(`${SALT} ${text} `).update(bytes);
  return hash.digest('binary').slice(0, KEY_BYTES);
}

/**
 * The latest answers, as a hash table over a ring. It lies outside the JavaScript heap, which grows
 * to several times what it holds.
 */
export class AnswerRing {
  private readonly bytes: Buffer;
  /** The position of each chain's newest entry. Positions go on counting as the ring wraps. */
  private readonly newest: Float64Array;
  private end = 1;

  constructor(private readonly size: number) {
    this.bytes = Buffer.alloc(size);
    this.newest = new Float64Array(size / BYTES_FOR_EACH_CHAIN);
  }

  get(key: string): Buffer | undefined {
    const { bytes, size } = this;
    const oldest = Math.max(1, this.end - size);
    for (let position = this.newest[this.chainOf(key)]; position >= oldest;) {
      const at = position % size;
      if (bytes.toString('latin1', at + KEY, at + LENGTH) === key) {
        if (performance.now() > bytes.readUIntLE(at + EXPIRY, NUMBER_BYTES)) return undefined;
        return Buffer.from(bytes.subarray(at + ANSWER, at + ANSWER + bytes[at + LENGTH]));
      }
      position = bytes.readUIntLE(at + PREVIOUS, NUMBER_BYTES);
    }
    return undefined;
  }

  /** An answer has fewer than 256 bytes. */
  set(key: string, answer: Buffer, lifetimeMs: number): void {
    const { bytes, size } = this;
    const room = size - (this.end % size);
    if (room < ANSWER + answer.length) this.end += room;
    const at = this.end % size;
    const chain = this.chainOf(key);
    bytes.writeUIntLE(this.newest[chain], at + PREVIOUS, NUMBER_BYTES);
    bytes.writeUIntLE(Math.round(performance.now() + lifetimeMs), at + EXPIRY, NUMBER_BYTES);
    bytes.write(key, at + KEY, 'latin1');
    bytes.writeUInt8(answer.length, at + LENGTH);
    bytes.set(answer, at + ANSWER);
    this.newest[chain] = this.end;
    this.end += ANSWER + answer.length;
  }

  private chainOf(key: string): number {
    const number = (key.charCodeAt(0) << 16) | (key.charCodeAt(1) << 8) | key.charCodeAt(2);
    return number % this.newest.length;
  }
}

/**
 * Remembers the answer to each datagram, so that a request runs once (RFC 7252 section 4.5). The
 * key is a digest of the whole datagram: the message ID alone would also match the first new
 * reading of a sensor that has restarted its counter, which would be acknowledged and dropped.
 */
export class Exchanges {
  readonly pending = new Set<string>();
  // Two rings, so that a flood of bad requests cannot push out the requests that were recorded.
  private readonly writes = new AnswerRing(REMEMBERED_WRITES_BYTES);
  private readonly others = new AnswerRing(REMEMBERED_OTHERS_BYTES);

  /** Empty if there is nothing to send again. Looking does not renew the entry. */
  answerTo(key: string): Buffer | undefined {
    return this.writes.get(key) ?? this.others.get(key);
  }

  /** `acknowledgement` is left out for a non-confirmable message, whose duplicates are ignored. */
  settle(key: string, acknowledgement: Buffer | undefined): void {
    const isWrite = this.pending.delete(key) || this.writes.get(key) !== undefined;
    const lifetime = acknowledgement ? EXCHANGE_LIFETIME_MS : NON_LIFETIME_MS;
    (isWrite ? this.writes : this.others).set(key, acknowledgement ?? EMPTY, lifetime);
  }
}
