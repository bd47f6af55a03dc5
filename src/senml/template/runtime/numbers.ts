/** The C that writes a scaled integer as a Float (EXI 1.0 section 7.1.4). */
import type { NumberField, Range } from '../template.js';
import type { Output } from './output.js';

const WIDTHS = [16, 32, 64];

/** A field without negative values is read as unsigned, which spares the test of its sign. */
export function loadedType({ min, bits }: NumberField): string {
  return `${min < 0 ? '' : 'u'}int${bits}`;
}

export function loadInstruction(type: string): string {
  return `OP_${type.toUpperCase()}`;
}

/** Those that are used, with the unsigned ones first. */
export function loadedTypes(fields: NumberField[]): string[] {
  return [...new Set(fields.map(loadedType))].sort().reverse();
}

/** The narrowest arithmetic that holds every allowed value. */
export function arithmeticBits(ranges: Range[]): number {
  const fits = (bits: number, { min, max }: Range) =>
    min < 0 ? min >= -(2 ** (bits - 1)) && max < 2 ** (bits - 1) : max < 2 ** bits;
  return WIDTHS.find((bits) => ranges.every((range) => fits(bits, range)))!;
}

export function dropZero(bits: number): string {
  return `/* Divides by 10 if that leaves no remainder. Long division is smaller than the compiler's routine. */
static bool drop_zero(digits *value)
{
    digits quotient = *value;
    uint8_t remainder = 0, steps = ${bits};
    do {
        remainder = (uint8_t)(remainder << 1);
        if (quotient > INT${bits}_MAX) remainder |= 1;
        quotient = (digits)(quotient << 1);
        if (remainder >= 10) {
            remainder = (uint8_t)(remainder - 10);
            quotient |= 1;
        }
    } while (--steps != 0);
    if (remainder != 0) return false;
    *value = quotient;
    return true;
}`;
}

/** Loads the field at `address` into `value`. */
export function load(fields: NumberField[], address: string): string {
  const types = loadedTypes(fields);
  const loads = types.map((type, index) => {
    const condition = index < types.length - 1 ? `if (op == ${loadInstruction(type)}) ` : '';
    return `${index > 0 ? 'else ' : ''}${condition}value = (digits)*(const ${type}_t *)field;`;
  });
  return `const void *field = ${address};\n${loads.join('\n')}`;
}

/** Loads the field and writes its sign. `operand` is the exponent. */
export function startNumber(fields: NumberField[], output: Output, address: string): string {
  const types = loadedTypes(fields);
  const firstSigned = types.find((type) => !type.startsWith('u'));
  let sign = `(uint8_t)(value >> ${arithmeticBits(fields) - 8})`;
  if (firstSigned === undefined) sign = '0';
  else if (firstSigned !== types[0]) sign = `op < ${loadInstruction(firstSigned)} ? 0 : ${sign}`;

  return `${load(fields, address)}
${output.putTopBit(sign)}
if (${output.wasSet}) value = (digits)(0u - value);
/* Zero is 0E0, trailing zeros move to the exponent, and a negative is stored less 1. */
if (value == 0) {
    operand = 0;
} else {
    while (drop_zero(&value)) operand++;
    if (${output.wasSet}) value--;
}
op = OP_MANTISSA;`;
}

/** What follows a load, in this order. */
export function restOfNumber(output: Output): Record<string, string> {
  return {
    OP_MANTISSA: `bits = (uint8_t)value;
value >>= 7;
if (value != 0) bits |= 0x80;
else op++;`,
    OP_EXPONENT_SIGN: `${output.putTopBit('operand')}
if (operand & 0x80) operand = (uint8_t)~operand;
op++;`,
    OP_EXPONENT: 'bits = operand;\nop = OP_END;',
  };
}
