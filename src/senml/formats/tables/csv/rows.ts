/**
 * The rows and cells of CSV (RFC 4180). No library serves here: csv-parse needs Node's `Buffer`,
 * and Papa Parse neither bounds a row nor tells `""` from an empty cell.
 */
import { SenmlError, type Position } from '../../../../common/errors.js';
import { normalizeLines, placeIn, type Place } from '../../../../common/text.js';

export interface Cell {
  /** Trimmed, unless it stood in quotes. */
  readonly text: string;
  /** Tells the empty string from an absent value. */
  readonly isQuoted: boolean;
  readonly offset: number;
}

/** As many as a spreadsheet has. */
const MAX_COLUMNS = 16_384;

const [LINE_FEED, RETURN, SPACE, QUOTE] = [0x0a, 0x0d, 0x20, 0x22];

export function invalidCsv(reason: string, position?: Position): SenmlError {
  return new SenmlError('invalid-csv', reason, position);
}

export function placeOf(text: string, offset: number): Place {
  const before = normalizeLines(text.slice(0, offset));
  return placeIn(before, before.length);
}

export class Rows {
  private readonly separator: number;

  constructor(
    private readonly text: string,
    separator: string,
    public offset = 0,
  ) {
    this.separator = separator.charCodeAt(0);
  }

  /** The next row that holds anything. After an error, `offset` is still within the faulty row. */
  next(): Cell[] | undefined {
    while (this.offset < this.text.length) {
      const row: Cell[] = [];
      do {
        const cell = this.cell();
        if (row.length < MAX_COLUMNS) row.push(cell);
        else if (cell.text) throw this.fault(`a row has over ${MAX_COLUMNS} cells`, cell.offset);
      } while (this.text.charCodeAt(this.offset++) === this.separator);
      if (row.some((cell) => cell.text)) return row;
    }
    return undefined;
  }

  private cell(): Cell {
    const { text } = this;
    while (text.charCodeAt(this.offset) === SPACE) this.offset++;
    const { offset } = this;
    const isQuoted = text.charCodeAt(offset) === QUOTE;
    const start = isQuoted ? this.closingQuote(offset) + 1 : offset;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === this.separator || code === LINE_FEED || code === RETURN) break;
    }
    const plain = text.slice(start, end).trim();
    if (isQuoted && plain) throw this.fault('text follows a closing quote', offset);
    this.offset = end;
    const content = isQuoted ? text.slice(offset + 1, start - 1).replaceAll('""', '"') : plain;
    return { text: content, isQuoted, offset };
  }

  private closingQuote(opening: number): number {
    let at = this.text.indexOf('"', opening + 1);
    while (at >= 0 && this.text[at + 1] === '"') at = this.text.indexOf('"', at + 2);
    if (at < 0) throw this.fault('a quote is never closed', opening);
    return at;
  }

  private fault(reason: string, offset: number): SenmlError {
    return invalidCsv(reason, placeOf(this.text, offset));
  }
}
