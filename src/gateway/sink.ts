import type { Writable } from 'node:stream';

/** Where resolved records go. */
export interface Sink {
  /** Takes the records of one pack as JSON texts, and resolves once they are written. */
  write(records: string[]): Promise<void>;
}

/** One record a line. A pack is a single write, so the lines of two packs never mix. */
export function lineSink(stream: Writable): Sink {
  return {
    write: (records) =>
      new Promise((resolve, reject) => {
        stream.write(`${records.join('\n')}\n`, (error) => (error ? reject(error) : resolve()));
      }),
  };
}
