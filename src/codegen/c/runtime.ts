/** The C helpers of a generated encoder. Only those that its template needs are written out. */

export const FLASH_ACCESS = `#if defined(__AVR__)
#include <avr/pgmspace.h>
#define IN_FLASH PROGMEM
#define READ_FLASH(address) pgm_read_byte(address)
#else
#define IN_FLASH
#define READ_FLASH(address) (*(address))
#endif`;

export const TABLE_TYPES = `/* A string as EXI spells it, in flash, with a 0 for each character that comes from the field. */
typedef struct {
    const uint8_t *bytes;
    const char *field;
} spelling;

typedef struct {
    spelling text;
    uint8_t label;
} table_entry;`;

export function writerType(byteAligned: boolean, tableSize: number): string {
  const members = ['uint8_t *next;', 'size_t room;', 'bool failed;'];
  if (!byteAligned) members.push('uint8_t mask; /* the first free bit of next[-1], or 0 */');
  if (tableSize > 0) members.push('size_t strings;', `table_entry table[${tableSize}];`);
  return `typedef struct {\n${members.map((member) => `    ${member}\n`).join('')}} writer;`;
}

export const PUT_BITS = `/* Writes the top count bits. All output passes through here. */
static void put_bits(writer *w, uint8_t bits, uint8_t count)
{
    do {
        if (w->mask == 0) {
            if (w->room == 0) {
                w->failed = true;
                return;
            }
            w->room--;
            *w->next++ = 0;
            w->mask = 0x80;
        }
        if (bits & 0x80) w->next[-1] |= w->mask;
        w->mask >>= 1;
        bits = (uint8_t)(bits << 1);
    } while (--count != 0);
}

#define put_byte(w, byte) put_bits(w, byte, 8)
#define put_boolean(w, value) put_bits(w, (value) ? 0x80 : 0, 1)

static void put_constant(writer *w, const uint8_t *bytes, size_t bits)
{
    while (bits != 0) {
        uint8_t count = bits < 8 ? (uint8_t)bits : 8;
        put_bits(w, READ_FLASH(bytes++), count);
        bits -= count;
    }
}`;

export const PUT_BYTES = `/* All output passes through here. */
static void put_byte(writer *w, uint8_t byte)
{
    if (w->room == 0) {
        w->failed = true;
        return;
    }
    w->room--;
    *w->next++ = byte;
}

#define put_boolean(w, value) put_byte(w, (value) ? 1 : 0)

static void put_constant(writer *w, const uint8_t *bytes, size_t count)
{
    while (count-- != 0) put_byte(w, READ_FLASH(bytes++));
}`;

export function putNumber(bits: number): string {
  return `typedef uint${bits}_t digits;

/* EXI 1.0 section 7.1.5: a sign, then 7 bits a byte, low bits first. */
static void put_integer(writer *w, bool negative, digits magnitude)
{
    put_boolean(w, negative);
    if (negative) magnitude--;
    do {
        uint8_t byte = (uint8_t)(magnitude & 0x7f);
        magnitude >>= 7;
        if (magnitude != 0) byte |= 0x80;
        put_byte(w, byte);
    } while (magnitude != 0);
}

/* Section 7.1.4: value x 10^exponent, with trailing zeros moved to the exponent. Zero is 0E0. */
static void put_number(writer *w, digits value, bool is_signed, int8_t exponent)
{
    bool negative = is_signed && value > INT${bits}_MAX;
    if (negative) value = (digits)(0u - value);
    if (value == 0) exponent = 0;
    while (value != 0 && value % 10 == 0) {
        value /= 10;
        exponent++;
    }
    put_integer(w, negative, value);
    put_integer(w, exponent < 0, (uint8_t)(exponent < 0 ? -exponent : exponent));
}`;
}

export const IS_PRINTABLE = `/* A printable ASCII character is one byte in EXI. */
static bool is_printable(const char *text, uint8_t length)
{
    do {
        uint8_t character = (uint8_t)*text++;
        if (character < 0x20 || character > 0x7e) return false;
    } while (--length != 0);
    return true;
}`;

export const PUT_TEXT = `static void put_text(writer *w, const char *text, uint8_t length)
{
    do put_byte(w, (uint8_t)*text++);
    while (--length != 0);
}`;

const PUT_INDEX_IN_BITS = `static void put_index(writer *w, size_t index, size_t count)
{
    size_t bit = 1;
    while (bit < count) bit <<= 1;
    while ((bit >>= 1) != 0) put_boolean(w, index & bit);
}`;

const PUT_INDEX_IN_BYTES = `static void put_index(writer *w, size_t index, size_t count)
{
    for (count--; count != 0; count >>= 8, index >>= 8) put_byte(w, (uint8_t)index);
}`;

export function putString(byteAligned: boolean): string {
  return `/* Section 7.1.9: an integer below count, in the least room that holds them all. */
${byteAligned ? PUT_INDEX_IN_BYTES : PUT_INDEX_IN_BITS}

static uint8_t next_byte(spelling *text)
{
    uint8_t byte = READ_FLASH(text->bytes++);
    return byte != 0 ? byte : (uint8_t)*text->field++;
}

/* A spelling starts with its length, so a shorter one differs before it ends. */
static bool is_same(spelling a, spelling b, size_t size)
{
    while (size-- != 0) {
        if (next_byte(&a) != next_byte(&b)) return false;
    }
    return true;
}

/* Section 7.3.3: an index into the table of this label, an index into the whole table, or the text. */
static void put_string(writer *w, uint8_t label, const uint8_t *bytes, size_t size, const char *field)
{
    spelling text;
    table_entry *entry = w->table, *match = NULL;
    size_t i, index = 0, with_label = 0;

    text.bytes = bytes;
    text.field = field;
    for (i = 0; i < w->strings; i++, entry++) {
        if (is_same(entry->text, text, size)) {
            match = entry;
            index = entry->label == label ? with_label : i;
        }
        if (entry->label == label) with_label++;
    }
    if (match != NULL) {
        bool is_global = match->label != label;
        put_byte(w, is_global);
        put_index(w, index, is_global ? w->strings : with_label);
        return;
    }
    entry->text = text;
    entry->label = label;
    w->strings++;
    while (size-- != 0) put_byte(w, next_byte(&text));
}`;
}
