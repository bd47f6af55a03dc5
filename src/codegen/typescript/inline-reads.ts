/**
 * Source that reads the short forms of the commonest fields with the cursor in a local variable, and
 * leaves every other form, and every fault, to the shared channel. V8 inlines too few calls in one
 * function to get there by itself.
 */

import type { FieldDatatype } from '../../senml/formats/exi/layout.js';
import { code, type Source } from './source.js';

/** The function that uses these stores `at` in `reader.cursor` when it is done. */
export const INLINE_VARIABLES = code`
  const { view, end } = reader;
  let at = reader.cursor;`;

/** The bits from an offset on, at the top of a signed word. At least 25 of them are input. */
function wordAt(offset: Source, aligned: boolean): Source {
  const word = code`view.getInt32(${offset} >>> 3)`;
  return aligned ? word : code`(${word} << (${offset} & 7))`;
}

function throughChannel(statement: Source): Source {
  return code`{ reader.cursor = at; ${statement}; at = reader.cursor; }`;
}

/** An n-bit Unsigned Integer (section 7.1.9), for the statement that `use` makes of it. */
export function inlineBits(width: number, aligned: boolean, use: (bits: Source) => Source): Source {
  const shared = throughChannel(use(code`reader.readBits(${width})`));
  if (width === 0 || width > 8) return code`\n      ${shared}`;
  const size = aligned ? 8 : width;
  return code`
      if (at + ${size} > end) ${shared}
      else { ${use(code`(${wordAt(code`at`, aligned)} >>> ${32 - size})`)}; at += ${size}; }`;
}

/** A hit in a local partition of up to 256 values (section 7.3.3): a zero octet, then the index. */
function inlineHit(target: Source, partition: number, aligned: boolean, shared: Source): Source {
  const width = code`32 - Math.clz32(values.length - 1)`;
  return code`
      const word = ${wordAt(code`at`, aligned)};
      const values = word >>> 24 === 0 ? strings.localValues(${partition}) : undefined;
      const width = values === undefined ? 32 : ${aligned ? code`(${width} + 7) & ~7` : width};
      const id = (word >> (24 - width)) & 0xff;
      if (width > 8 || id >= values!.length || at + 8 + width > end) ${shared}
      else { ${target} = values![id]; at += 8 + width; }`;
}

/** A Float (section 7.1.4) whose mantissa has up to five octets, and whose power of ten is exact. */
function inlineFloat(target: Source, aligned: boolean, shared: Source): Source {
  const signWidth = aligned ? 8 : 1;
  return code`
      let word = ${wordAt(code`at`, aligned)};
      const sign = word >>> ${32 - signWidth};
      let after = at + ${signWidth + 8};
      let mantissa = ((word <<= ${signWidth}) >> 24) & 0x7f;
      if (word < 0) {
        mantissa |= ((word <<= 8) >> 17) & 0x3f80;
        after += 8;
      }
      if (word < 0) {
        mantissa |= ((word <<= 8) >> 10) & 0x1fc000;
        after += 8;
      }
      if (word < 0) {
        word = ${wordAt(code`after`, aligned)};
        mantissa |= (word >> 3) & 0xfe00000;
        after += 8;
      }
      let high = 0;
      if (word < 0) {
        high = (word <<= 8) >> 24;
        after += 8;
      }
      const exponent = ${wordAt(code`after`, aligned)} >>> ${24 - signWidth};
      const power = exponent > 0xff ? exponent - 0xff : exponent;
      after += ${signWidth + 8};
      if (word < 0 || sign > 1 || power >= POWERS_OF_TEN.length || after > end) ${shared}
      else {
        const whole = (high * ${2 ** 28} + mantissa + sign) * (1 - 2 * sign);
        ${target} = exponent > 0xff ? whole / POWERS_OF_TEN[power] : whole * POWERS_OF_TEN[power];
        at = after;
      }`;
}

/** Statements for a block of their own that set `target`. `read` does so through the channel. */
export function inlineValue(
  datatype: FieldDatatype,
  target: Source,
  partition: number,
  aligned: boolean,
  read: Source,
): Source {
  const shared = throughChannel(code`${target} = ${read}`);
  if (datatype === 'string') return inlineHit(target, partition, aligned, shared);
  return datatype === 'double' ? inlineFloat(target, aligned, shared) : code`\n      ${shared}`;
}
