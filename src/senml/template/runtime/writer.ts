/** The C type in which an encoder keeps its place. */
import { blocks, cFunction, typedefStruct } from '../../../codegen/c/c-text.js';
import { hasWrite, writesOf, type Plan } from '../plan.js';
import { integerBits } from './device.js';

/** What a writer keeps besides `next` and `end`, all of which starts as 0: by name, its type. */
function writerState(plan: Plan): Record<string, string> {
  return {
    ...(!plan.byteAligned && { mask: 'uint8_t' }),
    ...(hasWrite(plan, 'record') && { has_record: 'bool' }),
    ...(hasWrite(plan, 'reading') && { has_reading: 'bool' }),
    ...(hasWrite(plan, 'change') && { mode: 'uint8_t' }),
    ...(plan.tableSize > 0 && { strings: 'size_t' }),
  };
}

export function writerType(plan: Plan, name: string): string {
  const entry = `${name}_string`;
  const mask = !plan.byteAligned && 'uint8_t mask;';
  const members = Object.entries(writerState(plan)).map(([member, type]) => `${type} ${member};`);
  if (plan.tableSize > 0) members.push(`${entry} table[${plan.tableSize}];`);
  const { length } = writesOf(plan, 'change');
  if (length > 0) members.push(`uint${integerBits(plan)}_t last[${length}];`);
  return blocks(
    plan.tableSize > 0 && [
      '/* Where the characters of a string stand in the output. */',
      typedefStruct(entry, ['const uint8_t *next;', 'size_t size;', mask, 'uint8_t label;']),
    ],
    typedefStruct(name, ['uint8_t *next;', 'uint8_t *end;', members]),
  );
}

/** The function that sets up a writer. */
export function startWriter(plan: Plan): string {
  const state = Object.keys(writerState(plan)).map((member) => `w->${member} = 0;`);
  const clear = [
    '/* volatile keeps compilers from calling memset. */',
    'volatile uint8_t *byte = (uint8_t *)(w + 1);',
    'while (byte != (uint8_t *)w) *--byte = 0;',
  ];
  return cFunction('static void start(writer *w, uint8_t *out, size_t capacity)', [
    hasWrite(plan, 'change') ? clear : state,
    'w->next = out;',
    'w->end = out + capacity;',
  ]);
}
