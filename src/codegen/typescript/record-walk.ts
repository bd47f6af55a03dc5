/**
 * The walk over a record: a type with only attributes, any of which may follow any earlier one, so
 * that field `f` has the code `f - s` in state `s`. It codes short floats and repeated strings with
 * the bits in local variables, which is quicker than through the channel. `inline.ts` and
 * `whole-list.ts` declare those variables, and give the code for every other form.
 */

import { sum } from '../../common/collections.js';
import { SHORT_PLACES } from '../../exi/datatype/double.js';
import type { Attribute, Type } from '../model/model.js';
import { access, code, join, propertyKey, type Source } from './source.js';

/** A key of a record, with its bit in `given` and the variable that it is read into. */
export interface Slot {
  readonly key: string;
  readonly bit: number;
  readonly variable: Source;
}

export interface AttributeSlot extends Slot {
  readonly attribute: Attribute;
  readonly index: number;
  /** Whether its short forms are coded in line. It is then a plain string or a float. */
  readonly isFrequent: boolean;
}

/** For `chosen`, which are among the type's attributes. */
export function slotsOf(
  { attributes }: Type,
  chosen: readonly Attribute[],
  frequent: readonly string[],
): AttributeSlot[] {
  return chosen.map((attribute, at) => {
    const [key, index] = [attribute.key, attributes.indexOf(attribute)];
    const isFrequent = frequent.includes(key);
    return { key, bit: 1 << at, variable: code`field${index}`, attribute, index, isFrequent };
  });
}

export const isString = ({ attribute }: AttributeSlot) => attribute.value.shape.kind === 'string';

export const STORE = code`out.pending = pending; out.room = room;`;
export const PUT = code`if ((room -= width) > 0) pending = (pending << width) | bits;
else {
  out.storeWord(((pending << 1) << (room + width - 1)) | (bits >>> (0 - room)));
  pending = bits;
  room += 32;
}`;

/** `unit` is 1, or 8 in a byte-aligned stream. */
const padded = (width: unknown) => code`((${width} + unit - 1) & -unit)`;
/** The bits from an offset on, at the top of a signed word. At least 25 of them are input. */
export const wordAt = (offset: Source) => code`(view.getInt32(${offset} >>> 3) << (${offset} & 7))`;

/** Section 7.3.3: a hit in a local partition of up to 256 values is a zero octet, then the index. */
function writeHit({ partition }: Attribute): Source {
  return code`const entry = typeof item === 'string' ? strings.find(item) : undefined;
if (entry !== undefined && entry.partition === ${partition}) {
  const idWidth = ${padded(code`32 - Math.clz32(strings.localSizes[${partition}]! - 1)`)};
  if ((isShort = idWidth <= 8)) {
    bits = (bits << (8 + idWidth)) | entry.localId;
    width += 8 + idWidth;
  }
}`;
}

/** Section 7.1.4. A mantissa of more than 32 bits wraps around, and so never gives the value back. */
const WRITE_FLOAT = code`if (typeof item === 'number') {
  let mantissa = item | 0;
  let exponent = 0;
  if ((isShort = mantissa === item)) {
    for (; mantissa !== 0 && ((mantissa % 10) | 0) === 0; exponent++) mantissa = (mantissa / 10) | 0;
  }
  for (let power = 10; !isShort && exponent > ${-SHORT_PLACES}; power *= 10, exponent--) {
    mantissa = Math.floor(item * power + 0.5) | 0;
    isShort = mantissa / power === item;
  }
  if (isShort) {
    bits = (bits << unit) | (mantissa >>> 31);
    width += unit;
    for (mantissa ^= mantissa >> 31; ; mantissa >>= 7) {
      if (width + unit > 16) {
        ${PUT}
        bits = width = 0;
      }
      bits = (bits << 8) | (mantissa & 0x7f);
      width += 8;
      if (mantissa < 0x80) break;
      bits |= 0x80;
    }
    bits = (bits << (unit + 8)) | (exponent & 0x100) | (exponent ^ (exponent >> 31));
    width += unit + 8;
  }
}`;

function readHit({ partition }: Attribute, target: Source): Source {
  return code`const values = word >>> 24 === 0 ? strings.localValues(${partition}) : undefined;
const idWidth = values === undefined ? 32 : ${padded(code`32 - Math.clz32(values.length - 1)`)};
const id = (word >> (24 - idWidth)) & 0xff;
if (idWidth <= 8 && id < values!.length && at + 8 + idWidth <= end) {
  input.size += (${target} = values![id]).length;
  at += 8 + idWidth;
}`;
}

