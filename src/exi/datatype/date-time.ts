import type { Limits } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import { isValid, shiftMinutes, type Moment } from './calendar.js';
import {
  reverseDigits,
  toWhole,
  writeUnsignedWhole,
  writeWhole,
  type Datatype,
  type ValueInput,
  type ValueOutput,
  type Whole,
} from './datatype.js';
import { trim } from './whitespace.js';

/** The lexical form of each type: Y, M, D and t stand for year, month, day and time of day. */
export const DATE_TIME_LAYOUTS: Readonly<Record<string, string>> = {
  dateTime: 'Y-M-DTt',
  date: 'Y-M-D',
  time: 't',
  gYearMonth: 'Y-M',
  gYear: 'Y',
  gMonthDay: '--M-D',
  gMonth: '--M',
  gDay: '---D',
};

const PATTERNS: Readonly<Record<string, string>> = {
  Y: '(?<year>-?\\d{4,})',
  M: '(?<month>\\d\\d)',
  D: '(?<day>\\d\\d)',
  t: '(?<hour>\\d\\d):(?<minute>\\d\\d):(?<second>\\d\\d)(?:\\.(?<fraction>\\d+))?',
};
const ZONE_PATTERN = '(?<zone>Z|[+-]\\d\\d:[0-5]\\d)?';
const ZONE_BIAS = 14 * 64;

function pad(value: Whole, digits = 2): string {
  return value < 0 ? `-${pad(-value, digits)}` : `${value}`.padStart(digits, '0');
}

function addYears(year: Whole, years: number): Whole {
  return Math.abs(Number(year)) < 2 ** 52 ? Number(year) + years : BigInt(year) + BigInt(years);
}

/** In minutes east of UTC. */
function parseZone(zone: string): number {
  const minutes = zone === 'Z' ? 0 : Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  return zone[0] === '-' ? 0 - minutes : minutes;
}

