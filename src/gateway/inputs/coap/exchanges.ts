import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';

/** RFC 7252 section 4.8.2. After these, a message ID may be used again. */
export const EXCHANGE_LIFETIME_MS = 247_000;
const NON_LIFETIME_MS = 145_000;

/** Enough for 5,000 messages a second over the 45 seconds in which a client retransmits. */
const MAX_REMEMBERED_WRITES = 2 ** 18;
const MAX_REMEMBERED_OTHERS = 2 ** 14;

export function digestOf(text: string, bytes: Buffer): string {
  return createHash('sha256').update(text).update(bytes).digest().toString('latin1', 0, 16);
}

/**
 * Remembers the answer to each datagram, so that a request runs once (RFC 7252 section 4.5). The
 * key is a digest of the whole datagram: the message ID alone would also match the first new
 * reading of a sensor that has restarted its counter, which would be acknowledged and dropped.
 */
export class Exchanges {
  readonly pending = new Set<string>();
  // Two caches, so that a flood of bad requests cannot push out the requests that were recorded.
  // They hold text, which takes far less memory than a buffer.
  private readonly writes = remember(MAX_REMEMBERED_WRITES);
  private readonly others = remember(MAX_REMEMBERED_OTHERS);

  /** Empty if there is nothing to send again. Looking does not renew the entry. */
  answerTo(key: string): Buffer | undefined {
    const answer = this.writes.peek(key) ?? this.others.peek(key);
    return answer === undefined ? undefined : Buffer.from(answer, 'latin1');
  }

  /** `acknowledgement` is left out for a non-confirmable message, whose duplicates are ignored. */
  add(key: string, acknowledgement: Buffer | undefined, wasWrite: boolean): void {
    const ttl = acknowledgement ? EXCHANGE_LIFETIME_MS : NON_LIFETIME_MS;
    if (!wasWrite) this.writes.delete(key);
    const cache = wasWrite ? this.writes : this.others;
    cache.set(key, acknowledgement?.toString('latin1') ?? '', { ttl });
  }
}

function remember(max: number): LRUCache<string, string> {
  return new LRUCache({ max, ttl: EXCHANGE_LIFETIME_MS, ttlResolution: 0 });
}
