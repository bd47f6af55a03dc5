/* Structs to bits. Each member that is there must have a production, which checks the structure. */
#include "exi_coder.h"

extern inline bool exi_require(exi_writer *writer, bool condition);
extern inline void exi_put(exi_writer *writer, unsigned value, exi_small width);
extern inline void exi_write_index(exi_writer *writer, size_t index, size_t count);
extern inline void exi_write_unsigned(exi_writer *writer, uint64_t value);
extern inline const exi_word *exi_write_type(const exi_writer *writer, const exi_word *index);
extern inline void exi_write_value(exi_writer *writer, const exi_word *type, const void *value);

void exi_write_fails(exi_writer *writer, uint8_t status)
{
    exi_fault *fault = writer->fault;
    const exi_walk *walk;
    if (writer->status) return;
    writer->status = status;
    for (walk = writer->walk; fault && walk; walk = walk->outer) {
        uint8_t at = fault->step_count;
        exi_word table = 0;
        if (!walk->entry) continue;
        fault->has_more_steps = at == EXI_FAULT_STEPS;
        if (fault->has_more_steps) return;
        while (EXI_GET(writer->types[table]) != walk->type) table++;
        fault->steps[at].table = table;
        fault->steps[at].entry = (uint16_t)(walk->entry - exi_entry(walk->type, 0));
        fault->steps[at].item =
            EXI_GET(walk->entry[EXI_ENTRY_FORM]) & EXI_LISTED ? walk->at.item + 1 : 0;
        fault->step_count++;
    }
}

/* ---- Bits ---- */

/* Past the buffer's end it counts on, which gives the size that is needed. */
static void overflow(exi_writer *writer, uint8_t byte)
{
    if (writer->output.size == (size_t)-1) exi_write_fails(writer, EXI_BUFFER_FULL);
    else writer->output.size++;
    if (writer->expected)
        writer->expected =
            EXI_GET(*writer->expected) == EXI_BITS(byte, 8) ? writer->expected + 1 : NULL;
}

void exi_flush(exi_writer *writer)
{
    exi_output *output = &writer->output;
    size_t window = output->window, size = output->size;
    exi_small held = output->held;
    uint8_t *bytes = writer->bytes;
    output->held = held & 7u;
#if EXI_FOR_SPEED && SIZE_MAX > 0xffffffff
    /*
     * Compilers make one store of this. The last byte may be unfinished, and is then stored again.
     */
    if (held > 56 && size + 8 <= writer->capacity) {
        uint8_t *at = bytes + size;
        window <<= 64 - held;
        at[0] = (uint8_t)(window >> 56), at[1] = (uint8_t)(window >> 48),
        at[2] = (uint8_t)(window >> 40), at[3] = (uint8_t)(window >> 32);
        at[4] = (uint8_t)(window >> 24), at[5] = (uint8_t)(window >> 16),
        at[6] = (uint8_t)(window >> 8), at[7] = (uint8_t)window;
        output->size += held / 8;
        return;
    }
#endif
    for (; held >= 8 && size < writer->capacity; bytes[size++] = (uint8_t)(window >> held))
        held = (exi_small)(held - 8);
    output->size = size;
    for (; held >= 8; overflow(writer, (uint8_t)(window >> held))) held = (exi_small)(held - 8);
}

void exi_write_octets(exi_writer *writer, size_t value, exi_small width)
{
    if (writer->bit_width == 8) {
        for (width = (exi_small)((width + 7u) / 8); width != 0; width--, value >>= 8)
            exi_put(writer, (uint8_t)value, 8);
        return;
    }
    while (width != 0) {
        exi_small part = (exi_small)((width - 1u) % 8 + 1);
        width = (exi_small)(width - part);
        exi_put(writer, (uint8_t)(value >> width), part);
    }
}

static void write_bits(exi_writer *writer, const exi_word *bits)
{
    exi_word word;
    for (; (word = EXI_GET(*bits)) != 0; bits++)
        exi_put(writer, word & 0xffu, (uint8_t)(word >> 8));
}

static void pad(exi_writer *writer)
{
    exi_put(writer, 0, (8u - writer->output.held) & 7u);
    exi_flush(writer);
}

/* Member by member, since an assignment may become a call to memcpy. */
static void copy_output(exi_output *to, const exi_output *from)
{
    to->size = from->size;
    to->window = from->window;
    to->held = from->held;
}

/* ---- Values ---- */

