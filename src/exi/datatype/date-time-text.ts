/** The lexical forms of XSD's date and time types. */

import { DEFAULT_LIMITS, type Limits } from '../../common/limits.js';
import { daysInMonth, emptyMoment, isValid, type Moment } from './calendar.js';
import {
  endOfDigits,
  formatFraction,
  parseFraction,
  shortDigits,
  toWhole,
  type Whole,
} from './datatype.js';
import { DATE_TIME_LAYOUTS, type DateTimeType } from './description.js';

const PATTERNS: Readonly<Record<string, string>> = {
  Y: '-?\\d{4,}',
  M: '\\d\\d',
  D: '\\d\\d',
  t: '\\d\\d:\\d\\d:\\d\\d(?:\\.\\d+)?',
};
const ZONE_PATTERN = '(?:Z|[+-]\\d\\d:[0-5]\\d)?';

function pad(value: Whole, digits = 2): string {
  if (digits === 2 && typeof value === 'number') return value < 10 ? `0${value}` : `${value}`;
  return value < 0 ? `-${pad(-value, digits)}` : `${value}`.padStart(digits, '0');
}

/** In minutes east of UTC. */
function parseZone(zone: string): number {
  const minutes = zone === 'Z' ? 0 : Number(zone.slice(1, 3)) * 60 + Number(zone.slice(4));
  return zone[0] === '-' ? 0 - minutes : minutes;
}

export function formatZone(zone: number | undefined): string {
  if (!zone) return zone === 0 ? 'Z' : '';
  const minutes = Math.abs(zone);
  return `${zone < 0 ? '-' : '+'}${pad(Math.floor(minutes / 60))}:${pad(minutes % 60)}`;
}

/** A valid text of the type, with this time of day if it has one. */
export function exampleMoment(type: DateTimeType, t: string): string {
  const parts: Record<string, string> = { Y: '2030', M: '12', D: '31', t };
  return DATE_TIME_LAYOUTS[type].replace(/[YMDt]/g, (part) => parts[part]);
}

export function layoutPattern(layout: string): RegExp {
  // The first edition of XML Schema wrote gMonth as --MM--.
  const oldSuffix = layout === DATE_TIME_LAYOUTS.gMonth ? '(?:--)?' : '';
  const body = layout.replace(/[YMDt]/g, (component) => PATTERNS[component]);
  return new RegExp(`^${body}${oldSuffix}${ZONE_PATTERN}$`);
}

/** `text` matches the layout's pattern. */
export function parseMoment(text: string, layout: string, limits: Readonly<Limits>): Moment {
  const moment = emptyMoment();
  let at = 0;
  for (let index = 0; index < layout.length; index++) {
    const component = layout[index];
    if (component === 'Y') {
      at = endOfDigits(text, 4);
      moment.year = toWhole(text.slice(0, at), limits);
    } else if (component === 'M') moment.month = shortDigits(text, at, (at += 2));
    else if (component === 'D') moment.day = shortDigits(text, at, (at += 2));
    else if (component === 't') {
      moment.hour = shortDigits(text, at, at + 2);
      moment.minute = shortDigits(text, at + 3, at + 5);
      moment.second = shortDigits(text, at + 6, (at += 8));
    } else at++;
  }
  if (at < text.length && text[at] === '.') {
    const end = endOfDigits(text, at + 1);
    moment.fraction = parseFraction(text.slice(at + 1, end), limits);
    at = end;
  }
  if (text.startsWith('--', at)) at += 2;
  if (at < text.length) moment.zone = parseZone(text.slice(at));
  return moment;
}

export function formatMoment(moment: Moment, layout: string): string {
  let text = '';
  for (let index = 0; index < layout.length; index++) {
    const component = layout[index];
    if (component === 'Y') text += pad(moment.year, 4);
    else if (component === 'M') text += pad(moment.month);
    else if (component === 'D') text += pad(moment.day);
    else if (component === 't')
      text += `${pad(moment.hour)}:${pad(moment.minute)}:${pad(moment.second)}`;
    else text += component;
  }
  if (moment.fraction !== 0) text += `.${formatFraction(moment.fraction)}`;
  return text + formatZone(moment.zone);
}

const momentPatterns: Record<string, RegExp> = {};
const SECONDS_IN_400_YEARS = 146_097 * 86_400;

/** Whole seconds and their fraction, or undefined for no such time. No zone counts as UTC. */
export function instantOf(
  text: string,
  type: DateTimeType,
): [seconds: number, fraction: number] | undefined {
  const layout = DATE_TIME_LAYOUTS[type];
  if (!(momentPatterns[type] ??= layoutPattern(layout)).test(text)) return undefined;
  // XSD 1.0 has no year 0000, and a longer year starts with another digit.
  if (/^-?0(?:000|\d{4})/.test(text)) return undefined;
  const moment = parseMoment(text, layout, DEFAULT_LIMITS);
  const { hour, minute, second, fraction, zone = 0 } = moment;
  if (!isValid(moment, layout) || (hour === 24 && (minute || second || fraction))) return undefined;
  if (moment.day > 28 && moment.day > daysInMonth(moment)) return undefined;
  // The calendar repeats every 400 years.
  const year = Number(moment.year);
  const midnight = Date.UTC(2000 + (year % 400), (moment.month || 1) - 1, moment.day || 1) / 1000;
  const seconds = Math.trunc(year / 400) * SECONDS_IN_400_YEARS + midnight;
  return [
    seconds + (hour * 60 + minute - zone) * 60 + second,
    fraction === 0 ? 0 : Number(`.${formatFraction(fraction)}`),
  ];
}
