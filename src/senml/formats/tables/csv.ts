/** Records as CSV: written in one layout, and read as spreadsheets save it. */
import { isObject } from '../../../common/arguments.js';
import { isBytes } from '../../../common/bytes.js';
import { InputError, locate, quote } from '../../../common/errors.js';
import { setKey } from '../../../common/javascript.js';
import { resolveLimits, type Limits } from '../../../common/limits.js';
import { fromCodeUnits, markedEncoding } from '../../../common/text-encodings.js';
import { decodeText } from '../../../common/text.js';
import { checkDigits, checkField, emptyPack } from '../../checks.js';
import type { ReadOptions } from '../../options.js';
import { typeOfLabel, type Pack, type SenmlRecord } from '../../record.js';
import { FIRST_ABSOLUTE_TIME } from '../../rules/base-fields.js';
import { roundingWarning, warning, type OnWarning } from '../../warnings.js';
import { JsonParser } from '../json/parser.js';
import { duplicateLabel } from '../problems.js';
import { PackCollector } from '../reader.js';
import { checkUnicode, type TextFormat } from '../writer.js';
import {
  invalidCsv,
  isoSeconds,
  NumberSpelling,
  rowsOf,
  SEPARATORS,
  type Cell,
} from './csv-cells.js';

/** Fixed, so that a stream can start before its labels are known. The rest go to `other`. */
const COLUMNS: readonly string[] = ['n', 'u', 't', 'v', 'vs', 'vb', 'vd', 's', 'ut', 'ct'];

/** Text that a spreadsheet would evaluate, or that looks like such text after its guard. */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

