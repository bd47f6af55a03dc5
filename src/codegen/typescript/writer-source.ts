import type { FieldDatatype, PackLayout } from '../../senml/formats/exi/layout.js';
import { fieldIndexes, type CodecOptions } from './codec-options.js';
import { inlineField, LOAD_CHANNEL, PUT_EVENT, STORE_CHANNEL } from './inline-writes.js';
import { code, join, type Source } from './source.js';

function hasType(datatype: FieldDatatype, value: Source): Source {
  switch (datatype) {
    case 'string':
    case 'boolean':
      return code`typeof ${value} === ${datatype}`;
    case 'double':
      return code`typeof ${value} === "number" && Number.isFinite(${value})`;
    case 'integer':
      return code`typeof ${value} === "number" && Number.isSafeInteger(${value})`;
  }
}

function writeValue(datatype: FieldDatatype, value: Source, partition: Source): Source {
  switch (datatype) {
    case 'string':
      return code`strings.write(writer, ${partition}, ${value})`;
    case 'boolean':
      return code`writer.writeBoolean(${value})`;
    case 'double':
      return code`writeDouble(writer, ${value})`;
    case 'integer':
      return code`writer.writeInteger(${value})`;
  }
}

/** Writes any record of the schema, by looking its labels up, and the start of the next. */
function anyRecordWriter({ fields, nextRecord }: PackLayout): Source {
  const datatypes = [...new Set(fields.map(({ datatype }) => datatype))];
  const cases = datatypes.map((datatype) => {
    const indexes = [...fields.keys()].filter((index) => fields[index].datatype === datatype);
    return code`
        ${join(indexes.map((index) => code`case ${index}: `))}
          if (!(${hasType(datatype, code`value`)})) return false;
          ${writeValue(datatype, code`value`, code`field`)};
          break;`;
  });
  return code`
function writeAnyRecord(writer: BitWriter, strings: ValueTableWriter, record: Fields, labels: string[], index: number, isLast: boolean): boolean {
  const values = new Array<unknown>(${fields.length});
  let present = 0;
  for (const label of labels) {
    const value = record[label];
    if (value === undefined) continue;
    const field = fieldOf(label);
    if (field < 0) return false;
    values[field] = value;
    present |= 1 << field;
  }
  let state = 0;
  try {
    for (; present !== 0; present &= present - 1) {
      const field = 31 - Math.clz32(present & -present);
      const value = values[field];
      writeEvent(writer, state, field);
      state = field + 1;
      switch (field) {${join(cases)}
      }
    }
  } catch (error) {
    throw locate(error, { record: index, label: LABELS[state - 1] });
  }
  writeEvent(writer, state, ${fields.length});
  if (!isLast) writer.writeBits(${nextRecord.code}, ${nextRecord.width});
  return state !== 0 || isObject(record);
}
`;
}

/** Writes a record that has only the `frequent` fields, and hands any other on. */
function frequentRecordWriter(
  layout: PackLayout,
  frequent: readonly number[],
  aligned: boolean,
): Source {
  const { fields, states, nextRecord } = layout;
  const padded = (width: number) => (aligned ? (width + 7) & ~7 : width);
  const widthOf = (state: number) => padded(states[state].width);
  const cases = frequent.map(
    (index, bit) => code`\n      case ${fields[index].label}: present |= ${1 << bit}; break;`,
  );
  const variables = frequent.map(
    (index, bit) =>
      code`\n  const field${index} = present & ${1 << bit} ? record[${fields[index].label}] : undefined;`,
  );
  const writes = frequent.map((index) => {
    const { datatype } = fields[index];
    const value = code`field${index}`;
    const write = writeValue(datatype, value, code`${index}`);
    return code`
    if (${value} !== undefined) {
      if (!(${hasType(datatype, value)})) return false;
      event = CODES[state * ${fields.length + 1} + ${index}];
      state = ${index + 1};${inlineField(datatype, value, index, aligned, write)}
      eventWidth = ${widthOf(index + 1)};
    }`;
  });
  return code`
function ${writerName(aligned)}(writer: BitWriter, strings: ValueTableWriter, record: Fields, index: number, isLast: boolean): boolean {
  // V8 makes a for-in loop twice as slow for good once it has met one unusual object.
  const labels = Object.keys(record);
  let present = 0;
  for (let at = 0; at < labels.length; at++) {
    switch (labels[at]) {${join(cases)}
      default: return writeAnyRecord(writer, strings, record, labels, index, isLast);
    }
  }${join(variables)}
  ${LOAD_CHANNEL}
  let state = 0;
  let event: number;
  let eventWidth = ${widthOf(0)};
  try {${join(writes)}
  } catch (error) {
    throw locate(error, { record: index, label: LABELS[state - 1] });
  }
  event = CODES[state * ${fields.length + 1} + ${fields.length}];
  if (!isLast) {
    event = (event << ${padded(nextRecord.width)}) | ${nextRecord.code};
    eventWidth += ${padded(nextRecord.width)};
  }${PUT_EVENT}
  ${STORE_CHANNEL}
  return state !== 0 || isObject(record);
}
`;
}

function writerName(aligned: boolean): Source {
  return aligned ? code`writeAlignedRecord` : code`writePackedRecord`;
}

/** The module that exports `writePack`. */
export function writerSource(layout: PackLayout, { root, frequentLabels }: CodecOptions): Source {
  const { fields, states, startPack, firstRecord, endPack } = layout;
  const cases = fields.map(({ label }, index) => code`\n    case ${label}: return ${index};`);
  const frequent = fieldIndexes(layout, frequentLabels);
  return code`import { locate } from ${`${root}/common/errors.js`};
import type { BitWriter } from ${`${root}/exi/channel/bit-writer.js`};
import { writeDouble } from ${`${root}/exi/datatype/double.js`};
import type { ValueTableWriter } from ${`${root}/exi/tables/value-table-writer.js`};
import { isObject } from ${`${root}/senml/record.js`};

type Fields = Record<string, unknown>;

const LABELS = ${fields.map(({ label }) => label)};
const WIDTHS = ${states.map(({ width }) => width)};
/** For each state, the event code of each field and then that of the record's end. */
const CODES = ${states.flatMap((state) => [...state.fieldCodes, state.endCode])};

function writeEvent(writer: BitWriter, state: number, field: number): void {
  writer.writeBits(CODES[state * ${fields.length + 1} + field], WIDTHS[state]);
}

function fieldOf(label: string): number {
  switch (label) {${join(cases)}
    default: return -1;
  }
}
${anyRecordWriter(layout)}${frequentRecordWriter(layout, frequent, false)}${frequentRecordWriter(layout, frequent, true)}
/** Writes the body for one record or more. Gives up, with false, at one that the schema excludes. */
export function writePack(writer: BitWriter, strings: ValueTableWriter, pack: readonly unknown[]): boolean {
  writer.writeBits(${startPack.code}, ${startPack.width});
  writer.writeBits(${firstRecord.code}, ${firstRecord.width});
  const writeRecord = writer.byteAligned ? ${writerName(true)} : ${writerName(false)};
  for (let index = 0; index < pack.length; index++) {
    const record = pack[index];
    if (typeof record !== "object" || record === null) return false;
    if (!writeRecord(writer, strings, record as Fields, index, index === pack.length - 1)) return false;
  }
  writer.writeBits(${endPack.code}, ${endPack.width});
  return true;
}
`;
}
