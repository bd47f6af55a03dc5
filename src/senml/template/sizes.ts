import { bitWidth } from '../../exi/channel/widths.js';
import type { Plan, Write } from './plan.js';
import type { NumberField } from './template.js';

/** The bytes of 7 bits that the field's longest mantissa takes. A negative one is stored less 1. */
export function mantissaBytes({ min, max }: NumberField): number {
  return Math.ceil(Math.max(max, -min - 1).toString(2).length / 7);
}

/** No pack of this plan has more bytes. */
export function maxSize({ runs, byteAligned, tableSize }: Plan): number {
  const booleanBits = byteAligned ? 8 : 1;
  const indexBits = bitWidth(tableSize);
  const hitBits = 8 + (byteAligned ? 8 * Math.ceil(indexBits / 8) : indexBits);

  function maxBits(write: Write | undefined, isFirstRound: boolean): number {
    switch (write?.kind) {
      case undefined:
        return 0;
      case 'boolean':
        return booleanBits;
      case 'text':
        return 8 * write.length;
      case 'number':
        // Two signs, the mantissa and an exponent of one byte.
        return 2 * booleanBits + 8 * mantissaBytes(write) + 8;
      case 'lookup':
        return isFirstRound || write.field ? Math.max(8 * write.bytes.length, hitBits) : hitBits;
    }
  }

  let bits = 0;
  for (const { steps, repeat } of runs) {
    const laterRounds = (repeat?.max ?? 1) - 1;
    for (const { lead, laterLead = lead, write } of steps) {
      bits += lead.length + maxBits(write, true);
      bits += laterRounds * (laterLead.length + maxBits(write, false));
    }
  }
  return Math.ceil(bits / 8);
}
