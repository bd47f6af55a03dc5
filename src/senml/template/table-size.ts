import {
  isPlain,
  PLACEHOLDER,
  spell,
  type Template,
  type TemplateRecord,
  type Text,
} from './template.js';

/** With more varying strings than this, a table is used without comparing all the pairs. */
const MAX_COMPARED = 64;

/**
 * How many entries the encoder's own string table needs. It is 0 when the template settles, for all
 * values, which strings are hits and with which index: these are then part of the constants.
 */
export function runTimeTableSize({ sections }: Template): number {
  const bySection = sections.map(({ records }) => records.flatMap(textsOf));
  const lastWithText = bySection.map((texts) => texts.length > 0).lastIndexOf(true);
  const distinct = new Map<string, Text>();
  let others = 0;
  let mayBeSkipped = false;

  sections.forEach(({ records, repeat }, index) => {
    mayBeSkipped ||= records.some((record) => record.flag && textsOf(record).length > 0);
    for (const text of bySection[index]) {
      const { field } = text;
      const rounds = repeat?.max ?? 1;
      if (field?.kind === 'choice') others += Math.min(rounds, field.choices.length);
      else if (field && (repeat || !isPlain(field))) others += rounds;
      else distinct.set(`${field?.name ?? ''} ${spell(text)}`, text);
      mayBeSkipped ||= repeat?.min === 0 && index < lastWithText;
    }
  });
  const isSettled = others === 0 && !mayBeSkipped && !mayCoincide([...distinct.values()]);
  return isSettled ? 0 : distinct.size + others;
}

/** The empty string never joins the table. */
function textsOf({ values }: TemplateRecord): Text[] {
  return [...values.values()].filter(
    (value): value is Text => value.kind === 'string' && (!!value.field || spell(value) !== ''),
  );
}

function mayCoincide(texts: Text[]): boolean {
  const spellings = texts.map((text) => spell(text));
  const varying = [...texts.keys()].filter((index) => texts[index].field !== undefined);
  if (varying.length > MAX_COMPARED) return true;
  return varying.some((one) =>
    spellings.some((spelling, other) => other !== one && mayEqual(spellings[one], spelling)),
  );
}

function mayEqual(a: string, b: string): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    if (a[index] !== b[index] && a[index] !== PLACEHOLDER && b[index] !== PLACEHOLDER) return false;
  }
  return true;
}
