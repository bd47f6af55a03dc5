import { quote } from '../../../../common/errors.js';
import type { SenmlRecord } from '../../../record.js';
import { warning, type OnWarning } from '../../../warnings.js';
import { checkUnicode, type TextFormat } from '../../writer.js';

/** Fixed, so that a stream can start before its labels are known. The rest go to `other`. */
const COLUMNS: readonly string[] = ['n', 'u', 't', 'v', 'vs', 'vb', 'vd', 's', 'ut', 'ct'];

/** Text that a spreadsheet would evaluate, or that looks like such text after its guard. */
export const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20])/;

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
