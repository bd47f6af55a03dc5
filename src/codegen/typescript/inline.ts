/**
 * A type's `write` and `read` functions as the walk of `record-walk.ts` over a few frequent
 * attributes. They leave every other form, key and fault to the runtime. They take the widths of
 * codes from the states, and so serve strict and other grammars alike. They reach past the
 * runtime's released interface, so only the package's own codecs may have them.
 */

import { SchemaError } from '../../common/errors.js';
import type { Type } from '../model/model.js';
import type { Identifiers } from './functions.js';
import {
  addKeys,
  bitsOf,
  findGiven,
  isString,
  PUT,
  readAttribute,
  recordLiteral,
  slotsOf,
  STORE,
  throughWriter,
  wordAt,
  writeAttribute,
  type AttributeSlot,
} from './record-walk.js';
import { code, join, type Source } from './source.js';

const enter = (state: number) => code`width = states[(state = ${state})].bits;`;

function writeRecord(type: Type, slots: readonly AttributeSlot[], names: Identifiers): Source {
  const writes = slots.map((slot) => {
    const usual = throughWriter(
      code`out.step = states[state].entry;`,
      code`${names.value(slot.attribute.value)}.write(out, ${slot.index}, item);`,
    );
    return writeAttribute(slot, usual, enter(slot.index + 1));
  });
  return code`(writer, value) => {
  const out = writer as typeof writer & CodeWriter;
  ${findGiven(code`value ?? {}`, slots, code`return out.element(value);`)}
  const strings = out.values as MappedValueWriter;
  const { states } = out.type;
  const unit = out.booleanWidth;
  let { pending, room } = out;
  let state = 0;
  let width = states[0].bits;
  let bits, item;
  ${join(writes)}
  bits = ${type.attributes.length} - state;
  ${PUT}
  ${STORE}
  out.leave();
}`;
}

function readRecord(type: Type, slots: readonly AttributeSlot[], names: Identifiers): Source {
  const step = (state: number) => code`${enter(state)}
next = state + ((${wordAt(code`at`)} >>> 1) >> (31 - width));
at += width;`;
  const reads = slots.map((slot) => {
    const { attribute, index, variable } = slot;
    const read = code`${names.value(attribute.value)}.read(input, ${attribute.partition})`;
    return code`if (next === ${index} && at <= end) {
  ${readAttribute(slot, code`${variable} = ${read} as ${isString(slot) ? code`string` : code`number`};`)}
  ${step(index + 1)}
}`;
  });
  const variables = slots.map((slot) => code`${slot.variable} = ${isString(slot) ? '' : 0}`);
  return code`(reader) => {
  const input = reader as CodeReader;
  const { view, end } = input;
  const { states } = input.type;
  const strings = input.values as ValueTableReader;
  const unit = input.byteAligned === false ? 1 : 8;
  let at = input.cursor;
  let given = 0, ${join(variables, ', ')};
  let state, width, next, value: exi.Fields;
  ${join([step(0), ...reads])}
  if (given === ${bitsOf(slots)}) ${recordLiteral(slots)}
  else {
    ${addKeys(slots)}
  }
  if (next === ${type.attributes.length} && at <= end) {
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
  names: Identifiers,
): { write: Source; read: Source } | undefined {
  const { attributes, states } = type;
  const frequent = attributes.filter(({ key }) => keys.includes(key));
  if (frequent.length === 0) return undefined;
  const isRecord = states.every(({ productions }, at) =>
    [...attributes.slice(at), undefined].every(
      (field, code) =>
        productions[code]?.field === field && (!field || productions[code].next === at + code + 1),
    ),
  );
  if (!isRecord) {
    const reason = `${type.name} is not a record of optional attributes`;
    throw new SchemaError('cannot-specialise', reason);
  }
  const slots = slotsOf(type, frequent, keys);
  return { write: writeRecord(type, slots, names), read: readRecord(type, slots, names) };
}
