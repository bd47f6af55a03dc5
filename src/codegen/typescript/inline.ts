/**
 * Functions for a few frequent attributes of a record: a type with only attributes, any of which
 * may follow any earlier one, so that field `f` has the code `f - s` in state `s`. They code short
 * floats and repeated strings with the bits in local variables, which is twice as fast as through
 * the channel, and leave every other form, key and fault to it. They take the widths of codes from
 * the states, and so serve strict and other grammars alike. They reach past the runtime's released
 * interface, so only the package's own codecs may have them.
 */

import { SchemaError } from '../../common/errors.js';
import { SHORT_PLACES } from '../../exi/datatype/double.js';
import type { Attribute, Type } from '../model/model.js';
import { access, code, join, propertyKey, type Source } from './source.js';

interface Frequent {
  readonly attribute: Attribute;
  readonly index: number;
  readonly bit: number;
  readonly coder: Source;
}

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
export function writeHit({ partition }: Attribute): Source {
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
export const WRITE_FLOAT = code`if (typeof item === 'number') {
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

export function readHit({ partition }: Attribute, target: Source): Source {
  return code`const values = word >>> 24 === 0 ? strings.localValues(${partition}) : undefined;
const width = values === undefined ? 32 : ${padded(code`32 - Math.clz32(values.length - 1)`)};
const id = (word >> (24 - width)) & 0xff;
if (width <= 8 && id < values!.length && at + 8 + width <= end) {
  input.size += (${target} = values![id]).length;
  at += 8 + width;
}`;
}

/** A mantissa of up to five octets, and a power of ten that is exact. */
export function readFloat(target: Source): Source {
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

function writeMethod({ attributes }: Type, frequent: readonly Frequent[]): Source {
  const cases = frequent.map(
    ({ attribute, bit }) => code`case ${attribute.key}: given |= ${bit}; break;`,
  );
  const writes = frequent.map(
    ({
      attribute,
      index,
      bit,
      coder,
    }) => code`if (given & ${bit} && (item = value${access(attribute.key)}) !== undefined) {
  let isShort = false;
  bits = ${index} - state;
  ${attribute.value.shape.kind === 'string' ? writeHit(attribute) : WRITE_FLOAT}
  if (isShort) {
    ${PUT}
  } else {
    ${STORE}
    out.step = states[state].entry;
    ${coder}.write(out, ${index}, item);
    ({ pending, room } = out);
  }
  width = states[(state = ${index + 1})].bits;
}`,
  );
  return code`(writer, value) => {
  const out = writer as typeof writer & CodeWriter;
  const keys = Object.keys(value ?? {});
  let given = 0;
  for (let at = 0; at < keys.length; at++) {
    switch (keys[at]) {
      ${join(cases)}
      default: return out.element(value);
    }
  }
  if (given === 0) return out.element(value);
  const strings = out.values as MappedValueWriter;
  const { states } = out.type;
  const unit = out.booleanWidth;
  let { pending, room } = out;
  let state = 0;
  let width = states[0].bits;
  let bits, item;
  ${join(writes)}
  bits = ${attributes.length} - state;
  ${PUT}
  ${STORE}
  out.leave();
}`;
}

function readMethod({ attributes }: Type, frequent: readonly Frequent[]): Source {
  const next = (state: number) => code`width = states[(state = ${state})].bits;
next = ${state} + ((${wordAt(code`at`)} >>> 1) >> (31 - width));
at += width;`;
  const variable = ({ index }: Frequent) => code`field${index}`;
  const reads = frequent.map((each) => {
    const { attribute, index, bit, coder } = each;
    const isString = attribute.value.shape.kind === 'string';
    return code`if (next === ${index} && at <= end) {
  let word = ${wordAt(code`at`)};
  {
    ${isString ? readHit(attribute, variable(each)) : readFloat(variable(each))} else {
      input.cursor = at;
      ${variable(each)} = ${coder}.read(input, ${attribute.partition}) as ${isString ? code`string` : code`number`};
      at = input.cursor;
    }
  }
  given |= ${bit};
  ${next(index + 1)}
}`;
  });
  const properties = frequent.map(
    (each) => code`${propertyKey(each.attribute.key)}: ${variable(each)}`,
  );
  const stores = frequent.map(
    (each) =>
      code`if (given & ${each.bit}) value${access(each.attribute.key)} = ${variable(each)};`,
  );
  const variables = frequent.map(
    (each) => code`${variable(each)} = ${each.attribute.value.shape.kind === 'string' ? '' : 0}`,
  );
  return code`(reader) => {
  const input = reader as CodeReader;
  const { view, end } = input;
  const { states } = input.type;
  const strings = input.values as ValueTableReader;
  const unit = input.byteAligned === false ? 1 : 8;
  let at = input.cursor;
  let given = 0, ${join(variables, ', ')};
  let state, width, next, value: exi.Fields;
  ${join([next(0), ...reads])}
  // An object literal is made faster than its keys are added.
  if (given === ${2 ** frequent.length - 1}) value = { ${join(properties, ', ')} };
  else {
    value = {};
    ${join(stores)}
  }
  if (next === ${attributes.length} && at <= end) {
    input.cursor = at;
    input.leave();
    return value;
  }
  input.cursor = at - width;
  input.step = states[state].entry;
  return input.close(value);
}`;
}

/** `keys` name plain strings and floats. They change the speed, never the bytes. */
export function inlineMethods(
  type: Type,
  keys: readonly string[],
  coderOf: (attribute: Attribute) => Source,
): { write: Source; read: Source } {
  const { attributes, states } = type;
  const isRecord = states.every(({ productions }, at) =>
    [...attributes.slice(at), undefined].every(
      (field, code) =>
        productions[code]?.field === field && (!field || productions[code].next === at + code + 1),
    ),
  );
  if (!isRecord)
    throw new SchemaError(
      'cannot-specialise',
      `${type.name} is not a record of optional attributes`,
    );
  const frequent = attributes
    .filter(({ key }) => keys.includes(key))
    .map((attribute, at) => {
      const index = attributes.indexOf(attribute);
      return {
        attribute,
        index,
        bit: 1 << at,
        coder: coderOf(attribute),
      };
    });
  return { write: writeMethod(type, frequent), read: readMethod(type, frequent) };
}
