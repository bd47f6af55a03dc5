import { bitWidth, codePointLength } from '../../../exi/channel/widths.js';
import type { ValueCosts } from './cost-model.js';

/** EXI 1.0 sections 7.1.4 (Float), 7.1.10 (String) and 7.3.3 (string table). */
export function exiCosts(isByteAligned: boolean): ValueCosts {
  const signBits = isByteAligned ? 8 : 1;
  const integerBits = (value: number) => signBits + unsignedBits(value < 0 ? -value - 1 : value);
  return {
    hasBinaryNumbers: false,
    number: ({ mantissa, exponent }) => integerBits(mantissa) + integerBits(exponent),
    text(text) {
      if (!/[^ -~]/.test(text)) return unsignedBits(text.length + 2) + 8 * text.length;
      let bits = unsignedBits(codePointLength(text) + 2);
      for (const character of text) bits += unsignedBits(character.codePointAt(0) ?? 0);
      return bits;
    },
    hit(entries) {
      const width = bitWidth(entries);
      return 8 + (isByteAligned ? 8 * Math.ceil(width / 8) : width);
    },
  };
}

function unsignedBits(value: number): number {
  let bits = 8;
  for (let limit = 128; value >= limit; limit *= 128) bits += 8;
  return bits;
}
