import type { Whole } from './datatype.js';

/** The components of Table 7-3. Those that a type lacks are 0. */
export interface Moment {
  year: Whole;
  month: number;
  day: number;
  hour: number;
  minute: number;
  second: number;
  /** The digits after the point, reversed. */
  fraction: Whole;
  /** Minutes east of UTC. */
  zone: number | undefined;
}

const MINUTES_A_DAY = 24 * 60;

export function emptyMoment(): Moment {
  return { year: 0, month: 0, day: 0, hour: 0, minute: 0, second: 0, fraction: 0, zone: undefined };
}

/** Whether the components that `layout` has are in the ranges of Table 7-3. */
export function isValid({ month, day, hour, minute, second, zone = 0 }: Moment, layout: string) {
  return (
    (!layout.includes('M') || (month >= 1 && month <= 12)) &&
    (!layout.includes('D') || (day >= 1 && day <= 31)) &&
    hour <= 24 &&
    minute <= 59 &&
    second <= 60 &&
    Math.abs(zone) <= 14 * 60
  );
}

/** The year 0 of a type that has no year is a leap year, and its month 0 has 31 days. */
export function daysInMonth({ year, month }: Moment): number {
  const likeYear = 2000 + Number(BigInt(year) % 400n);
  return new Date(Date.UTC(likeYear, month, 0)).getUTCDate();
}

function addMonth(moment: Moment, step: 1 | -1): void {
  moment.month += step;
  if (moment.month >= 1 && moment.month <= 12) return;
  moment.month -= 12 * step;
  moment.year = BigInt(moment.year) + BigInt(step);
}

/** XML Schema part 2, appendix E. Seconds are left alone, so a leap second survives. */
export function shiftMinutes(moment: Moment, minutes: number, hasDate: boolean): void {
  const total = moment.hour * 60 + moment.minute + minutes;
  const days = Math.floor(total / MINUTES_A_DAY);
  const minuteOfDay = total - days * MINUTES_A_DAY;
  moment.hour = Math.floor(minuteOfDay / 60);
  moment.minute = minuteOfDay % 60;
  if (!hasDate || days === 0) return;
  moment.day += days;
  if (moment.day < 1) {
    addMonth(moment, -1);
    moment.day = daysInMonth(moment);
  } else if (moment.day > daysInMonth(moment)) {
    moment.day -= daysInMonth(moment);
    addMonth(moment, 1);
  }
}
