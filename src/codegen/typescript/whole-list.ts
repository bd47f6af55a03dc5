/**
 * One function each way for a whole bit-packed list, around the walk of `record-walk.ts`. With all
 * widths constant and no state between records, it is the quickest way for the default options.
 * It judges nothing: at any doubt it gives up or throws, and the module's own codec starts over.
 */

import { bitWidth } from '../../exi/channel/widths.js';
import { codeOfBytes, type Code, type CodePart, type Model, type Type } from '../model/model.js';
import {
  addKeys,
  bitsOf,
  findGiven,
  ifGiven,
  PUT,
  readAttribute,
  recordLiteral,
  slotsOf,
  STORE,
  throughWriter,
  wordAt,
  writeAttribute,
  type AttributeSlot,
  type Slot,
} from './record-walk.js';
import { code, join, type Source } from './source.js';

export interface List {
  readonly model: Model;
  /** The codes before the first record, before each later one, and after the last. */
  readonly start: Code;
  readonly next: CodePart;
  readonly end: CodePart;
  readonly record: Type;
  /** The keys whose short forms are coded in line. */
  readonly frequent: readonly string[];
  /** Undeclared attributes that hold strings. A non-strict list must have one, or it is given up. */
  readonly extras: readonly string[];
}

interface Extra extends Slot {
  readonly partition: number;
  /** The variable for its place among the names. */
  readonly id: Source;
}

/** Whole bytes that a reader takes in one step. */
const WORD_WIDTH = 24;

const isExtra = (slot: Slot): slot is Extra => 'id' in slot;
const isFrequent = (slot: Extra | AttributeSlot) => !isExtra(slot) && slot.isFrequent;

function keysOf({ model, record, frequent, extras: keys }: List): (AttributeSlot | Extra)[] {
  const slots = slotsOf(record, record.attributes, frequent);
  const extras = keys.map((key, at) => ({
    key,
    bit: 1 << (slots.length + at),
    variable: code`extra${at}`,
    partition: model.partitionCount + at,
    id: code`id${at}`,
  }));
  return [...slots, ...extras];
}

/** By name, as they stand in a stream. */
function inOrder<Each extends Slot>(slots: readonly Each[]): Each[] {
  return [...slots].sort((a, b) => (a.key < b.key ? -1 : 1));
}

/** Joins parts that follow each other, as far as they fit in a word. */
function wordsOf(parts: Code): Code {
  const words: CodePart[] = [];
  for (const part of parts) {
    const last = words.at(-1);
    if (!last || last.width + part.width > WORD_WIDTH) words.push(part);
    else {
      const width = last.width + part.width;
      words[words.length - 1] = { code: (last.code << part.width) | part.code, width };
    }
  }
  return words;
}

/** The header and the codes before the first record. */
function opening({ model, start }: List): Code {
  const { bytes, bitLength } = model.header;
  return wordsOf([...codeOfBytes(bytes, bitLength), ...start]);
}

/** Section 7.3.2: the local names in no namespace. */
function nameCount({ model }: List): number {
  return model.index.names.namespaces[0].names.length;
}

/** What both functions declare: also where each extra stands among the names. */
function locals(list: List): Source {
  const ids = keysOf(list)
    .filter(isExtra)
    .map(({ id }) => code`${id} = -1`);
  const names = ids.length > 0 && code`let names = ${nameCount(list)}, ${join(ids, ', ')};`;
  return join([code`const unit = 1;`, names]);
}

/** For each state: AT(*), then the URI of no namespace, which is the table's first. */
function extraTables({ model, record: { states, attributes } }: List): Source {
  const uri = { code: 1, width: bitWidth(model.index.names.namespaces.length + 1) };
  const starts = states
    .slice(0, attributes.length + 1)
    .map((state) => wordsOf([...state.undeclaredAttribute!, uri])[0]);
  return code`const WIDTHS = ${states.map(({ width }) => width)};
const EXTRA_CODES = ${starts.map((start) => start.code)};
const EXTRA_WIDTHS = ${starts.map((start) => start.width)};

function writeExtra(out: BitWriter, state: number, key: string, id: number, names: number): void {
  out.put(EXTRA_CODES[state], EXTRA_WIDTHS[state]);
  if (id < 0) out.writeString(key, 1);
  else out.put(id, 8 + 32 - Math.clz32(names - 1));
}

function readsExtra(input: BitReader, state: number, key: string, id: number, names: number): boolean {
  if (input.readBits(EXTRA_WIDTHS[state]) !== EXTRA_CODES[state]) return false;
  if (id >= 0) return input.readBits(8 + 32 - Math.clz32(names - 1)) === id;
  return input.readUnsigned() === key.length + 1 && input.readCharacters(key.length) === key;
}`;
}

function writeValue({ attribute: { value, partition } }: AttributeSlot): Source {
  const [isValid, write] = {
    string: [
      code`typeof item === 'string'`,
      code`strings.write(out, ${partition}, item as string)`,
    ],
    float: [code`Number.isFinite(item)`, code`writeDouble(out, item as number)`],
    integer: [code`Number.isSafeInteger(item)`, code`out.writeInteger(item as number)`],
    boolean: [code`typeof item === 'boolean'`, code`out.writeBoolean(item as boolean)`],
  }[value.shape.kind as 'string'];
  return code`if (!(${isValid})) return false;
${throughWriter(code`out.put(bits, width);`, code`${write};`)}`;
}

