/** Gives each column of a table its job. */
import { listSome, quote } from '../../../../common/errors.js';
import { tally } from '../../../../common/collections.js';
import { typeOfLabel } from '../../../record.js';
import { FIRST_ABSOLUTE_TIME, isBaseLabel } from '../../../rules/base-fields.js';
import type { Header } from './header.js';
import { isNamed, isTimeHeading, nameOf, rolesOf, unitOf, type Heading } from './headings.js';
import { isNumber } from './numbers.js';
import { flag, type CsvOptions } from './options.js';
import { invalidCsv, type Cell } from './rows.js';
import { isClock, isDate, mayBeTime, withoutMidnight } from './times.js';

export interface Column extends Heading {
  readonly index: number;
}

/** A column that gives a field to the records of its row. */
export interface Field extends Column {
  /** Or `other`, for the column that holds further fields as JSON. */
  readonly label: string;
  /** The label is `v`, but a word in the column gives `vs` or `vb`. */
  readonly isState?: boolean;
}

/** A column in which each cell is a record. */
export interface Sensor extends Column {
  readonly name: string;
  readonly unit: string | undefined;
}

export interface Layout {
  readonly fields: readonly Field[];
  /** Empty if each row is one record. */
  readonly sensors: readonly Sensor[];
  /** The time of day, if the column of times has only dates. */
  readonly clock: Column | undefined;
}

const listed = (columns: readonly Column[], word: 'and' | 'or') =>
  listSome(columns, 12, word, ({ text }) => quote(text));

function named(columns: readonly Column[], name: string): Column {
  const column = columns.find((each) => isNamed(each, name));
  if (column) return column;
  throw invalidCsv(
    `no column is headed ${quote(name)}; the headings are ${listed(columns, 'and')}`,
  );
}

/** The first cell of a column that passes the test. */
type Holds = (column: Column, test: (text: string) => boolean) => string | undefined;

/** A column of full times goes before one that is only headed as times. */
function findTime(columns: readonly Column[], holds: Holds): Column | undefined {
  const headed = columns.filter((column) => isTimeHeading(column));
  const dates = columns.filter((column) => holds(column, isDate));
  const isAbsolute = (text: string) => isDate(text) || parseFloat(text) >= FIRST_ABSOLUTE_TIME;
  const choices = [
    headed.filter((column) => holds(column, isAbsolute)),
    dates,
    headed,
    columns.filter((column) => holds(column, isClock)),
  ].find((found) => found.length > 0);
  if (choices?.length === 1) return choices[0];
  if (choices) {
    const reason = `the time may be in any of the columns ${listed(choices, 'or')}; say which with ${flag('timeColumn')}`;
    throw invalidCsv(reason);
  }
  const doubtful = columns.find((column) => holds(column, mayBeTime));
  if (!doubtful) return undefined;
  const reason = `${quote(holds(doubtful, mayBeTime)!)} in the column ${quote(doubtful.text)} may be the time; name that column with ${flag('timeColumn')}, or give that option as "" if the table has no times`;
  throw invalidCsv(reason);
}

/** The column of times, and the time of day if that has only dates. `timeColumn` may name either. */
function findTimes(
  columns: readonly Column[],
  given: Column | undefined,
  sample: readonly Cell[][],
  holds: Holds,
) {
  const hasOnlyDays = (column: Column) =>
    holds(column, isDate) &&
    !holds(column, (text) => /[:T]\d|\s\d+\.\d/.test(withoutMidnight(text)));
  const days = columns.filter(hasOnlyDays);
  if (given && days.length === 1 && given !== days[0] && holds(given, isClock)) {
    return { time: days[0], clock: given };
  }
  const time = given ?? findTime(columns, holds);
  if (!time || !hasOnlyDays(time)) return { time };
  const clocks = columns.filter((column) => column !== time && holds(column, isClock));
  const headed = columns.find((column) => isTimeHeading(column) && !holds(column, isDate));
  if (headed || clocks.length < 2) return { time, clock: headed ?? clocks[0] };
  // With a row for each day, they are such as sunrise and sunset.
  const dates = new Set(sample.map((row) => row[time.index]?.text));
  if (given || dates.size === sample.length) return { time };
  const reason = `the time of day may be in any of the columns ${listed(clocks, 'or')}; say which with ${flag('timeColumn')}, or name ${quote(time.text)} if none has it`;
  throw invalidCsv(reason);
}

