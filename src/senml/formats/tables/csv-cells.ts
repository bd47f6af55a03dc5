/** The rows and cells of CSV (RFC 4180), with the separators and numbers of spreadsheets. */
import { quote, SenmlError, type Position } from '../../../common/errors.js';

export interface Cell {
  /** Trimmed, unless it stood in quotes. */
  readonly text: string;
  /** Tells the empty string from an absent value. */
  readonly isQuoted: boolean;
  readonly line: number;
  readonly column: number;
}

export const SEPARATORS = [',', ';', '\t', '|'];

export function invalidCsv(reason: string, position?: Position): SenmlError {
  return new SenmlError('invalid-csv', reason, position);
}

/** The offset of the quote that closes a cell; -1 if there is none. */
function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

/** The rows that hold anything. */
export function* rowsOf(text: string, separator: string): Generator<Cell[]> {
  const cellEnd = new RegExp(`[${separator}\\r\\n]|$`, 'g');
  let row: Cell[] = [];
  let line = 1;
  let lineStart = 0;
  for (let at = 0; at <= text.length; at++) {
    while (text[at] === ' ') at++;
    const place = { line, column: at - lineStart + 1 };
    let quoted: string | undefined;
    if (text[at] === '"') {
      const end = closingQuote(text, at);
      if (end < 0) throw invalidCsv('a quote is never closed', place);
      quoted = text.slice(at + 1, end);
      for (const { index } of quoted.matchAll(/\n/g))
        [line, lineStart] = [line + 1, at + index + 2];
      at = end + 1;
    }
    cellEnd.lastIndex = at;
    const plain = text.slice(at, (at = cellEnd.exec(text)!.index)).trim();
    if (quoted !== undefined && plain) throw invalidCsv('text follows a closing quote', place);
    row.push({
      text: quoted?.replaceAll('""', '"') ?? plain,
      isQuoted: quoted !== undefined,
      ...place,
    });
    if (text[at] === separator) continue;
    if (row.some((cell) => cell.text)) yield row;
    row = [];
    if (text.startsWith('\r\n', at)) at++;
    line++;
    lineStart = at + 1;
  }
}

const NUMBER_FORMS = {
  '.': /^[-+]?(?=\.?\d)(?:[1-9]\d{0,2}(?:[, '\u2019\u00a0\u202f]\d{3})+|\d*)(?:\.\d*)?(?:e[-+]?\d+)?$/i,
  ',': /^[-+]?(?=,?\d)(?:[1-9]\d{0,2}(?:[. '\u2019\u00a0\u202f]\d{3})+|\d*)(?:,\d*)?(?:e[-+]?\d+)?$/i,
};

type DecimalMark = keyof typeof NUMBER_FORMS;

function marksThatFit(text: string): DecimalMark[] {
  return (['.', ','] as const).filter((mark) => NUMBER_FORMS[mark].test(text.replace('−', '-')));
}

/** Reads `1,234` as the file's other numbers, or else its separator, say that it is meant. */
export class NumberSpelling {
  private mark: DecimalMark | undefined;

  constructor(private readonly separator: string) {}

  /** To be called for every number before any is read. */
  learn(text: string): void {
    if (this.mark) return;
    const marks = marksThatFit(text);
    if (marks.length === 1) this.mark = marks[0];
  }

  /** The number as JavaScript spells it; undefined if the text is none. */
  normalise(text: string): string | undefined {
    const marks = marksThatFit(text);
    if (marks.length === 0) return undefined;
    const mark = this.mark ?? (this.separator === ';' ? ',' : '.');
    const otherMark = mark === '.' ? ',' : '.';
    if (!marks.includes(mark)) {
      throw invalidCsv(`${quote(text)} has another decimal mark than the numbers before it`);
    }
    if (!this.mark && text.includes(otherMark)) {
      const reason = `${quote(text)} may have a decimal mark or a thousands separator; write it with "${mark}" or without a mark`;
      throw invalidCsv(reason);
    }
    const bare = text.replace('−', '-').replaceAll(otherMark, '');
    return bare.replace(mark, '.').replace(/[^-+.\deE]/g, '');
  }
}

const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?:(:\d\d)(?:[.,](\d+))?)?)? ?(?:(Z|UTC)|([-+]\d\d):?(\d\d)?)?$/i;

const BASIC_TIME = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(?=\d\d)/i;

/** Seconds since 1970; undefined if the text is no time of ISO 8601. */
export function isoSeconds(text: string, isUtc: boolean): number | undefined {
  const match = ISO_TIME.exec(text.replace(BASIC_TIME, '$1-$2-$3T$4:$5:'));
  if (!match) return undefined;
  const [, day, minute = '00:00', second = ':00', fraction = '0', utc, hours, minutes] = match;
  if (!utc && !hours && !isUtc) {
    const reason = `the time ${quote(text)} has no time zone; add Z or an offset, or call the column "t (UTC)"`;
    throw invalidCsv(reason);
  }
  const zone = hours ? `${hours}:${minutes ?? '00'}` : 'Z';
  const seconds = Date.parse(`${day}T${minute}${second}${zone}`) / 1000;
  // Date.parse turns February 30 into March.
  if (Number.isNaN(seconds) || new Date(day).getUTCDate() !== Number(day.slice(8)))
    return undefined;
  return seconds < 0 ? seconds + Number(`0.${fraction}`) : Number(`${seconds}.${fraction}`);
}
