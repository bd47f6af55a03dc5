import { createHash, randomBytes } from 'node:crypto';

/** RFC 7252 section 4.8.2. After these, a message ID may be used again. */
export const EXCHANGE_LIFETIME_MS = 247_000;
const NON_LIFETIME_MS = 145_000;

/** Enough for 5,000 messages a second over the 45 seconds in which a client retransmits. */
const MAX_REMEMBERED_WRITES = 2 ** 18;
const MAX_REMEMBERED_OTHERS = 2 ** 14;
const KEY_BYTES = 16;
/** A key, a length, and the longest answer: the list of resources, protected and in a block. */
const SLOT_BYTES = KEY_BYTES + 1 + 95;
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
  private readonly slots: Buffer;
  private readonly expiries: Float64Array;
  /** Entries are numbered from 1. For each chain its newest, and for each entry the one before. */
  private readonly newest: Float64Array;
  private readonly previous: Float64Array;
  private count = 0;

  constructor(private readonly capacity: number) {
    this.slots = Buffer.alloc(capacity * SLOT_BYTES);
    this.expiries = new Float64Array(capacity);
    this.newest = new Float64Array(capacity);
    this.previous = new Float64Array(capacity);
  }

  get(key: string): Buffer | undefined {
    const overwritten = Math.max(0, this.count - this.capacity);
    for (let entry = this.newest[this.chainOf(key)]; entry > overwritten;) {
      const slot = entry % this.capacity;
      const end = slot * SLOT_BYTES + KEY_BYTES;
      if (this.slots.toString('latin1', end - KEY_BYTES, end) === key) {
        if (performance.now() > this.expiries[slot]) return undefined;
        return Buffer.from(this.slots.subarray(end + 1, end + 1 + this.slots[end]));
      }
      entry = this.previous[slot];
    }
    return undefined;
  }

  set(key: string, answer: Buffer | undefined, lifetimeMs: number): void {
    const slot = ++this.count % this.capacity;
    const end = slot * SLOT_BYTES + KEY_BYTES;
    const chain = this.chainOf(key);
    this.slots.write(key, end - KEY_BYTES, 'latin1');
    this.slots[end] = answer?.copy(this.slots, end + 1, 0, SLOT_BYTES - KEY_BYTES - 1) ?? 0;
    this.expiries[slot] = performance.now() + lifetimeMs;
    this.previous[slot] = this.newest[chain];
    this.newest[chain] = this.count;
  }

  private chainOf(key: string): number {
    const number = (key.charCodeAt(0) << 16) | (key.charCodeAt(1) << 8) | key.charCodeAt(2);
    return number % this.capacity;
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
  private readonly writes = new AnswerRing(MAX_REMEMBERED_WRITES);
  private readonly others = new AnswerRing(MAX_REMEMBERED_OTHERS);

  /** Empty if there is nothing to send again. Looking does not renew the entry. */
  answerTo(key: string): Buffer | undefined {
    return this.writes.get(key) ?? this.others.get(key);
  }

  /** `acknowledgement` is left out for a non-confirmable message, whose duplicates are ignored. */
  settle(key: string, acknowledgement: Buffer | undefined): void {
    const isWrite = this.pending.delete(key) || this.writes.get(key) !== undefined;
    const lifetime = acknowledgement ? EXCHANGE_LIFETIME_MS : NON_LIFETIME_MS;
    (isWrite ? this.writes : this.others).set(key, acknowledgement, lifetime);
  }
}
