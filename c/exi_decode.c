/* Bits to structs: the primitive representations, and the walk through a type's grammar. */
#include "exi_coder.h"

extern inline uint8_t exi_take(exi_reader *reader, uint8_t width);
extern inline const exi_word *exi_read_type(const exi_reader *reader, const exi_word *index);
extern inline void exi_read_value(exi_reader *reader, const exi_word *type, void *value);

/* ---- Bits ---- */

void exi_read_fails(exi_reader *reader, uint8_t status)
{
    if (reader->status == EXI_OK) reader->status = status;
}

void exi_refill(exi_reader *reader, uint8_t width)
{
    exi_input *input = &reader->input;
    const uint8_t *next = input->next;
    size_t window = input->window, count = (EXI_WINDOW_BITS - 1 - input->held) / 8;
    if (input->left == 0) {
        exi_read_fails(reader, EXI_TRUNCATED);
        input->window = 0;
        input->held = width;
        return;
    }
    if (count > input->left) count = input->left;
    input->left -= count;
    input->held = (uint8_t)(input->held + 8 * count);
    input->next += count;
    do window = window << 8 | *next++;
    while (next != input->next);
    input->window = window;
}

static size_t read_octets(exi_reader *reader, uint8_t width)
{
    size_t value = 0;
    uint8_t done;
    if (reader->flags & EXI_BYTE_ALIGNED) {
        for (done = 0; done < width; done = (uint8_t)(done + 8))
            value |= (size_t)exi_take(reader, 8) << done;
        return value;
    }
    value = exi_take(reader, width & 7u);
    for (width >>= 3; width != 0; width--) value = value << 8 | exi_take(reader, 8);
    return value;
}

size_t exi_read_index(exi_reader *reader, size_t count)
{
    uint8_t width = exi_width(count);
    size_t index =
        width <= 8 && reader->bit_width == 1 ? exi_take(reader, width) : read_octets(reader, width);
    if (index < count) return index;
    exi_read_fails(reader, EXI_DAMAGED);
    return 0;
}

bool exi_read_boolean(exi_reader *reader)
{
    uint8_t bit = exi_take(reader, reader->bit_width);
    if (bit > 1) exi_read_fails(reader, EXI_DAMAGED);
    return bit != 0;
}

/* `group` is the first, which the caller has read. */
bool exi_read_magnitude(exi_reader *reader, uint8_t group, void *integer, size_t size)
{
    size_t pending = 0, index = 0;
    uint8_t held = 0;
    for (;; group = exi_take(reader, 8)) {
        pending |= (size_t)(group & 0x7fu) << held;
        held = (uint8_t)(held + 7);
        for (; group < 0x80 ? pending != 0 : held > EXI_WINDOW_BITS - 7; pending >>= 8) {
            if (index < size)
                ((uint8_t *)integer)[exi_byte_place(index++, size)] = (uint8_t)pending;
            else if ((uint8_t)pending != 0) return false;
            held = (uint8_t)(held - 8);
        }
        if (group < 0x80) return true;
    }
}

uint32_t exi_read_unsigned(exi_reader *reader)
{
    uint8_t group = exi_take(reader, 8);
    uint32_t value = 0;
    if (group < 0x80) return group;
    if (!exi_read_magnitude(reader, group, &value, sizeof value))
        exi_read_fails(reader, EXI_DAMAGED);
    return value;
}

size_t exi_read_length(exi_reader *reader)
{
    uint32_t length = exi_read_unsigned(reader);
    return (size_t)length == length ? (size_t)length : (size_t)-1;
}

/* Reads constant bits if they come next. */
static bool skip(exi_reader *reader, const exi_word *bits)
{
    exi_input *input = &reader->input;
    const uint8_t *next = input->next;
    size_t left = input->left, window = input->window;
    uint8_t held = input->held;
    exi_word word;
    while ((word = EXI_GET(*bits)) != 0) {
        bits++;
        if (exi_take(reader, (uint8_t)(word >> 8)) == (uint8_t)word) continue;
        input->next = next;
        input->left = left;
        input->window = window;
        input->held = held;
        return false;
    }
    return true;
}

/* ---- The arena ---- */

void *exi_read_allocate(exi_reader *reader, size_t size)
{
    void *memory = reader->status ? NULL : exi_allocate(&reader->room, size);
    if (!memory) exi_read_fails(reader, EXI_ARENA_FULL);
    return memory;
}