/** The nutrients N, P, K and S are no list of names and sums. */
function checkList(fields: readonly Field[], holds: Holds): void {
  const name = fields.find(({ key }) => key === 'n');
  if (!name || fields.some(({ label }) => label === 'bn')) return;
  if (holds(name, (text) => text !== '' && !isNumber(text))) return;
  if (!fields.some((field) => isExtension(field) && holds(field, isNumber))) return;
  const reason = `the column ${quote(name.text)} may hold names or readings; name it with ${flag('nameColumn')}, or choose the columns of readings with ${flag('valueColumns')}`;
  throw invalidCsv(reason);
}

export const isExtension = ({ label }: Field) => label !== 'other' && !typeOfLabel(label);

/** A column of words or identifiers that tells two rows of one time apart. */
function findSource(columns: readonly Column[], times: Column[], sample: readonly Cell[][]) {
  const timeOf = (row: Cell[]) => times.map(({ index }) => row[index]?.text).join();
  const earlier = sample.map((row) => sample.find((each) => timeOf(each) === timeOf(row))!);
  return columns.find(({ index, key }) => {
    const cellOf = (row: Cell[]) => row[index]?.text ?? '';
    const mayName =
      /\bid$/.test(key) || sample.every((row) => cellOf(row) && !isNumber(cellOf(row)));
    return mayName && sample.some((row, at) => cellOf(row) !== cellOf(earlier[at]));
  });
}

function sensorsOf(columns: readonly Column[]): Sensor[] {
  const titles = tally(columns.map(({ title }) => nameOf(title)));
  const taken = new Set<string>();
  return columns.map((column) => {
    // Columns that differ only in their brackets keep those in their names.
    const name = nameOf(titles.get(nameOf(column.title))! > 1 ? column.text : column.title);
    if (taken.has(name)) throw invalidCsv(`two columns have the name ${quote(name)}; rename one`);
    taken.add(name);
    return { ...column, name, unit: unitOf(column) };
  });
}

/** RFC 8428 has a meaning for its own labels, and for all that start with b (section 12.2). */
function extensionLabel(heading: string): string {
  return isBaseLabel(heading) || typeOfLabel(heading) ? `x_${heading}` : heading;
}

export function layoutOf({ headings, sample }: Header, options: CsvOptions): Layout {
  const { timeColumn, nameColumn, valueColumns = [] } = options;
  const columns = headings.map((heading, index) => ({ ...heading, index }));
  const holds: Holds = ({ index }, test) => sample.map((row) => row[index]?.text ?? '').find(test);
  if (nameColumn !== undefined) named(columns, nameColumn);
  const chosen = valueColumns.map((name) => named(columns, name));
  const { isList, roles } = rolesOf(headings, options);
  const free = columns.filter((column) => !roles[column.index] && !chosen.includes(column));
  const given = timeColumn ? named(columns, timeColumn) : columns[roles.indexOf('t')];
  const { time, clock } = timeColumn === '' ? {} : findTimes(free, given, sample, holds);
  const fields: Field[] = [];
  const rest: Column[] = [];
  for (const column of columns) {
    if (column === clock) continue;
    const label = column === time ? 't' : roles[column.index];
    if (label === 'state') fields.push({ ...column, label: 'v', isState: true });
    else if (label) fields.push({ ...column, label });
    else if (!column.text) continue;
    else if (!isList) rest.push(column);
    else fields.push({ ...column, label: extensionLabel(column.text) });
  }
  if (isList && nameColumn === undefined) checkList(fields, holds);
  if (isList) return { fields, sensors: [], clock };
  if (chosen.length > 0) return { fields, sensors: sensorsOf([...new Set(chosen)]), clock };
  if (rest.length === 0) throw invalidCsv('the table has no column of readings');
  const others = rest.filter(({ key }) => key !== 'value');
  const source = time && !roles.includes('n') && findSource(rest, [time, clock ?? time], sample);
  if (source || (others.length > 0 && others.length < rest.length)) {
    const reason = `the readings may be named by the column ${listed(source ? [source] : others, 'or')}; say so with ${flag('nameColumn')}, or choose the columns of readings with ${flag('valueColumns')}`;
    throw invalidCsv(reason);
  }
  return { fields, sensors: sensorsOf(rest), clock };
}
