import { byteLines, indent } from '../../codegen/c/c-text.js';
import { append } from '../../common/collections.js';
import { BitWriter } from '../../exi/channel/bit-writer.js';
import { literal } from './header.js';
import { stepsOf, type Plan } from './plan.js';
import {
  clamp,
  isPlain,
  mantissaBytes,
  type BooleanField,
  type NumberField,
  type Template,
  type TemplateRecord,
  type TextField,
} from './template.js';

type Field = NumberField | BooleanField | TextField;

const EXPLANATION = `/*
 * Instead of calling the encoder, copy this pack and overwrite its values (RFC 8428 section 8).
 *   Text:    LENGTH printable ASCII characters at OFFSET.
 *   Boolean: 0 or 1 at OFFSET.
 *   Number:  valid from MIN to MAX. Put 1 at SIGN if it is negative, and go on with -value - 1;
 *            otherwise put 0 there. Then fill all LENGTH bytes at OFFSET with 7 bits each, low
 *            bits first, adding 0x80 to each but the last. Without negative values there is no SIGN.
 * A field that stands in several places also has OFFSET2, SIGN2 and so on: patch them all.
 */`;

export function hasOneShape({ sections }: Template): boolean {
  const isFixed = ({ flag, values }: TemplateRecord) =>
    !flag && [...values.values()].every((value) => value.kind !== 'string' || isPlain(value.field));
  return sections.every(({ records, repeat }) => !repeat && records.every(isFixed));
}

/** The header's part for patching. `plan` is byte-aligned, and all its packs have one shape. */
export function renderPatch(name: string, plan: Plan): string {
  const writer = new BitWriter();
  writer.byteAligned = true;
  const offsets = new Map<Field, number[]>();
  for (const { lead, write } of stepsOf(plan.runs)) {
    writer.writeBytes(lead.bytes);
    if (write === undefined || !('name' in write)) continue;
    append(offsets, write, writer.bitLength / 8);
    if (write.kind === 'number') writeFullWidthNumber(writer, write);
    else if (write.kind === 'text') writer.writeCharacters('0'.repeat(write.length));
    else writer.writeBoolean(false);
  }

  const bytes = [...writer.take()];
  const prefix = `${name}_patch`.toUpperCase();
  return [
    EXPLANATION,
    `#define ${prefix}_SIZE ${bytes.length}`,
    [`#define ${prefix}_BYTES {`, ...indent(byteLines(bytes), '}')].join(' \\\n'),
    `static const uint8_t ${name}_patch_pack[${prefix}_SIZE] = ${prefix}_BYTES;`,
    ...[...offsets].flatMap(([field, starts]) =>
      macrosOf(field, starts).map(
        (macro) => `#define ${prefix}_${field.name.toUpperCase()}_${macro}`,
      ),
    ),
  ].join('\n');
}

/** Writes the valid value nearest to zero, padded to the room that every other needs. */
function writeFullWidthNumber(writer: BitWriter, field: NumberField): void {
  const value = clamp(0, field);
  writer.writeBoolean(value < 0);
  let rest = value < 0 ? -value - 1 : value;
  for (let left = mantissaBytes(field); left > 0; left--, rest = Math.floor(rest / 128)) {
    writer.writeBits((rest % 128) + (left > 1 ? 0x80 : 0), 8);
  }
  writer.writeInteger(0 - field.decimals);
}

function macrosOf(field: Field, starts: number[]): string[] {
  const places = starts.flatMap((start, index) => {
    const ordinal = index === 0 ? '' : index + 1;
    if (field.kind !== 'number') return [`OFFSET${ordinal} ${start}`];
    const offset = `OFFSET${ordinal} ${start + 1}`;
    return field.min < 0 ? [`SIGN${ordinal} ${start}`, offset] : [offset];
  });
  if (field.kind === 'boolean') return places;
  if (field.kind !== 'number') return [...places, `LENGTH ${field.length}`];
  const range = [`MIN ${literal(field.min, field)}`, `MAX ${literal(field.max, field)}`];
  return [...places, `LENGTH ${mantissaBytes(field)}`, ...range];
}
