/**
 * One function each way for a whole bit-packed list of the records of `inline.ts`. With all
 * widths constant and no state between records, it is the quickest way for the default options.
 * It judges nothing: at any doubt it gives up or throws, and the module's own codec starts over.
 */

import { bitWidth } from '../../exi/channel/widths.js';
import type { Attribute, Header, Model, Type } from '../model/model.js';
import { PUT, readFloat, readHit, STORE, wordAt, WRITE_FLOAT, writeHit } from './inline.js';
import { access, code, join, propertyKey, type Source } from './source.js';

interface EventCode {
  readonly code: number;
  readonly width: number;
}

export interface List {
  readonly model: Model;
  readonly header: Header;
  /** The codes before the first record, before each later one, and after the last. */
  readonly start: readonly EventCode[];
  readonly next: EventCode;
  readonly end: EventCode;
  readonly record: Type;
  /** The keys whose short forms are coded in line. */
  readonly frequent: readonly string[];
  /** Undeclared attributes that hold strings. A non-strict list must have one, or it is given up. */
  readonly extras: readonly string[];
}

/** The list's extras that come just before an attribute, each with its bit and its partition. */
function extrasBefore({ model, record: { attributes }, extras }: List, index: number) {
  return extras
    .map((key, at) => ({
      key,
      bit: 1 << (attributes.length + at),
      partition: model.partitionCount + at,
      id: code`id${at}`,
      variable: code`extra${at}`,
    }))
    .filter(({ key }) => attributes.findIndex((attribute) => attribute.key > key) === index);
}

function allExtras(list: List) {
  return list.record.attributes.flatMap((_, index) => extrasBefore(list, index));
}

/** Section 7.3.2: the local names in no namespace, and where each extra stands among them. */
function nameTable(list: List): Source | false {
  const ids = allExtras(list).map(({ id }) => code`${id} = -1`);
  const count = list.model.namespaces[0].names.length;
  return ids.length > 0 && code`let names = ${count}, ${join(ids, ', ')};`;
}

/** For each state: AT(*), then the URI of no namespace, which is the table's first. */
function extraTables({ model, record: { states, attributes } }: List): Source {
  const uri = { value: 1, width: bitWidth(model.namespaces.length + 1) };
  const starts = states.slice(0, attributes.length + 1).map((state) =>
    [...state.undeclaredAttribute!, uri].reduce((a, b) => ({
      value: (a.value << b.width) | b.value,
      width: a.width + b.width,
    })),
  );
  return code`const WIDTHS = ${states.map(({ width }) => width)};
const EXTRA_CODES = ${starts.map(({ value }) => value)};
const EXTRA_WIDTHS = ${starts.map(({ width }) => width)};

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

/** The header and the codes before the first record. */
function opening({ header, start }: List): EventCode[] {
  const bytes = header.bytes.map((byte, at) => {
    const width = Math.min(8, header.bitLength - 8 * at);
    return { code: byte >> (8 - width), width };
  });
  const words: EventCode[] = [];
  for (const part of [...bytes, ...start]) {
    const last = words.at(-1);
    if (!last || last.width + part.width > 24) words.push(part);
    else {
      const width = last.width + part.width;
      words[words.length - 1] = { code: (last.code << part.width) | part.code, width };
    }
  }
  return words;
}

function writeValue({ value, partition }: Attribute): Source {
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
${STORE}
out.put(bits, width);
${write};
({ pending, room } = out);`;
}

