import { badOption, checkChoice, checkFlag } from '../../../../common/arguments.js';

export const TIME_FORMATS = ['s', 'ms', 'us', 'ns', 'min', 'h', 'days', 'dmy', 'mdy'] as const;

export const DECIMAL_MARKS = ['point', 'comma'] as const;

/** What a CSV file may leave open. A column is named by its heading, in any letter case. */
export interface CsvOptions {
  /** `''` says that no column holds times. */
  timeColumn?: string;
  /** The column that names the sensor or the device of each row. */
  nameColumn?: string;
  /** The columns that hold readings. */
  valueColumns?: readonly string[];
  /** For times that have no zone: `UTC`, an offset such as `+01:00`, or a name such as `Europe/Oslo`. */
  timeZone?: string;
  /** The unit of times that are numbers, `days` being a spreadsheet's; or the order of a date's parts. */
  timeFormat?: (typeof TIME_FORMATS)[number];
  decimalMark?: (typeof DECIMAL_MARKS)[number];
  /** The cells that a row lacks are empty ones at its end. */
  shortRows?: boolean;
}

export function checkCsvOptions(options: CsvOptions): void {
  for (const name of ['timeColumn', 'nameColumn', 'timeZone'] as const) {
    if (typeof (options[name] ?? '') !== 'string') throw badOption(name, 'a string', options[name]);
  }
  const { valueColumns = [] } = options;
  if (!Array.isArray(valueColumns) || valueColumns.some((each) => typeof each !== 'string')) {
    throw badOption('valueColumns', 'an array of strings', valueColumns);
  }
  checkChoice('timeFormat', options.timeFormat, TIME_FORMATS);
  checkChoice('decimalMark', options.decimalMark, DECIMAL_MARKS);
  checkFlag('shortRows', options.shortRows);
}

/** How a message names an option: as the command's flag, and as the library's key. */
export function flag(option: keyof CsvOptions, value?: string): string {
  const name = option.replace('Columns', 'Column').replace(/[A-Z]/, '-$&').toLowerCase();
  return `--${name}${value ? ` ${value}` : ''} (${option})`;
}
