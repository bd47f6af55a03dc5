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

/** Makes most changes usual ones, and some the nearest that are not. */
function withChanges(anyItems, fields) {
  return fc.tuple(anyItems, fc.infiniteStream(fc.nat(9))).map(([items, dice]) => {
    items.slice(1).forEach((item, before) => {
      for (const field of fields) {
        const [least, most = least] = [field.change].flat();
        const middle = Math.floor((least + most) / 2);
        const changes = [least, least, most, most, middle, middle, middle, least - 1, most + 1];
        const value = items[before][field.$field] + changes[dice.next().value];
        const [min, max] = rangeOf(field);
        if (value >= min && value <= max) item[field.$field] = value;
      }
    });
    return items;
  });
}

export function anyValues(template) {
  const entries = template.filter((entry) => !entry.$version);
  const scope = (records) => fieldsOf(records).map((field) => [field.$field, fieldValue(field)]);
  const repeats = entries
    .filter((entry) => entry.$repeat)
    .map((repeat) => {
      const item = fc.record(Object.fromEntries(scope(repeat.records)));
      const minLength = repeat === entries[0] ? 1 : 0;
      const items = fc.array(item, { minLength, maxLength: repeat.max, size: 'max' });
      const changing = fieldsOf(repeat.records).filter(({ change }) => change !== undefined);
      return [repeat.$repeat, changing.length > 0 ? withChanges(items, changing) : items];
    });
  return fc.record(Object.fromEntries([...scope(entries), ...repeats]));
}

/** What the member can hold and the template does not allow, if there is such a thing. */
function invalidValue(field, value) {
  if (field.choices) return 255;
  if (field.label === 'vd') return field.length ? value : { ...value, size: 255 };
  if (typeof value === 'string') return '\n'.repeat(field.length ?? field.maxLength + 1);
  if (!field.type) return value;
  const [[min, max], [lowest, highest]] = [rangeOf(field), rangeOf({ type: field.type })];
  if (min > lowest && (value % 2 === 0 || max === highest)) return min - 1;
  return max < highest || field.type.endsWith('64') ? max + 1 : value;
}

/** Makes the members invalid that are not sent. A device schema sends those under several flags. */
export function spoilAbsent(template, values, isDeviceSchema) {
  const spoilt = { ...values };
  for (const { $repeat, records } of template.filter((entry) => entry.$repeat)) {
    spoilt[$repeat] = values[$repeat].map((item) => spoilAbsent(records, item, isDeviceSchema));
  }
  for (const field of fieldsOf(template)) {
    const name = field.$field;
    const users = template.filter((it) => Object.values(it).some(({ $field }) => $field === name));
    const flags = [...new Set(users.map(({ $if }) => $if))];
    if (flags.some((flag) => !flag || values[flag]) || (isDeviceSchema && flags.length > 1))
      continue;
    spoilt[name] = invalidValue(field, values[name]);
  }
  return spoilt;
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

const CHANGES = [undefined, 0, 5, -200, [-8, 7], [-1, 1], [3, 200], [-255, 255]];
const WIDE_CHANGES = [...CHANGES, [-2048, 2047], [60_000, 60_002], -65_535];
const BOUNDS = [{}, {}, {}, { min: 7, max: 7 }, { min: 100, max: 127 }, { max: 100 }];
const WIDE_BOUNDS = [...BOUNDS, { min: 5, max: 4100 }, { min: 5, max: 4101 }];

/** Gives the numbers other bounds, and most of those in a repeat a usual change. */
function upgrade([[, ...entries], dice]) {
  const pick = (list) => list[dice.next().value % list.length];
  const upgraded = (records, isInRepeat, known) =>
    records.map((record) => {
      if (record.$repeat) {
        return { ...record, max: 2 * record.max, records: upgraded(record.records, true, {}) };
      }
      const settings = (field) => {
        const isWide = !field.type.endsWith('8');
        const change = isInRepeat ? pick(isWide ? WIDE_CHANGES : CHANGES) : undefined;
        const bounds = 'min' in field ? {} : pick(isWide ? WIDE_BOUNDS : BOUNDS);
        return { ...field, ...bounds, ...(change !== undefined && { change }) };
      };
      const labels = Object.entries(record).map(([label, value]) => [
        label,
        value.type ? (known[value.$field] ??= settings(value)) : value,
      ]);
      return Object.fromEntries(labels);
    });
  return [{ $version: 3 }, ...upgraded(entries, false, {})];
}

const inVersion3 = (any) => fc.tuple(any, fc.infiniteStream(fc.nat())).map(upgrade);

export const anyTemplate3 = inVersion3(anyTemplate2);

const name = fc.constantFrom(
  'a',
  'b',
  'c/1',
  { $field: 'place', choices: ['in', 'out', 'up'] },
  { $field: 'kind', choices: ['x', 'y'], prefix: 'k', suffix: '.1' },
);
const reading = fc
  .tuple(
    fc.record(
      {
        $if: fc.constantFrom('has_a', 'has_b'),
        n: name,
        u: fc.constantFrom('Cel', { $field: 'unit', choices: ['V', 'A'] }),
        t: fc.oneof(varyingNumber, fc.constant(-5)),
        ut: varyingNumber,
      },
      { requiredKeys: ['n'], noNullPrototype: true },
    ),
    fc.oneof(
      { weight: 4, arbitrary: fc.record({ v: varyingNumber }) },
      fc.record({ v: varyingNumber, s: varyingNumber }),
      fc.record({ s: varyingNumber }),
      fc.record({ vb: fc.constantFrom(true, { $field: 'flag' }) }),
      fc.record({ vs: realText }),
      fc.record({ vd: realData }),
    ),
  )
  .map(([labels, value]) => ({ ...labels, ...value }));
const bases = fc.record(
  {
    bn: fc.constantFrom('dev:', { $field: 'site', choices: ['p', 'q'], suffix: ':' }),
    bu: fc.constant('K'),
    bt: varyingNumber,
    bv: varyingNumber,
  },
  { requiredKeys: ['bn'], noNullPrototype: true },
);
const rounds = fc.record({
  max: fc.integer({ min: 1, max: 4 }),
  records: fc
    .tuple(fc.array(bases, { maxLength: 1 }), fc.array(reading, { minLength: 1, maxLength: 3 }))
    .map((lists) => lists.flat()),
});

/** Its packs are valid SenML, if they have a reading. */
export const anyValidTemplate = inVersion3(
  fc
    .tuple(
      fc.array(bases, { maxLength: 1 }),
      fc.array(fc.oneof(reading, rounds, rounds), { minLength: 1, maxLength: 3 }),
    )
    .map((lists) => [
      { $version: 2 },
      ...lists.flat().map((entry, at) => (entry.records ? { $repeat: `r${at}`, ...entry } : entry)),
    ]),
);

export function hasReading(pack) {
  return pack.some((record) => Object.keys(record).some((label) => label[0] !== 'b'));
}