function writeRow(record: SenmlRecord, index: number, onWarning?: OnWarning): string {
  const cell = (value: unknown, label: string): string => {
    if (typeof value !== 'string') return value === undefined ? '' : String(value);
    let text = checkUnicode(value, label);
    if (FORMULA.test(text)) {
      const message = `a spreadsheet would take ${quote(text)} for a formula, so it gets an apostrophe in front`;
      onWarning?.(warning('formula-guarded', message, index, label));
      text = `'${text}`;
    }
    // Spreadsheets in some locales split at semicolons and tabs as well.
    return /^$|^\s|\s$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const others = Object.entries(record).filter(
    ([label, value]) => value !== undefined && !COLUMNS.includes(label),
  );
  const other = others.length ? JSON.stringify(Object.fromEntries(others)) : undefined;
  return `${COLUMNS.map((label) => cell(record[label], label)).join()},${cell(other, 'other')}\r\n`;
}

/** RFC 4180, with a header line. */
export function csvFormat(onWarning?: OnWarning): TextFormat {
  return {
    record: (record, index) =>
      (index === 0 ? `${COLUMNS.join()},other\r\n` : '') + writeRow(record, index, onWarning),
    end: () => '',
  };
}

/** The names of RFC 8428 Table 2, as people head a column. */
const TITLES = new Map([
  ['name', 'n'],
  ['unit', 'u'],
  ['time', 't'],
  ['timestamp', 't'],
  ['value', 'v'],
  ['string value', 'vs'],
  ['boolean value', 'vb'],
  ['data value', 'vd'],
  ['sum', 's'],
  ['update time', 'ut'],
]);

/** The header is looked for within so many lines and characters. */
const HEADER_LINES = 32;
const HEADER_LENGTH = 65_536;

export const CSV_HEADER_RULE =
  'CSV needs a header line with the column n, and one of v, vs, vb, vd and s';

interface Header {
  readonly separator: string;
  /** Empty for a column without a title. */
  readonly labels: readonly string[];
  readonly timesAreUtc: boolean;
  readonly line: number;
  /** Where its line starts in the text. */
  readonly offset: number;
}

const UTC_TITLE = /[ _]?\(?utc\)?$/i;

function labelOf(title: string): string {
  const plain = title.trim().toLowerCase().replace(UTC_TITLE, '').replace('_', ' ');
  return typeOfLabel(plain) || plain === 'other' ? plain : (TITLES.get(plain) ?? title);
}

/** The first line that names a column of names and one of values. Lines above it are a title. */
export function findCsvHeader(text: string): Header | undefined {
  let line = 0;
  for (const match of text.slice(0, HEADER_LENGTH).matchAll(/([^\r\n]*)(?:\r\n?|\n)/g)) {
    if (++line > HEADER_LINES) break;
    for (const separator of SEPARATORS) {
      let titles: string[];
      try {
        const [row = []] = rowsOf(match[1], separator);
        titles = row.map((cell) => cell.text);
      } catch {
        continue;
      }
      const labels = titles.map(labelOf);
      const has = (...wanted: string[]) => wanted.some((label) => labels.includes(label));
      if (!has('n', 'bn') || !has('v', 'vs', 'vb', 'vd', 's')) continue;
      const timesAreUtc = titles.some((title) => UTC_TITLE.test(title));
      return { separator, labels, timesAreUtc, line, offset: match.index };
    }
  }
  return undefined;
}

class RowReader {
  private readonly numbers: NumberSpelling;
  /** Whether the file quotes even absent numbers, so that `""` is no empty string. */
  private quotesAll = false;

  constructor(
    private readonly header: Header,
    private readonly limits: Limits,
    private readonly options: ReadOptions,
  ) {
    this.numbers = new NumberSpelling(header.separator);
  }

  learn(row: Cell[]): void {
    this.quotesAll ||= row.every((cell) => cell.isQuoted);
    row.forEach(({ text }, column) => {
      if (typeOfLabel(this.header.labels[column]) === 'number') this.numbers.learn(text);
    });
  }

  read(row: Cell[], index: number): SenmlRecord {
    const record: SenmlRecord = {};
    row.forEach((cell, column) => {
      const label = this.header.labels[column] ?? '';
      // R and pandas number the rows in a first column without a title.
      if (column === 0 && !label && /^\d+$/.test(cell.text)) return;
      try {
        for (const [key, value] of this.fields(label, cell, index)) {
          if (Object.hasOwn(record, key)) duplicateLabel(key, { record: index }, this.options);
          if (!this.options.tolerate) checkField(key, value, this.limits);
          setKey(record, key, value);
        }
      } catch (error) {
        const { line, column } = cell;
        throw locate(error, { line, column, record: index, label: label || undefined });
      }
    });
    return record;
  }

  private fields(label: string, cell: Cell, index: number): [string, unknown][] {
    const { text } = cell;
    const type = typeOfLabel(label);
    if (!text) return cell.isQuoted && type === 'string' && !this.quotesAll ? [[label, '']] : [];
    if (!label) {
      const reason = `${quote(text)} stands in a column without a title; a value that holds the separator needs quotes`;
      throw invalidCsv(reason);
    }
    if (label === 'other') {
      const fields = new JsonParser(text, () => cell, this.limits, this.options, index).parse();
      if (isObject(fields)) return Object.entries(fields);
      throw invalidCsv('the column "other" must hold a JSON object');
    }
    if (type === 'number' || type === 'integer') return [[label, this.number(label, text, index)]];
    if (type === 'boolean' && /^(true|false|1|0)$/i.test(text))
      return [[label, /[t1]/i.test(text)]];
    return [[label, text[0] === "'" && FORMULA.test(text) ? text.slice(1) : text]];
  }

  /** Text that is no number stays text, which the check of types refuses. */
  private number(label: string, text: string, index: number): number | string {
    checkDigits(text, this.limits);
    const number = this.numbers.normalise(text);
    if (number !== undefined) {
      const rounded = roundingWarning(number, index, label);
      if (rounded) this.options.onWarning?.(rounded);
      return Number(number);
    }
    if (label !== 't' && label !== 'bt') return text;
    const seconds = isoSeconds(text, this.header.timesAreUtc);
    if (seconds !== undefined && seconds >= FIRST_ABSOLUTE_TIME) return seconds;
    const reason = `${quote(text)} is neither seconds nor a time after July 1978 in the form 2023-11-14T22:13:20Z`;
    throw invalidCsv(reason);
  }
}

/** Excel saves in the system's code page, which cannot be told. In a title it does not matter. */
function csvText(input: string | Uint8Array, limits: Limits): string {
  try {
    return decodeText(input, limits);
  } catch (error) {
    if (!(error instanceof InputError) || !isBytes(input) || markedEncoding(input)) throw error;
    const text = fromCodeUnits(input);
    const start = findCsvHeader(text)?.offset ?? 0;
    if (!/[^\0-\x7f]/.test(text.slice(start))) return text;
    throw new InputError(error.code, `${error.reason}; save it as "CSV UTF-8"`, error);
  }
}

export function parseCsv(input: string | Uint8Array, options: ReadOptions = {}): Pack {
  const limits = resolveLimits(options.limits);
  const text = csvText(input, limits);
  const header = findCsvHeader(text);
  if (!header) throw invalidCsv(CSV_HEADER_RULE);
  // Blank lines in place of the title keep the line numbers.
  const table = '\n'.repeat(header.line - 1) + text.slice(header.offset);
  function* dataRows(): Generator<Cell[]> {
    for (const row of rowsOf(table, header!.separator)) {
      // Files that were joined repeat their header.
      if (row.some(({ text }, column) => labelOf(text) !== (header!.labels[column] ?? '')))
        yield row;
    }
  }
  const reader = new RowReader(header, limits, options);
  for (const row of dataRows()) reader.learn(row);
  const { pack, add } = new PackCollector(input.length, options);
  for (const row of dataRows()) add(reader.read(row, pack.length));
  if (pack.length === 0) throw emptyPack();
  const lastName = pack.at(-1)!.n;
  if (pack.length > 1 && /^(grand )?(total|sum):?$/i.test(lastName ?? '')) {
    const message = `the last row, ${quote(lastName!)}, is read as a record; remove it if it sums the others`;
    options.onWarning?.(warning('total-row', message, pack.length - 1, 'n'));
  }
  return pack;
}
