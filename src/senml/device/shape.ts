/**
 * Which elements and attributes the frames of a template have. Devices in the field depend on this
 * file, `xsd.ts` and `fingerprint.ts`: what they give for a template can never change.
 */
import {
  fieldOf,
  isChanging,
  isReading,
  type BooleanField,
  type ChangingField,
  type Field,
  type Repeat,
  type Template,
  type TemplateRecord,
} from '../template/template.js';

/** The names from a template are in lower case, so these never clash with them. */
export const ELEMENTS = { frame: 'Frame', first: 'First', round: 'Round', step: 'Step' } as const;

/** The fields that are sent if `flag` is true, or without a flag always. */
export interface Group {
  flag?: BooleanField;
  /** These are attributes. */
  plain: Field[];
  /** These are the first children. Each holds its change from the value last sent, or from 0. */
  changing: ChangingField[];
  /** Whether the pack has a reading if the group is sent. */
  hasReading: boolean;
}

/**
 * How the fields of one scope are sent. The first group has no flag, and belongs to the element
 * itself. Each other is a child, in whose place stands an empty element if its flag is false.
 */
export type Form = Group[];

/**
 * Without changing fields, the repeat's element holds a `Round` for each round. With them, it starts
 * with a `First`, and a round whose changes are all usual is a `Step` within the element before it.
 * That nesting lets one bit announce a step, where a choice among step, round and end takes two.
 */
export interface RepeatShape {
  repeat: Repeat;
  form: Form;
  hasSteps: boolean;
}

export interface Shape {
  /** All the fields outside the repeats. They come first, wherever their records stand. */
  form: Form;
  repeats: RepeatShape[];
}

export const NAMES = {
  /** XML reserves the attribute name xmlns. */
  attribute: ({ name }: Field) => (name === 'xmlns' ? 'xmlns.value' : name),
  absent: ({ name }: BooleanField) => `no-${name}`,
  /** A `First` has the field's own name, a `Step` this one, and a `Round` this or the next. */
  usual: ({ name }: ChangingField) => `${name}.usual`,
  unusual: ({ name }: ChangingField) => `${name}.change`,
};

export function shapeOf({ sections, fields }: Template): Shape {
  const outside = sections.flatMap(({ records, repeat }) => (repeat ? [] : records));
  const repeats = sections.flatMap(({ records, repeat }) =>
    repeat
      ? { repeat, form: formOf(records, repeat.fields), hasSteps: repeat.fields.some(isChanging) }
      : [],
  );
  return { form: formOf(outside, fields), repeats };
}

/** Flags keep the order of their records, and `fields` are in the order of their names. */
function formOf(records: TemplateRecord[], fields: Field[]): Form {
  const groupFor = (flag?: BooleanField): Group => ({
    flag,
    plain: [],
    changing: [],
    hasReading: false,
  });
  const always = groupFor();
  const flagged = new Map<Field, Group>();
  /** A field that stands under several flags is always sent. */
  const groups = new Map<Field | undefined, Group>();
  for (const record of records) {
    const { flag } = record;
    if (flag && !flagged.has(flag)) flagged.set(flag, groupFor(flag));
    const group = flag ? flagged.get(flag)! : always;
    group.hasReading ||= isReading(record);
    for (const field of [...record.values.values()].map(fieldOf)) {
      groups.set(field, (groups.get(field) ?? group) === group ? group : always);
    }
  }
  for (const field of fields) {
    if (isChanging(field)) groups.get(field)!.changing.push(field);
    else if (!flagged.has(field)) groups.get(field)!.plain.push(field);
  }
  return [always, ...flagged.values()];
}
