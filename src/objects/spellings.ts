/**
 * A pattern is about how XML spells a value. An object has no spelling, and EXI keeps none for its
 * typed values. Such a value passes if one of the ways to spell it does.
 */

import { sum } from '../common/collections.js';
import { trim } from '../exi/datatype/whitespace.js';
import type { ValueShape } from './value-shapes.js';

/** The most zeros that are tried at either end of a number. */
const MAX_ZEROS = 64;
const ZEROS = /* @__PURE__ */ Array.from({ length: MAX_ZEROS + 1 }, (_, count) =>
  '0'.repeat(count),
);

/** The runs of zeros to try. A pattern cannot ask for more of them than its size. */
function paddingsOf({ patterns = [] }: ValueShape): string[] {
  return ZEROS.slice(0, sum(patterns.map(({ size }) => size)) + 1);
}

/** For the digits after a point, which may be none. */
function fractions(paddings: string[], digits = ''): string[] {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return paddings.map((zeros) =>
    end + zeros.length > 0 ? `.${digits.slice(0, end)}${zeros}` : '',
  );
}

function* numbers(text: string, paddings: string[], isInteger: boolean): Generator<string> {
  const [, sign, integral, fraction] = /^([+-]?)0*(\d*)(?:\.(\d*))?/.exec(text)!;
  const ends = isInteger ? [''] : fractions(paddings, fraction);
  if (!isInteger && ends[0] === '') ends.push('.');
  const signs = !/[1-9]/.test(text) ? ['', '+', '-'] : sign === '-' ? ['-'] : ['', '+'];
  for (const start of signs) {
    for (const zeros of paddings) {
      for (const end of ends)
        if (zeros || integral || end.length > 1) yield start + zeros + integral + end;
    }
  }
}

function* moments(text: string, paddings: string[]): Generator<string> {
  const [zone] = /(?:Z|[+-]\d\d:\d\d)?$/.exec(text)!;
  const [whole, fraction] = text.slice(0, text.length - zone.length).split('.');
  for (const end of whole.includes(':') ? fractions(paddings, fraction) : ['']) {
    for (const each of /^(?:Z|.00:00)$/.test(zone) ? ['Z', '+00:00', '-00:00'] : [zone])
      yield whole + end + each;
  }
}

/** For a valid value with this text. Undefined where there are too many to try. */
export function spellingsOf(shape: ValueShape, text: string): Iterable<string> | undefined {
  switch (shape.kind) {
    case 'boolean':
      return /^(?:1|true)$/.test(text) ? ['true', '1'] : ['false', '0'];
    case 'integer':
    case 'bigint':
    case 'decimal':
      return numbers(trim(text), paddingsOf(shape), shape.kind !== 'decimal');
    case 'moment':
      return moments(trim(text), paddingsOf(shape));
    case 'binary':
      return shape.hex ? [text.toUpperCase(), text.toLowerCase()] : [text];
    case 'float':
      return undefined;
    case 'list':
      return shape.item.kind === 'string' ? [text] : undefined;
    default:
      return [text];
  }
}