function writeList(list: List): Source {
  const { attributes, states } = list.record;
  const writes = attributes.map((attribute, index) => {
    const isString = attribute.value.shape.kind === 'string';
    const write = !list.frequent.includes(attribute.key)
      ? writeValue(attribute)
      : code`let isShort = false;
${isString ? writeHit(attribute) : WRITE_FLOAT}
if (isShort) {
  ${PUT}
} else {
  ${writeValue(attribute)}
}`;
    const extras = extrasBefore(list, index).map(
      ({
        key,
        bit,
        partition,
        id,
      }) => code`if (given & ${bit} && (item = value${access(key)}) !== undefined) {
  if (typeof item !== 'string') return false;
  ${STORE}
  writeExtra(out, state, ${key}, ${id}, names);
  if (${id} < 0) ${id} = names++;
  strings.write(out, ${partition}, item);
  ({ pending, room } = out);
}
`,
    );
    return code`${join(extras)}if (given & ${1 << index} && (item = value${access(attribute.key)}) !== undefined) {
  bits = ${index} - state;
  ${write}
  state = ${index + 1};
  width = ${states[index + 1].width};
}`;
  });
  // A switch compares strings in order.
  const keys = [...attributes.map(({ key }) => key), ...list.extras];
  const cases = [...new Set([...list.frequent, ...keys])].map(
    (key) => code`case ${key}: given |= ${1 << keys.indexOf(key)}; break;`,
  );
  const { next, end } = list;
  return code`export function writeList(out: BitWriter, strings: MappedValueWriter, list: readonly unknown[]): boolean {
  ${join(opening(list).map((part) => code`out.put(${part.code}, ${part.width});`))}
  ${join([code`const unit = 1;`, nameTable(list)])}
  let { pending, room } = out;
  for (let index = 0; index < list.length; ) {
    const value = list[index++] as Record<string, unknown>;
    const keys = Object.keys(value);
    let given = 0;
    for (let at = 0; at < keys.length; at++) {
      switch (keys[at]) {
        ${join(cases)}
        default: return false;
      }
    }
    if (given === 0) return false;
    let state = 0, width = ${states[0].width}, bits, item;
    ${join(writes)}
    const isLast = index === list.length;
    bits = ((${attributes.length} - state) << ${next.width}) | (isLast ? ${end.code} : ${next.code});
    width += ${next.width};
    ${PUT}
  }
  ${STORE}
  return ${list.extras.length === 0 || code`names > ${list.model.namespaces[0].names.length}`};
}`;
}

function readValue({ value, partition }: Attribute, target: Source): Source {
  const read = {
    string: code`input.size += (${target} = strings.read(input, ${partition})).length;`,
    float: code`if (!Number.isFinite((${target} = readDouble(input)))) return undefined;`,
    integer: code`if (typeof (${target} = input.readBigInteger()) !== 'number') return undefined;`,
    boolean: code`${target} = input.readBoolean();`,
  }[value.shape.kind as 'string'];
  return code`input.cursor = at;
${read}
at = input.cursor;`;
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
  const variable = (index: number) => code`field${index}`;
  const isFrequent = ({ key }: Attribute) => list.frequent.includes(key);
  const reads = attributes.map((attribute, index) => {
    const target = variable(index);
    const isString = attribute.value.shape.kind === 'string';
    const read = !isFrequent(attribute)
      ? readValue(attribute, target)
      : code`let word = ${wordAt(code`at`)};
${isString ? readHit(attribute, target) : readFloat(target)} else {
  ${readValue(attribute, target)}
}`;
    const extras = extrasBefore(list, index).map(
      ({ key, bit, partition, id, variable }) => code`if (next > ${attributes.length}) {
  input.cursor = at - WIDTHS[state];
  if (readsExtra(input, state, ${key}, ${id}, names)) {
    if (${id} < 0) ${id} = names++;
    input.size += (${variable} = strings.read(input, ${partition})).length;
    given |= ${bit};
    at = input.cursor;
    next = state + (${wordAt(code`at`)} >>> (32 - WIDTHS[state]));
    at += WIDTHS[state];
  }
}
`,
    );
    return code`${join(extras)}if (next === ${index}) {
  if (at > end) return undefined;
  ${read}
  given |= ${1 << index};
  ${step(index + 1)}
}`;
  });
  // An object literal is made faster than its keys are added, so each set of frequent keys has one.
  const frequent = [...attributes.keys()].filter((index) => isFrequent(attributes[index]));
  const literals = Array.from({ length: 2 ** frequent.length }, (_, set) => {
    const members = frequent.filter((_, at) => set & (1 << at));
    const properties = members.map(
      (index) => code`${propertyKey(attributes[index].key)}: ${variable(index)}`,
    );
    const given = members.reduce((bits, index) => bits | (1 << index), 0);
    return code`case ${given}: value = { ${join(properties, ', ')} }; break;`;
  });
  const stores = attributes
    .flatMap(({ key }, index) => [
      ...extrasBefore(list, index),
      { key, bit: 1 << index, variable: variable(index) },
    ])
    .map(({ key, bit, variable }) => code`if (given & ${bit}) value${access(key)} = ${variable};`);
  const variables = [
    ...[...attributes.keys()].map(variable),
    ...allExtras(list).map((extra) => extra.variable),
  ];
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
  ${join([code`const unit = 1;`, nameTable(list)])}
  let at = input.cursor;
  let list: Record<string, unknown>[] | undefined;
  for (;;) {
    let given = 0, next, ${join(variables, ', ')};
    ${join([step(0), ...reads])}
    let value: Record<string, unknown>;
    switch (given) {
      ${join(literals.reverse())}
      default:
        value = {};
        ${join(stores)}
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
  return join(
    [list.extras.length > 0 && extraTables(list), writeList(list), readList(list)],
    '\n\n',
  );
}
