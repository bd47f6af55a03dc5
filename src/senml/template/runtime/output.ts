/** The C through which an encoder reads its flash and writes its output. */

export const FLASH_ACCESS = `#if defined(__AVR__)
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define READ_FLASH(address) pgm_read_byte(address)
#else
#define IN_FLASH
#define READ_FLASH(address) (*(address))
#endif`;

export function writerType(byteAligned: boolean, tableSize: number): string {
  const members = ['uint8_t *next;', 'uint8_t *end;'];
  if (!byteAligned) members.push('uint8_t mask; /* the first free bit of next[-1], or 0 */');
  if (tableSize > 0) members.push('size_t strings;', `table_entry table[${tableSize}];`);
  return `typedef struct {\n${members.map((member) => `    ${member}\n`).join('')}} writer;`;
}

const PUT_BITS = `/* Writes the top count bits, if there is room. All output passes through here. */
static bool put_bits(writer *w, uint8_t bits, uint8_t count)
{
    do {
        if (w->mask == 0) {
            if (w->next == w->end) return false;
            *w->next++ = 0;
            w->mask = 0x80;
        }
        if (bits & 0x80) w->next[-1] |= w->mask;
        w->mask >>= 1;
        bits = (uint8_t)(bits << 1);
    } while (--count != 0);
    return true;
}

#define put_byte(w, byte) put_bits(w, byte, 8)`;

const PUT_BYTE = `/* All output passes through here. */
static bool put_byte(writer *w, uint8_t byte)
{
    if (w->next == w->end) return false;
    *w->next++ = byte;
    return true;
}`;

/** The C that depends on the alignment. */
export interface Output {
  functions: string;
  /** What a turn of the interpreter fills in, and how it then writes that. */
  variables: string;
  put: string;
  /** Makes a turn write the top bit of a byte as an EXI Boolean. */
  putTopBit(byte: string): string;
  /** Whether that Boolean was true. */
  wasSet: string;
  /** A turn of a constant, whose instruction is its length. */
  constant: string;
  /** The bits in each unit of that length. */
  unit: number;
}

export const BIT_PACKED: Output = {
  functions: PUT_BITS,
  variables: 'bits, count = 8',
  put: 'put_bits(w, bits, count)',
  putTopBit: (byte) => `bits = ${byte};\ncount = 1;`,
  wasSet: 'bits & 0x80',
  constant: `bits = READ_FLASH(program + done);
op = (uint8_t)(op - 8 * done);
if (op > 8) {
    done++;
    program--;
} else {
    count = op;
    program += done + 1;
    done = 0;
}`,
  unit: 1,
};

export const BYTE_ALIGNED: Output = {
  functions: PUT_BYTE,
  variables: 'bits',
  put: 'put_byte(w, bits)',
  putTopBit: (byte) => `bits = (uint8_t)((${byte}) >> 7);`,
  wasSet: 'bits',
  constant: `bits = READ_FLASH(program + done);
if (++done == op) {
    program += op;
    done = 0;
} else {
    program--;
}`,
  unit: 8,
};

export const IS_PRINTABLE = `/* Each such character is one byte in EXI. */
#define IS_PRINTABLE(byte) ((byte) >= 0x20 && (byte) <= 0x7e)`;
