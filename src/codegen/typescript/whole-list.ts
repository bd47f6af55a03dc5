/**
 * One function each way for a whole strict, bit-packed list of the records of `inline.ts`. With all
 * widths constant and no state between records, it is the quickest way for the default options.
 * It judges nothing: at any doubt it gives up or throws, and the module's own codec starts over.
 */

import type { Attribute, Header, Type } from '../model/model.js';
import { PUT, readFloat, readHit, STORE, wordAt, WRITE_FLOAT, writeHit } from './inline.js';
import { access, code, join, propertyKey, type Source } from './source.js';

interface EventCode {
  readonly code: number;
  readonly width: number;
}

export interface List {
  readonly header: Header;
  /** The codes before the first record, before each later one, and after the last. */
  readonly start: readonly EventCode[];
  readonly next: EventCode;
  readonly end: EventCode;
  readonly record: Type;
  /** The keys whose short forms are coded in line. */
  readonly frequent: readonly string[];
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
    return code`if (given & ${1 << index} && (item = value${access(attribute.key)}) !== undefined) {
  bits = ${index} - state;
  ${write}
  state = ${index + 1};
  width = ${states[index + 1].width};
}`;
  });
  // A switch compares strings in order.
  const keys = attributes.map(({ key }) => key);
  const cases = [...new Set([...list.frequent, ...keys])].map(
    (key) => code`case ${key}: given |= ${1 << keys.indexOf(key)}; break;`,
  );
  const { next, end } = list;
  return code`export function writeList(out: BitWriter, strings: MappedValueWriter, list: readonly unknown[]): boolean {
  ${join(opening(list).map((part) => code`out.put(${part.code}, ${part.width});`))}
  const unit = 1;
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
  return true;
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
    if (width === 0) return code`next = ${state};`;
    return code`next = ${state} + (${wordAt(code`at`)} >>> ${32 - width});
at += ${width};`;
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
    return code`if (next === ${index}) {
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
  const stores = attributes.map(
    ({ key }, index) => code`if (given & ${1 << index}) value${access(key)} = ${variable(index)};`,
  );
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
  const unit = 1;
  let at = input.cursor;
  let list: Record<string, unknown>[] | undefined;
  for (;;) {
    let given = 0, next, ${join([...attributes.keys()].map(variable), ', ')};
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
  return join([writeList(list), readList(list)], '\n\n');
}
