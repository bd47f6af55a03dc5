import { ExiguousError } from '../common/errors.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import { concatBytes } from '../common/text.js';
import { createInflater, type Inflater } from '../exi/compression/inflater.js';

/**
 * Keeps the inflated bytes. A fault in the compressed data is held back as `fault`, so that the
 * decoder first gets through all that came before it.
 */
export class RecordingInflater implements Inflater {
  fault: ExiguousError | undefined = undefined;
  private readonly inflater = createInflater();
  private readonly pieces: Uint8Array[] = [];
  private compressedLength = 0;
  private inflatedLength = 0;

  constructor(private readonly limits: Readonly<Limits>) {}

  push(chunk: Uint8Array): void {
    this.compressedLength += chunk.length;
    this.inflater.push(chunk);
  }

  pull(): Uint8Array | undefined {
    if (this.fault) return undefined;
    try {
      const piece = this.inflater.pull();
      if (piece) this.keep(piece);
      return piece;
    } catch (error) {
      if (!(error instanceof ExiguousError)) throw error;
      this.fault = error;
      return undefined;
    }
  }

  isComplete(): boolean {
    return !this.fault && this.inflater.isComplete();
  }

  /** The stream with its body inflated. */
  inflated(stream: Uint8Array): Uint8Array {
    return concatBytes([stream.subarray(0, stream.length - this.compressedLength), ...this.pieces]);
  }

  private keep(piece: Uint8Array): void {
    this.inflatedLength += piece.length;
    if (this.inflatedLength > this.limits.inflatedSize) {
      throw limitExceeded(this.limits, 'inflatedSize', 'the inflated stream');
    }
    this.pieces.push(piece.slice());
  }
}
