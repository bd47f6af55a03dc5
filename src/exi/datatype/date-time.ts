import type { Limits } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import { emptyMoment, isValid, shiftMinutes, type Moment } from './calendar.js';
import {
  formatFraction,
  writeUnsignedWhole,
  writeWhole,
  type Datatype,
  type ValueInput,
  type ValueOutput,
  type Whole,
} from './datatype.js';
import { formatMoment, formatZone, layoutPattern, parseMoment } from './date-time-text.js';
import { DATE_TIME_LAYOUTS, type DescriptionOf } from './description.js';
import { trim } from './whitespace.js';

export interface DateTimeOptions {
  readonly canonical: boolean;
  readonly utcTime: boolean;
}

const ZONE_BIAS = 14 * 64;

function addYears(year: Whole, years: number): Whole {
  return Math.abs(Number(year)) < 2 ** 52 ? Number(year) + years : BigInt(year) + BigInt(years);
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
    readonly description: DescriptionOf<'dateTime'>,
    private readonly options: DateTimeOptions,
  ) {
    const layout = (this.layout = DATE_TIME_LAYOUTS[description.type]);
    this.pattern = layoutPattern(layout);
    this.hasYear = layout.includes('Y');
    this.hasMonthDay = /[MD]/.test(layout);
    this.hasTime = layout.includes('t');
  }

  parse(text: string, limits: Readonly<Limits>): Moment | undefined {
    const value = trim(text);
    if (!this.pattern.test(value)) return undefined;
    const moment = parseMoment(value, this.layout, limits);
    if (!isValid(moment, this.layout)) return undefined;
    if (this.hasTime) this.canonicalize(moment);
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
    const moment = emptyMoment();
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
      trace?.field('values', 'time', formatMoment(moment, 't'));
      if (isPresent(reader, 'fractional seconds')) {
        moment.fraction = reader.readBigUnsigned();
        trace?.field('values', 'fraction', `.${formatFraction(moment.fraction)}`);
      }
    }
    if (isPresent(reader, 'a time zone')) {
      const zone = reader.readBits(11) - ZONE_BIAS;
      moment.zone = Math.trunc(zone / 64) * 60 + (zone % 64);
      trace?.field('values', 'time-zone', formatZone(moment.zone));
    }
    const text = formatMoment(moment, this.layout);
    if (isValid(moment, this.layout)) return text;
    throw reader.error('invalid-value', `${text} is not a valid ${this.description.type}`);
  }

  /** Canonical EXI has no hour 24 and, with `utcTime`, no zone but UTC. */
  private canonicalize(moment: Moment): void {
    const { canonical, utcTime } = this.options;
    const zone = utcTime ? moment.zone : undefined;
    if (zone) moment.zone = 0;
    if (zone || (canonical && moment.hour === 24)) shiftMinutes(moment, -(zone ?? 0), this.hasYear);
  }
}
