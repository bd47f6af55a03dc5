/** Values for a template, and the same as test vectors in C. */
import { byteArray, headerFile, initialized, typedefStruct } from '../../codegen/c/c-text.js';
import { hasValues, literal } from './header.js';
import { clamp, repeatsOf, type Field, type Template } from './template.js';
import type { FieldValue, Scope, Values } from './values.js';

/** Each kind of sample, in the order of the vectors. */
const KINDS = ['ordinary', 'least', 'greatest', 'round'] as const;
type Kind = (typeof KINDS)[number];

/** Longer repeats would make the vectors large. */
const MAX_ROUNDS = 3;

function sample(field: Field, kind: Kind, round: number): FieldValue {
  const byKind = (...values: number[]) => values[KINDS.indexOf(kind)];
  switch (field.kind) {
    case 'boolean':
      // Only one round lacks the records with $if, so that every pack has a reading.
      return kind === 'round' && round === 1 ? 0 : 1;
    case 'choice':
      return (byKind(0, 0, field.choices.length - 1, 1) + round) % field.choices.length;
    case 'number': {
      const wanted = byKind(231, field.min, field.max - round, -100 * round);
      return clamp(wanted, field);
    }
    default: {
      const length = field.isFixed
        ? field.length
        : byKind(Math.min(3, field.length), 0, field.length, 1);
      const byteAt = (at: number) =>
        field.kind === 'data' ? (251 + 37 * at) % 256 : 0x30 + (at % 10);
      return Uint8Array.from({ length }, (_, at) => byteAt(at + round));
    }
  }
}

/** The ordinary sample has each record of the template once. */
export function sampleValues(template: Template, kind: Kind = 'ordinary'): Values {
  const scope = (fields: Field[], round: number): Scope =>
    new Map(fields.map((field) => [field, sample(field, kind, round)]));
  const most = kind === 'greatest' || kind === 'round' ? MAX_ROUNDS : 1;
  const rounds = repeatsOf(template).map((repeat) => {
    const length = Math.min(repeat.max, most);
    return [repeat, Array.from({ length }, (_, round) => scope(repeat.fields, round))] as const;
  });
  return { fields: scope(template.fields, 0), rounds: new Map(rounds) };
}

function initializers(scope: Scope): string[] {
  return Array.from(scope, ([field, given]) => {
    if (field.kind === 'number') return literal(given as number, field);
    if (typeof given === 'number') return field.kind === 'boolean' ? `${given === 1}` : `${given}`;
    const array = `{${given.join(', ') || 0}}`;
    return field.kind === 'data' && !field.isFixed ? `{${given.length}, ${array}}` : array;
  });
}

function valuesInitializer({ fields, rounds }: Values): string {
  const repeats = Array.from(rounds, ([repeat, scopes]) => {
    const items = scopes.map((scope) => `{${initializers(scope).join(', ')}}`);
    return `{${items.length}${repeat.fields.length > 0 ? `, {${items.join(', ')}}` : ''}}`;
  });
  return `{${[...initializers(fields), ...repeats].join(', ')}}`;
}

/** `encode` gives the expected bytes. It is the library's coder, not the encoder's own plan. */
export function renderVectors(
  name: string,
  template: Template,
  encode: (values: Values) => Uint8Array,
): string {
  const kinds = hasValues(template) ? KINDS : KINDS.slice(0, 1);
  const count = `${name.toUpperCase()}_VECTOR_COUNT`;
  const packs = kinds.map((kind) =>
    byteArray(`${name}_${kind}_pack`, encode(sampleValues(template, kind))),
  );
  const vectors = kinds.map((kind) => {
    const values = hasValues(template)
      ? `, ${valuesInitializer(sampleValues(template, kind))}`
      : '';
    return `{${name}_${kind}_pack, sizeof ${name}_${kind}_pack${values}},`;
  });
  const members = ['const uint8_t *bytes;', 'size_t size;'];
  if (hasValues(template)) members.push(`${name}_values values;`);
  return headerFile(
    `${name.toUpperCase()}_VECTORS_H`,
    `#include "${name}.h"`,
    `/* Values, and the bytes that ${name}_encode must give for them. */\n${typedefStruct(`${name}_vector`, members)}`,
    ...packs,
    `#define ${count} ${kinds.length}`,
    initialized(`static const ${name}_vector ${name}_vectors[${count}]`, vectors),
  );
}
