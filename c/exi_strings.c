/* The values that have a length: strings, binary values, and lists. */
#include "exi_coder.h"

/* Each of these types starts with the least and the greatest length. */
enum { MIN_LENGTH = EXI_TYPE_REST, MAX_LENGTH = MIN_LENGTH + 2, AFTER_LENGTHS = MAX_LENGTH + 2 };
/* Only a restricted string has a SET of characters (section 7.1.10.1). */
enum { STRING_RULES = AFTER_LENGTHS, SET_SIZE, SET };
enum { TABLE_PARTITION = EXI_INNER_REST, TABLE_BOUNDS };
enum { LIST_ITEM = AFTER_LENGTHS, LIST_TAKES_BITS };

static bool is_character(uint32_t code)
{
    return code >> 16 ? code <= 0x10ffff : ((uint16_t)code & 0xf800u) != 0xd800;
}

static bool check_length(exi_writer *writer, const exi_word *type, size_t length)
{
    writer->was_empty = length == 0;
    return exi_require(writer, length >= exi_get_size(type + MIN_LENGTH) &&
                                   length <= exi_get_size(type + MAX_LENGTH));
}

/* ---- Reading strings ---- */

static void append_character(exi_reader *reader, uint32_t code)
{
    /* The bytes after the first take six bits each, and each takes one from the first. */
    uint8_t *first = reader->room.bottom, room = 0x7f, lead = 0;
    for (; code > room; code >>= 6) {
        exi_append(reader, (uint8_t)((code & 0x3fu) | 0x80u));
        lead = (uint8_t)(lead >> 1 | 0xc0);
        room = (uint8_t)((lead ^ 0xffu) >> 1);
    }
    exi_append(reader, (uint8_t)code | lead);
    exi_swap_ends(first, reader->room.bottom, (size_t)(reader->room.bottom - first));
}

static uint32_t read_character(exi_reader *reader, exi_small group)
{
    uint32_t *code = &reader->scratch.character;
    *code = 0;
    if (!exi_read_magnitude(reader, group, code, sizeof *code) || !is_character(*code))
        exi_read_fails(reader, EXI_DAMAGED);
    return *code;
}

/* The number of characters of a string that is spelt out. */
static size_t read_count(exi_reader *reader)
{
    size_t head = reader->head ? reader->head : exi_read_length(reader);
    if (head < EXI_LITERAL) exi_read_fails(reader, EXI_DAMAGED);
    return head - EXI_LITERAL;
}

void exi_read_string(exi_reader *reader, const exi_word *type, void *value)
{
    size_t left = read_count(reader);
    (void)type;
    ((exi_string *)value)->chars = (const char *)reader->room.bottom;
    for (; left != 0 && !reader->status; left--) {
        exi_small group = exi_take(reader, 8);
        if (EXI_FOR_SPEED && group < 0x80) exi_append(reader, (uint8_t)group);
        else append_character(reader, read_character(reader, group));
    }
    exi_end_text(reader, (exi_string *)value);
}

void exi_read_characters(exi_reader *reader, const exi_word *set, size_t count, exi_string *text)
{
    size_t size = EXI_GET(*set);
    text->chars = (const char *)reader->room.bottom;
    for (; count != 0 && !reader->status; count--) {
        size_t code = exi_read_index(reader, size + 1);
        append_character(reader, code < size ? EXI_GET(set[1 + code])
                                             : read_character(reader, exi_take(reader, 8)));
    }
    exi_end_text(reader, text);
}

void exi_read_restricted_string(exi_reader *reader, const exi_word *type, void *value)
{
    exi_read_characters(reader, type + SET_SIZE, read_count(reader), (exi_string *)value);
}

void exi_read_tabled_string(exi_reader *reader, const exi_word *type, void *value)
{
    size_t head = reader->head ? reader->head : exi_read_length(reader);
    exi_word partition = EXI_GET(type[TABLE_PARTITION]);
    exi_table_entry *entry;
    if (head < EXI_LITERAL) {
        exi_read_hit(reader, partition, head, (exi_string *)value);
        return;
    }
    reader->head = head;
    exi_read_inner(reader, type, value);
    reader->head = 0;
    if (!exi_is_kept(type + TABLE_BOUNDS, head - EXI_LITERAL)) return;
    entry = (exi_table_entry *)exi_read_allocate(reader, sizeof *entry);
    if (entry)
        exi_add_string(&reader->table, type + TABLE_BOUNDS, entry, partition, (exi_string *)value);
}

/* ---- Writing strings ---- */

/* Goes through UTF-8 and applies the whiteSpace facet. */
typedef struct {
    const uint8_t *at;
    size_t left;
    uint8_t rules;
} cursor;

#define NOT_ALLOWED 0x110000u

static bool is_space(uint32_t code)
{
    return code <= ' ' && (code == ' ' || code == '\t' || code == '\n' || code == '\r');
}

static void skip_spaces(cursor *text)
{
    for (; text->left != 0 && is_space(*text->at); text->left--) text->at++;
}

