import { fdatasync } from 'node:fs';
import { promisify } from 'node:util';
import { LineQueue } from '../line-queue.js';
import { hold, type Delivery, type Encode, type Output } from './output.js';

const STANDARD_OUTPUT = 1;

/** Writes lines. To a regular file, a pack counts as written once it is on the disk. */
export function standardOutput(encode: Encode, onBroken?: () => void): Output {
  const queue = new LineQueue(STANDARD_OUTPUT);
  const sync = grouped(() => promisify(fdatasync)(STANDARD_OUTPUT));
  const store = (bytes: Buffer, delivery: Delivery) => {
    const written = queue.write(bytes, delivery);
    return (queue.isFile ? written.then(sync) : written).catch((error) => {
      if (error !== delivery.signal.reason) onBroken?.();
      throw error;
    });
  };
  return { write: (records, delivery) => store(hold(encode(records), delivery), delivery) };
}

/**
 * Each call waits for a sync that begins after it, and all that wait share one. A failure lasts, as
 * the system reports lost data only once.
 */
export function grouped(sync: () => Promise<void>): () => Promise<void> {
  let latest = Promise.resolve();
  let hasBegun = true;
  return () => {
    if (!hasBegun) return latest;
    hasBegun = false;
    // The datagrams of this turn of the event loop can still join.
    return (latest = latest
      .then(() => new Promise(setImmediate))
      .then(() => {
        hasBegun = true;
        return sync();
      }));
  };
}
