import type { FieldDatatype, PackLayout, RecordState } from '../../senml/formats/exi/layout.js';
import { fieldIndexes, type CodecOptions } from './codec-options.js';
import { INLINE_VARIABLES, inlineBits, inlineValue } from './inline-reads.js';
import { code, join, type Source } from './source.js';

const PLACEHOLDERS = { string: '', double: 0, integer: 0, boolean: false };

function readValue(datatype: FieldDatatype, partition: Source): Source {
  switch (datatype) {
    case 'string':
      return code`strings.read(reader, ${partition})`;
    case 'boolean':
      return code`reader.readBoolean()`;
    case 'double':
      return code`readFinite(reader, LABELS[${partition}])`;
    case 'integer':
      return code`readSafeInteger(reader, LABELS[${partition}])`;
  }
}

/**
 * What event code 0 starts: the index of a field, or the end, which is one past the last field.
 * Every field is optional, so the other codes stand for those that follow (section 8.5.4.3).
 */
function firstMeaning({ fieldCodes, endCode }: RecordState): number {
  return [...fieldCodes, endCode].indexOf(0);
}

/** Adds the fields from `next` on to a record, whichever they are. */
function restReader({ fields }: PackLayout): Source {
  const cases = fields.map(({ label, datatype }, index) => {
    const read = readValue(datatype, code`next`);
    const value = datatype === 'string' ? code`budget.count(${read})` : read;
    const assignment =
      label === '__proto__'
        ? code`setField(record, ${label}, ${value})`
        : code`record[${label}] = ${value}`;
    return code`\n        case ${index}: ${assignment}; break;`;
  });
  return code`
function readRest(reader: BitReader, strings: ValueTableReader, budget: PackBudget, record: Fields, next: number): void {
  while (next !== ${fields.length}) {
    try {
      switch (next) {${join(cases)}
        default: throw invalidEventCode(reader);
      }
    } catch (error) {
      throw locate(error, { label: LABELS[next] });
    }
    next = FIRST_MEANINGS[next + 1] + reader.readBits(WIDTHS[next + 1]);
  }
}
`;
}

/** Reads leading `frequent` fields into an object literal, which is faster than adding each. */
function recordReader(layout: PackLayout, frequent: readonly number[], aligned: boolean): Source {
  const { fields, states } = layout;
  const readEvent = (state: number) =>
    inlineBits(
      states[state].width,
      aligned,
      (bits) => code`next = ${firstMeaning(states[state])} + ${bits}`,
    );
  const variables = frequent.map(
    (index) => code`\n  let field${index} = ${PLACEHOLDERS[fields[index].datatype]};`,
  );
  const reads = frequent.map((index, bit) => {
    const { datatype } = fields[index];
    const read = inlineValue(
      datatype,
      code`field${index}`,
      index,
      aligned,
      readValue(datatype, code`${index}`),
    );
    return code`
    if (next === ${index}) {${read}
      present |= ${1 << bit};
      next = -1;${readEvent(index + 1)}
    }`;
  });
  const lengths = frequent
    .filter((index) => fields[index].datatype === 'string')
    .map((index) => code`field${index}.length`);
  const shapes = Array.from({ length: 2 ** frequent.length }, (_, present) => {
    const properties = frequent
      .filter((_, bit) => present & (1 << bit))
      .map((index) => code`${fields[index].label}: field${index}`);
    const test = present === 0 ? code`default` : code`case ${present}`;
    return code`\n    ${test}: record = { ${join(properties, ', ')} }; break;`;
  });
  return code`
function ${readerName(aligned)}(reader: BitReader, strings: ValueTableReader, budget: PackBudget): Fields {${INLINE_VARIABLES}${join(variables)}
  let present = 0;
  let next = -1;
  try {${readEvent(0)}${join(reads)}
  } catch (error) {
    throw locate(error, { label: LABELS[next] });
  }
  reader.cursor = at;
  let record: Fields;
  switch (present) {${join(shapes.reverse())}
  }
  if (next !== ${fields.length}) readRest(reader, strings, budget, record, next);
  budget.countRecord(${join(lengths, ' + ')});
  return record;
}
`;
}

function readerName(aligned: boolean): Source {
  return aligned ? code`readAlignedRecord` : code`readPackedRecord`;
}

/** The module that exports `readPack`. */
export function readerSource(layout: PackLayout, { root, frequentLabels }: CodecOptions): Source {
  const { fields, states, startPack, firstRecord, nextRecord, endPack } = layout;
  const frequent = fieldIndexes(layout, frequentLabels);
  return code`import { locate } from ${`${root}/common/errors.js`};
import type { BitReader } from ${`${root}/exi/channel/bit-reader.js`};
import { POWERS_OF_TEN } from ${`${root}/exi/datatype/double.js`};
import type { ValueTableReader } from ${`${root}/exi/tables/value-table-reader.js`};
import { invalidEventCode, readFinite, readSafeInteger } from ${`${root}/senml/formats/exi/fields.js`};
import type { PackBudget } from ${`${root}/senml/formats/exi/pack-budget.js`};
import { setField } from ${`${root}/senml/record.js`};

type Fields = Record<string, unknown>;

const LABELS = ${fields.map(({ label }) => label)};
const WIDTHS = ${states.map(({ width }) => width)};
const FIRST_MEANINGS = ${states.map(firstMeaning)};
${restReader(layout)}${recordReader(layout, frequent, false)}${recordReader(layout, frequent, true)}
/** Reads the body. Gives up, with undefined, unless it starts with the code of the root element. */
export function readPack(reader: BitReader, strings: ValueTableReader, budget: PackBudget): Fields[] | undefined {
  if (reader.readBits(${startPack.width}) !== ${startPack.code}) return undefined;
  if (reader.readBits(${firstRecord.width}) !== ${firstRecord.code}) return undefined;
  let pack: Fields[] | undefined;
  try {
    const readRecord = reader.byteAligned ? ${readerName(true)} : ${readerName(false)};
    pack = [readRecord(reader, strings, budget)];
    while (reader.readBits(${nextRecord.width}) !== ${endPack.code}) pack.push(readRecord(reader, strings, budget));
  } catch (error) {
    throw locate(error, { ...reader.location, record: pack?.length ?? 0 });
  }
  return pack;
}
`;
}
