/** The C through which an encoder reads its flash and writes its output. */

export const FLASH_ACCESS = `#if defined(__AVR__)
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define READ_FLASH(address) pgm_read_byte(address)
#else
#define IN_FLASH
#define READ_FLASH(address) (*(address))
#endif

#if defined(__AVR_HAVE_LPMX__) && defined(__GNUC__)
/* One instruction reads and steps on, which pgm_read_byte cannot do. */
#define NEXT(pointer) __extension__({ uint8_t b; __asm__("lpm %0, Z+" : "=r"(b), "+z"(pointer)); b; })
#else
#define NEXT(pointer) READ_FLASH(pointer++)
#endif`;

const putBits = (
  first: string,
) => `/* Writes the top count bits, if there is room. mask is the first free bit of next[-1], or 0. */
static bool put_bits(writer *w, uint8_t bits, uint8_t count)
{
    uint8_t mask = w->mask, *next = w->next;${first}
    do {
        if (mask == 0) {
            if (next == w->end) return false;
            *next++ = 0;
            mask = 0x80;
        }
        if (bits & 0x80) next[-1] |= mask;
        mask >>= 1;
        bits = (uint8_t)(bits << 1);
    } while (--count != 0);
    w->mask = mask;
    w->next = next;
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
  /** A turn of a constant, whose instruction is the length that is left. */
  constant: string;
  /** The bits in each unit of that length. */
  unit: number;
}

export const bitPacked = (hasQuietMode: boolean): Output => ({
  functions: putBits(hasQuietMode ? '\n    if (w->mode > MODE_QUIET) return true;' : ''),
  variables: 'bits, count = 8',
  put: 'put_bits(w, bits, count)',
  putTopBit: (byte) => `bits = ${byte};\ncount = 1;`,
  wasSet: 'bits & 0x80',
  constant: `bits = NEXT(program);
if (op < 8) count = op;
op = (uint8_t)(op - count);`,
  unit: 1,
});

export const BYTE_ALIGNED: Output = {
  functions: PUT_BYTE,
  variables: 'bits',
  put: 'put_byte(w, bits)',
  putTopBit: (byte) => `bits = (uint8_t)((${byte}) >> 7);`,
  wasSet: 'bits',
  constant: 'bits = NEXT(program);\nop--;',
  unit: 8,
};

export const IS_PRINTABLE = `/* Each such character is one byte in EXI. */
#define IS_PRINTABLE(byte) ((byte) >= 0x20 && (byte) <= 0x7e)`;

export const IS_TEXT = `/* With is_ended, the text stops at a zero, which must come within size characters and one more. */
static bool is_text(const char *text, size_t size, bool is_ended)
{
    for (; size != 0 && IS_PRINTABLE((uint8_t)*text); size--) text++;
    return is_ended ? *text == 0 : size == 0;
}`;
