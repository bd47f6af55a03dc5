/** The schemaId of a template's frames. `shape.ts` says why it can never change. */
import { utf8 } from '../../common/text-encodings.js';
import type { Field, Template, TemplateRecord, Value } from '../template/template.js';

const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const LENGTH = 3;
/** The greatest safe prime that three digits hold. */
const MODULUS = 238_307;

function describeField(field: Field): unknown[] {
  const { kind, name } = field;
  switch (field.kind) {
    case 'boolean':
      return [kind, name];
    case 'choice':
      return [kind, name, field.choices];
    case 'number': {
      const { decimals, min, max, change } = field;
      return [kind, name, decimals, min, max, ...(change ? [change.min, change.max] : [])];
    }
    default:
      return [kind, name, field.length, field.isFixed];
  }
}

function describeValue(value: Value): unknown[] {
  if (value.kind === 'constant') return [value.value];
  if (value.kind !== 'string') return [{ field: value.name }];
  const { prefix, field, suffix } = value;
  return field ? [prefix, { field: field.name }, suffix] : [prefix];
}

function describeRecord({ flag, values }: TemplateRecord): unknown[] {
  const labels = [...values.keys()].sort();
  return [
    flag?.name ?? '',
    ...labels.map((label) => [label, ...describeValue(values.get(label)!)]),
  ];
}

/** All that gives a frame its meaning. The version, the layout and the order of keys give it none. */
export function describeTemplate({ fields, sections }: Template): string {
  const described = sections.map(({ records, repeat }) => [
    repeat ? [repeat.name, repeat.max, repeat.fields.map(describeField)] : [],
    records.map(describeRecord),
  ]);
  return JSON.stringify([fields.map(describeField), described]);
}

/**
 * The description in UTF-8, read as one big-endian number, modulo a prime. Unlike a hash that is cut
 * short, that is sure to change if one digit or letter is replaced, or two adjacent ones.
 */
export function fingerprint(template: Template): string {
  const bytes = utf8(describeTemplate(template));
  let rest = bytes.reduce((sum, byte) => (sum * 256 + byte) % MODULUS, 0);
  let id = '';
  for (; id.length < LENGTH; rest = Math.floor(rest / DIGITS.length)) {
    id = DIGITS[rest % DIGITS.length] + id;
  }
  return id;
}