void exi_append(exi_reader *reader, uint8_t byte)
{
    exi_room *room = &reader->room;
    if (room->used < (room->top & ~(EXI_ALIGNMENT - 1))) room->bytes[room->used++] = byte;
    else exi_read_fails(reader, EXI_ARENA_FULL);
}

void exi_end_text(exi_reader *reader, size_t start, exi_string *text)
{
    exi_room *room = &reader->room;
    text->length = room->used - start;
    exi_append(reader, 0);
    room->used = EXI_ROUND_UP(room->used);
    if (reader->status == EXI_OK) text->chars = (const char *)room->bytes + start;
}

/*
 * A stream does not say how many items a list has, and an item's strings come before the next
 * item. So items pile up from the arena's top, and move down at the list's end. No byte is wasted,
 * and an arena of the size that `used` ends at is large enough.
 */
typedef struct {
    exi_walk walk;
    exi_list *list;
    size_t item_size, outer_top;
} frame;

static void close_list(exi_reader *reader, frame *open)
{
    exi_room *room = &reader->room;
    size_t size = open->item_size, total, left;
    volatile uint8_t *from, *to, *low, *high;
    if (!open->list || reader->status) return;
    total = (open->outer_top & ~(EXI_ALIGNMENT - 1)) - room->top;
    from = room->bytes + room->top;
    for (low = from, high = from + total - size; low < high; high -= 2 * size) {
        for (left = size; left != 0; left--) {
            uint8_t byte = *low;
            *low++ = *high;
            *high++ = byte;
        }
    }
    open->list->items = room->bytes + room->used;
    open->list = NULL;
    to = room->bytes + room->used;
    room->used += EXI_ROUND_UP(total);
    room->top = open->outer_top;
    for (; total != 0; total--) *to++ = *from++;
}

static uint8_t *add_item(exi_reader *reader, frame *open, exi_list *list, size_t size)
{
    exi_room *room = &reader->room;
    if (open->list != list) {
        close_list(reader, open);
        open->list = list;
        open->item_size = size;
        open->outer_top = room->top;
        room->top &= ~(EXI_ALIGNMENT - 1);
        list->count = 0;
    }
    if (size > room->top - room->used) {
        exi_read_fails(reader, EXI_ARENA_FULL);
        return NULL;
    }
    list->count++;
    room->top -= size;
    exi_zero(room->bytes + room->top, size);
    return room->bytes + room->top;
}

/* ---- Grammars ---- */

void exi_read_inner(exi_reader *reader, const exi_word *type, void *value)
{
    exi_read_value(reader, exi_read_type(reader, type + EXI_INNER_TYPE), value);
}

/*
 * `excess` is 1 for the first part of an undeclared event's code, and more for no code at all. The
 * only way on is the EE of an empty value.
 */
static void read_escape(exi_reader *reader, size_t excess, exi_word form)
{
    const exi_word *bits = EXI_GET(reader->decoder->settings) + EXI_SETTINGS_EMPTY_BITS;
    if (excess != 1) exi_read_fails(reader, EXI_DAMAGED);
    else if ((form & EXI_EMPTY) && skip(reader, bits)) reader->is_empty = true;
    else exi_read_fails(reader, EXI_UNSUPPORTED);
}

/* Makes room for the entry's value, and sets its tag. NULL on failure. */
static uint8_t *find_place(exi_reader *reader, frame *open, const exi_word *entry, uint8_t *at)
{
    exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]), tag = EXI_GET(entry[EXI_ENTRY_TAG]);
    size_t size = EXI_GET(exi_read_type(reader, entry)[EXI_TYPE_SIZE]);
    exi_pointer *pointer;
    if (form & EXI_LISTED) {
        at = add_item(reader, open, (exi_list *)(void *)at,
                      tag ? EXI_GET(open->walk.type[EXI_STRUCT_EXTRA]) : size);
        if (!at) return NULL;
    }
    if (tag) exi_store(at, EXI_TAG_SIZE(form), form & EXI_FIRST ? 1 : tag);
    at += EXI_DISTANCE(form);
    if (!(form & EXI_POINTER)) return at;
    pointer = (exi_pointer *)(void *)at;
    pointer->to = at = (uint8_t *)exi_read_allocate(reader, size);
    return at;
}

