/** Statements that write or read bits. Neighbouring codes and small values share one call. */

import { sum } from '../../common/collections.js';
import { storedWidth } from '../../exi/channel/widths.js';
import type { Code, CodePart } from '../model/model.js';
import { code, join, type Source } from './source.js';

/** What `Reader.bits` takes at once. */
const WORD_WIDTH = 25;

/** The parts as they stand in the stream: when byte-aligned, in whole bytes, the lowest first. */
function stored(parts: Code, byteAligned: boolean): Code {
  if (!byteAligned) return parts.filter(({ width }) => width > 0);
  return parts.flatMap(({ code, width }) =>
    Array.from({ length: Math.ceil(width / 8) }, (_, at) => ({
      code: (code >> (8 * at)) & 0xff,
      width: 8,
    })),
  );
}

/** All parts as one. It may be too wide for a call. */
export function asWord(parts: Code, byteAligned: boolean): CodePart {
  return stored(parts, byteAligned).reduce(
    (word, { code, width }) => ({ code: word.code * 2 ** width + code, width: word.width + width }),
    { code: 0, width: 0 },
  );
}

/** In brackets, unless it is a name, a number or a call. */
export function operand(source: Source): Source {
  const outer = source.text.replace(/\([^()]*\)|\[[^[\]]*\]/g, '');
  return outer.includes(' ') ? code`(${source})` : source;
}

export function braces(head: Source, body: Source): Source {
  const isShort = /^[^\n]*;$/.test(body.text) && head.text.length + body.text.length < 88;
  return isShort ? code`${head} ${body}` : code`${head} {\n  ${body}\n}`;
}

/** Some bits of a word: a constant, or else what `variable` stands for. */
interface Piece<Variable> {
  readonly width: number;
  readonly code: number;
  readonly variable?: Variable;
}

abstract class Statements<Variable> {
  protected readonly lines: Source[] = [];
  protected pieces: Piece<Variable>[] = [];

  constructor(protected readonly byteAligned: boolean) {}

  /** The statements for the pieces, each of which has its `shift` from the low end of the word. */
  protected abstract word(pieces: (Piece<Variable> & { shift: number })[], width: number): Source[];

  constant(parts: Code): void {
    for (const part of stored(parts, this.byteAligned)) this.piece(part);
  }

  /** A statement that comes after all bits so far. */
  add(statement: Source): void {
    this.flush();
    this.lines.push(statement);
  }

  end(): Source {
    this.flush();
    return join(this.lines);
  }

  /** Whether a value of this width is one run of bits that fits in a word. */
  protected isShort(width: number): boolean {
    return width <= (this.byteAligned ? 8 : WORD_WIDTH);
  }

  protected piece(piece: Piece<Variable>): void {
    if (sum(this.pieces.map(({ width }) => width)) + piece.width > WORD_WIDTH) this.flush();
    this.pieces.push(piece);
  }

  protected flush(): void {
    if (this.pieces.length === 0) return;
    const width = sum(this.pieces.map(({ width }) => width));
    let shift = width;
    const placed = this.pieces.splice(0).map((it) => ({ ...it, shift: (shift -= it.width) }));
    this.lines.push(...this.word(placed, width));
  }
}

const constantOf = (pieces: { code: number; shift: number }[]) =>
  sum(pieces.map(({ code, shift }) => code << shift));

/** `width` is for a first piece whose width is known only at run time. */
export class Writes extends Statements<{ bits: Source; width?: Source }> {
  /** A statement that writes nothing, and so may come before bits that are waiting. */
  prepare(statement: Source): void {
    this.lines.push(statement);
  }

  value(bits: Source, width: number): void {
    if (!this.isShort(width)) this.add(code`out.writeBits(${bits}, ${width});`);
    else if (width > 0)
      this.piece({ width: storedWidth(width, this.byteAligned), code: 0, variable: { bits } });
  }

  /** `width` is the stored one, and at most `widest`. */
  valueOfAnyWidth(bits: Source, width: Source, widest: number): void {
    if (!this.isShort(widest)) return this.add(code`out.writeBits(${bits}, ${width});`);
    this.flush();
    this.piece({ width: widest, code: 0, variable: { bits, width } });
  }

  protected word(
    pieces: Parameters<Statements<{ bits: Source; width?: Source }>['word']>[0],
    width: number,
  ): Source[] {
    const constant = constantOf(pieces);
    const terms = pieces.flatMap(({ variable, shift }) => {
      if (!variable) return [];
      return shift === 0 ? variable.bits : code`${operand(variable.bits)} << ${shift}`;
    });
    if (constant > 0 || terms.length === 0) terms.push(code`${constant}`);
    const [{ variable, shift }] = pieces;
    const total = !variable?.width
      ? width
      : shift > 0
        ? code`${variable.width} + ${shift}`
        : variable.width;
    return [
      code`out.put(${terms.length > 1 ? join(terms.map(operand), ' | ') : terms[0]}, ${total});`,
    ];
  }
}

/** Each variable piece makes a statement of its bits. */
export class Reads extends Statements<(bits: Source) => Source> {
  value(width: number, use: (bits: Source) => Source): void {
    if (!this.isShort(width)) this.add(use(code`input.readBits(${width})`));
    else this.piece({ width: storedWidth(width, this.byteAligned), code: 0, variable: use });
  }

  protected word(
    pieces: Parameters<Statements<(bits: Source) => Source>['word']>[0],
    width: number,
  ): Source[] {
    const fixed = pieces.filter(({ variable }) => !variable);
    const mask = sum(fixed.map(({ width, shift }) => (2 ** width - 1) << shift));
    const readers = pieces.filter((piece) => piece.variable && piece.width > 0).length;
    const isShared = readers + Math.sign(mask) > 1;
    const word = isShared ? code`word` : code`input.bits(${width})`;
    const masked = readers > 0 ? code`(${word} & ${mask})` : word;
    const uses = pieces.flatMap(({ variable, shift, width: own }) => {
      const shifted = shift > 0 ? code`(${word} >> ${shift})` : word;
      const bits = shift + own < width ? code`(${shifted} & ${2 ** own - 1})` : shifted;
      return variable?.(own === 0 ? code`0` : bits) ?? [];
    });
    return [
      ...(isShared ? [code`word = input.bits(${width});`] : []),
      ...(mask > 0 ? [code`if (${masked} !== ${constantOf(fixed)}) exi.giveUp();`] : []),
      ...uses,
    ];
  }
}
