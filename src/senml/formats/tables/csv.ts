import { checkUnicode } from '../bytes.js';
import type { SenmlRecord } from '../../record.js';
import type { TextFormat } from '../writer.js';

/** Fixed, so that a stream can start before its labels are known. The rest go to `other`. */
const COLUMNS: readonly string[] = ['n', 'u', 't', 'v', 'vs', 'vb', 'vd', 's', 'ut', 'ct'];

/** Text that a spreadsheet would evaluate, or that looks like such text after its guard. */
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;

function cell(value: unknown, label: string): string {
  if (typeof value !== 'string') return value === undefined ? '' : String(value);
  const text = (FORMULA.test(checkUnicode(value, label)) ? "'" : '') + value;
  // Spreadsheets in some locales split at semicolons and tabs as well.
  return /^$|^\s|\s$|[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function row(record: SenmlRecord): string {
  const others = Object.entries(record).filter(
    ([label, value]) => value !== undefined && !COLUMNS.includes(label),
  );
  const other = others.length ? JSON.stringify(Object.fromEntries(others)) : undefined;
  return `${COLUMNS.map((label) => cell(record[label], label)).join()},${cell(other, 'other')}\r\n`;
}

/** RFC 4180, with a header line. */
export const csvFormat: TextFormat = {
  record: (record, index) => (index === 0 ? `${COLUMNS.join()},other\r\n` : '') + row(record),
  end: () => '',
};
