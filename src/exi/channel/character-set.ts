import type { BitReader } from './bit-reader.js';
import type { BitWriter } from './bit-writer.js';
import { bitWidth } from './widths.js';

/** A restricted character set (EXI 1.0 section 7.1.10.1). Its size is the code that escapes it. */
export class CharacterSet {
  private readonly characters: string;
  private readonly width: number;

  /** The characters are in the Basic Multilingual Plane. */
  constructor(sortedCharacters: string) {
    this.characters = sortedCharacters;
    this.width = bitWidth(sortedCharacters.length + 1);
  }

  /** The characters of `text`, without a length. */
  write(writer: BitWriter, text: string): void {
    for (const character of text) {
      const code = this.characters.indexOf(character);
      writer.writeBits(code < 0 ? this.characters.length : code, this.width);
      if (code < 0) writer.writeCodePoint(character.codePointAt(0)!);
    }
  }

  read(reader: BitReader, count: number): string {
    reader.expectLength(count, this.width, 'stringLength');
    return reader.joinCodePoints(count, this.width, () => {
      const code = reader.readBits(this.width);
      if (code < this.characters.length) return this.characters.charCodeAt(code);
      if (code === this.characters.length) return reader.readCodePoint();
      throw reader.error('invalid-character', `the character set has no code ${code}`);
    });
  }
}
