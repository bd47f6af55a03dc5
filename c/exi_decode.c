/* Bits to structs: the primitive representations, and the walk through a type's grammar. */
#include "exi_coder.h"

extern inline const uint8_t *exi_position(const exi_reader *reader);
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
    /* The list that is unfinished: its newest item, and where its first one ends. */
    exi_list *list;
    uint8_t *item, *top;
    size_t item_size;
} read_frame;

/* ---- Bits ---- */

void exi_read_fails(exi_reader *reader, uint8_t status)
{
    if (reader->status) return;
    reader->status = status;
    reader->failed_at = exi_position(reader);
}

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
 * An element with a default. EMPTY tells an empty value: EXI_NONE for one with a length, else as in
 * an enumeration. PLAIN is the type without the string table, which reads the bit-packed BYTES.
 */
enum { DEFAULT_EMPTY = EXI_INNER_REST, DEFAULT_PLAIN, DEFAULT_SIZE, DEFAULT_BYTES };

void exi_read_defaulted(exi_reader *reader, const exi_word *type, void *value)
{
    size_t size = EXI_GET(type[EXI_TYPE_SIZE]), empty = EXI_GET(type[DEFAULT_EMPTY]), at;
    exi_reader own;
    uint8_t *bytes;
    if (!reader->head) {
        exi_read_inner(reader, type, value);
        if (empty == EXI_NONE ? ((exi_list *)value)->count != 0
                              : empty == 0 || exi_load(value, size) != empty - 1)
            return;
        exi_zero(value, size);
    }
    /* On AVR, a reader cannot read from the tables. */
    size = EXI_GET(type[DEFAULT_SIZE]);
    bytes = (uint8_t *)exi_read_allocate(reader, size);
    if (!bytes) return;
    for (at = 0; at < size; at++) bytes[at] = (uint8_t)EXI_GET(type[DEFAULT_BYTES + at]);
    exi_zero(&own, sizeof own);
    own.input.next = bytes;
    own.input.end = bytes + size;
    own.bit_width = 1;
    own.types = reader->types;
    own.functions = reader->functions;
    own.room.bottom = reader->room.bottom;
    own.room.top = reader->room.top;
    exi_read_value(&own, exi_read_type(reader, type + DEFAULT_PLAIN), value);
    reader->room.bottom = own.room.bottom;
    if (own.status) exi_read_fails(reader, own.status);
}

void exi_read_empty(exi_reader *reader, const exi_word *entry, void *value)
{
    reader->head = EXI_LITERAL;
    exi_read_value(reader, exi_read_type(reader, entry), value);
    reader->head = 0;
}

/* Without skipping, the only way on after an escape is the EE of an empty value. */
static void read_escaped(exi_reader *reader, const exi_word *entry, void *value)
{
    const exi_word *bits = EXI_GET(reader->decoder->settings) + EXI_SETTINGS_EMPTY_BITS;
    if ((EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_EMPTY) && match(reader, bits))
        exi_read_empty(reader, entry, value);
    else exi_read_fails(reader, EXI_UNSUPPORTED);
}

static void read_rare_simple(exi_reader *reader, void *value, bool has_value)
{
    if (reader->skipper) EXI_GET(reader->skipper->skip_simple)(reader, value, has_value);
    else if (has_value) exi_read_fails(reader, EXI_UNSUPPORTED);
    else read_escaped(reader, reader->walk->entry, value);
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
        read_rare_simple(reader, value, false);
        return;
    }
    exi_read_value(reader, exi_read_type(reader, entry), value);
    if (escapes(reader, reader->end_width)) read_rare_simple(reader, value, true);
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
    if (is_basic) {
        exi_enter(&frame->walk, entry + EXI_ENTRY_NEXT);
    } else {
        exi_step(&frame->walk, entry);
        frame->walk.entry = entry;
        reader->walk = &frame->walk;
    }
    at = frame->walk.at.holder + EXI_GET(entry[EXI_ENTRY_OFFSET]);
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

