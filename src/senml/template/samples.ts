/** Values for a template, the packs that they stand for, and both as test vectors in C. */
import { byteArray, headerFile, initialized, typedefStruct } from '../../codegen/c/c-text.js';
import { toBase64Url } from '../../common/base64.js';
import { fromCodeUnits } from '../../common/text-encodings.js';
import { encode, type EncodeOptions } from '../formats/exi/codec.js';
import type { Pack } from '../record.js';
import { hasValues, literal } from './header.js';
import { repeatsOf, type Field, type Repeat, type Template, type Value } from './template.js';

/** Each kind of sample, in the order of the vectors. */
const KINDS = ['ordinary', 'least', 'greatest', 'round'] as const;
type Kind = (typeof KINDS)[number];

/** Longer repeats would make the vectors large. */
const MAX_ROUNDS = 3;

function roundsOf(repeat: Repeat | undefined, kind: Kind): number[] {
  const most = Math.min(repeat?.max ?? 1, MAX_ROUNDS);
  return Array.from(
    { length: kind === 'greatest' || kind === 'round' ? most : 1 },
    (_, round) => round,
  );
}

/** A number or a choice's index; a boolean as 0 or 1; the bytes of text or data. */
function sample(field: Field, kind: Kind, round: number): number | number[] {
  const byKind = (...values: number[]) => values[KINDS.indexOf(kind)];
  switch (field.kind) {
    case 'boolean':
      // Only one round lacks the records with $if, so that every pack has a reading.
      return kind === 'round' && round === 1 ? 0 : 1;
    case 'choice':
      return (byKind(0, 0, field.choices.length - 1, 1) + round) % field.choices.length;
    case 'number': {
      const wanted = byKind(231, field.min, field.max - round, -100 * round);
      return Math.min(Math.max(wanted, field.min), field.max) + 0;
    }
    default: {
      const length = field.isFixed
        ? field.length
        : byKind(Math.min(3, field.length), 0, field.length, 1);
      const byteAt = (at: number) =>
        field.kind === 'data' ? (251 + 37 * at) % 256 : 0x30 + (at % 10);
      return Array.from({ length }, (_, at) => byteAt(at + round));
    }
  }
}

function valueOf(value: Value, kind: Kind, round: number): string | number | boolean {
  if (value.kind === 'constant') return value.value;
  if (value.kind === 'boolean') return sample(value, kind, round) === 1;
  if (value.kind === 'number') return Number(`${sample(value, kind, round)}e${-value.decimals}`);
  const { prefix, field, suffix } = value;
  if (field === undefined) return prefix + suffix;
  const given = sample(field, kind, round);
  if (field.kind === 'choice') return prefix + field.choices[given as number] + suffix;
  const bytes = Uint8Array.from(given as number[]);
  return prefix + (field.kind === 'data' ? toBase64Url(bytes) : fromCodeUnits(bytes)) + suffix;
}

/** The ordinary sample has each record of the template once. */
export function samplePack({ sections }: Template, kind: Kind = 'ordinary'): Pack {
  return sections.flatMap(({ records, repeat }) =>
    roundsOf(repeat, kind).flatMap((round) =>
      records
        .filter(({ flag }) => !flag || sample(flag, kind, round) === 1)
        .map(({ values }) =>
          Object.fromEntries(
            [...values].map(([label, value]) => [label, valueOf(value, kind, round)]),
          ),
        ),
    ),
  );
}

function initializers(fields: Field[], kind: Kind, round: number): string[] {
  return fields.map((field) => {
    const given = sample(field, kind, round);
    if (field.kind === 'number') return literal(given as number, field);
    if (typeof given === 'number') return field.kind === 'boolean' ? `${given === 1}` : `${given}`;
    const array = `{${given.join(', ') || 0}}`;
    return field.kind === 'data' && !field.isFixed ? `{${given.length}, ${array}}` : array;
  });
}

function valuesInitializer(template: Template, kind: Kind): string {
  const repeats = repeatsOf(template).map((repeat) => {
    const items = roundsOf(repeat, kind).map(
      (round) => `{${initializers(repeat.fields, kind, round).join(', ')}}`,
    );
    return `{${items.length}${repeat.fields.length > 0 ? `, {${items.join(', ')}}` : ''}}`;
  });
  return `{${[...initializers(template.fields, kind, 0), ...repeats].join(', ')}}`;
}

/** The expected bytes come from `senml.encode`, not from the encoder's own plan. */
export function renderVectors(name: string, template: Template, options: EncodeOptions): string {
  const kinds = hasValues(template) ? KINDS : KINDS.slice(0, 1);
  const count = `${name.toUpperCase()}_VECTOR_COUNT`;
  const packs = kinds.map((kind) =>
    byteArray(`${name}_${kind}_pack`, encode(samplePack(template, kind), options)),
  );
  const vectors = kinds.map((kind) => {
    const values = hasValues(template) ? `, ${valuesInitializer(template, kind)}` : '';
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
