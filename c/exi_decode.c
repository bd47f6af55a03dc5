/* Bits to structs: the primitive representations, and the walk through a type's grammar. */
#include "exi_coder.h"

extern inline void exi_read_fails(exi_reader *reader, uint8_t status);

extern inline exi_small exi_take(exi_reader *reader, exi_small width);
extern inline size_t exi_read_index(exi_reader *reader, size_t count);
extern inline void exi_append(exi_reader *reader, uint8_t byte);
extern inline const exi_word *exi_read_type(const exi_reader *reader, const exi_word *index);
extern inline void exi_read_value(exi_reader *reader, const exi_word *type, void *value);

/* For a function that takes `is_basic`, so that the compiler leaves out what that rules out. */
#ifdef __GNUC__
#define SPECIALISED __attribute__((__always_inline__)) static inline
#else
#define SPECIALISED static
#endif

/* A struct that is being read. */
typedef struct {
    exi_walk walk;
    uint8_t *holder;
    /* The list that is unfinished: its newest item, and where its first one ends. */
    exi_list *list;
    uint8_t *item, *top;
    size_t item_size;
} read_frame;

/* ---- Bits ---- */

void exi_refill(exi_reader *reader)
{
    exi_input *input = &reader->input;
    const uint8_t *next = input->next;
    size_t window = input->window;
    exi_small held = input->held;
#if EXI_FOR_SPEED && SIZE_MAX > 0xffffffff
    /* Compilers make one load of this. */
    if (input->end - next >= 8) {
        size_t word = (size_t)next[0] << 56 | (size_t)next[1] << 48 | (size_t)next[2] << 40 |
                      (size_t)next[3] << 32 | (size_t)next[4] << 24 | (size_t)next[5] << 16 |
                      (size_t)next[6] << 8 | next[7];
        input->next += 7;
        input->window = window << 56 | word >> 8;
        input->held += 56;
        return;
    }
#endif
    do {
        window <<= 8;
        held = (exi_small)(held + 8);
        if (next != input->end) window |= *next++;
        else if (reader->status == EXI_OK) reader->status = EXI_TRUNCATED;
    } while (EXI_WINDOW_BITS > 16 && held < EXI_WINDOW_BITS - 8 && next != input->end);
    input->next = next;
    input->window = window;
    input->held = held;
}

size_t exi_read_octets(exi_reader *reader, exi_small width)
{
    size_t value = 0;
    exi_small done, step = reader->bit_width;

    /* Bits come with the highest first, and whole bytes with the lowest. */
    for (done = 0; done < width; done = (exi_small)(done + step)) {
        size_t part = exi_take(reader, step);
        value |= part << (step == 8 ? done : (exi_small)(width - 1 - done));
    }
    return value;
}

/* `group` is the first, which the caller has read. */
bool exi_read_magnitude(exi_reader *reader, exi_small group, void *integer, uint8_t size)
{
    size_t pending = 0;
    exi_small held = 0, index = 0;
    for (;; group = exi_take(reader, 8)) {
        pending |= (size_t)(group & 0x7fu) << held;
        held = (exi_small)(held + 7);
        for (; group < 0x80 ? pending != 0 : held > EXI_WINDOW_BITS - 7; pending >>= 8) {
            if (index < size)
                ((uint8_t *)integer)[exi_byte_place(index++, size)] = (uint8_t)pending;
            else if ((uint8_t)pending != 0) return false;
            held = (exi_small)(held - 8);
        }
        if (group < 0x80) return true;
    }
}

size_t exi_read_length(exi_reader *reader)
{
    size_t *length = &reader->scratch.length;
    exi_small group = exi_take(reader, 8);
    if (EXI_FOR_SPEED && group < 0x80) return group;
    *length = 0;
    if (!exi_read_magnitude(reader, group, length, sizeof *length))
        exi_read_fails(reader, EXI_DAMAGED);
    return *length;
}

/* Reads constant bits as far as they match. */
static bool match(exi_reader *reader, const exi_word *bits)
{
    exi_word word;
    while ((word = EXI_GET(*bits)) != 0) {
        if (exi_take(reader, (exi_small)(word >> 8)) != (uint8_t)word) return false;
        bits++;
    }
    return true;
}

/* ---- The arena ---- */

void *exi_read_allocate(exi_reader *reader, size_t size)
{
    void *memory = exi_allocate(&reader->room, size);
    if (!memory) exi_read_fails(reader, EXI_ARENA_FULL);
    return memory;
}

void exi_end_text(exi_reader *reader, exi_string *text)
{
    exi_room *room = &reader->room;
    text->length = (size_t)((char *)room->bottom - text->chars);
    exi_append(reader, 0);
    room->bottom += EXI_PADDING(room->bottom);
}

