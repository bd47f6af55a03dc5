/** What the fields of a template hold, and the pack that this stands for. */
import { toBase64Url } from '../../common/base64.js';
import { fromCodeUnits } from '../../common/text-encodings.js';
import type { Pack, SenmlRecord } from '../record.js';
import { timesTenTo } from '../rules/decimal.js';
import type { Field, Repeat, Template, TemplateRecord, Value } from './template.js';

/** As in the C struct: an integer, the index of a choice, 0 or 1, or the bytes of text or data. */
export type FieldValue = number | Uint8Array;

/** The fields outside the repeats, or those of one round. */
export type Scope = Map<Field, FieldValue>;

export interface Values {
  fields: Scope;
  rounds: Map<Repeat, Scope[]>;
}

export function valueOf(value: Value, scope: Scope): string | number | boolean {
  if (value.kind === 'constant') return value.value;
  if (value.kind === 'boolean') return scope.get(value) === 1;
  if (value.kind === 'number') return timesTenTo(scope.get(value) as number, -value.decimals);
  const { prefix, field, suffix } = value;
  if (field === undefined) return prefix + suffix;
  const given = scope.get(field);
  if (field.kind === 'choice') return prefix + field.choices[given as number] + suffix;
  const spell = field.kind === 'data' ? toBase64Url : fromCodeUnits;
  return prefix + spell(given as Uint8Array) + suffix;
}

function recordsOf(records: TemplateRecord[], scope: Scope): Pack {
  return records
    .filter(({ flag }) => !flag || scope.get(flag) === 1)
    .map(({ values }) => {
      const record: SenmlRecord = {};
      for (const [label, value] of values) record[label] = valueOf(value, scope);
      return record;
    });
}

/** `take` is given the records in order, so that it can stop a pack that grows too large. */
export function expand(
  { sections }: Template,
  { fields, rounds }: Values,
  take: (record: SenmlRecord) => void,
): void {
  for (const { records, repeat } of sections) {
    for (const scope of repeat ? rounds.get(repeat)! : [fields]) {
      for (const record of recordsOf(records, scope)) take(record);
    }
  }
}

export function packOf(template: Template, values: Values): Pack {
  const pack: Pack = [];
  expand(template, values, (record) => pack.push(record));
  return pack;
}
