import {
  Z_BUF_ERROR,
  Z_OK,
  Z_STREAM_END,
  Z_SYNC_FLUSH,
  zlibInflate,
  zlibInflateInit2,
  zlibInflateReset,
  ZStream,
} from 'pako';
import { ExiError } from '../../common/errors.js';

/** Turns DEFLATE streams that follow each other into one run of bytes, a piece at a time. */
export interface Inflater {
  /** Takes more input. Call it only after `pull` has returned undefined. */
  push(chunk: Uint8Array): void;
  /** The next inflated bytes, valid until the next call; undefined when the input is used up. */
  pull(): Uint8Array | undefined;
  /** Whether the input so far ends where a DEFLATE stream ends. */
  isComplete(): boolean;
}

/** Told, as each DEFLATE stream ends, how many bytes it took and how many it gave. */
export type StreamEndListener = (compressed: number, inflated: number) => void;

const RAW_DEFLATE_WINDOW = -15;
const PIECE_BYTES = 64 * 1024;

export function createInflater(onStreamEnd?: StreamEndListener): Inflater {
  const stream = new ZStream();
  zlibInflateInit2(stream, RAW_DEFLATE_WINDOW);
  stream.input = new Uint8Array(0);
  stream.output = new Uint8Array(PIECE_BYTES);
  return {
    push(chunk) {
      stream.input = chunk;
      stream.next_in = 0;
      stream.avail_in = chunk.length;
    },
    pull() {
      stream.next_out = 0;
      stream.avail_out = PIECE_BYTES;
      for (;;) {
        const status = zlibInflate(stream, Z_SYNC_FLUSH);
        if (status === Z_STREAM_END) {
          onStreamEnd?.(stream.total_in, stream.total_out);
          zlibInflateReset(stream);
        }
        // After bad data, what came before it is handed out first; the next call fails again.
        if (stream.next_out > 0) return stream.output.subarray(0, stream.next_out);
        if (status === Z_OK || status === Z_BUF_ERROR) return undefined;
        if (status !== Z_STREAM_END) {
          throw new ExiError('invalid-deflate', `the compressed data is corrupt: ${stream.msg}`);
        }
      }
    },
    isComplete: () => stream.total_in === 0,
  };
}
