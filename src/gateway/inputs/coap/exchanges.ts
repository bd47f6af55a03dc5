import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';

/** RFC 7252 section 4.8.2. After these, a message ID may be used again. */
export const EXCHANGE_LIFETIME_MS = 247_000;
const NON_LIFETIME_MS = 145_000;

/** 5,000 a second, over the 45 seconds in which a client retransmits. */
const REMEMBERED_WRITES = 225_000;
const REMEMBERED_OTHERS = 2 ** 15;

export function digestOf(text: string, bytes: Buffer): string {
  return createHash('sha256').update(`${text} `).update(bytes).digest('binary');
}

/** Answers are kept as text of one byte a character, which takes far less memory than a Buffer. */
function answerCache(maxSize: number) {
  // With `max`, it would take the room for all entries at the start.
  const bounds = { maxSize, sizeCalculation: () => 1 };
  return new LRUCache<string, string>({ ...bounds, ttl: EXCHANGE_LIFETIME_MS, ttlResolution: 0 });
}

/**
 * Remembers the answer to each datagram, so that a request runs once (RFC 7252 section 4.5). The
 * key is a digest of the whole datagram: the message ID alone would also match the first new
 * reading of a sensor that has restarted its counter, which would be acknowledged and dropped.
 */
export class Exchanges {
  readonly pending = new Set<string>();
  // Two caches, so that a flood of bad requests cannot push out the requests that were recorded.
  private readonly writes = answerCache(REMEMBERED_WRITES);
  private readonly others = answerCache(REMEMBERED_OTHERS);

  /** Empty if there is nothing to send again. Looking does not renew the entry. */
  answerTo(key: string): Buffer | undefined {
    const answer = this.writes.peek(key) ?? this.others.peek(key);
    return answer === undefined ? undefined : Buffer.from(answer, 'latin1');
  }

  /** `acknowledgement` is left out for a non-confirmable message, whose duplicates are ignored. */
  settle(key: string, acknowledgement: Buffer | undefined): void {
    const isWrite = this.pending.delete(key) || this.writes.has(key);
    const ttl = acknowledgement ? EXCHANGE_LIFETIME_MS : NON_LIFETIME_MS;
    (isWrite ? this.writes : this.others).set(key, acknowledgement?.toString('latin1') ?? '', {
      ttl,
    });
  }
}
