/** The C of a string table, for the templates whose hits depend on the values. */

export const TABLE_TYPES = `/* A string as EXI spells it, in flash, with a 0 for each character that comes from the field. */
typedef struct {
    const uint8_t *bytes;
    const uint8_t *field;
} spelling;

typedef struct {
    spelling text;
    uint8_t label;
} table_entry;`;

const INDEX_IN_BITS = `    size_t bit = 1;
    while (bit < count) bit <<= 1;
    while ((bit >>= 1) != 0) {
        if (!put_bits(w, index & bit ? 0x80 : 0, 1)) return false;
    }`;

const INDEX_IN_BYTES = `    for (count--; count != 0; count >>= 8, index >>= 8) {
        if (!put_byte(w, (uint8_t)index)) return false;
    }`;

export function putString(byteAligned: boolean): string {
  return `/* EXI 1.0 section 7.1.9: an integer below count, in the least room that holds them all. */
static bool put_index(writer *w, size_t index, size_t count)
{
${byteAligned ? INDEX_IN_BYTES : INDEX_IN_BITS}
    return true;
}

static uint8_t next_byte(spelling *text)
{
    uint8_t byte = READ_FLASH(text->bytes++);
    return byte != 0 ? byte : *text->field++;
}

static bool has_printable_field(spelling text, size_t size)
{
    while (size-- != 0) {
        if (READ_FLASH(text.bytes++) != 0) continue;
        if (!IS_PRINTABLE(*text.field)) return false;
        text.field++;
    }
    return true;
}

/* A spelling starts with its length, so a shorter one differs before it ends. */
static bool is_same(spelling a, spelling b, size_t size)
{
    while (size-- != 0) {
        if (next_byte(&a) != next_byte(&b)) return false;
    }
    return true;
}

/* Section 7.3.3: an index among the strings of this label, an index among all, or the text. */
static bool put_string(writer *w, uint8_t label, spelling text, size_t size)
{
    table_entry *entry = w->table, *match = NULL;
    size_t i, index = 0, with_label = 0;

    if (!has_printable_field(text, size)) return false;
    for (i = 0; i < w->strings; i++, entry++) {
        if (is_same(entry->text, text, size)) {
            match = entry;
            index = entry->label == label ? with_label : i;
        }
        if (entry->label == label) with_label++;
    }
    if (match != NULL) {
        bool is_global = match->label != label;
        return put_byte(w, is_global) && put_index(w, index, is_global ? w->strings : with_label);
    }
    entry->text = text;
    entry->label = label;
    w->strings++;
    while (size-- != 0) {
        if (!put_byte(w, next_byte(&text))) return false;
    }
    return true;
}`;
}
