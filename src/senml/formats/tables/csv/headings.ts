/** What the headings of a table say. */
import { typeOfLabel } from '../../../record.js';
import { PRIMARY_UNITS, secondaryUnit } from '../../../rules/units.js';
import { isNumber } from './numbers.js';
import type { CsvOptions } from './options.js';

export interface Heading {
  readonly text: string;
  /** Without the note. */
  readonly title: string;
  /** The title in lower case, with spaces between its words. */
  readonly key: string;
  /** What stands in brackets at the end: a unit, or a time zone. */
  readonly note: string;
}

export function headingOf(cell: string): Heading {
  // Loggers write their header as a comment.
  const text = cell.trim().replace(/^#\s*(?=\p{L})/u, '');
  const note =
    /[([（［]([^()[\]（）［］]*)[)\]）］]$/.exec(text) ??
    /(?<=^t|time|stamp|date)[_, ]{0,2}(utc|(?:utc|gmt)[-+][\d:]+|(?<=_)[mun]?s)$/i.exec(text);
  const title = text.slice(0, note?.index).trim() || text;
  const key = title.toLowerCase().replace(/[-_/\s]+/g, ' ');
  return { text, title, key, note: title === text ? '' : note![1].trim() };
}

/** Whether an option that names a column means this one. */
export function isNamed({ text, title }: Heading, name: string | undefined): boolean {
  return [text, title].some((own) => own.toLowerCase() === name?.trim().toLowerCase());
}

const TIME_KEY = /^(?:(?:unix ?|epoch ?)?time(?: ?stamp)?|epoch|date(?: ?time)?|last changed)$/;

/** A capital `T` is a temperature. */
export function isTimeHeading(heading: Heading, { timeColumn }: CsvOptions = {}): boolean {
  if (timeColumn && isNamed(heading, timeColumn)) return true;
  return TIME_KEY.test(heading.key) || /^ts?$/.test(heading.title);
}

/** The names of RFC 8428 Table 2, and Home Assistant's. A `state` is a number or a word. */
const ROLES = new Map([
  ['name', 'n'],
  ['entity id', 'n'],
  ['unit', 'u'],
  ['value', 'v'],
  ['string value', 'vs'],
  ['boolean value', 'vb'],
  ['data value', 'vd'],
  ['sum', 's'],
  ['update time', 'ut'],
  ['state', 'state'],
  ['other', 'other'],
]);

export const VALUE_LABELS: readonly string[] = ['v', 'vs', 'vb', 'vd', 's'];

/**
 * The label, `state` or `other` that each heading stands for. A list has a name and a value on
 * each row. In any other table, only the name and the unit have roles, and `V` is a sensor.
 */
export function rolesOf(headings: readonly Heading[], options: CsvOptions) {
  const { nameColumn, valueColumns = [] } = options;
  const isValue = (role = '') => role === 'state' || VALUE_LABELS.includes(role);
  const usual = headings.map(({ key }) => (typeOfLabel(key) ? key : ROLES.get(key)));
  const hasValue = usual.some((role) => role === 'v' || role === 'vs');
  const roles = headings.map((heading, index) => {
    const role = usual[index];
    if (isNamed(heading, nameColumn)) return 'n';
    if (valueColumns.some((name) => isNamed(heading, name))) return 'state';
    if (role === 'n' && nameColumn !== undefined) return undefined;
    if (isValue(role) && valueColumns.length > 0) return undefined;
    return role === 'state' && hasValue ? undefined : role;
  });
  const hasName = roles.includes('n') || roles.includes('bn');
  if (hasName && roles.some(isValue) && valueColumns.length <= 1) return { isList: true, roles };
  const isKept = (role: string | undefined, heading: Heading) =>
    (role === 'n' || role === 'u') && (heading.key !== role || isNamed(heading, nameColumn));
  return {
    isList: false,
    roles: roles.map((role, index) => (isKept(role, headings[index]) ? role : undefined)),
  };
}

/** The heading as a name of RFC 8428 section 4.5.1, as far as it has Latin letters. */
export function nameOf(title: string): string {
  const plain = title.normalize('NFKD').replace(/\p{M}/gu, '').replaceAll('ß', 'ss');
  const words = plain.match(/[\p{L}\d:./_-]+/gu) ?? [];
  return words.join('_').replace(/^[:./_-]+/, '') || title;
}

const UNIT_SYMBOLS = new Map([
  ['°C', 'Cel'],
  ['degC', 'Cel'],
  ['°', 'deg'],
  ['Ω', 'Ohm'],
  ['lux', 'lx'],
]);

/** The note in SenML's spelling, if that is a registered unit. */
export function unitOf({ key, note }: Heading): string | undefined {
  // In SenML, C and F are the coulomb and the farad.
  if (key.includes('temp') && /^[CF]$/.test(note)) return note === 'C' ? 'Cel' : '°F';
  return registeredUnit(note) ?? (note || undefined);
}

function registeredUnit(text: string): string | undefined {
  const plain = text.normalize('NFKC').replace('\u03bc', 'u');
  const unit = UNIT_SYMBOLS.get(plain) ?? plain;
  return PRIMARY_UNITS.includes(unit) || secondaryUnit(unit) ? unit : undefined;
}

/** Parts a cell such as `21.5 °C` or `40%`. One such as `1A` is more often a code, and stays whole. */
export function splitUnit(heading: Heading, text: string): { text: string; unit?: string } {
  const [, number, note] = /^(?!\d+[a-z]$)(.{0,30}\d)\s?([%°\p{L}]\S{0,7})$/iu.exec(text) ?? [];
  if (!note || !isNumber(number) || isNumber(text)) return { text };
  const isUnit = note[0] === '°' || registeredUnit(note);
  return isUnit ? { text: number, unit: unitOf({ ...heading, note }) } : { text };
}
