import {
  DECIMAL_MARKS,
  TIME_FORMATS,
  type CsvOptions,
} from '../../senml/formats/tables/csv/options.js';
import { refuseFlags } from '../arguments.js';
import type { Flags, FlagValues } from '../command.js';

export const CSV_FLAGS = {
  'time-column': { value: 'HEADING', help: 'CSV: the column of times, or "" for none' },
  'name-column': { value: 'HEADING', help: "CSV: the column that names each row's sensor" },
  'value-column': { value: 'HEADING', multiple: true, help: 'CSV: a column of readings' },
  'time-zone': { value: 'ZONE', help: 'CSV: for times without one, as UTC, +01:00 or Europe/Oslo' },
  'time-format': {
    value: 'FORM',
    choices: TIME_FORMATS,
    help: "CSV: the unit of times that are numbers, or the order of a date's parts",
  },
  'decimal-mark': { value: 'MARK', choices: DECIMAL_MARKS, help: 'CSV: how numbers are written' },
  'short-rows': { help: 'CSV: rows may lack their last cells' },
} as const satisfies Flags;

export function csvOptions(flags: FlagValues<typeof CSV_FLAGS>): CsvOptions {
  return {
    timeColumn: flags['time-column'],
    nameColumn: flags['name-column'],
    valueColumns: flags['value-column'],
    timeZone: flags['time-zone'],
    timeFormat: flags['time-format'],
    decimalMark: flags['decimal-mark'],
    shortRows: flags['short-rows'],
  };
}

/** The format that the flags give: one of CSV's says that the input is CSV. */
export function givenFormat<Format>(flags: { from?: Format }): Format | 'csv' | undefined {
  const names = Object.keys(CSV_FLAGS);
  if (flags.from !== undefined && flags.from !== 'csv') refuseFlags(flags, names, 'is for CSV');
  return names.some((name) => name in flags) ? 'csv' : flags.from;
}
