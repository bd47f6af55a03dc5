/** The C that only the encoder of a device schema needs: integers, their changes, and lists. */
import { braces, type Lines } from '../../../codegen/c/c-text.js';
import { hasWrite, writesOf, type DeviceWrite, type Plan } from '../plan.js';
import type { NumberField, Range } from '../template.js';
import { arithmeticBits } from './numbers.js';

export function integersOf(plan: Plan): NumberField[] {
  return [...writesOf(plan, 'integer'), ...writesOf(plan, 'change')].map(({ field }) => field);
}

/** The narrowest arithmetic that holds every value, and each usual change with a sign. */
export function integerBits(plan: Plan): number {
  const signed = ({ min, max }: Range) => ({ min: Math.min(min, -1), max });
  const changes = writesOf(plan, 'change').map(({ field }) => signed(field.change));
  return arithmeticBits([...integersOf(plan), ...changes]);
}

export const MODES = `/* How a round is sent. A quiet pass writes nothing, and finds out whether a round is a step. */
enum { MODE_FIRST, MODE_STEP, MODE_ROUND, MODE_QUIET = 4 };`;

/** The body of a function that writes a round. `attempt` returns false if that fails. */
export function inPasses(attempt: Lines): Lines {
  return [
    'if (w->mode != MODE_FIRST) w->mode = MODE_STEP | MODE_QUIET;',
    braces('for (;;)', [attempt, 'if (w->mode < MODE_QUIET) break;', 'w->mode ^= MODE_QUIET;']),
    'w->mode = MODE_STEP;',
    'return true;',
  ];
}

/** Those that follow the load of an integer find it in `value`, and 0x80 in `operand` if it is signed. */
export function deviceBranches(plan: Plan): Record<string, string> {
  const integers = writesOf(plan, 'integer');
  const hasChanges = hasWrite(plan, 'change');
  const has = (instruction: string) => integers.some((write) => opOf(write) === instruction);
  const top = (number: string) => `(uint8_t)(${number} >> ${integerBits(plan) - 8})`;
  const change = `digits *last = &w->last[NEXT(program)], offset = value;
uint16_t span;
/* The top bit of operand becomes the sign of the change, for which value has no room. */
operand &= ${top('(value ^ *last)')};
if (value < *last) operand ^= 0x80;
value = (digits)(value - *last);
if (w->mode < MODE_QUIET) *last = offset;
for (count = sizeof offset; count != 0; count--) offset = (digits)(offset << 8 | NEXT(program));
offset = (digits)(value - offset);
span = NEXT(program);
span = (uint16_t)(span | (unsigned)NEXT(program) << 8);
bits = NEXT(program);
if (w->mode == MODE_FIRST || ((operand ^ ${top('value')}) & 0x80) || offset > span) {
    if (w->mode > MODE_QUIET) w->mode = MODE_ROUND | MODE_QUIET;
    op = OP_SIGN;
    bits = 0x80;
} else {
    value = offset;
    operand = bits;
    op = OP_BITS;
}
count = 1;
if (w->mode != MODE_ROUND) continue;`;
  const branches: [isNeeded: boolean, op: string, body: string][] = [
    [hasChanges, 'OP_BY_MODE', BY_MODE],
    [hasWrite(plan, 'restart'), 'OP_RESTART', 'w->mode = MODE_FIRST;\nop = OP_END;\ncontinue;'],
    [hasChanges, 'OP_CHANGE', change],
    [has('OP_BOUNDED'), 'OP_BOUNDED', BOUNDED],
    [hasChanges || has('OP_BOUNDED'), 'OP_BITS', BITS],
    [has('OP_SIGNED'), 'OP_SIGNED', `operand = ${top('value')};\nop = OP_SIGN;\ncontinue;`],
    [hasChanges || has('OP_SIGNED'), 'OP_SIGN', SIGN],
    [hasChanges || has('OP_SIGNED') || has('OP_UNSIGNED'), 'OP_UNSIGNED', UNSIGNED],
  ];
  return Object.fromEntries(branches.filter(([isNeeded]) => isNeeded).map(([, ...rest]) => rest));
}

const BY_MODE = `/* An event code for each mode, with its length in the low bits. */
bits = READ_FLASH(program + (w->mode & 3));
count = bits & 3;
program += 3;
op = OP_END;`;

const BOUNDED = `/* The offset from the minimum has up to 12 bits, so the low 16 are enough. */
value = (digits)(value - NEXT(program));
value = (digits)(value - ((unsigned)NEXT(program) << 8));
operand = NEXT(program);
op = OP_BITS;
continue;`;

const BITS = `if (operand-- == 0) {
    op = OP_END;
    continue;
}
bits = (uint8_t)((unsigned)value >> operand << 7);
count = 1;`;

const SIGN = `/* A negative is stored less 1 (EXI 1.0 section 7.1.5). */
bits = operand;
count = 1;
if (bits & 0x80) value = (digits)~value;
op = OP_UNSIGNED;`;

const UNSIGNED = `bits = (uint8_t)value;
value >>= 7;
if (value != 0) bits |= 0x80;
else op = OP_END;`;

function opOf({ width, hasSign }: DeviceWrite & { kind: 'integer' }): string {
  return width !== undefined ? 'OP_BOUNDED' : hasSign ? 'OP_SIGNED' : 'OP_UNSIGNED';
}

/** The low bytes of a number, the highest first. */
function bytesOf(value: number, bits: number): string[] {
  const digits = BigInt.asUintN(bits, BigInt(value)).toString(16);
  return digits
    .padStart(bits / 4, '0')
    .match(/../g)!
    .map((pair) => `0x${pair}`);
}

/** What follows the load of an integer in a program. `bits` are those of the arithmetic. */
export function afterLoad(
  write: DeviceWrite & { kind: 'integer' | 'change' },
  bits: number,
): string {
  if (write.kind === 'change') {
    const { min, max } = write.field.change;
    const operands = [
      write.last,
      bytesOf(min, bits),
      bytesOf(max - min, 16).reverse(),
      write.width,
    ];
    return `OP_CHANGE, ${operands.flat().join(', ')}, /* usually ${min} to ${max} */`;
  }
  const operands =
    write.width === undefined ? [] : [...bytesOf(write.field.min, 16).reverse(), write.width];
  return `${[opOf(write), ...operands].join(', ')},`;
}

export function byMode(codes: string[]): string {
  const bytes = codes.map((code) => bytesOf(parseInt(code.padEnd(8, '0'), 2) + code.length, 8));
  return `OP_BY_MODE, ${bytes.join(', ')},`;
}

export const PUT_LIST = `/* A length, and then each byte (EXI 1.0 section 7.1.1) or each character in 7 bits (7.1.11). */
static bool put_list(writer *w, uint8_t source, const uint8_t *field, uint8_t count)
{
    bool is_data = source == FROM_BYTES || source == FROM_COUNTED_BYTES;

    if (source == FROM_COUNTED_BYTES) count = *field++;
    if (source == FROM_ENDED_TEXT) {
        for (count = 0; field[count] != 0; count++) continue;
    }
    if (!put_byte(w, count) || (count > 0x7f && !put_byte(w, 1))) return false;
    for (; count != 0; count--, field++) {
        if (!(is_data ? put_byte(w, *field) : put_bits(w, (uint8_t)((*field - 0x20) << 1), 7))) return false;
    }
    return true;
}`;
