/** Random templates and values, and the pack that they stand for. Shares no code with src/. */

import fc from 'fast-check';

const LARGEST = 10 ** 15 - 1;
const TYPES = [8, 16, 32, 64].flatMap((bits) => [`int${bits}`, `uint${bits}`]);

function rangeOf({ type, min, max }) {
  const bits = Number(type.replace(/\D/g, ''));
  const lowest = type.startsWith('u') ? 0 : -(2 ** (bits - 1));
  return [min ?? Math.max(lowest, -LARGEST), max ?? Math.min(lowest + 2 ** bits - 1, LARGEST)];
}

/** The first marker of each field of some records. */
function fieldsOf(records) {
  const fields = new Map();
  for (const [label, value] of records
    .filter((record) => !record.$repeat)
    .flatMap(Object.entries)) {
    const field = label === '$if' ? { $field: value } : value;
    if (field.$field && !fields.has(field.$field)) fields.set(field.$field, { ...field, label });
  }
  return [...fields.values()];
}

function fieldValue(field) {
  if (field.choices) return fc.nat(field.choices.length - 1);
  const lengths = { minLength: field.length ?? 0, maxLength: field.length ?? field.maxLength };
  if (field.label === 'vd') {
    const bytes = fc.uint8Array(lengths);
    return field.length ? bytes : bytes.map((bytes) => ({ size: bytes.length, bytes }));
  }
  if (lengths.maxLength) {
    // With so few letters, ids often equal each other and the constants of `anyTemplate`.
    const unit = fc.oneof(
      { weight: 9, arbitrary: fc.constantFrom('a', 'b') },
      fc.constantFrom(' ', '~'),
    );
    return fc.string({ unit, ...lengths });
  }
  if (!field.type) return fc.boolean();
  const [min, max] = rangeOf(field);
  const any = fc.bigInt(BigInt(min), BigInt(max)).map(Number);
  const edge = fc.constantFrom(min, max, 0, 1, -1, 127, 128, 129, -128, -129, 16384, -16385);
  const rounded = fc.tuple(any, fc.nat(14)).map(([n, zeros]) => n - (n % 10 ** zeros));
  const short = fc.tuple(any, fc.nat(14)).map(([n, cut]) => Math.trunc(n / 10 ** cut));
  return fc.oneof(any, edge, rounded, short).map((n) => Math.min(Math.max(n, min), max) + 0);
}

export function anyValues(template) {
  const entries = template.filter((entry) => !entry.$version);
  const scope = (records) => fieldsOf(records).map((field) => [field.$field, fieldValue(field)]);
  const repeats = entries
    .filter((entry) => entry.$repeat)
    .map((repeat) => {
      const item = fc.record(Object.fromEntries(scope(repeat.records)));
      const minLength = repeat === entries[0] ? 1 : 0;
      return [repeat.$repeat, fc.array(item, { minLength, maxLength: repeat.max, size: 'max' })];
    });
  return fc.record(Object.fromEntries([...scope(entries), ...repeats]));
}

export function packOf(template, values) {
  const entries = template.filter((entry) => !entry.$version);
  const fields = fieldsOf(entries);
  const fill = (marker) => {
    if (!marker.$field) return marker;
    const { decimals = 0, choices, label } = fields.find((field) => field.$field === marker.$field);
    const value = choices?.[values[marker.$field]] ?? values[marker.$field];
    if (label === 'vd') return Buffer.from(value.bytes ?? value).toString('base64url');
    if (typeof value === 'string') return (marker.prefix ?? '') + value + (marker.suffix ?? '');

    return typeof value === 'number' ? Number(`${value}e${-decimals}`) : value;
  };
  return entries.flatMap(({ $if, ...entry }) =>
    $if && !values[$if]
      ? []
      : entry.$repeat
        ? values[entry.$repeat].flatMap((item) => packOf(entry.records, item))
        : Object.fromEntries(Object.entries(entry).map(([label, value]) => [label, fill(value)])),
  );
}

