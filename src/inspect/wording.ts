/** How the terminal and the web page put an inspection into words. */

import { quote, shorten } from '../common/errors.js';
import { EXI_NAMESPACE, XML_NAMESPACE, XSI_NAMESPACE } from '../exi/events.js';
import { describeProduction } from '../exi/grammar/describe.js';
import type { Production, State } from '../exi/grammar/state.js';
import { FIDELITY_OPTIONS } from '../exi/options.js';
import type { Field, InspectedEvent, Inspection, Span } from './inspection.js';

/** As `0x2b`, or `0x2b.3` for bit 3 of that byte. */
export function describeOffset({ byte, bit }: Pick<Span, 'byte' | 'bit'>): string {
  return `0x${byte.toString(16).padStart(2, '0')}${bit === 0 ? '' : `.${bit}`}`;
}

/** Binary digits, with a space after each eight. */
export function inOctets(bits: string): string {
  return bits.replace(/.{8}(?=.)/g, '$& ');
}

/** The local name, after the prefix that everyone gives its namespace, if there is one. */
export function attributeName({ uri, name }: InspectedEvent): string | undefined {
  if (uri === XSI_NAMESPACE) return `xsi:${name}`;
  return uri === XML_NAMESPACE ? `xml:${name}` : name;
}

/** As `1.2 AT(n)`: the parts of the code, then the event in the specification's notation. */
export function describeCode(state: State, production: Production): string {
  const later = (production.tail ?? []).filter((_, index) => index % 2 === 0);
  const parts = [production.code + state.learned.length, ...later];
  const event = describeProduction(production);
  // A built-in grammar has no typed events to tell these from.
  return `${parts.join('.')} ${state.learns ? event.replace(/ untyped$/, '') : event}`;
}

const GROUPS = ['header', 'lesscommon', 'uncommon', 'common', 'preserve', 'alignment'];

function optionName(element: string): string {
  if (element === 'byte') return 'alignment byte-aligned';
  if (element === 'pre-compress') return 'alignment pre-compression';
  return FIDELITY_OPTIONS.includes(element) ? `preserve.${element}` : element;
}

/** Rewords the event code of `event`, which is in the options document (appendix C). */
export function describeOption(field: Field, { type, uri, name = '' }: InspectedEvent): void {
  const code = field.meaning;
  if (type === 'SE' && uri === EXI_NAMESPACE && !GROUPS.includes(name)) {
    field.kind = 'option';
    field.meaning = `${optionName(name)}: ${code}`;
  } else if (type === 'EE') field.meaning = `${code}: end of ${name}`;
  else if (type === 'ED') field.meaning = `${code}: end of the options`;
}

/** EXI's `231E-1` as `23.1`, in the notation of JavaScript but with every digit. */
export function plainNumber(float: string): string {
  const [, sign, mantissa, exponent] = /^(-?)(\d+)E(-?\d+)$/.exec(float) ?? [];
  if (mantissa === undefined) return float;
  const digits = mantissa.replace(/0+$/, '');
  const point = mantissa.length + Number(exponent);
  if (digits === '') return '0';
  const pointAt = (at: number) =>
    at < digits.length ? `${digits.slice(0, at)}.${digits.slice(at)}` : digits.padEnd(at, '0');
  if (point > 21 || point < -5) return `${sign}${pointAt(1)}e${point > 0 ? '+' : ''}${point - 1}`;
  return sign + (point > 0 ? pointAt(point) : `0.${'0'.repeat(-point)}${digits}`);
}

export function describeMeaning({ kind, meaning, number }: Field): string {
  if (kind === 'characters') return quote(meaning);
  return number === undefined || meaning.endsWith(` ${number}`)
    ? meaning
    : `${meaning} = ${number}`;
}

export function describeValue({ value = '', number = value }: InspectedEvent): string {
  return number === value ? quote(value) : `${number} (${value})`;
}

/** As `the attribute u, "Cel"`. The namespace is given if nothing else tells it from `other`. */
export function describeEvent(event: InspectedEvent, other: InspectedEvent): string {
  const { type, uri } = event;
  const name =
    event.name === other.name && uri !== other.uri ? `{${uri}}${event.name}` : attributeName(event);
  if (type === 'SE') return `the element ${name}`;
  if (type === 'EE') return `the end of ${name}`;
  if (type === 'ED') return 'the end of the document';
  if (type === 'AT') return `the attribute ${name}, ${describeValue(event)}`;
  return `${type === 'CH' ? 'the value' : type} ${describeValue(event)}`;
}

export function describeUndecoded({ length }: Span): string {
  return length > 0 ? 'decoding stops here' : 'the stream ends here, too early';
}

export function describeOptions(options: NonNullable<Inspection['options']>): string {
  const { alignment = 'bit-packed', compression, preserve = {}, schemaId, ...rest } = options;
  const others = Object.entries(rest).map(([name, value]) =>
    typeof value === 'number' ? `${name} ${value}` : name,
  );
  return [
    ...(schemaId === undefined ? [] : [`schemaId ${schemaId === null ? 'nil' : quote(schemaId)}`]),
    compression ? 'compression' : alignment,
    ...Object.keys(preserve).map((name) => `preserve.${name}`),
    ...others,
  ].join(', ');
}

/** Text for one cell or line. Unlike `visible`, it also escapes line ends, tabs and what has no width. */
export function oneLine(text: string, maxLength = Infinity): string {
  return shorten(text, maxLength).replace(/[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu, (character) => {
    const code = character.codePointAt(0)!.toString(16);
    if (character === '\n') return '\\n';
    return code.length > 4 ? `\\u{${code}}` : `\\u${code.padStart(4, '0')}`;
  });
}