/* For a code that is neither EE nor a member's in the run. Returns as read_production does. */
static const exi_word *read_rare(exi_reader *reader, exi_walk *walk, size_t code)
{
    size_t count = walk->codes >> 3;
    const exi_word *entry = exi_entry(walk->type, (walk->run >> 3) + count);
    if ((walk->run & EXI_TEXT) && code == count + (walk->run & EXI_END)) return entry;
    if (code >= exi_code_count(walk)) {
        exi_read_fails(reader, EXI_DAMAGED);
        return NULL;
    }
    /* Without its root, nothing would be left of a document. */
    if (reader->skipper && walk->outer) return EXI_GET(reader->skipper->skip)(reader, walk, code);
    /* Simple content is the last production. A child's EMPTY is about its own grammar. */
    if (count != 0) entry -= EXI_ENTRY_WORDS;
    if (code >= count && count != 0 &&
        (EXI_GET(entry[EXI_ENTRY_FORM]) & (EXI_EMPTY | EXI_SIMPLE)) == EXI_EMPTY)
        read_escaped(reader, entry, walk->at.holder + EXI_GET(entry[EXI_ENTRY_OFFSET]));
    else exi_read_fails(reader, EXI_UNSUPPORTED);
    return NULL;
}

/* Reads an event code, and gives its member's entry. NULL at the element's end, or on failure. */
SPECIALISED const exi_word *read_production(exi_reader *reader, exi_walk *walk, bool is_basic)
{
    exi_small width = walk->codes & 7u;
    size_t code = !is_basic && width == EXI_WIDE ? exi_read_index(reader, exi_code_count(walk))
                                                 : exi_take(reader, width);
    size_t count = walk->codes >> 3;
    if (reader->status) return NULL;
    if (code < count) {
        const exi_word *entry = exi_entry(walk->type, (walk->run >> 3) + code);
        if (!(EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_UNKNOWN)) return entry;
    } else if (code == count && (walk->run & EXI_END)) {
        return NULL;
    }
    if (!is_basic) return read_rare(reader, walk, code);
    exi_read_fails(reader, code < count ? EXI_UNSUPPORTED : EXI_DAMAGED);
    return NULL;
}

SPECIALISED void open_frame(exi_reader *reader, read_frame *frame, const exi_word *type,
                            void *value, bool is_basic)
{
    frame->walk.type = type;
    frame->walk.is_counting = false;
    frame->walk.at.holder = (uint8_t *)value;
    frame->list = NULL;
    exi_enter(&frame->walk, !is_basic && reader->start ? reader->start : type + EXI_STRUCT_START);
    if (!is_basic) {
        reader->start = NULL;
        frame->walk.outer = reader->walk;
        frame->walk.entry = NULL;
    }
    if (reader->depth_left-- == 0) exi_read_fails(reader, EXI_TOO_DEEP);
}

SPECIALISED void read_struct(exi_reader *reader, const exi_word *type, void *value, bool is_basic)
{
    const exi_word *entry;
    read_frame frame;
    open_frame(reader, &frame, type, value, is_basic);
    while ((entry = read_production(reader, &frame.walk, is_basic)) != NULL)
        read_member(reader, &frame, entry, is_basic);
    if (frame.list) close_list(reader, &frame);
    if (!is_basic) reader->walk = frame.walk.outer;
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
    frame.walk.is_void = false;
    while ((entry = read_production(reader, &frame.walk, false)) != NULL) {
        exi_word offset = EXI_GET(entry[EXI_ENTRY_OFFSET]);
        for (index = 0; EXI_GET(exi_entry(type, index)[EXI_ENTRY_OFFSET]) != offset;) index++;
        if (index >= EXI_GET(all[EXI_ALL_ATTRIBUTES])) {
            if (exi_is_ordered(order, seen, index)) {
                exi_read_fails(reader, EXI_INVALID_VALUE);
                break;
            }
            order[seen++] = (uint16_t)(index + 1);
        }
        read_member(reader, &frame, entry, false);
    }
    if (frame.walk.is_void || (seen == 0 && EXI_GET(all[EXI_ALL_OPTIONAL]))) members = 0;
    for (index = EXI_GET(all[EXI_ALL_ATTRIBUTES]); index < members; index++) {
        bool is_needed = EXI_GET(exi_entry(type, index)[EXI_ENTRY_FORM]) & EXI_NEEDED;
        if (is_needed && !exi_is_ordered(order, seen, index))
            exi_read_fails(reader, EXI_INVALID_VALUE);
    }
    reader->walk = frame.walk.outer;
    reader->depth_left++;
}

/* Member by member, since an assignment may become a call to memcpy. */
static void copy_input(exi_input *to, const exi_input *from)
{
    to->next = from->next;
    to->window = from->window;
    to->held = from->held;
}