/* Equal values have equal bits, so one comparison serves every datatype. */
void exi_write_among(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_word *inner = exi_write_type(writer, type + EXI_INNER_TYPE),
                   *bits = type + EXI_INNER_REST;
    bool is_among = false;
    while (!is_among && EXI_GET(*bits) != 0) {
        exi_writer trial;
        exi_zero(&trial, sizeof trial);
        trial.types = writer->types;
        trial.functions = writer->functions;
        trial.bit_width = 1;
        trial.is_trial = true;
        trial.expected = bits;
        exi_write_value(&trial, inner, value);
        /* A last bit marks the end, so that a value of no bits has some. */
        exi_put(&trial, 1, 1);
        pad(&trial);
        is_among = trial.expected && EXI_GET(*trial.expected) == 0;
        while (EXI_GET(*bits) != 0) bits++;
        bits++;
    }
    if (exi_require(writer, is_among)) exi_write_value(writer, inner, value);
}

void exi_write_defaulted(exi_writer *writer, const exi_word *type, const void *value)
{
    /* The entry is EMPTY, even if the type has no empty value and so never sets this. */
    writer->was_empty = false;
    exi_write_value(writer, exi_write_type(writer, type + EXI_INNER_TYPE), value);
}

/*
 * Writes the code of CH, which is the last of `codes` but for the escape, and a value that may be
 * empty. True if an undeclared EE took the place of both.
 */
static bool write_characters(exi_writer *writer, const exi_word *entry, const void *value,
                             size_t codes)
{
    const exi_word *settings = EXI_GET(writer->encoder->settings);
    exi_output before;
    copy_output(&before, &writer->output);
    exi_write_index(writer, codes - 2, codes);
    exi_write_value(writer, exi_write_type(writer, entry), value);
    if (!writer->was_empty || !EXI_GET(settings[EXI_SETTINGS_EMPTY_AS_END])) return false;
    copy_output(&writer->output, &before);
    exi_write_index(writer, codes - 1, codes);
    write_bits(writer, settings + EXI_SETTINGS_EMPTY_BITS);
    return true;
}

/* ---- Grammars ---- */

/*
 * The code, and then `zeros` bits for a CH. Together they are at most eight, unless the code is
 * WIDE.
 */
static EXI_HOT void write_code(exi_writer *writer, const exi_walk *walk, size_t code,
                               exi_small zeros)
{
    exi_small width = walk->codes & 7u;
    if (width == EXI_WIDE) {
        exi_write_index(writer, code, exi_code_count(walk));
        code = width = 0;
    }
    exi_put(writer, (unsigned)code << zeros, (exi_small)(width + zeros));
}

/* Fails for the walk's member as a whole, which is absent or names no alternative. Gives false. */
static bool lack(exi_writer *writer)
{
    if (writer->fault && !writer->status) writer->fault->is_missing = true;
    return exi_require(writer, false);
}

/*
 * The state has no production for the member at `offset`, or for the end. That is the fault of an
 * earlier member if the state still waits for one. A check passes a state that waits for a wildcard,
 * whose element decoding has skipped.
 */
static void refuse(exi_writer *writer, exi_walk *walk, size_t offset)
{
    const exi_word *entry = exi_entry(walk->type, walk->run >> 3), *missing = NULL;
    size_t left = walk->run & EXI_END ? 0u : walk->codes >> 3;
    if (writer->status) return;
    for (; left != 0; left--, entry += EXI_ENTRY_WORDS) {
        exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]) & (EXI_UNKNOWN | EXI_ATTRIBUTE);
        if (form == EXI_UNKNOWN && writer->is_check && walk->outer &&
            EXI_GET(entry[EXI_ENTRY_TYPE]) == 0)
            return;
        if (!(form & EXI_UNKNOWN)) missing = entry;
    }
    if (missing && EXI_GET(missing[EXI_ENTRY_OFFSET]) < offset) {
        walk->entry = missing;
        walk->at.item = (size_t)-1; /* none */
        lack(writer);
    }
    exi_write_fails(writer, EXI_INVALID_VALUE);
}