static EXI_HOT void read_member(exi_reader *reader, frame *open, const exi_word *entry,
                                void *holder)
{
    exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
    uint8_t *at = (uint8_t *)holder + EXI_GET(entry[EXI_ENTRY_OFFSET]), code;
    if ((form & EXI_PLACED) && (at = find_place(reader, open, entry, at)) == NULL) return;
    if ((form & EXI_ESCAPES) && (code = exi_take(reader, reader->bit_width)) != 0)
        read_escape(reader, code, form);
    exi_read_value(reader, exi_read_type(reader, entry), at);
    if (reader->is_empty) {
        /* The element has ended. If that is this struct's, a state of EE alone ends it in no bits.
         */
        reader->is_empty = false;
        if (!(form & EXI_SIMPLE)) open->walk.run = EXI_END, open->walk.codes = 0;
    } else if ((form & EXI_SIMPLE) && (code = exi_take(reader, reader->end_width)) != 0) {
        read_escape(reader, code, 0);
    }
}

/* For a code beyond the state's run that is not its EE. Gives the entry of mixed text or of an
 * empty value. */
static const exi_word *read_rare_code(exi_reader *reader, const exi_walk *walk, size_t code)
{
    size_t count = walk->codes >> 3, excess = code - count - (walk->run & EXI_END);
    const exi_word *entry = exi_entry(walk->type, (walk->run >> 3) + count);
    exi_word form = 0;
    if ((walk->run & EXI_TEXT) && excess-- == 0) return entry;
    if (count != 0) {
        entry -= EXI_ENTRY_WORDS;
        form = EXI_GET(entry[EXI_ENTRY_FORM]);
    }
    /* A child's EXI_EMPTY is about its own grammar. */
    read_escape(reader, walk->run & EXI_ESCAPE ? excess + 1 : 0, form & EXI_SIMPLE ? 0 : form);
    return reader->status ? NULL : entry;
}

/* Reads an event code and steps to the next state. NULL at the element's end, or on failure. */
static EXI_HOT const exi_word *read_production(exi_reader *reader, exi_walk *walk)
{
    size_t count = walk->codes >> 3, code;
    uint8_t width = walk->codes & 7u;
    const exi_word *entry;
    exi_word form;
    code =
        width == EXI_WIDE ? exi_read_index(reader, exi_code_count(walk)) : exi_take(reader, width);
    if (reader->status) return NULL;
    if (code < count) entry = exi_entry(walk->type, (walk->run >> 3) + code);
    else if (code == count && (walk->run & EXI_END)) return NULL;
    else if ((entry = read_rare_code(reader, walk, code)) == NULL) return NULL;

    form = EXI_GET(entry[EXI_ENTRY_FORM]);
    if (!(form & (EXI_COUNTED | EXI_UNKNOWN))) {
        exi_enter(walk, entry + EXI_ENTRY_NEXT);
    } else if (form & EXI_COUNTED) {
        EXI_GET_FUNCTION(exi_count_function *, reader->decoder->count)(walk, entry);
    } else {
        exi_read_fails(reader, EXI_UNSUPPORTED);
        return NULL;
    }
    return entry;
}

static EXI_HOT void open_frame(exi_reader *reader, frame *open, const exi_word *type)
{
    exi_enter(&open->walk, reader->start ? reader->start : type + EXI_STRUCT_START);
    reader->start = NULL;
    open->walk.type = type;
    open->walk.is_counting = false;
    open->list = NULL;
    if (reader->depth_left-- == 0) exi_read_fails(reader, EXI_TOO_DEEP);
}

void exi_read_struct(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *entry;
    frame open;
    open_frame(reader, &open, type);
    while ((entry = read_production(reader, &open.walk)) != NULL)
        read_member(reader, &open, entry, value);
    if (open.list) close_list(reader, &open);
    reader->depth_left++;
}

/* The grammar of xs:all takes its members in any number (section 8.5.4.1.8.3), and a struct does
 * not. */
