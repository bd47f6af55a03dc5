import { createHash } from 'node:crypto';
import { parameters } from 'coap';
import { LRUCache } from 'lru-cache';
import type { Reply } from './reply.js';

/** Enough for 5,000 messages a second over the 45 seconds in which a client retransmits. */
const MAX_REMEMBERED_WRITES = 2 ** 18;
const MAX_REMEMBERED_OTHERS = 2 ** 14;

/**
 * A retransmission repeats a datagram exactly. The message ID alone would also match the first new
 * reading of a sensor that has restarted its counter, which would be acknowledged and dropped.
 */
export function exchangeKey(peer: string, datagram: Buffer): string {
  return createHash('sha256').update(`${peer} `).update(datagram).digest('base64');
}

/**
 * Runs each request once (RFC 7252 section 4.5). The coap package recognises a retransmission only
 * after it has sent a piggybacked response, so not while a slow write is under way.
 */
export class Exchanges {
  readonly #pending = new Map<string, Promise<Reply>>();
  // Two caches, so that a flood of bad requests cannot push out the requests that were recorded.
  readonly #writes = rememberReplies(MAX_REMEMBERED_WRITES);
  readonly #others = rememberReplies(MAX_REMEMBERED_OTHERS);

  isPending(key: string): boolean {
    return this.#pending.has(key);
  }

  replyTo(key: string): Reply | undefined {
    return this.#writes.get(key) ?? this.#others.get(key);
  }

  /** `serve` returns a promise if, and only if, it has started a write. It never rejects. */
  async run(key: string, serve: () => Reply | Promise<Reply>): Promise<Reply> {
    const outcome = this.replyTo(key) ?? serve();
    if (!(outcome instanceof Promise)) {
      this.#others.set(key, outcome);
      return outcome;
    }
    this.#pending.set(key, outcome);
    const reply = await outcome;
    this.#pending.delete(key);
    this.#writes.set(key, reply);
    return reply;
  }

  async settled(): Promise<void> {
    await Promise.all(this.#pending.values());
  }
}

function rememberReplies(max: number): LRUCache<string, Reply> {
  return new LRUCache({ max, ttl: parameters.exchangeLifetime * 1000 });
}
