/** The times of a column: numbers in some unit, or dates as people write them. */
import { quote } from '../../../../common/errors.js';
import { FIRST_ABSOLUTE_TIME, LIKELY_MILLISECONDS } from '../../../rules/base-fields.js';
import type { NumberSpelling } from './numbers.js';
import { flag, type CsvOptions } from './options.js';
import { invalidCsv } from './rows.js';
import { DAY, offsetOf, zoneOf, type Zone } from './zones.js';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

const PART = `(\\d{1,4}|(?:${MONTHS.join('|')})[a-z]{0,6})`;
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s?([AP])M)?`;

/** A weekday, three parts of a date, the clock, and a zone. */
const DATE = new RegExp(
  String.raw`^(?:(?:mon|tue|wed|thu|fri|sat|sun),? )?${PART}([-/. ])${PART}(?:\2|, )${PART}(?:(?:T|,?\s{1,3})${CLOCK})? ?([-+:\da-z]{1,9})??$`,
  'i',
);

const CLOCK_ALONE = new RegExp(`^${CLOCK}`, 'i');

/** As `date` and `ctime` print it, with the year last. */
const UNIX_FORM = /^[a-z]{3} ([a-z]{3}) {1,2}(\d\d?) (\d\d:.{2,20}) (\d{4})$/i;

const BASIC_FORM = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(?=\d\d)/i;

/** As in Finland and Denmark: 9.00 or 9.00.00 after the date. */
const DOTTED_CLOCK = /(?<=\d,? )\d\d?(?:\.\d\d){1,2}(?=$| )/;

function matchDate(text: string): RegExpExecArray | null {
  const plain = text.replace(BASIC_FORM, '$1-$2-$3T$4:$5:').replace(UNIX_FORM, '$1 $2 $4 $3');
  return DATE.exec(plain.replace(DOTTED_CLOCK, (clock) => clock.replaceAll('.', ':')));
}

/** Spreadsheets and pandas write a date alone with the time 00:00. */
export const withoutMidnight = (text: string) => text.replace(/[T ]0?0:00(?::00(?:\.0+)?)?$/, '');

/** With a year in full or a clock, unlike the version number 1.2.3. */
export function isDate(text: string): boolean {
  const [, first, separator, , last, hour] = matchDate(text) ?? [];
  if (!first) return false;
  return !!hour || /^(?:19|20)\d\d$/.test(first.length === 4 ? first : last) || separator === '/';
}

export const isClock = (text: string) =>
  CLOCK_ALONE.test(text) || /^[0-2]\d(?:\.[0-5]\d){2}$/.test(text);

/** Seconds or a finer unit since 1970, between 2001 and 2033; or a time in an unknown spelling. */
export function mayBeTime(text: string): boolean {
  return /^1\d{9}(?:\d{3}){0,3}(?:[.,]\d+)?$|\b(?:19|20)\d\d\b.{0,30}\d:\d\d/.test(text);
}

const PER_SECOND = new Map(Object.entries({ s: 1, sec: 1, seconds: 1, ms: 1e3, us: 1e6, ns: 1e9 }));
const SECONDS = new Map(Object.entries({ min: 60, h: 3600 }));

/** Spreadsheets count days from the end of 1899. */
const DAY_OF_1970 = 25_569;

export class TimeColumn {
  private readonly zone: Zone | undefined;
  /** What numbers count, as the options or the heading say. */
  private readonly unit: string | undefined;
  private order: 'dmy' | 'mdy' | undefined;
  private readonly isOrderGiven: boolean;
  private least = Infinity;
  hasAbsoluteTimes = false;

  /** `note` is the unit or the zone that the heading has. */
  constructor(
    private readonly numbers: NumberSpelling,
    note: string,
    { timeZone, timeFormat }: CsvOptions,
  ) {
    const isZone = offsetOf(note) !== undefined;
    if (timeZone !== undefined) this.zone = zoneOf(timeZone);
    if (isZone) this.zone = zoneOf(note);
    if (timeFormat === 'dmy' || timeFormat === 'mdy') this.order = timeFormat;
    else if (timeFormat) this.unit = timeFormat;
    else if (note && !isZone) this.unit = note.toLowerCase().replace('days', 'elapsed days');
    this.isOrderGiven = this.order !== undefined;
  }

  /** To be called for every cell before any is read. */
  learn(text: string): void {
    const number = this.numbers.learn(text) ? parseFloat(text) : Infinity;
    this.least = Math.min(this.least, number);
    this.hasAbsoluteTimes ||= number >= FIRST_ABSOLUTE_TIME;
    const [, first, second] = /^(\d\d?)[-/ ](\d\d?)\D/.exec(text) ?? [];
    if (Number(first) > 12) this.order ??= 'dmy';
    if (Number(second) > 12) this.order ??= 'mdy';
  }

  /** In seconds. */
  read(text: string): number {
    const number = this.numbers.normalise(text);
    return number === undefined ? this.date(text) : this.count(Number(number), text);
  }

  private count(number: number, text: string): number {
    const { unit } = this;
    if (unit === undefined) {
      // A column that starts near zero counts seconds, wherever it gets to.
      const isSeconds = number >= FIRST_ABSOLUTE_TIME || this.least < DAY_OF_1970;
      if (isSeconds && number < LIKELY_MILLISECONDS) return number;
    } else if (unit === 'days') {
      return this.inZone(Math.round((number - DAY_OF_1970) * DAY * 1000) / 1000, text);
    } else if (PER_SECOND.has(unit)) return number / PER_SECOND.get(unit)!;
    else if (SECONDS.has(unit)) return number * SECONDS.get(unit)!;
    const [other, format] =
      number < FIRST_ABSOLUTE_TIME
        ? ["a spreadsheet's day number", 'days|s']
        : ['milliseconds or a finer unit', 'ms|us|ns|s'];
    const reason = `the time ${quote(text)} may be ${other}, or seconds; say which with ${flag('timeFormat', format)}`;
    throw invalidCsv(reason);
  }

  private date(text: string): number {
    const match = matchDate(text);
    if (!match) throw notATime(text);
    const [, a, separator, b, c, hour = 0, minute = 0, second = 0, fraction, half, zone] = match;
    const [year, month, day] = this.inOrder([a, b, c], separator, text);
    const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
    const midnight = new Date(Date.UTC(year, month - 1, day));
    const offset = zone === undefined ? 0 : offsetOf(zone);
    // Date.UTC turns February 30 into March.
    const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day;
    const seconds = hours * 3600 + Number(minute) * 60 + Number(second);
    const isOfDay =
      seconds <= DAY && Number(minute) < 60 && Number(second) <= 60 && !(half && Number(hour) > 12);
    if (!exists || !isOfDay || year < 1000 || offset === undefined) throw notATime(text);
    const local = midnight.getTime() / 1000 + seconds;
    const time = zone ? absolute(local - offset, text) : this.inZone(local, text);
    return fraction ? Number(`${time}.${fraction}`) : time;
  }

  /** Year, month and day. */
  private inOrder(parts: string[], separator: string, text: string): number[] {
    const named = parts.findIndex((part) => /^\D/.test(part));
    const [a, b, c] = parts.map(
      (part) => MONTHS.indexOf(part.slice(0, 3).toLowerCase()) + 1 || Number(part),
    );
    if (a > 99) return [a, b, c];
    const shown = named === 0 ? 'mdy' : named === 1 ? 'dmy' : undefined;
    const order = shown ?? this.order ?? (separator === '.' || a === b ? 'dmy' : undefined);
    // 16/05/24 may also be of the year 2016.
    const mayStartWithYear = c < 100 && order === 'dmy' && !shown && !this.isOrderGiven;
    const year = c < 100 ? c + (c < 78 ? 2000 : 1900) : c;
    if (order && !mayStartWithYear) return order === 'dmy' ? [year, b, a] : [year, a, b];
    const reason = `the date ${quote(text)} may start with the day or the ${mayStartWithYear ? 'year' : 'month'}; give the order with ${flag('timeFormat', 'dmy|mdy')}`;
    throw invalidCsv(reason);
  }

  private inZone(local: number, text: string): number {
    if (!this.zone) {
      const reason = `the time ${quote(text)} has no time zone; end the heading with "(UTC)", or give the zone with ${flag('timeZone', 'UTC|+01:00|Europe/Oslo')}`;
      throw invalidCsv(reason);
    }
    const times = this.zone(absolute(local, text));
    if (times.length === 1) return absolute(times[0], text);
    const reason = `the time ${quote(text)} is ${times.length ? 'passed twice' : 'skipped'} when the clocks change; add its offset, or give a fixed one with ${flag('timeZone')}`;
    throw invalidCsv(reason);
  }
}

/** SenML would take an earlier time for a relative one. */
function absolute(time: number, text: string): number {
  if (time >= FIRST_ABSOLUTE_TIME && time < LIKELY_MILLISECONDS) return time;
  throw notATime(text);
}

function notATime(text: string): Error {
  const reason = `${quote(text)} is neither seconds nor a time after July 1978 such as 2023-11-14T22:13:20Z; mend or remove the row, or choose another column with ${flag('timeColumn')}`;
  return invalidCsv(reason);
}
