import { AMPLIFICATION_GRACE, limitExceeded } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';

/** String-table hits and productions that take no bits let a few bytes expand without end. */
export class OutputMeter {
  private characters = 0;
  private allowed = AMPLIFICATION_GRACE;

  constructor(private readonly reader: BitReader) {}

  add(characters: number): void {
    this.characters += characters;
    if (this.characters <= this.allowed) return;
    const { limits, position } = this.reader;
    this.allowed = limits.amplification * Math.ceil(position / 8);
    if (this.characters > this.allowed) {
      throw limitExceeded(limits, 'amplification', 'the output for each byte of the stream');
    }
  }
}
