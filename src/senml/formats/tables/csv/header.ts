/** Finds the header of a table among the lines that people put above it. */
import { isNumber } from './numbers.js';
import type { CsvOptions } from './options.js';
import { Rows, type Cell } from './rows.js';
import { headingOf, isTimeHeading, rolesOf, type Heading } from './headings.js';
import { isClock, isDate } from './times.js';

export interface Header {
  readonly separator: string;
  /** The row as it stands in the text. */
  readonly cells: readonly Cell[];
  /** One for each cell of a row below, up to the last that has a heading. */
  readonly headings: readonly Heading[];
  /** The first rows below it. */
  readonly sample: readonly Cell[][];
}

export const CSV_HEADER_RULE =
  'CSV needs a line of headings above its rows: a time and a column for each sensor, or a name and a value';

const SEPARATORS = [',', ';', '\t', '|'];

/** The header is one of the first rows, and is judged by as many again. */
const HEADER_ROWS = 32;
const HEAD_LENGTH = 2 ** 18;

function firstRows(head: string, separator: string): Cell[][] {
  const reader = new Rows(head, separator);
  const rows: Cell[][] = [];
  for (let count = 0; count < 2 * HEADER_ROWS; count++) {
    try {
      const row = reader.next();
      if (row) rows.push(row);
    } catch {
      // A title is free text, in which quotes need not match.
      reader.offset += head.slice(reader.offset).search(/[\r\n]|$/);
    }
  }
  return rows;
}

const isMoment = ({ text }: Cell) => isDate(text) || isClock(text);
const isDatum = (cell: Cell) => isNumber(cell.text) || isMoment(cell);

/** R's `write.table` numbers the rows in a first column that the header lacks. */
function lacksFirstHeading(cells: Cell[], headings: Heading[], [row]: Cell[][]): boolean {
  if (row?.length !== cells.length + 1 || !/^\d+$/.test(row[0].text)) return false;
  if (isTimeHeading(headings[0])) return isDate(row[1].text);
  return row[0].isQuoted && row[headings.length].text !== '';
}

/** How sure it is that the row is the header; 0 if it cannot be. */
function rank({ cells, headings, sample }: Header, options: CsvOptions): number {
  const width = headings.filter(({ text }) => text).length;
  if (headings.length < 2) return 0;
  if (rolesOf(headings, options).isList) return Infinity;
  const hasTime = headings.some((heading) => isTimeHeading(heading, options));
  if (cells.some(hasTime ? isMoment : isDatum)) return 0;
  const fits = (row: Cell[]) =>
    hasTime || (row.length >= headings.length && !row[cells.length + 1]);
  const data = sample.filter((row) => fits(row) && row.some(isDatum));
  if (data.length === 0 || 2 * data.length < sample.length) return 0;
  return hasTime ? HEAD_LENGTH + width : width;
}

/** The first row that heads names and values; failing that, the widest row of words above data. */
export function findCsvHeader(text: string, options: CsvOptions = {}): Header | undefined {
  const head = text.slice(0, HEAD_LENGTH);
  let best: Header | undefined;
  let bestRank = 0;
  for (const separator of SEPARATORS) {
    const rows = firstRows(head, separator);
    rows.slice(0, HEADER_ROWS).forEach((cells, index) => {
      const headings = cells.map((cell) => headingOf(cell.text));
      while (headings.at(-1)?.text === '') headings.pop();
      const sample = rows.slice(index + 1);
      if (headings.length && lacksFirstHeading(cells, headings, sample)) {
        headings.unshift(headingOf(''));
      }
      const header = { separator, cells, headings, sample };
      const own = rank(header, options);
      if (own > bestRank) [best, bestRank] = [header, own];
    });
  }
  return best;
}
