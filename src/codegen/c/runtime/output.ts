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

export const PUT_PACKED_BITS = `/* Writes the top count bits, if there is room. All output passes through here. */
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
}`;

export const PUT_ALIGNED_BITS = `/* Writes the top bit or all 8 as one byte, if there is room. All output passes through here. */
static bool put_bits(writer *w, uint8_t bits, uint8_t count)
{
    if (w->next == w->end) return false;
    *w->next++ = count == 1 ? (uint8_t)(bits >> 7) : bits;
    return true;
}`;

export const IS_PRINTABLE = `/* Each such character is one byte in EXI. */
#define IS_PRINTABLE(byte) ((byte) >= 0x20 && (byte) <= 0x7e)`;