/* Which of the state's own entries has the member of `entry`. EXI_NONE if it cannot come now. */
static size_t find_production(const exi_walk *walk, const exi_word *entry)
{
    const exi_word *other = exi_entry(walk->type, walk->run >> 3);
    size_t count = (size_t)(walk->codes >> 3) + (walk->run & EXI_TEXT ? 1u : 0u), at;
    for (at = 0; at < count; at++, other += EXI_ENTRY_WORDS) {
        if (EXI_GET(entry[EXI_ENTRY_OFFSET]) != EXI_GET(other[EXI_ENTRY_OFFSET])) continue;
        if (EXI_GET(entry[EXI_ENTRY_TAG]) != EXI_GET(other[EXI_ENTRY_TAG])) continue;
        if (!((EXI_GET(entry[EXI_ENTRY_FORM]) ^ EXI_GET(other[EXI_ENTRY_FORM])) & EXI_FIRST))
            return at;
    }
    return EXI_NONE;
}

/* For an entry that is EMPTY. */
static void write_emptiable(exi_writer *writer, exi_walk *walk, const exi_word *entry, size_t code,
                            const void *value)
{
    exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
    size_t codes = form & EXI_SIMPLE ? 2 : exi_code_count(walk);
    if (form & EXI_SIMPLE) write_code(writer, walk, code, 0);
    exi_step(walk, entry);
    if (!write_characters(writer, entry, value, codes)) {
        if (form & EXI_SIMPLE) exi_put(writer, 0, writer->end_width);
    } else if (!(form & EXI_SIMPLE)) {
        /* That ended this struct's own element. A state of EE alone takes no more bits. */
        walk->run = EXI_END;
        walk->codes = 0;
    }
}

/* `entry` is the member's among the first, and `index` its number. */
static EXI_HOT void write_member(exi_writer *writer, exi_walk *walk, const exi_word *entry,
                                 size_t index, const void *value)
{
    size_t code = index - (walk->run >> 3);
    exi_word form;
    walk->entry = entry;
    if (code >= (size_t)(walk->codes >> 3)) {
        code = find_production(walk, entry);
        if (code == EXI_NONE) {
            refuse(writer, walk, EXI_GET(entry[EXI_ENTRY_OFFSET]));
            if (!writer->status) exi_write_value(writer, exi_write_type(writer, entry), value);
            return;
        }
        entry = exi_entry(walk->type, (walk->run >> 3) + code);
        /* Mixed text comes after EE. */
        if (code == (size_t)(walk->codes >> 3)) code += walk->run & EXI_END;
    }
    form = EXI_GET(entry[EXI_ENTRY_FORM]);
    if (form & EXI_EMPTY) {
        write_emptiable(writer, walk, entry, code, value);
        return;
    }
    write_code(writer, walk, code, form & EXI_ESCAPES ? writer->bit_width : 0);
    exi_step(walk, entry);
    exi_write_value(writer, exi_write_type(writer, entry), value);
    if (form & EXI_SIMPLE) exi_put(writer, 0, writer->end_width);
}

/* The number of entries that share a member of the struct. */
static EXI_HOT size_t alternatives(const exi_word *entry)
{
    return EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_FIRST ? EXI_GET(entry[EXI_ENTRY_TAG]) : 1u;
}

/* Writes the value at `at`, or the alternative that its tag picks. False if there is none. */
static EXI_HOT bool write_present(exi_writer *writer, exi_walk *walk, size_t index,
                                  const uint8_t *at)
{
    const exi_word *entry = exi_entry(walk->type, index);
    exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
    if (form & EXI_FIRST) {
        size_t tag = exi_load(at, EXI_TAG_SIZE(form));
        if (tag == 0) return false;
        walk->entry = entry;
        if (tag > EXI_GET(entry[EXI_ENTRY_TAG])) return lack(writer);
        index += tag - 1;
        entry += (tag - 1) * EXI_ENTRY_WORDS;
        form = EXI_GET(entry[EXI_ENTRY_FORM]);
        if (form & EXI_UNKNOWN) return lack(writer);
        at += EXI_DISTANCE(form);
    }
    if (form & EXI_POINTER) {
        at = (const uint8_t *)((const exi_pointer *)(const void *)at)->to;
        if (!at) {
            walk->entry = entry;
            exi_require(writer, EXI_TAG_SIZE(form) == 0);
            return false;
        }
    }
    write_member(writer, walk, entry, index, at);
    return true;
}