/* Reads constant bits if they come next. */
static bool accept(exi_reader *reader, const exi_word *bits)
{
    exi_input before;
    copy_input(&before, &reader->input);
    if (match(reader, bits)) return true;
    copy_input(&reader->input, &before);
    return false;
}

/* Reads an xsi:type if one comes next that has an entry, and returns that. */
static const exi_word *accept_cast(exi_reader *reader, const exi_word *type)
{
    const exi_word *entry = type + EXI_XSI_ENTRIES;
    exi_word casts = EXI_GET(type[EXI_XSI_CASTS]), name = EXI_NONE;
    /* The constant bits of a name hold only until skipped content adds to the table of names. */
    bool is_constant = reader->skipping.added_names == 0;
    exi_input before;
    copy_input(&before, &reader->input);
    if (casts != 0 && !is_constant && match(reader, type + EXI_GET(type[EXI_XSI_TYPE_BITS])))
        name = EXI_GET(reader->skipper->skip_name)(reader, 0, false);
    for (; casts != 0; casts--, entry += EXI_ENTRY_WORDS) {
        if (is_constant ? accept(reader, type + EXI_GET(entry[EXI_ENTRY_NEXT]))
                        : name == EXI_GET(entry[EXI_ENTRY_NEXT + 1]))
            return entry;
    }
    copy_input(&reader->input, &before);
    return NULL;
}

void exi_read_xsi(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *entry = accept_cast(reader, type), *start = type + EXI_XSI_START;
    exi_word nil_bits = EXI_GET(type[EXI_XSI_NIL_BITS]);
    if (entry) {
        value = follow_tag(reader, entry, (uint8_t *)value + EXI_GET(entry[EXI_ENTRY_OFFSET]), false);
        if (value) exi_read_value(reader, exi_read_type(reader, entry), value);
        return;
    }
    if (nil_bits != 0 && accept(reader, type + nil_bits)) {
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
    exi_read_fails(reader, *in == 0x24 || (*in & 0xc0) == 0x80 ? EXI_OTHER_HEADER : EXI_DAMAGED);
}

static size_t byte_of(const exi_reader *reader, const uint8_t *in, uint8_t status)
{
    if (status == EXI_TRUNCATED) return (size_t)(reader->input.end - in);
    if (status == EXI_SKIPPED_CONTENT) return (size_t)(reader->skipping.first - in) - 1;
    return reader->status ? (size_t)(reader->failed_at - in) - 1
                          : (size_t)(exi_position(reader) - in);
}

exi_status exi_decode(void *document, const uint8_t *in, size_t size, exi_arena *arena,
                      exi_fault *fault, const exi_decoder *decoder)
{
    const exi_word *settings, *root;
    exi_reader reader;
    uint8_t *first, status;
    exi_zero(&reader, sizeof reader);
    reader.input.end = size ? in + size : in;
    reader.decoder = decoder;
    reader.types = EXI_GET(decoder->types);
    reader.functions = EXI_GET(decoder->functions);
    reader.skipper = EXI_GET(decoder->skipper);
    settings = EXI_GET(decoder->settings);
    reader.bit_width = (exi_small)EXI_GET(settings[EXI_SETTINGS_BIT_WIDTH]);
    reader.end_width = (exi_small)EXI_GET(settings[EXI_SETTINGS_END_WIDTH]);
    reader.depth_left = EXI_GET(settings[EXI_SETTINGS_DEPTH]);
    read_header(&reader, settings + EXI_SETTINGS_HEADERS, in);
    first = exi_open_room(&reader.room, arena);

    root = exi_read_type(&reader, settings + EXI_SETTINGS_ROOT);
    size = EXI_GET(root[EXI_TYPE_SIZE]);
    exi_zero(document, size);
    exi_read_value(&reader, root, document);
    status = reader.status;
    if (status) {
        exi_zero(document, size);
    } else {
        if (reader.room.bottom != first)
            arena->used = (size_t)(reader.room.bottom - (uint8_t *)arena->bytes);
        if (reader.skipping.first) status = EXI_SKIPPED_CONTENT;
        else if (exi_position(&reader) != reader.input.end) status = EXI_TRAILING_BYTES;
    }
    if (fault) {
        exi_zero(fault, sizeof *fault);
        fault->byte = byte_of(&reader, in, status);
    }
    return (exi_status)status;
}