/** A mantissa of up to five octets, and a power of ten that is exact. */
function readFloat(target: Source): Source {
  return code`const sign = word >>> (32 - unit);
let after = at + unit + 8;
let mantissa = ((word <<= unit) >> 24) & 0x7f;
if (word < 0) { mantissa |= ((word <<= 8) >> 17) & 0x3f80; after += 8; }
if (word < 0) { mantissa |= ((word <<= 8) >> 10) & 0x1fc000; after += 8; }
if (word < 0) { mantissa |= ((word = ${wordAt(code`after`)}) >> 3) & 0xfe00000; after += 8; }
let high = 0;
if (word < 0) { high = (word <<= 8) >> 24; after += 8; }
const exponent = ${wordAt(code`after`)} >>> (24 - unit);
const power = exponent > 0xff ? exponent - 0xff : exponent;
after += unit + 8;
// From 1e6 on, a number may pass the safe integers, of which the reader wants to know.
if (word >= 0 && sign <= 1 && power < (exponent > 0xff ? POWERS_OF_TEN.length : 6) && after <= end) {
  const whole = (high * ${2 ** 28} + mantissa + sign) * (1 - 2 * sign);
  ${target} = exponent > 0xff ? whole / POWERS_OF_TEN[power] : whole * POWERS_OF_TEN[power];
  at = after;
}`;
}

/** Sets `given` from the keys of `object`. Does `giveUp` if it has any other key, or none. */
export function findGiven(object: Source, slots: readonly Slot[], giveUp: Source): Source {
  return code`const keys = Object.keys(${object});
let given = 0;
for (let at = 0; at < keys.length; at++) {
  switch (keys[at]) {
    ${join(slots.map(({ key, bit }) => code`case ${key}: given |= ${bit}; break;`))}
    default: ${giveUp}
  }
}
if (given === 0) ${giveUp}`;
}

/** `body` finds the key's value in `item`. */
export function ifGiven({ key, bit }: Slot, ...body: Source[]): Source {
  return code`if (given & ${bit} && (item = value${access(key)}) !== undefined) {
  ${join(body)}
}`;
}

/** Hands the bits in the local variables to `out` for the time of `body`. */
export function throughWriter(...body: Source[]): Source {
  return join([STORE, ...body, code`({ pending, room } = out);`]);
}

/** `usual` writes the event code and the value. `advance` sets `state` and `width` for the next. */
export function writeAttribute(slot: AttributeSlot, usual: Source, advance: Source): Source {
  const short = code`let isShort = false;
${isString(slot) ? writeHit(slot.attribute) : WRITE_FLOAT}
if (isShort) {
  ${PUT}
} else {
  ${usual}
}`;
  return ifGiven(
    slot,
    code`bits = ${slot.index} - state;`,
    slot.isFrequent ? short : usual,
    advance,
  );
}

/** Reads the value at `at` into the slot's variable. `usual` does so from `input`. */
export function readAttribute(slot: AttributeSlot, usual: Source): Source {
  const { attribute, variable } = slot;
  const throughReader = join([code`input.cursor = at;`, usual, code`at = input.cursor;`]);
  const short = code`let word = ${wordAt(code`at`)};
${isString(slot) ? readHit(attribute, variable) : readFloat(variable)} else {
  ${throughReader}
}`;
  return join([slot.isFrequent ? short : throughReader, code`given |= ${slot.bit};`]);
}

/** What `given` is for a record of just these keys. */
export function bitsOf(slots: readonly Slot[]): number {
  return sum(slots.map(({ bit }) => bit));
}

/** Makes a record that has just these keys, faster than `addKeys` does. */
export function recordLiteral(slots: readonly Slot[]): Source {
  const properties = slots.map(({ key, variable }) => code`${propertyKey(key)}: ${variable}`);
  return code`value = { ${join(properties, ', ')} };`;
}

/** Makes a record of the keys in `given`. */
export function addKeys(slots: readonly Slot[]): Source {
  const stores = slots.map(
    ({ key, bit, variable }) => code`if (given & ${bit}) value${access(key)} = ${variable};`,
  );
  return join([code`value = {};`, ...stores]);
}
