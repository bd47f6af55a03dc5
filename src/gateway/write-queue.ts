import { unavailable, type Reply } from './reply.js';
import type { Sink } from './sink.js';

const MAX_QUEUED_CHARACTERS = 64 * 2 ** 20;
const CHANGED: Reply = { code: '2.04' };
const FAILED = unavailable('the records could not be stored');
const FULL = unavailable('the queue is full');
const CLOSED = unavailable('the gateway is shutting down');

/** Bounds the packs that wait for the sink, and turns the outcome of each write into a reply. */
export class WriteQueue {
  readonly #sink: Sink;
  readonly #maxPacks: number;
  readonly #onFailure: (error: Error) => void;
  #packs = 0;
  #characters = 0;
  #closed = false;

  constructor(sink: Sink, maxPacks: number, onFailure: (error: Error) => void) {
    this.#sink = sink;
    this.#maxPacks = maxPacks;
    this.#onFailure = onFailure;
  }

  add(records: string[]): Reply | Promise<Reply> {
    if (this.#closed) return CLOSED;
    if (this.#packs >= this.#maxPacks || this.#characters >= MAX_QUEUED_CHARACTERS) return FULL;
    return records.length === 0 ? CHANGED : this.#write(records);
  }

  /** Refuses further packs. The writes under way go on. */
  close(): void {
    this.#closed = true;
  }

  async #write(records: string[]): Promise<Reply> {
    const characters = records.reduce((sum, record) => sum + record.length, 0);
    this.#packs++;
    this.#characters += characters;
    try {
      await this.#sink.write(records);
      return CHANGED;
    } catch (error) {
      this.#onFailure(error as Error);
      return FAILED;
    } finally {
      this.#packs--;
      this.#characters -= characters;
    }
  }
}
