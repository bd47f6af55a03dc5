import type { FieldDatatype, FieldLayout, PackLayout } from '../../senml/exi/layout.js';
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

function writeValue(datatype: FieldDatatype, value: Source, partition: number): Source {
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

function collectField({ label }: FieldLayout, index: number): Source {
  return code`
      case ${label}: field${index} = value; break;`;
}

function writeField({ datatype }: FieldLayout, index: number, stride: number): Source {
  const value = code`field${index}`;
  return code`
    if (${value} !== undefined) {
      if (!(${hasType(datatype, value)})) return false;
      writer.writeBits(CODES[state * ${stride} + ${index}], WIDTHS[state]);
      state = ${index + 1};
      ${writeValue(datatype, value, index)};
    }`;
}

/** The module that exports `writePack`. `root` is the path from it to `src`. */
export function writerSource(layout: PackLayout, root: string): Source {
  const { fields, states, startPack, firstRecord, nextRecord, endPack } = layout;
  const stride = fields.length + 1;
  const variables = fields.map((_, index) => code`field${index}: unknown`);
  return code`import { locate } from ${`${root}/common/errors.js`};
import type { BitWriter } from ${`${root}/exi/channel/bit-writer.js`};
import { writeDouble } from ${`${root}/exi/datatype/double.js`};
import type { ValueTableWriter } from ${`${root}/exi/tables/value-table-writer.js`};
import { isObject } from ${`${root}/senml/record.js`};

const LABELS = ${fields.map(({ label }) => label)};
const WIDTHS = ${states.map(({ width }) => width)};
/** For each state, the event code of each field and then that of the record's end. */
const CODES = ${states.flatMap((state) => [...state.fieldCodes, state.endCode])};

function writeRecord(writer: BitWriter, strings: ValueTableWriter, record: object, index: number): boolean {
  let ${join(variables, ', ')};
  // One pass over the labels present is much faster than asking objects of many shapes for each.
  for (const label in record) {
    if (!Object.prototype.hasOwnProperty.call(record, label)) continue;
    const value = (record as Record<string, unknown>)[label];
    switch (label) {${join(fields.map(collectField).reverse())}
      default: if (value !== undefined) return false;
    }
  }
  let state = 0;
  try {${join(fields.map((field, index) => writeField(field, index, stride)))}
  } catch (error) {
    throw locate(error, { record: index, label: LABELS[state - 1] });
  }
  writer.writeBits(CODES[state * ${stride} + ${fields.length}], WIDTHS[state]);
  return state !== 0 || isObject(record);
}

/** Writes the body for one record or more. Gives up, with false, at one that the schema excludes. */
export function writePack(writer: BitWriter, strings: ValueTableWriter, pack: readonly unknown[]): boolean {
  writer.writeBits(${startPack.code}, ${startPack.width});
  writer.writeBits(${firstRecord.code}, ${firstRecord.width});
  for (let index = 0; index < pack.length; index++) {
    const record = pack[index];
    if (index > 0) writer.writeBits(${nextRecord.code}, ${nextRecord.width});
    if (typeof record !== "object" || record === null) return false;
    if (!writeRecord(writer, strings, record, index)) return false;
  }
  writer.writeBits(${endPack.code}, ${endPack.width});
  return true;
}
`;
}
