import type { FieldDatatype, FieldLayout, PackLayout } from '../../senml/exi/layout.js';
import { code, join, type Source } from './source.js';

const PLACEHOLDERS = { string: '', double: 0, integer: 0, boolean: false };

function readValue(datatype: FieldDatatype, partition: number): Source {
  switch (datatype) {
    case 'string':
      return code`budget.count(strings.read(reader, ${partition}))`;
    case 'boolean':
      return code`reader.readBoolean()`;
    case 'double':
      return code`readFinite(reader, LABELS[${partition}])`;
    case 'integer':
      return code`readSafeInteger(reader, LABELS[${partition}])`;
  }
}

/** For each event code of a state: the index of its field, the end (one more), or -1. */
function meanings({ states }: PackLayout, state: number): number[] {
  const { width, fieldCodes, endCode } = states[state];
  return Array.from({ length: 2 ** width }, (_, code) => [...fieldCodes, endCode].indexOf(code));
}

function readEvent(layout: PackLayout, state: number): Source {
  return code`AFTER_${state}[reader.readBits(${layout.states[state].width})]`;
}

function readField(layout: PackLayout, { datatype }: FieldLayout, index: number): Source {
  return code`
    if (next === ${index}) {
      field${index} = ${readValue(datatype, index)};
      present |= ${2 ** index};
      next = -1;
      next = ${readEvent(layout, index + 1)};
    }`;
}

/** An object literal for each combination of the `frequent` fields. */
function literalShapes({ fields }: PackLayout, frequent: readonly string[]): Source[] {
  let combinations: number[][] = [[]];
  fields.forEach(({ label }, index) => {
    if (!frequent.includes(label) || label === '__proto__') return;
    combinations = combinations.flatMap((others) => [[...others, index], others]);
  });
  return combinations.map((indexes) => {
    const properties = indexes.map((index) => code`${fields[index].label}: field${index}`);
    return code`
    case ${indexes.reduce((bits, index) => bits + 2 ** index, 0)}: return { ${join(properties, ', ')} };`;
  });
}

function assignField({ label }: FieldLayout, index: number): Source {
  const assignment =
    label === '__proto__'
      ? code`setField(record, ${label}, field${index})`
      : code`record[${label}] = field${index}`;
  return code`
  if (present & ${2 ** index}) ${assignment};`;
}

/**
 * The module that exports `readPack`. `root` is the path from it to `src`. Records that have only
 * `frequent` labels are made in one step, which is faster than adding their fields in turn.
 */
export function readerSource(
  layout: PackLayout,
  root: string,
  frequent: readonly string[],
): Source {
  const { fields, states, startPack, firstRecord, nextRecord, endPack } = layout;
  const tables = states.map(
    (_, state) => code`const AFTER_${state} = ${meanings(layout, state)};\n`,
  );
  const variables = fields.map(
    ({ datatype }, index) => code`field${index} = ${PLACEHOLDERS[datatype]}`,
  );
  return code`import { locate } from ${`${root}/common/errors.js`};
import type { BitReader } from ${`${root}/exi/channel/bit-reader.js`};
import type { ValueTableReader } from ${`${root}/exi/tables/value-table-reader.js`};
import { invalidEventCode, readFinite, readSafeInteger } from ${`${root}/senml/exi/fields.js`};
import type { PackBudget } from ${`${root}/senml/exi/pack-budget.js`};
import { setField } from ${`${root}/senml/record.js`};

type Fields = Record<string, unknown>;

const LABELS = ${fields.map(({ label }) => label)};
/** For each state, what each event code starts: a field, the end (${fields.length}) or nothing (-1). */
${join(tables)}
function readRecord(reader: BitReader, strings: ValueTableReader, budget: PackBudget): Fields {
  let ${join(variables, ', ')};
  let present = 0;
  let next = ${readEvent(layout, 0)};
  try {${join(fields.map((field, index) => readField(layout, field, index)))}
  } catch (error) {
    throw locate(error, { label: LABELS[next] });
  }
  if (next !== ${fields.length}) throw invalidEventCode(reader);
  switch (present) {${join(literalShapes(layout, frequent))}
  }
  const record: Fields = {};${join(fields.map(assignField))}
  return record;
}

/** Reads the body. Gives up, with undefined, unless it starts with the code of the root element. */
export function readPack(reader: BitReader, strings: ValueTableReader, budget: PackBudget): Fields[] | undefined {
  if (reader.readBits(${startPack.width}) !== ${startPack.code}) return undefined;
  if (reader.readBits(${firstRecord.width}) !== ${firstRecord.code}) return undefined;
  const pack: Fields[] = [];
  try {
    do {
      const record = readRecord(reader, strings, budget);
      budget.countRecord();
      pack.push(record);
    } while (reader.readBits(${nextRecord.width}) !== ${endPack.code});
  } catch (error) {
    throw locate(error, { ...reader.location, record: pack.length });
  }
  return pack;
}
`;
}