/*
 * A stream does not say how many items a list has, and an item's strings come before the next
 * item. So items pile up from the arena's top, and move down at the list's end. No byte is wasted,
 * and an arena of the size that `used` ends at is large enough.
 */
static void close_list(exi_reader *reader, read_frame *frame)
{
    exi_room *room = &reader->room;
    uint8_t *item = room->bottom, *end = frame->top;
    size_t total, size = frame->item_size;
    frame->list->items = item;
    total = (size_t)(end - frame->item);
    room->top = end;
    room->bottom += total + EXI_PADDING(total);
    /* That brings the items down in their order, but the bytes of each reversed. */
    exi_swap_ends(item, end, total);
    for (; total != 0; total -= size, item += size) exi_swap_ends(item, item + size, size);
}

static uint8_t *add_item(exi_reader *reader, read_frame *frame, exi_list *list, size_t size)
{
    exi_room *room = &reader->room;
    if (frame->list != list) {
        if (frame->list) close_list(reader, frame);
        frame->list = list;
        frame->item_size = size;
        frame->item = frame->top = room->top;
    }
    if (size > (size_t)(frame->item - room->bottom)) {
        exi_read_fails(reader, EXI_ARENA_FULL);
        return NULL;
    }
    list->count++;
    frame->item -= size;
    room->top = frame->item - (uintptr_t)frame->item % EXI_ALIGNMENT;
    exi_zero(frame->item, size);
    return frame->item;
}

/* ---- Grammars ---- */

void exi_read_inner(exi_reader *reader, const exi_word *type, void *value)
{
    exi_read_value(reader, exi_read_type(reader, type + EXI_INNER_TYPE), value);
}

/*
 * After the first part of an undeclared event's code. The only way on is the EE of an empty value.
 */
static void read_empty(exi_reader *reader, const exi_word *entry, void *value)
{
    const exi_word *bits = EXI_GET(reader->decoder->settings) + EXI_SETTINGS_EMPTY_BITS;
    if (!(EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_EMPTY) || !match(reader, bits)) {
        exi_read_fails(reader, EXI_UNSUPPORTED);
        return;
    }
    reader->head = EXI_LITERAL;
    exi_read_value(reader, exi_read_type(reader, entry), value);
    reader->head = 0;
}

/*
 * The first part of a code where the state has one production, and an escape if `width` is not 0.
 */
static EXI_HOT bool escapes(exi_reader *reader, exi_small width)
{
    exi_input *input = &reader->input;
    if (input->held < width) exi_refill(reader);
    input->held = (exi_small)(input->held - width);
    if (input->window >> input->held == 0) return false;
    input->held = (exi_small)(input->held + width);
    if (exi_take(reader, width) > 1) exi_read_fails(reader, EXI_DAMAGED);
    return true;
}

static EXI_HOT void read_simple(exi_reader *reader, const exi_word *entry, void *value)
{
    if ((EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_ESCAPES) && escapes(reader, reader->bit_width)) {
        read_empty(reader, entry, value);
        return;
    }
    exi_read_value(reader, exi_read_type(reader, entry), value);
    if (escapes(reader, reader->end_width)) exi_read_fails(reader, EXI_UNSUPPORTED);
}

/* Sets the tag that `at` points to, and gives the place of the entry's value. NULL on failure. */
SPECIALISED uint8_t *follow_tag(exi_reader *reader, const exi_word *entry, uint8_t *at,
                                bool is_basic)
{
    exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]), tag = EXI_GET(entry[EXI_ENTRY_TAG]);
    if (tag) exi_store(at, EXI_TAG_SIZE(form), form & EXI_FIRST ? 1 : tag);
    at += EXI_DISTANCE(form);
    if (!is_basic && (form & EXI_POINTER)) {
        exi_pointer *pointer = (exi_pointer *)(void *)at;
        pointer->to = at = (uint8_t *)exi_read_allocate(
            reader, EXI_GET(exi_read_type(reader, entry)[EXI_TYPE_SIZE]));
    }
    return at;
}