static void write_items(exi_writer *writer, exi_walk *walk, size_t index, const exi_list *list)
{
    const exi_word *entry = exi_entry(walk->type, index);
    const uint8_t *item = (const uint8_t *)list->items;
    size_t size = EXI_GET(entry[EXI_ENTRY_TAG])
                      ? EXI_GET(walk->type[EXI_STRUCT_EXTRA])
                      : EXI_GET(exi_write_type(writer, entry)[EXI_TYPE_SIZE]);
    walk->entry = entry;
    walk->at.item = 0;
    exi_require(writer, item || list->count == 0);
    for (; walk->at.item < list->count && !writer->status; walk->at.item++, item += size) {
        if (!write_present(writer, walk, index, item)) lack(writer);
    }
}

/* Returns the number of entries to write from. */
static EXI_HOT size_t write_start(exi_writer *writer, exi_walk *walk, const exi_word *type)
{
    const exi_word *start = writer->start ? writer->start : type + EXI_STRUCT_START;
    exi_enter(walk, start);
    writer->start = NULL;
    walk->type = type;
    walk->is_counting = false;
    if (writer->depth_left-- == 0) exi_write_fails(writer, EXI_TOO_DEEP);
    walk->outer = writer->walk;
    writer->walk = walk;
    return writer->status ? 0u : EXI_GET(start[EXI_START_MEMBERS]);
}

static EXI_HOT void write_end(exi_writer *writer, exi_walk *walk)
{
    if (walk->run & EXI_END) {
        write_code(writer, walk, walk->codes >> 3, 0);
    } else {
        walk->entry = NULL;
        refuse(writer, walk, EXI_NONE);
    }
    writer->depth_left++;
    writer->walk = walk->outer;
}

void exi_write_struct(exi_writer *writer, const exi_word *type, const void *value)
{
    const uint8_t *holder = (const uint8_t *)value;
    const exi_word *entry = exi_entry(type, 0);
    exi_walk walk;
    size_t members = write_start(writer, &walk, type), index;
    for (index = 0; index < members; index++, entry += EXI_ENTRY_WORDS) {
        exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
        size_t offset = EXI_GET(entry[EXI_ENTRY_OFFSET]);
        if (!(form & (EXI_PLACED | EXI_UNKNOWN))) {
            write_member(writer, &walk, entry, index, holder + offset);
            continue;
        }
        if (form & EXI_LISTED)
            write_items(writer, &walk, index, (const exi_list *)(const void *)(holder + offset));
        else if (!(form & EXI_UNKNOWN)) write_present(writer, &walk, index, holder + offset);
        index += alternatives(entry) - 1;
        entry = exi_entry(type, index);
    }
    write_end(writer, &walk);
}

static bool write_at_offset(exi_writer *writer, exi_walk *walk, size_t index, const void *holder)
{
    size_t offset = EXI_GET(exi_entry(walk->type, index)[EXI_ENTRY_OFFSET]);
    return offset != EXI_NONE && !writer->status &&
           write_present(writer, walk, index, (const uint8_t *)holder + offset);
}

/* The attributes, then the members that `order` names, then the others. */
void exi_write_all(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_word *all = type + EXI_GET(type[EXI_STRUCT_EXTRA]);
    const uint16_t *order =
        (const uint16_t *)(const void *)((const uint8_t *)value + EXI_GET(all[EXI_ALL_ORDER]));
    exi_walk walk;
    size_t members = write_start(writer, &walk, type),
           attributes = EXI_GET(all[EXI_ALL_ATTRIBUTES]);
    size_t count = members > attributes ? EXI_GET(all[EXI_ALL_COUNT]) : 0u, ordered, index;
    bool has_any = !EXI_GET(all[EXI_ALL_OPTIONAL]);
    const exi_word *lacking = NULL;
    for (index = 0; index < attributes; index++) write_at_offset(writer, &walk, index, value);

    for (ordered = 0; ordered < count && order[ordered] != 0; ordered++) {
        walk.entry = NULL;
        index = attributes;
        while (index < members && index + 1 != order[ordered])
            index += alternatives(exi_entry(type, index));
        if (!exi_require(writer, index < members && !exi_is_ordered(order, ordered, index))) break;
        if (write_at_offset(writer, &walk, index, value)) has_any = true;
        else if (EXI_GET(exi_entry(type, index)[EXI_ENTRY_FORM]) & EXI_NEEDED)
            lacking = exi_entry(type, index);
    }
    for (index = attributes; index < members; index += alternatives(exi_entry(type, index))) {
        if (exi_is_ordered(order, ordered, index)) continue;
        if (write_at_offset(writer, &walk, index, value)) has_any = true;
        else if (EXI_GET(exi_entry(type, index)[EXI_ENTRY_FORM]) & EXI_NEEDED)
            lacking = exi_entry(type, index);
    }
    walk.entry = lacking;
    if (has_any && lacking) lack(writer);
    write_end(writer, &walk);
}

