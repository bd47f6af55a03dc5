import type { ResolvedRecord } from '../../senml/rules/resolve.js';
import type { Origin } from '../origin.js';

export interface Delivery {
  readonly origin: Origin;
  /**
   * Aborts when the sender gives up, or is about to. An output that has not begun the write by
   * then should reject, or the sender's next try makes a duplicate.
   */
  readonly signal: AbortSignal;
  /**
   * Called with the signal's reason. It spares the built-in outputs the cost of making a signal.
   * @internal
   */
  onAbort?: (reason: Error) => void;
  /**
   * The bytes that the output keeps in place of the records, if it says so as the write begins.
   * @internal
   */
  heldBytes?: number;
}

/** Where resolved records go. */
export interface Output {
  /**
   * Takes the records of one pack, while other writes may be under way. The sender is acknowledged
   * when this resolves. If it rejects, the sender is told to try again, unless an `OutputError`
   * says otherwise.
   */
  write(records: ResolvedRecord[], delivery: Delivery): Promise<void> | void;
  close?(): Promise<void> | void;
  /** For `/health`, from an output that knows without writing. */
  readonly isReady?: boolean;
}

/** Tells the gateway how to answer a failed write. */
export class OutputError extends Error {
  override name = 'OutputError';

  constructor(
    /** Only after `output-failed` is it worth sending the same pack again. */
    readonly code: 'pack-refused' | 'too-large' | 'gateway-refused' | 'output-failed',
    message: string,
    /** Seconds that the target asked to be left alone. */
    readonly retryAfter?: number,
  ) {
    super(message);
  }
}

/** A failure that counts against health only while `isReady` is false. */
export class ConnectionError extends OutputError {}

export type Encode = (records: ResolvedRecord[]) => string | Uint8Array;

/**
 * The bytes of a pack, counted for the queue. The output must keep neither records nor text.
 * @internal
 */
export function hold(body: string | Uint8Array, delivery: Delivery): Buffer {
  const bytes = Buffer.from(body);
  delivery.heldBytes = bytes.buffer.byteLength;
  return bytes;
}

/** What the outputs that forward have in common. */
export interface Target {
  url: URL;
  mediaType: string;
  encode: Encode;
  /** Seconds that the target has to answer. */
  timeout: number;
  tls: { ca?: string; cert?: string; key?: string };
}