function writeExtra(extra: Extra): Source {
  const { key, partition, id } = extra;
  const write = code`writeExtra(out, state, ${key}, ${id}, names);
if (${id} < 0) ${id} = names++;
strings.write(out, ${partition}, item);`;
  return ifGiven(extra, code`if (typeof item !== 'string') return false;`, throughWriter(write));
}

function writeList(list: List): Source {
  const { next, end } = list;
  const { attributes, states } = list.record;
  const enter = (state: number) => code`state = ${state};\nwidth = ${states[state].width};`;
  const slots = keysOf(list);
  const writes = inOrder(slots).map((slot) =>
    isExtra(slot)
      ? writeExtra(slot)
      : writeAttribute(slot, writeValue(slot), enter(slot.index + 1)),
  );
  // A switch compares strings in order.
  const cases = new Set([...slots.filter(isFrequent), ...slots]);
  return code`export function writeList(out: BitWriter, strings: MappedValueWriter, list: readonly unknown[]): boolean {
  ${join(opening(list).map((part) => code`out.put(${part.code}, ${part.width});`))}
  ${locals(list)}
  let { pending, room } = out;
  for (let index = 0; index < list.length; ) {
    const value = list[index++] as Record<string, unknown>;
    ${findGiven(code`value`, [...cases], code`return false;`)}
    let state = 0, width = ${states[0].width}, bits, item;
    ${join(writes)}
    const isLast = index === list.length;
    bits = ((${attributes.length} - state) << ${next.width}) | (isLast ? ${end.code} : ${next.code});
    width += ${next.width};
    ${PUT}
  }
  ${STORE}
  return ${list.extras.length === 0 || code`names > ${nameCount(list)}`};
}`;
}

function readValue({ attribute: { value, partition }, variable }: AttributeSlot): Source {
  return {
    string: code`input.size += (${variable} = strings.read(input, ${partition})).length;`,
    float: code`if (!Number.isFinite((${variable} = readDouble(input)))) return undefined;`,
    integer: code`if (typeof (${variable} = input.readBigInteger()) !== 'number') return undefined;`,
    boolean: code`${variable} = input.readBoolean();`,
  }[value.shape.kind as 'string'];
}

function readExtra({ record }: List, { key, bit, partition, id, variable }: Extra): Source {
  return code`if (next > ${record.attributes.length}) {
  input.cursor = at - WIDTHS[state];
  if (readsExtra(input, state, ${key}, ${id}, names)) {
    if (${id} < 0) ${id} = names++;
    input.size += (${variable} = strings.read(input, ${partition})).length;
    given |= ${bit};
    at = input.cursor;
    next = state + (${wordAt(code`at`)} >>> (32 - WIDTHS[state]));
    at += WIDTHS[state];
  }
}`;
}

/** A case for each set of the slots, the greatest first. */
function literalCases(slots: readonly Slot[]): Source[] {
  return Array.from({ length: 2 ** slots.length }, (_, set) => {
    const members = slots.filter((_, at) => set & (1 << at));
    return code`case ${bitsOf(members)}: ${recordLiteral(members)} break;`;
  }).reverse();
}

function readList(list: List): Source {
  const { attributes, states } = list.record;
  const step = (state: number) => {
    const { width } = states[state];
    const note = list.extras.length > 0 && code`state = ${state};`;
    if (width === 0) return code`next = ${state};`;
    return join([
      note,
      code`next = ${state} + (${wordAt(code`at`)} >>> ${32 - width});`,
      code`at += ${width};`,
    ]);
  };
  const read = (slot: AttributeSlot) => code`if (next === ${slot.index}) {
  if (at > end) return undefined;
  ${readAttribute(slot, readValue(slot))}
  ${step(slot.index + 1)}
}`;
  const slots = keysOf(list);
  const reads = inOrder(slots).map((slot) => (isExtra(slot) ? readExtra(list, slot) : read(slot)));
  const variables = slots.map(({ variable }) => variable);
  if (list.extras.length > 0) variables.push(code`state = 0`);
  const checks = opening(list).map(
    (part) => code`if (input.readBits(${part.width}) !== ${part.code}) return undefined;`,
  );
  return code`/** Gives up once the strings, and \`recordSize\` for each record, pass \`maxSize\`. */
export function readList(
  input: BitReader & { size: number },
  strings: ValueTableReader,
  recordSize: number,
  maxSize: number,
): Record<string, unknown>[] | undefined {
  ${join(checks)}
  const { view, end } = input;
  ${locals(list)}
  let at = input.cursor;
  let list: Record<string, unknown>[] | undefined;
  for (;;) {
    let given = 0, next, ${join(variables, ', ')};
    ${join([step(0), ...reads])}
    let value: Record<string, unknown>;
    switch (given) {
      ${join(literalCases(slots.filter(isFrequent)))}
      default:
        ${addKeys(inOrder(slots))}
    }
    if (list === undefined) list = [value];
    else list.push(value);
    const following = ${wordAt(code`at`)} >>> ${32 - list.next.width};
    at += ${list.next.width};
    if (next !== ${attributes.length} || at > end || (input.size += recordSize) > maxSize) return undefined;
    if (following !== ${list.next.code}) return following === ${list.end.code} && end - at < 8 ? list : undefined;
  }
}`;
}

export function wholeListSource(list: List): Source {
  const tables = list.extras.length > 0 && extraTables(list);
  return join([tables, writeList(list), readList(list)], '\n\n');
}