/* Steps to the next state, and reads the entry's member. */
SPECIALISED void read_member(exi_reader *reader, read_frame *frame, const exi_word *entry,
                             bool is_basic)
{
    exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
    uint8_t *at;
    if (!(form & (is_basic ? EXI_UNKNOWN : EXI_UNKNOWN | EXI_COUNTED))) {
        exi_enter(&frame->walk, entry + EXI_ENTRY_NEXT);
    } else if (form & EXI_UNKNOWN) {
        exi_read_fails(reader, EXI_UNSUPPORTED);
        return;
    } else {
        exi_count(&frame->walk, entry);
    }
    at = frame->holder + EXI_GET(entry[EXI_ENTRY_OFFSET]);
    if (is_basic || (form & EXI_PLACED)) {
        if (form & EXI_LISTED) {
            bool is_child = !is_basic && (form & EXI_HAS_TAG);
            const exi_word *size = is_child ? frame->walk.type + EXI_STRUCT_EXTRA
                                            : exi_read_type(reader, entry) + EXI_TYPE_SIZE;
            at = add_item(reader, frame, (exi_list *)(void *)at, EXI_GET(*size));
        }
        if (!at || (at = follow_tag(reader, entry, at, is_basic)) == NULL) return;
    }
    if (!is_basic && (form & EXI_SIMPLE)) read_simple(reader, entry, at);
    else exi_read_value(reader, exi_read_type(reader, entry), at);
}

/* For a code `excess` beyond the state's run: the entry of mixed text, or NULL as at the end. */
static const exi_word *read_rare(exi_reader *reader, read_frame *frame, size_t excess)
{
    const exi_walk *walk = &frame->walk;
    size_t count = walk->codes >> 3;
    const exi_word *entry = exi_entry(walk->type, (walk->run >> 3) + count);
    excess -= walk->run & EXI_END;
    if ((walk->run & EXI_TEXT) && excess-- == 0) return entry;
    if (excess != 0 || !(walk->run & EXI_ESCAPE)) {
        exi_read_fails(reader, EXI_DAMAGED);
        return NULL;
    }
    /* Simple content is the last production. A child's EMPTY is about its own grammar. */
    if (count != 0) entry -= EXI_ENTRY_WORDS;
    if (count != 0 && (EXI_GET(entry[EXI_ENTRY_FORM]) & (EXI_EMPTY | EXI_SIMPLE)) == EXI_EMPTY) {
        read_empty(reader, entry, frame->holder + EXI_GET(entry[EXI_ENTRY_OFFSET]));
    } else {
        exi_read_fails(reader, EXI_UNSUPPORTED);
    }
    return NULL;
}

/* Reads an event code. NULL at the element's end, or on failure. */
SPECIALISED const exi_word *read_production(exi_reader *reader, read_frame *frame, bool is_basic)
{
    const exi_walk *walk = &frame->walk;
    exi_small width = walk->codes & 7u;
    size_t code = !is_basic && width == EXI_WIDE ? exi_read_index(reader, exi_code_count(walk))
                                                 : exi_take(reader, width);
    size_t count = walk->codes >> 3;
    if (reader->status) return NULL;
    if (code < count) return exi_entry(walk->type, (walk->run >> 3) + code);
    if (code == count && (walk->run & EXI_END)) return NULL;
    if (!is_basic) return read_rare(reader, frame, code - count);
    exi_read_fails(reader, EXI_DAMAGED);
    return NULL;
}

SPECIALISED void open_frame(exi_reader *reader, read_frame *frame, const exi_word *type,
                            void *value, bool is_basic)
{
    frame->walk.type = type;
    frame->walk.is_counting = false;
    frame->holder = (uint8_t *)value;
    frame->list = NULL;
    exi_enter(&frame->walk, !is_basic && reader->start ? reader->start : type + EXI_STRUCT_START);
    if (!is_basic) reader->start = NULL;
    if (reader->depth_left-- == 0) exi_read_fails(reader, EXI_TOO_DEEP);
}

SPECIALISED void read_struct(exi_reader *reader, const exi_word *type, void *value, bool is_basic)
{
    const exi_word *entry;
    read_frame frame;
    open_frame(reader, &frame, type, value, is_basic);
    while ((entry = read_production(reader, &frame, is_basic)) != NULL)
        read_member(reader, &frame, entry, is_basic);
    if (frame.list) close_list(reader, &frame);
    reader->depth_left++;
}

void exi_read_struct(exi_reader *reader, const exi_word *type, void *value)
{
    read_struct(reader, type, value, false);
}

void exi_read_basic_struct(exi_reader *reader, const exi_word *type, void *value)
{
    read_struct(reader, type, value, true);
}

/*
 * The grammar of xs:all takes its members in any number (section 8.5.4.1.8.3), and a struct does
 * not.
 */
