/**
 * A pattern is about how XML spells a value. An object has no spelling, and EXI keeps none for its
 * typed values. Such a value passes if one of the ways to spell it does.
 */

import { normalize, trim } from '../exi/datatype/whitespace.js';
import type { ValueShape } from './value-shapes.js';

/** The most zeros that are tried at either end of a number. */
const MAX_ZEROS = 12;
const ZEROS = /* @__PURE__ */ Array.from({ length: MAX_ZEROS + 1 }, (_, count) =>
  '0'.repeat(count),
);

/** For the digits after a point, which may be none. */
function fractions(digits = ''): string[] {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return ZEROS.map((zeros) => (end + zeros.length > 0 ? `.${digits.slice(0, end)}${zeros}` : ''));
}

function* numbers(text: string, isInteger: boolean): Generator<string> {
  const [, sign, integral, fraction] = /^([+-]?)0*(\d*)(?:\.(\d*))?/.exec(text)!;
  const ends = isInteger ? [''] : fractions(fraction);
  for (const start of sign === '-' ? ['-'] : ['', '+']) {
    for (const zeros of ZEROS) {
      for (const end of ends) if (zeros + integral + end) yield start + zeros + integral + end;
    }
  }
}

function* moments(text: string): Generator<string> {
  const [zone] = /(?:Z|[+-]\d\d:\d\d)?$/.exec(text)!;
  const [whole, fraction] = text.slice(0, text.length - zone.length).split('.');
  for (const end of whole.includes(':') ? fractions(fraction) : ['']) {
    for (const each of /^(?:Z|.00:00)$/.test(zone) ? ['Z', '+00:00', '-00:00'] : [zone])
      yield whole + end + each;
  }
}

/** The text that patterns are matched against, for a valid value that XML spells as `text`. */
export function lexicalForm(shape: ValueShape, text: string): string {
  if (shape.kind === 'string') return normalize(text, shape.whiteSpace);
  const keepsSpace = shape.kind === 'union' && shape.members.some(({ kind }) => kind === 'string');
  return keepsSpace ? text : normalize(text, 'collapse');
}

/** For a valid value with this text. Undefined where there are too many to try. */
export function spellingsOf(shape: ValueShape, text: string): Iterable<string> | undefined {
  switch (shape.kind) {
    case 'boolean':
      return /^(?:1|true)$/.test(text) ? ['true', '1'] : ['false', '0'];
    case 'integer':
    case 'bigint':
    case 'decimal':
      return numbers(trim(text), shape.kind !== 'decimal');
    case 'moment':
      return moments(trim(text));
    case 'binary':
      return shape.hex ? [text.toUpperCase(), text.toLowerCase()] : [text];
    case 'float':
      return undefined;
    case 'list':
      return shape.item.kind === 'string' ? [text] : undefined;
    default:
      return [lexicalForm(shape, text)];
  }
}