static void open_cursor(cursor *text, const char *chars, size_t length, uint8_t rules)
{
    text->at = (const uint8_t *)chars;
    text->left = length;
    text->rules = rules;
    if (!(rules & EXI_COLLAPSE)) return;
    skip_spaces(text);
    while (text->left != 0 && is_space(text->at[text->left - 1])) text->left--;
}

/* For a first byte that does not stand for itself, or may not. */
static uint32_t finish_character(cursor *text, uint32_t code)
{
    uint32_t least;
    uint8_t more;
    if (code < 0x80) {
        if (!is_space(code)) return code;
        if (text->rules & EXI_ITEM) return NOT_ALLOWED;
        if (text->rules & EXI_COLLAPSE) skip_spaces(text);
        return text->rules & (EXI_REPLACE | EXI_COLLAPSE) ? ' ' : code;
    }
    more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
    if (code < 0xc0 || code >= 0xf8 || text->left < more) return NOT_ALLOWED;
    least = more == 3 ? 0x10000 : more == 2 ? 0x800 : 0x80;
    for (code &= 0x3fu >> more; more != 0; more--, text->left--) {
        if (*text->at >> 6 != 2) return NOT_ALLOWED;
        code = code << 6 | (*text->at++ & 0x3fu);
    }
    return code >= least && is_character(code) ? code : NOT_ALLOWED;
}

static EXI_HOT uint32_t next_character(cursor *text)
{
    uint8_t byte = *text->at++;
    text->left--;
    return byte > ' ' && byte < 0x80 ? byte : finish_character(text, byte);
}

static size_t count_characters(exi_writer *writer, const exi_string *string, uint8_t rules)
{
    size_t length = 0;
    cursor text;
    for (open_cursor(&text, string->chars, string->length, rules); text.left != 0; length++) {
        exi_require(writer, next_character(&text) != NOT_ALLOWED);
    }
    return length;
}

/* The number of characters to write, which means nothing after a failure. */
static size_t check_string(exi_writer *writer, const exi_word *type, const exi_string *string)
{
    uint8_t rules = (uint8_t)EXI_GET(type[STRING_RULES]);
    size_t length;
    if (!exi_require(writer, string->chars || string->length == 0)) return 0;
    length = count_characters(writer, string, rules);
    check_length(writer, type,
                 rules & EXI_MEASURE_COLLAPSED ? count_characters(writer, string, EXI_COLLAPSE)
                                               : length);
    /* What a caller copies into a buffer has all of its white space. */
    if (writer->is_check)
        exi_require(writer, count_characters(writer, string, 0) <= exi_get_size(type + MAX_LENGTH));
    return length;
}

static void write_length(exi_writer *writer, const exi_word *type, const exi_string *string,
                         cursor *text)
{
    exi_write_unsigned(writer, (uint64_t)check_string(writer, type, string) + EXI_LITERAL);
    open_cursor(text, string->chars, writer->status ? 0 : string->length,
                (uint8_t)EXI_GET(type[STRING_RULES]));
}

void exi_write_string(exi_writer *writer, const exi_word *type, const void *value)
{
    cursor text;
    write_length(writer, type, (const exi_string *)value, &text);
    while (text.left != 0) exi_write_unsigned(writer, next_character(&text));
}

void exi_write_restricted_string(exi_writer *writer, const exi_word *type, const void *value)
{
    size_t size = EXI_GET(type[SET_SIZE]), code;
    cursor text;
    write_length(writer, type, (const exi_string *)value, &text);
    while (text.left != 0) {
        uint32_t character = next_character(&text);
        for (code = 0; code < size && EXI_GET(type[SET + code]) != character;) code++;
        exi_write_index(writer, code, size + 1);
        if (code == size) exi_write_unsigned(writer, character);
    }
}

/* FNV-1a, in as many bits as the machine likes. */
unsigned exi_hash(const char *chars, size_t length, uint8_t rules)
{
    unsigned hash = 0;
    cursor text;
    for (open_cursor(&text, chars, length, rules); text.left != 0;)
        hash = (hash ^ (unsigned)next_character(&text)) * (unsigned)16777619u;
    return hash;
}

bool exi_is_same_string(const exi_table_entry *entry, const exi_string *string, uint8_t rules)
{
    cursor old, text;
    open_cursor(&old, entry->chars, entry->length, entry->rules);
    open_cursor(&text, string->chars, string->length, rules);
    while (old.left != 0 && text.left != 0) {
        if (next_character(&old) != next_character(&text)) return false;
    }
    return old.left == text.left;
}