void exi_read_all(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *all = type + EXI_GET(type[EXI_STRUCT_EXTRA]), *entry;
    size_t members =
        EXI_GET((reader->start ? reader->start : type + EXI_STRUCT_START)[EXI_START_MEMBERS]);
    uint16_t *order = (uint16_t *)(void *)((uint8_t *)value + EXI_GET(all[EXI_ALL_ORDER]));
    size_t seen = 0, index;
    frame open;
    open_frame(reader, &open, type);
    while ((entry = read_production(reader, &open.walk)) != NULL) {
        index = 0;
        while (EXI_GET(exi_entry(type, index)[EXI_ENTRY_OFFSET]) !=
               EXI_GET(entry[EXI_ENTRY_OFFSET]))
            index++;
        if (index >= EXI_GET(all[EXI_ALL_ATTRIBUTES])) {
            if (exi_is_ordered(order, seen, index)) {
                exi_read_fails(reader, EXI_INVALID_VALUE);
                break;
            }
            order[seen++] = (uint16_t)(index + 1);
        }
        read_member(reader, &open, entry, value);
    }
    if (seen == 0 && EXI_GET(all[EXI_ALL_OPTIONAL])) members = 0;
    for (index = 0; index < members; index++) {
        bool is_needed = EXI_GET(exi_entry(type, index)[EXI_ENTRY_FORM]) & EXI_NEEDED;
        if (is_needed && !exi_is_ordered(order, seen, index))
            exi_read_fails(reader, EXI_INVALID_VALUE);
    }
    reader->depth_left++;
}

void exi_read_xsi(exi_reader *reader, const exi_word *type, void *value)
{
    const exi_word *entry = type + EXI_XSI_ENTRIES, *start = type + EXI_XSI_START;
    exi_word casts = EXI_GET(type[EXI_XSI_CASTS]), nil_bits = EXI_GET(type[EXI_XSI_NIL_BITS]);
    for (; casts != 0; casts--, entry += EXI_ENTRY_WORDS) {
        if (skip(reader, type + EXI_GET(entry[EXI_ENTRY_NEXT]))) {
            value = find_place(reader, NULL, entry,
                               (uint8_t *)value + EXI_GET(entry[EXI_ENTRY_OFFSET]));
            if (value) exi_read_value(reader, exi_read_type(reader, entry), value);
            return;
        }
    }
    if (nil_bits != 0 && skip(reader, type + nil_bits)) {
        bool is_nil = exi_read_boolean(reader);
        exi_nil *nil = (exi_nil *)(void *)((uint8_t *)value + EXI_GET(type[EXI_XSI_NIL]));
        *nil = is_nil ? EXI_NIL : EXI_NIL_FALSE;
        if (is_nil) start = type + EXI_XSI_NIL_START;
    }
    reader->start = start;
    exi_read_inner(reader, type, value);
}

static void read_header(exi_reader *reader, const exi_word *header)
{
    uint8_t first;
    while (EXI_GET(*header) != 0) {
        if (skip(reader, header)) return;
        while (EXI_GET(*header) != 0) header++;
        header++;
    }
    /* Section 5: the cookie "$EXI", or the bits 10. */
    first = exi_take(reader, 8);
    exi_read_fails(reader, first == 0x24 || first >> 6 == 2 ? EXI_OTHER_HEADER : EXI_DAMAGED);
}

exi_status exi_decode(const exi_decoder *decoder, void *document, const uint8_t *in, size_t size,
                      exi_arena *arena)
{
    const exi_word *settings = EXI_GET(decoder->settings), *root;
    exi_reader reader;
    exi_zero(&reader, sizeof reader);
    reader.decoder = decoder;
    reader.types = EXI_GET(decoder->types);
    reader.functions = EXI_GET(decoder->functions);
    root = EXI_GET(reader.types[0]);
    reader.flags = (uint8_t)EXI_GET(settings[EXI_SETTINGS_FLAGS]);
    reader.bit_width = reader.flags & EXI_BYTE_ALIGNED ? 8 : 1;
    if (!(reader.flags & EXI_STRICT)) reader.end_width = reader.bit_width;
    reader.depth_left = EXI_GET(settings[EXI_SETTINGS_DEPTH]);
    reader.input.next = in;
    reader.input.left = size;
    exi_open_room(&reader.room, arena);
    exi_zero(document, EXI_GET(root[EXI_TYPE_SIZE]));

    read_header(&reader, settings + EXI_SETTINGS_HEADERS);
    exi_read_struct(&reader, root, document);
    if (reader.status) {
        exi_zero(document, EXI_GET(root[EXI_TYPE_SIZE]));
        return (exi_status)reader.status;
    }
    if (reader.room.used != 0)
        arena->used = (size_t)(reader.room.bytes - (uint8_t *)arena->bytes) + reader.room.used;
    return reader.input.left == 0 && reader.input.held < 8 ? EXI_OK : EXI_TRAILING_BYTES;
}
