/** The plan from which the C encoder of a template is made to write frames of its device schema. */
import { BitWriter } from '../../exi/channel/bit-writer.js';
import {
  mayLackReading,
  type Bits,
  type Part,
  type Plan,
  type Run,
  type Write,
} from '../template/plan.js';
import {
  flagsOf,
  isChanging,
  type ChoiceField,
  type Field,
  type NumberField,
} from '../template/template.js';
import type { Code, CodedRepeat, Codes } from './codes.js';
import type { DeviceSchema } from './device-schema.js';
import type { Form, Group } from './shape.js';

export function planFrames({ template, shape, id }: DeviceSchema, codes: Codes): Plan {
  const { start, repeats, datatypes } = codes;
  const allChanging: Field[] = repeats.flatMap(({ repeat }) => repeat.fields.filter(isChanging));
  const notesReadings = mayLackReading(template);

  function writeOf(field: Field): Write | undefined {
    if (field.kind === 'boolean') return field;
    if ('length' in field) return { kind: 'list', field };
    const datatype = datatypes.get(field)!;
    const width = 'width' in datatype ? datatype.width : undefined;
    if (isChanging(field))
      return { kind: 'change', field, width: width!, last: allChanging.indexOf(field) };
    if (width === 0) return undefined;
    const hasSign = datatype.kind === 'integer';
    return {
      kind: 'integer',
      field: field.kind === 'choice' ? indexField(field) : field,
      width,
      hasSign,
    };
  }

  function writesOf({ plain, changing, hasReading }: Group): (Write | undefined)[] {
    return [
      ...[...plain, ...changing].map(writeOf),
      notesReadings && hasReading ? { kind: 'reading' } : undefined,
    ];
  }

  /** Each flag is written by the part before its group's, which is always taken. */
  function partsOf([own, ...flagged]: Form, code: Code, lead?: Write): Part[] {
    const later = flagged.flatMap((group, index) => [
      { ...partOf('', writesOf(group)), flag: group.flag },
      partOf('', [flagged[index + 1]?.flag]),
    ]);
    return [partOf(code, [lead, ...writesOf(own), flagged[0]?.flag]), ...later];
  }

  function runsOf(
    { repeat, form, hasSteps, first, step, round, empty, end }: CodedRepeat,
    index: number,
  ): Run[] {
    const rounds = hasSteps
      ? partsOf(form, '', { kind: 'mode', codes: [first, step, round] })
      : partsOf(form, round);
    const isLast = !repeats.slice(index + 1).some((later) => later.hasSteps);
    const close = hasSteps
      ? partOf('', [
          { kind: 'mode', codes: [empty, end, end] },
          isLast ? undefined : { kind: 'restart' },
        ])
      : partOf(end, []);
    return [{ repeat, parts: rounds }, { parts: [close] }];
  }

  return {
    writes: `a frame of the device schema "${id}" (CoAP Content-Format 47)`,
    byteAligned: false,
    tableSize: 0,
    // A field that stands under several flags is always sent.
    flags: new Map([...flagsOf(template)].filter(([, flags]) => flags.length === 1)),
    runs: [{ parts: partsOf(shape.form, start) }, ...repeats.flatMap(runsOf)],
  };
}

function bitsOf(code: Code): Bits {
  const writer = new BitWriter();
  for (const digit of code) writer.writeBoolean(digit === '1');
  writer.align();
  return { bytes: writer.take(), length: code.length };
}

function partOf(code: Code, writes: (Write | undefined)[]): Part {
  return {
    steps: [{ lead: bitsOf(code) }, ...writes.map((write) => ({ lead: bitsOf(''), write }))],
  };
}

/** The member of the struct that holds a choice. */
function indexField({ name, choices }: ChoiceField): NumberField {
  const max = choices.length - 1;
  return { kind: 'number', name, bits: 8, signed: false, decimals: 0, min: 0, max };
}