function formatZone(zone: number | undefined): string {
  if (!zone) return zone === 0 ? 'Z' : '';
  const minutes = Math.abs(zone);
  return `${zone < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;
}

function isPresent(reader: BitReader, component: string): boolean {
  const present = reader.readBoolean();
  reader.trace?.field('values', 'presence', `${present ? 'with' : 'without'} ${component}`);
  return present;
}

/** Section 7.1.8. */
export class DateTimeDatatype implements Datatype<Moment> {
  private readonly layout: string;
  private readonly pattern: RegExp;
  private readonly hasYear: boolean;
  private readonly hasMonthDay: boolean;
  private readonly hasTime: boolean;

  constructor(
    readonly representation: string,
    private readonly options: { readonly canonical: boolean; readonly utcTime: boolean },
  ) {
    const layout = (this.layout = DATE_TIME_LAYOUTS[representation]);
    // The first edition of XML Schema wrote gMonth as --MM--.
    const oldSuffix = representation === 'gMonth' ? '(?:--)?' : '';
    const body = layout.replace(/[YMDt]/g, (component) => PATTERNS[component]);
    this.pattern = new RegExp(`^${body}${oldSuffix}${ZONE_PATTERN}$`);
    this.hasYear = layout.includes('Y');
    this.hasMonthDay = /[MD]/.test(layout);
    this.hasTime = layout.includes('t');
  }

  parse(text: string, limits: Readonly<Limits>): Moment | undefined {
    const parts = this.pattern.exec(trim(text))?.groups;
    if (!parts) return undefined;
    const fraction = parts.fraction ?? '';
    const moment: Moment = {
      year: toWhole(parts.year ?? '', limits),
      month: Number(parts.month ?? 0),
      day: Number(parts.day ?? 0),
      hour: Number(parts.hour ?? 0),
      minute: Number(parts.minute ?? 0),
      second: Number(parts.second ?? 0),
      fraction: toWhole(
        fraction.length > limits.digits ? fraction : reverseDigits(fraction),
        limits,
      ),
      zone: parts.zone === undefined ? undefined : parseZone(parts.zone),
    };
    if (!isValid(moment, this.layout)) return undefined;
    if (this.hasTime) this.normalize(moment);
    return moment;
  }

  identity(moment: Moment): string {
    const inUtc = { ...moment, zone: moment.zone && 0 };
    if (this.hasTime) shiftMinutes(inUtc, -(moment.zone ?? 0), this.hasYear);
    return Object.values(this.hasTime ? inUtc : moment).join();
  }

  write(moment: Moment, { writer }: ValueOutput): void {
    const { fraction, zone } = moment;
    if (this.hasYear) writeWhole(writer, addYears(moment.year, -2000));
    if (this.hasMonthDay) writer.writeBits(moment.month * 32 + moment.day, 9);
    if (this.hasTime) {
      writer.writeBits((moment.hour * 64 + moment.minute) * 64 + moment.second, 17);
      writer.writeBoolean(fraction !== 0);
      if (fraction !== 0) writeUnsignedWhole(writer, fraction);
    }
    writer.writeBoolean(zone !== undefined);
    if (zone !== undefined)
      writer.writeBits(Math.trunc(zone / 60) * 64 + (zone % 60) + ZONE_BIAS, 11);
  }

  read({ reader }: ValueInput): string {
    const { trace } = reader;
    const moment: Moment = {
      year: 0,
      month: 0,
      day: 0,
      hour: 0,
      minute: 0,
      second: 0,
      fraction: 0,
      zone: undefined,
    };
    if (this.hasYear) {
      moment.year = addYears(reader.readBigInteger(), 2000);
      trace?.field('values', 'year', `${moment.year}`);
    }
    if (this.hasMonthDay) {
      const monthDay = reader.readBits(9);
      moment.month = monthDay >> 5;
      moment.day = monthDay & 31;
      trace?.field('values', 'month-day', `month ${moment.month}, day ${moment.day}`);
    }
    if (this.hasTime) {
      const time = reader.readBits(17);
      moment.hour = time >> 12;
      moment.minute = (time >> 6) & 63;
      moment.second = time & 63;
      trace?.field('values', 'time', this.formatComponent('t', moment));
      if (isPresent(reader, 'fractional seconds')) {
        moment.fraction = reader.readBigUnsigned();
        trace?.field('values', 'fraction', `.${reverseDigits(`${moment.fraction}`)}`);
      }
    }
    if (isPresent(reader, 'a time zone')) {
      const zone = reader.readBits(11) - ZONE_BIAS;
      moment.zone = Math.trunc(zone / 64) * 60 + (zone % 64);
      trace?.field('values', 'time-zone', formatZone(moment.zone));
    }
    let text = '';
    for (const component of this.layout) text += this.formatComponent(component, moment);
    text += formatZone(moment.zone);
    if (isValid(moment, this.layout)) return text;
    throw reader.error('invalid-value', `${text} is not a valid ${this.representation}`);
  }

  private formatComponent(component: string, moment: Moment): string {
    if (component === 'Y') return pad(moment.year, 4);
    if (component === 'M') return pad(moment.month);
    if (component === 'D') return pad(moment.day);
    if (component !== 't') return component;
    const fraction = moment.fraction === 0 ? '' : `.${reverseDigits(`${moment.fraction}`)}`;
    return `${pad(moment.hour)}:${pad(moment.minute)}:${pad(moment.second)}${fraction}`;
  }

  /** Canonical EXI has no hour 24 and, with `utcTime`, no zone but UTC. */
  private normalize(moment: Moment): void {
    const { canonical, utcTime } = this.options;
    const zone = utcTime ? moment.zone : undefined;
    if (zone) moment.zone = 0;
    if (zone || (canonical && moment.hour === 24)) shiftMinutes(moment, -(zone ?? 0), this.hasYear);
  }
}