const constantText = fc.constantFrom(
  '',
  'a',
  'b',
  'ab',
  'ba',
  'aé',
  'Cel',
  '"*/\\\n??/',
  '😀',
  'x'.repeat(126),
  'é'.repeat(130),
);
const varyingText = fc
  .tuple(
    fc.constantFrom('x', 'y'),
    fc.constantFrom(1, 2),
    fc.constantFrom('', 'a', 'é', 'urn:'),
    fc.constantFrom('', '', 'é'),
  )
  .map(([name, length, prefix, suffix]) => ({ $field: name + length, length, prefix, suffix }));
const varyingNumber = fc
  .tuple(fc.constantFrom(...TYPES), fc.integer({ min: -18, max: 18 }), fc.boolean())
  .map(([type, decimals, narrow]) => ({
    $field: `${type}_${decimals + 18}_${narrow}`,
    type,
    decimals,
    ...(narrow && { min: type.startsWith('u') ? 3 : -100, max: 120 }),
  }));

function anyRecord(text, vd = fc.constant('aGk')) {
  const number = fc.oneof(varyingNumber, fc.double({ noNaN: true, noDefaultInfinity: true }));
  const vb = fc.oneof(fc.boolean(), fc.constant({ $field: 'flag' }));
  const labels = { bn: text, bu: text, n: text, u: text, vs: text, vd, vb };
  for (const label of ['bt', 'bv', 'bs', 't', 'ut', 'v', 's']) labels[label] = number;
  labels.bver = fc.constantFrom(5, 10);
  return fc
    .shuffledSubarray(Object.keys(labels), { maxLength: 6 })
    .chain((chosen) =>
      fc.record(Object.fromEntries(chosen.map((label) => [label, labels[label]]))),
    );
}

export const anyTemplate = fc
  .constantFrom(constantText, fc.oneof(constantText, varyingText))
  .chain((textInRepeats) => {
    const records = fc.array(anyRecord(textInRepeats), { minLength: 1, maxLength: 2 });
    const repeat = fc.record({ max: fc.integer({ min: 1, max: 4 }), records });
    const plain = anyRecord(fc.oneof(constantText, varyingText));
    return fc.array(fc.oneof(plain, plain, repeat), { minLength: 1, maxLength: 4 });
  })
  .map((entries) =>
    entries.map((entry, index) => (entry.records ? { $repeat: `r${index}`, ...entry } : entry)),
  );

const realText = fc.oneof(
  constantText,
  varyingText,
  fc.constantFrom(
    { $field: 'note', maxLength: 2 },
    { $field: 'note', maxLength: 2, prefix: 'é'.repeat(125), suffix: 'b' },
    { $field: 'state', choices: ['a', '', 'ab', '*/é'] },
    { $field: 'state', choices: ['a', '', 'ab', '*/é'], prefix: 'a' },
  ),
);
const realData = fc.constantFrom({ $field: 'blob', maxLength: 7 }, { $field: 'key', length: 2 });
const realRecord = fc
  .tuple(anyRecord(realText, realData), fc.constantFrom(undefined, 'has_a', 'has_b'))
  .map(([record, $if]) => {
    const fields = Object.entries(record).filter(([label]) => !$if || label[0] !== 'b');
    return { ...($if && { $if }), ...Object.fromEntries(fields) };
  });

/** With all that version 2 adds. */
export const anyTemplate2 = fc
  .array(
    fc.oneof(
      realRecord,
      fc.record({
        max: fc.integer({ min: 1, max: 4 }),
        records: fc.array(realRecord, { minLength: 1, maxLength: 2 }),
      }),
    ),
    { minLength: 1, maxLength: 4 },
  )
  .map((entries) => [
    { $version: 2 },
    ...entries.map((entry, index) => (entry.records ? { $repeat: `r${index}`, ...entry } : entry)),
  ]);
