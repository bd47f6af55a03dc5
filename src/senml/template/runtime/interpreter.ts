/**
 * The C that runs an encoder's programs. On an 8-bit chip a call for each field would take about
 * 90 bytes, and an instruction takes 6. With one place that writes, all state stays in registers.
 */

import { indent } from '../c-text.js';
import type { Field } from '../template.js';
import { loadedTypes, loadInstruction, restOfNumber, startNumber } from './numbers.js';
import type { Output } from './output.js';

/** Instructions up to this one are lengths of constants. The 14 others fit above it. */
export const MAX_CONSTANT_LENGTH = 240;

export interface Needs {
  output: Output;
  fields: Field[];
  hasTable: boolean;
  /** The bytes that a field's offset in its struct takes. */
  offsetBytes: 1 | 2;
}

/** C statements by the instruction that selects them. */
type Branches = Record<string, string>;

const STRING = `spelling text;
size_t size = READ_FLASH(program) | (size_t)READ_FLASH(program + 1) << 8;
text.bytes = program + 2;
text.field = (const uint8_t *)field;
if (!put_string(w, operand, text, size)) return false;
program += 2 + size;
continue;`;

function text({ offsetBytes }: Needs): string {
  return `bits = ((const uint8_t *)field)[done++];
if (!IS_PRINTABLE(bits)) return false;
if (done == operand) done = 0;
else program -= ${offsetBytes + 2};`;
}

function numbersOf({ fields }: Needs) {
  return fields.filter((field) => field.kind === 'number');
}

/** The instructions that have a field and an operand, but for the loads of numbers. */
function fieldBranches(needs: Needs): Branches {
  const has = (kind: Field['kind']) => needs.fields.some((field) => field.kind === kind);
  return {
    ...(needs.hasTable ? { OP_STRING: STRING } : has('text') && { OP_TEXT: text(needs) }),
    ...(has('boolean') && {
      OP_BOOLEAN: needs.output.putTopBit('*(const bool *)field ? 0x80 : 0'),
    }),
  };
}

/** The names and macros in which programs are written. */
export function instructionSet(needs: Needs): string {
  const loads = loadedTypes(numbersOf(needs)).map(loadInstruction);
  const rest = loads.length > 0 ? Object.keys(restOfNumber(needs.output)) : [];
  const names = [...Object.keys(fieldBranches(needs)), ...loads, ...rest];
  const at =
    needs.offsetBytes === 1
      ? 'offsetof(type, member)'
      : 'offsetof(type, member) & 0xff, offsetof(type, member) >> 8';
  return [
    '/*',
    ` * A program is a list of instructions. One up to OP_LONGEST counts the constant ${needs.output.unit === 1 ? 'bits' : 'bytes'} that`,
    ' * follow it: the header, event codes and values that do not vary. The others write a field.',
    ' */',
    'enum {',
    ...indent(['OP_END,', `OP_LONGEST = ${MAX_CONSTANT_LENGTH},`, ...names.map((op) => `${op},`)]),
    '};',
    `#define AT(type, member) ${at}`,
    ...(loads.length > 0
      ? [`#define TIMES_TEN_TO(power) (uint8_t)(power), ${rest.join(', ')}`]
      : []),
  ].join('\n');
}

export function interpreter(needs: Needs): string {
  const numbers = numbersOf(needs);
  const hasNumbers = numbers.length > 0;
  const withField = [
    ...conditions(fieldBranches(needs)),
    ...(hasNumbers ? [['', startNumber(numbers, needs.output)]] : []),
  ];
  const offset =
    needs.offsetBytes === 1
      ? 'READ_FLASH(program++);'
      : '(READ_FLASH(program) | (size_t)READ_FLASH(program + 1) << 8);\nprogram += 2;';
  const fetch = `const void *field = (const char *)values + ${offset}\noperand = READ_FLASH(program++);`;
  const branches = [
    ['op <= OP_LONGEST', needs.output.constant],
    ...(hasNumbers ? conditions(restOfNumber(needs.output)) : []),
    ...(withField.length > 0 ? [['', [fetch, ...chain(withField)].join('\n')]] : []),
  ];
  const usesOperand = hasNumbers || needs.hasTable || needs.fields.some((f) => f.kind === 'text');

  return [
    '/* Each turn writes up to 8 bits. An instruction with more steps back, to run again. */',
    'static bool run(writer *w, const uint8_t *program, const void *values)',
    '{',
    ...indent([
      ...(hasNumbers ? ['digits value = 0;'] : []),
      'uint8_t operand = 0, done = 0;',
      ...(usesOperand ? [] : ['(void)operand;', '(void)values;']),
      'for (;;) {',
      ...indent([
        `uint8_t op = READ_FLASH(program++), ${needs.output.variables};`,
        'if (op == OP_END) return true;',
        ...chain(branches),
        `if (!${needs.output.put}) return false;`,
      ]),
      '}',
    ]),
    '}',
  ].join('\n');
}

function conditions(branches: Branches): string[][] {
  return Object.entries(branches).map(([op, body]) => [`op == ${op}`, body]);
}

/** `if`, `else if` and `else` from pairs of condition and body. The last needs no condition. */
function chain(branches: string[][]): string[] {
  if (branches.length === 1) return branches[0][1].split('\n');
  const lines = branches.flatMap(([condition, body], index) => {
    const test = index < branches.length - 1 ? `if (${condition}) ` : '';
    return [`${index > 0 ? '} else ' : ''}${test}{`, ...indent(body.split('\n'))];
  });
  return [...lines, '}'];
}