void exi_write_xsi(exi_writer *writer, const exi_word *type, const void *value)
{
    const uint8_t *holder = (const uint8_t *)value;
    exi_word cast_at = EXI_GET(type[EXI_XSI_CAST]), nil_at = EXI_GET(type[EXI_XSI_NIL]);
    size_t cast =
        cast_at == EXI_NONE ? 0 : exi_load(holder + cast_at, EXI_GET(type[EXI_XSI_CAST_SIZE]));
    exi_nil nil = nil_at == EXI_NONE ? (exi_nil)EXI_NIL_ABSENT : holder[nil_at];
    if (cast != 0) {
        const exi_word *entry;
        if (EXI_GET(writer->encoder->other_start)) exi_write_fails(writer, EXI_UNSUPPORTED);
        /* With a cast, xsi:nil belongs in the other type's struct. */
        if (!exi_require(writer, cast <= EXI_GET(type[EXI_XSI_CASTS]) && nil == EXI_NIL_ABSENT))
            return;
        entry = type + EXI_XSI_ENTRIES + (cast - 1) * EXI_ENTRY_WORDS;
        value = ((const exi_pointer *)(const void *)(holder + cast_at +
                                                     EXI_DISTANCE(EXI_GET(entry[EXI_ENTRY_FORM]))))
                    ->to;
        write_bits(writer, type + EXI_GET(entry[EXI_ENTRY_NEXT]));
        if (exi_require(writer, value != NULL))
            exi_write_value(writer, exi_write_type(writer, entry), value);
        return;
    }
    if (!exi_require(writer, !EXI_GET(type[EXI_XSI_ABSTRACT]))) return;
    if (nil != EXI_NIL_ABSENT) {
        exi_word bits = EXI_GET(type[EXI_XSI_NIL_BITS]);
        if (!exi_require(writer, bits != 0 && nil <= EXI_NIL_FALSE)) return;
        write_bits(writer, type + bits);
        exi_write_index(writer, nil == EXI_NIL, 2);
    }
    writer->start = type + (nil == EXI_NIL ? EXI_XSI_NIL_START : EXI_XSI_START);
    exi_write_value(writer, exi_write_type(writer, type + EXI_INNER_TYPE), value);
}

/* `writer` has its output and its room. */
static void write_root(exi_writer *writer, const void *document, exi_fault *fault,
                       const exi_encoder *encoder)
{
    const exi_word *settings = EXI_GET(encoder->settings);
    if (fault) exi_zero(fault, sizeof *fault);
    writer->fault = fault;
    writer->encoder = encoder;
    writer->types = EXI_GET(encoder->types);
    writer->functions = EXI_GET(encoder->functions);
    writer->start = EXI_GET(encoder->other_start);
    writer->bit_width = (exi_small)EXI_GET(settings[EXI_SETTINGS_BIT_WIDTH]);
    writer->end_width = (exi_small)EXI_GET(settings[EXI_SETTINGS_END_WIDTH]);
    writer->depth_left = EXI_GET(settings[EXI_SETTINGS_DEPTH]);
    write_bits(writer, settings + EXI_SETTINGS_HEADERS);
    exi_write_struct(writer, exi_write_type(writer, settings + EXI_SETTINGS_ROOT), document);
    pad(writer);
}

exi_status exi_encode(const void *document, uint8_t *out, size_t capacity, size_t *written,
                      exi_arena *arena, exi_fault *fault, const exi_encoder *encoder)
{
    exi_writer writer;
    exi_zero(&writer, sizeof writer);
    writer.bytes = out;
    writer.capacity = out ? capacity : 0;
    exi_open_room(&writer.room, arena);
    write_root(&writer, document, fault, encoder);
    if (writer.output.size > writer.capacity) exi_write_fails(&writer, EXI_BUFFER_FULL);
    if (written)
        *written =
            writer.status == EXI_OK || writer.status == EXI_BUFFER_FULL ? writer.output.size : 0;
    return (exi_status)writer.status;
}

exi_status exi_check(const void *document, exi_fault *fault, const exi_encoder *encoder)
{
    exi_writer writer;
    exi_zero(&writer, sizeof writer);
    writer.is_check = writer.is_trial = true;
    write_root(&writer, document, fault, encoder);
    return (exi_status)writer.status;
}