void exi_read_all(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *all = type + EXI_GET(type[EXI_STRUCT_EXTRA]), *entry;
    size_t members =
        EXI_GET((reader->start ? reader->start : type + EXI_STRUCT_START)[EXI_START_MEMBERS]);
    uint16_t *order = (uint16_t *)(void *)((uint8_t *)value + EXI_GET(all[EXI_ALL_ORDER]));
    size_t seen = 0, index;
    read_frame frame;
    open_frame(reader, &frame, type, value, false);
    while ((entry = read_production(reader, &frame, false)) != NULL) {
        exi_word offset = EXI_GET(entry[EXI_ENTRY_OFFSET]);
        for (index = 0; EXI_GET(exi_entry(type, index)[EXI_ENTRY_OFFSET]) != offset;) index++;
        if (offset != EXI_NONE && index >= EXI_GET(all[EXI_ALL_ATTRIBUTES])) {
            if (exi_is_ordered(order, seen, index)) {
                exi_read_fails(reader, EXI_INVALID_VALUE);
                break;
            }
            order[seen++] = (uint16_t)(index + 1);
        }
        read_member(reader, &frame, entry, false);
    }
    if (seen == 0 && EXI_GET(all[EXI_ALL_OPTIONAL])) members = 0;
    for (index = 0; index < members; index++) {
        bool is_needed = EXI_GET(exi_entry(type, index)[EXI_ENTRY_FORM]) & EXI_NEEDED;
        if (is_needed && !exi_is_ordered(order, seen, index))
            exi_read_fails(reader, EXI_INVALID_VALUE);
    }
    reader->depth_left++;
}

/* Reads constant bits if they come next. */
static bool skip(exi_reader *reader, const exi_word *bits)
{
    exi_input *input = &reader->input;
    const uint8_t *next = input->next;
    size_t window = input->window;
    exi_small held = input->held;
    if (match(reader, bits)) return true;
    input->next = next;
    input->window = window;
    input->held = held;
    return false;
}

void exi_read_xsi(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *entry = type + EXI_XSI_ENTRIES, *start = type + EXI_XSI_START;
    exi_word casts = EXI_GET(type[EXI_XSI_CASTS]), nil_bits = EXI_GET(type[EXI_XSI_NIL_BITS]);
    for (; casts != 0; casts--, entry += EXI_ENTRY_WORDS) {
        if (skip(reader, type + EXI_GET(entry[EXI_ENTRY_NEXT]))) {
            value = follow_tag(reader, entry, (uint8_t *)value + EXI_GET(entry[EXI_ENTRY_OFFSET]),
                               false);
            if (value) exi_read_value(reader, exi_read_type(reader, entry), value);
            return;
        }
    }
    if (nil_bits != 0 && skip(reader, type + nil_bits)) {
        bool is_nil = exi_read_index(reader, 2) != 0;
        ((exi_nil *)value)[EXI_GET(type[EXI_XSI_NIL])] = is_nil ? EXI_NIL : EXI_NIL_FALSE;
        if (is_nil) start = type + EXI_XSI_NIL_START;
    }
    reader->start = start;
    exi_read_inner(reader, type, value);
}

static void read_header(exi_reader *reader, const exi_word *header, const uint8_t *in)
{
    do {
        reader->input.next = in;
        reader->input.window = reader->input.held = 0;
        if (match(reader, header) || reader->status) return;
        while (EXI_GET(*header) != 0) header++;
        header++;
    } while (EXI_GET(*header) != 0);
    /* Section 5: the cookie "$EXI", or the bits 10. */
    reader->status = *in == 0x24 || (*in & 0xc0) == 0x80 ? EXI_OTHER_HEADER : EXI_DAMAGED;
}

exi_status exi_decode(void *document, const uint8_t *in, size_t size, exi_arena *arena,
                      const exi_decoder *decoder)
{
    const exi_word *settings, *root;
    exi_reader reader;
    uint8_t *first;
    exi_zero(&reader, sizeof reader);
    reader.input.end = size ? in + size : in;
    reader.decoder = decoder;
    reader.types = EXI_GET(decoder->types);
    reader.functions = EXI_GET(decoder->functions);
    settings = EXI_GET(decoder->settings);
    reader.bit_width = (exi_small)EXI_GET(settings[EXI_SETTINGS_BIT_WIDTH]);
    reader.end_width = (exi_small)EXI_GET(settings[EXI_SETTINGS_END_WIDTH]);
    reader.depth_left = EXI_GET(settings[EXI_SETTINGS_DEPTH]);
    read_header(&reader, settings + EXI_SETTINGS_HEADERS, in);
    first = exi_open_room(&reader.room, arena);

    root = EXI_GET(reader.types[0]);
    size = EXI_GET(root[EXI_TYPE_SIZE]);
    exi_zero(document, size);
    exi_read_value(&reader, root, document);
    if (reader.status) {
        exi_zero(document, size);
        return (exi_status)reader.status;
    }
    if (reader.room.bottom != first)
        arena->used = (size_t)(reader.room.bottom - (uint8_t *)arena->bytes);
    return reader.input.next == reader.input.end && reader.input.held < 8 ? EXI_OK
                                                                          : EXI_TRAILING_BYTES;
}