void exi_write_tabled_string(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_word *inner = exi_write_type(writer, type + EXI_INNER_TYPE);
    const exi_string *string = (const exi_string *)value;
    exi_word partition = EXI_GET(type[TABLE_PARTITION]);
    uint8_t rules = (uint8_t)EXI_GET(inner[STRING_RULES]);
    size_t length = check_string(writer, inner, string);
    exi_table_entry *entry;
    unsigned hash;
    if (writer->status) return;
    hash = exi_hash(string->chars, string->length, rules);
    if (exi_write_hit(writer, partition, string, rules, hash)) return;
    exi_write_value(writer, inner, string);
    if (!exi_is_kept(type + TABLE_BOUNDS, length) || writer->is_trial) return;
    entry = (exi_table_entry *)exi_allocate(&writer->room, sizeof *entry);
    if (!entry) {
        exi_write_fails(writer, EXI_ARENA_FULL);
        return;
    }
    exi_add_string(&writer->table, type + TABLE_BOUNDS, entry, partition, string);
    entry->rules = rules;
    entry->hash = (uint8_t)hash;
}

/* ---- Durations, which EXI has as strings ---- */

static bool skip_character(cursor *text, char character)
{
    if (text->left == 0 || *text->at != (uint8_t)character) return false;
    next_character(text);
    return true;
}

static bool skip_digits(cursor *text)
{
    size_t before = text->left;
    while (text->left != 0 && *text->at >= '0' && *text->at <= '9') next_character(text);
    return text->left != before;
}

/* Skips a number with this unit, if that comes next. */
static bool skip_part(cursor *text, char unit)
{
    const uint8_t *at = text->at;
    size_t left = text->left;
    bool has_digits = skip_digits(text);
    if (unit == 'S' && skip_character(text, '.') && skip_digits(text)) has_digits = true;
    if (has_digits && skip_character(text, unit)) return true;
    text->at = at;
    text->left = left;
    return false;
}

static bool skip_parts(cursor *text, char first, char last)
{
    bool has_first = skip_part(text, first), has_middle = skip_part(text, 'M');
    return skip_part(text, last) || has_first || has_middle;
}

void exi_write_duration(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_string *string = (const exi_string *)value;
    bool has_parts;
    cursor text;
    exi_write_value(writer, exi_write_type(writer, type + EXI_INNER_TYPE), value);
    if (writer->status) return;
    open_cursor(&text, string->chars, string->length, EXI_COLLAPSE);
    skip_character(&text, '-');
    exi_require(writer, skip_character(&text, 'P'));
    has_parts = skip_parts(&text, 'Y', 'D');
    if (skip_character(&text, 'T')) has_parts = skip_parts(&text, 'H', 'S');
    exi_require(writer, has_parts && text.left == 0);
}

/* ---- Binary values (section 7.1.1) and lists (section 7.1.11) ---- */

static size_t bytes_left(const exi_reader *reader)
{
    return (size_t)(reader->input.end - reader->input.next) + reader->input.held / 8u;
}

void exi_read_bytes(exi_reader *reader, const exi_word *type, void *value)
{
    exi_bytes *binary = (exi_bytes *)value;
    size_t length = reader->head ? 0 : exi_read_length(reader);
    uint8_t *at;
    (void)type;
    if (length == 0) return;
    if (length > bytes_left(reader)) exi_read_fails(reader, EXI_TRUNCATED);
    binary->bytes = at = (uint8_t *)exi_read_allocate(reader, length);
    if (reader->status) return;
    for (binary->length = length; length != 0; length--) *at++ = (uint8_t)exi_take(reader, 8);
}

void exi_write_bytes(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_bytes *binary = (const exi_bytes *)value;
    const uint8_t *at = binary->bytes;
    size_t left = binary->length;
    if (!check_length(writer, type, left) || !exi_require(writer, at || left == 0)) return;
    exi_write_unsigned(writer, left);
    for (; left != 0; left--) exi_put(writer, *at++, 8);
}

void exi_read_list(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *item = exi_read_type(reader, type + LIST_ITEM);
    exi_list *list = (exi_list *)value;
    size_t size = EXI_GET(item[EXI_TYPE_SIZE]), count = reader->head ? 0 : exi_read_length(reader);
    uint8_t *at;
    if (count == 0) return;
    /* An item takes a bit at least, unless its type has one value. */
    if (EXI_GET(type[LIST_TAKES_BITS]) && count / 8 > bytes_left(reader))
        exi_read_fails(reader, EXI_TRUNCATED);
    list->items = at =
        (uint8_t *)exi_read_allocate(reader, count > (size_t)-1 / size ? (size_t)-1 : count * size);
    for (list->count = count; count != 0 && !reader->status; count--, at += size)
        exi_read_value(reader, item, at);
}

void exi_write_list(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_word *item = exi_write_type(writer, type + LIST_ITEM);
    const exi_list *list = (const exi_list *)value;
    const uint8_t *at = (const uint8_t *)list->items;
    size_t left = list->count;
    if (!check_length(writer, type, left) || !exi_require(writer, at || left == 0)) return;
    exi_write_unsigned(writer, left);
    for (; left != 0 && !writer->status; left--, at += EXI_GET(item[EXI_TYPE_SIZE])) {
        exi_write_value(writer, item, at);
        /* The text of a list has no way to spell an empty item. */
        exi_require(writer, !writer->was_empty);
    }
}
