import type { TextFormat } from '../writer.js';

/** `lineEnd` goes between the records. */
export function jsonFormat(lineEnd: string): TextFormat {
  return {
    record: (record, index) => (index === 0 ? '[' : ',') + lineEnd + JSON.stringify(record),
    end: () => `${lineEnd}]${lineEnd}`,
  };
}

export function ndjsonFormat(): TextFormat {
  return { record: (record) => `${JSON.stringify(record)}\n`, end: () => '' };
}
