/*
 * The coder's own header: the format of the generated tables, and the functions that read them.
 *
 * Tables are trusted, and input is not. The first failure stays in `status`. After it, reads give
 * whatever is in range and every loop ends, so a function need only test it before it loops or
 * follows a pointer.
 */
#ifndef EXI_CODER_H
#define EXI_CODER_H

#include "exi.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef uint16_t exi_word;

/*
 * What runs at every event is in line where a build asks for speed, and there once where it asks
 * for size.
 */
#if defined(__GNUC__) && defined(__OPTIMIZE__) && !defined(__OPTIMIZE_SIZE__)
#define EXI_FOR_SPEED 1
#define EXI_HOT __attribute__((__always_inline__)) inline
#else
#define EXI_FOR_SPEED 0
#define EXI_HOT inline
#endif

/*
 * avr-gcc takes these functions for much smaller than they are, and would copy them into each
 * caller.
 */
#if defined(__AVR__) && !EXI_FOR_SPEED
#pragma GCC diagnostic ignored "-Wattributes"
#define EXI_SHARED __attribute__((__noinline__)) inline
#else
#define EXI_SHARED EXI_HOT
#endif

/* A number below 256, in the type that the machine handles best. */
#ifdef __AVR__
typedef uint8_t exi_small;
#else
typedef unsigned exi_small;
#endif

/* ---- Tables ---- */

#if defined(__AVR_HAVE_LPMX__) && !defined(__AVR_PM_BASE_ADDRESS__)
/* <avr/pgmspace.h> would define the chip's register names, which a schema may use as well. */
#define EXI_TABLE __attribute__((__progmem__))
__attribute__((__always_inline__)) inline exi_word exi_flash_word(const void *at)
{
    exi_word word;
    __asm__("lpm %A0, Z+\n\tlpm %B0, Z" : "=r"(word), "+z"(at));
    return word;
}
#define EXI_GET(item) ((__typeof__((void)0, (item)))exi_flash_word(&(item)))
#else
#define EXI_TABLE
#define EXI_GET(item) (item)
#endif

/*
 * A type is an array of words. It starts with its index among the codec's functions and the size
 * of its C value; the file that has those functions describes the rest. Numbers of several words
 * have the low word first.
 */
enum { EXI_TYPE_FUNCTION, EXI_TYPE_SIZE, EXI_TYPE_REST };

/* Some types wrap an inner one, to check its values or keep them in the string table. */
enum { EXI_INNER_TYPE = EXI_TYPE_REST, EXI_INNER_REST };

#define EXI_32(number) (exi_word)((uint32_t)(number)&0xffffu), (exi_word)((uint32_t)(number) >> 16)
#define EXI_64(number) EXI_32((uint64_t)(number)), EXI_32((uint64_t)(number) >> 32)
/* A machine with a size_t of 16 bits reads the first word alone. */
#define EXI_SIZE(size) EXI_32(sizeof(size_t) == 2 && (uint32_t)(size) >> 16 ? 0xffffu : (size))
#define EXI_UNBOUNDED 0xffffu, 0xffffu

/*
 * A struct goes on with the start of its grammar, and then its entries. The first `members`
 * entries name each member once, in the order of writing. Those after them repeat some, for
 * states whose productions do not stand side by side among the first. For skipping with a string
 * table, the words before the type, counted backwards, are the name of each entry.
 */
enum {
    EXI_STRUCT_START = EXI_TYPE_REST,
    EXI_STRUCT_EXTRA = EXI_STRUCT_START + 3,
    EXI_STRUCT_ENTRIES
};
enum { EXI_START_MEMBERS = 2 };

/* The EXTRA word is the size of an item of `children`, or for xs:all the place of these. */
enum { EXI_ALL_ATTRIBUTES, EXI_ALL_ORDER, EXI_ALL_COUNT, EXI_ALL_OPTIONAL };

/*
 * A state is a run of entries, whose event codes count from 0. The codes of EE, of one more entry
 * for mixed TEXT, and of an ESCAPE to a second part follow, where its flags have them. The codes
 * take `width` bits; EXI_WIDE stands for more, and for whole bytes.
 */
#define EXI_STATE(first, count, width, flags) ((first)*8u + (flags)), ((count)*8u + (width))
enum { EXI_END = 1, EXI_TEXT = 2, EXI_ESCAPE = 4, EXI_WIDE = 7 };

/*
 * An entry is a production: a member and the state after it. A member starts with its tag, which
 * is a `has_` flag or the `kind` of a choice, if it has one.
 */
enum {
    EXI_ENTRY_TYPE,
    EXI_ENTRY_OFFSET,
    EXI_ENTRY_FORM,
    EXI_ENTRY_TAG,
    EXI_ENTRY_NEXT,
    EXI_ENTRY_WORDS = 6
};

#define EXI_DISTANCE(form) ((size_t)((form)&15u)) /* from the tag to the value */
#define EXI_TAG_SIZE(form) ((exi_small)((uint8_t)(form) >> 4 & 3)) /* 3 stands for 4 */
#define EXI_HAS_TAG 0x0030u
#define EXI_ATTRIBUTE 0x0040u
#define EXI_POINTER 0x0080u /* the value lies elsewhere */
#define EXI_LISTED 0x0100u  /* the member is a list; tag and value are those of an item */
#define EXI_FIRST 0x0200u   /* the tag is 1, and the entry's is the number of alternatives */
#define EXI_COUNTED 0x0400u /* NEXT is the place of a counter's words */
#define EXI_SIMPLE 0x0800u  /* an element of CH, the value and EE, which needs no struct */
#define EXI_ESCAPES 0x1000u /* that element's first state has ESCAPE */
#define EXI_EMPTY 0x2000u   /* an undeclared EE stands for the empty value */
#define EXI_NEEDED 0x4000u  /* required; within xs:all, if that has any member */
#define EXI_UNKNOWN 0x8000u /* there is no member for it */
/* The value is not simply at the entry's offset. */
#define EXI_PLACED (EXI_HAS_TAG | EXI_POINTER | EXI_LISTED)

#define EXI_TAGGED(type, tag, value)                                                               \
    (offsetof(type, value) - offsetof(type, tag) + 16 * ((sizeof(((type *)0)->tag) * 3 + 3) / 4))

/* The OFFSET, FORM and TAG of each sort of member. */
#define EXI_PLAIN(type, member, form) offsetof(type, member), (form), 0
#define EXI_OPTIONAL(type, flag, member, form)                                                     \
    offsetof(type, flag), (EXI_TAGGED(type, flag, member) + EXI_FIRST + (form)), 1
#define EXI_CHOICE(type, member, choice, tag, form)                                                \
    offsetof(type, member), (EXI_TAGGED(choice, kind, as) + (form)), tag
/* The same and TYPE, for what has no member. `uri` is 0 for any, or one more than an identifier. */
#define EXI_PASSED(grammar, form) (grammar), EXI_NONE, (EXI_UNKNOWN | (form)), 0
#define EXI_WILDCARD(uri, form) 0, EXI_NONE, (EXI_UNKNOWN | (form)), uri
#define EXI_REFUSED EXI_PASSED(EXI_NONE, 0), 0, 0

/*
 * Stays in AGAIN until the production has come TIMES times. Counters that are in use together
 * differ in their number modulo EXI_COUNTERS. The numbers of those to reset end with a 0.
 */
enum {
    EXI_COUNT_NEXT,
    EXI_COUNT_AGAIN = 2,
    EXI_COUNT_NUMBER = 4,
    EXI_COUNT_TIMES,
    EXI_COUNT_RESETS = 7
};
#define EXI_COUNTERS 4u

/*
 * An element that may have xsi:nil or xsi:type. NIL and CAST are offsets in the struct, or
 * EXI_NONE. The casts are entries whose NEXT is the place of their bits, and then their name.
 */
enum {
    EXI_XSI_START = EXI_INNER_REST,
    EXI_XSI_NIL_START = EXI_XSI_START + 3,
    EXI_XSI_NIL = EXI_XSI_NIL_START + 3,
    EXI_XSI_NIL_BITS,
    EXI_XSI_TYPE_BITS,
    EXI_XSI_CAST,
    EXI_XSI_CAST_SIZE,
    EXI_XSI_ABSTRACT,
    EXI_XSI_CASTS,
    EXI_XSI_ENTRIES
};
#define EXI_NONE 0xffffu

/* Constant bits are words of up to eight bits each, and end with a 0. */
#define EXI_BITS(value, width) ((width)*256u + (value))

/*
 * A codec's settings. The headers are constant bits, end with another 0, and the first is written.
 */
enum {
    EXI_SETTINGS_BIT_WIDTH, /* of a boolean: 8 if byte-aligned */
    EXI_SETTINGS_END_WIDTH, /* of the EE after a simple value: 0 if strict */
    EXI_SETTINGS_EMPTY_AS_END,
    EXI_SETTINGS_DEPTH,
    EXI_SETTINGS_ROOT,       /* the index of its type */
    EXI_SETTINGS_EMPTY_BITS, /* the second part of an undeclared EE */
    EXI_SETTINGS_HEADERS = EXI_SETTINGS_EMPTY_BITS + 2
};

/* What comes before a string (section 7.3.3): a hit, or the length added to EXI_LITERAL. */
enum { EXI_LOCAL_HIT, EXI_GLOBAL_HIT, EXI_LITERAL };

/* The bounds of a string table. */
enum { EXI_BOUNDS_MAX_LENGTH, EXI_BOUNDS_CAPACITY = 2 };

/*
 * Skipping names a grammar by one word: the place of a recipe, or the index of a struct's table
 * among the codec's types or the skipper's own. It is EXI_NONE where the generator could make none.
 */
#define EXI_AMONG_TYPES 0x8000u
#define EXI_AMONG_OWN 0xc000u

/* A recipe passes over a value, step by step. Each of the last four steps ends it. */
#define EXI_STEP(step, argument) ((argument)*8u + (step))
enum {
    EXI_PASS_BITS = 1,
    EXI_PASS_UNSIGNED,
    EXI_PASS_IF, /* a Boolean, which tells whether the next step is taken */
    EXI_PASS_BINARY,
    EXI_PASS_STRING, /* the size of its restricted set follows, and the set */
    EXI_PASS_LIST,   /* the item's recipe follows */
    EXI_PASS_ELEMENT, /* no value: the argument has the flags below, and a grammar follows */
    EXI_PASS_DONE = 0
};
enum { EXI_CASTABLE = 1, EXI_NILLABLE = 2 };

/*
 * A skipper's facts. A name is a number, which is also that of its local value partition. FIRSTS
 * has the first name of each URI, and the one after the last.
 */
enum {
    EXI_SKIP_DEPTH,
    EXI_SKIP_BOUNDS,
    EXI_SKIP_HINTS = EXI_SKIP_BOUNDS + 4, /* xsi:schemaLocation, xsi:noNamespaceSchemaLocation */
    EXI_SKIP_NAMES = EXI_SKIP_HINTS + 2,
    EXI_SKIP_URIS,
    EXI_SKIP_FIRSTS
};

/* ---- The state of one call ---- */

#ifdef __GNUC__
#define EXI_ALIASES __attribute__((__may_alias__))
#else
#define EXI_ALIASES
#endif

/* How the coder sees the lists and pointers of generated structs. */
typedef struct EXI_ALIASES {
    const void *items;
    size_t count;
} exi_list;
typedef struct EXI_ALIASES {
    const void *to;
} exi_pointer;

/* Where a struct's grammar stands. */
typedef struct exi_walk {
    const exi_word *type;
    /* The walk of the struct that holds this one, and this one's latest production. */
    const struct exi_walk *outer;
    const exi_word *entry;
    union {
        uint8_t *holder; /* reading */
        size_t item;     /* writing */
    } at;
    /* The two words of the state. */
    exi_word run, codes;
    bool is_counting;
    /* For xs:all: skipping has found that the element has no content for the struct. */
    bool is_void;
    exi_word counters[EXI_COUNTERS];
    uint32_t counts[EXI_COUNTERS];
} exi_walk;

typedef struct exi_reader exi_reader;
typedef struct exi_writer exi_writer;

/* `value` is all zeros before it is read. */
typedef void exi_read_function(exi_reader *reader, const exi_word *type, void *value);
typedef void exi_write_function(exi_writer *writer, const exi_word *type, const void *value);

/* What passing over content takes. The decoder reaches it through here alone. */
typedef struct {
    const exi_word *facts;
    /* Pairs of a name and its grammar, which end with EXI_NONE. */
    const exi_word *elements, *attributes, *named_types;
    const exi_word *recipes;
    /* For each of the codec's types. */
    const exi_word *grammars;
    /* Those of the types that have no struct. */
    const exi_word *const *tables;
    /* exi_skip, exi_skip_simple and exi_skip_name; and exi_skip_tabled_string, or NULL. */
    const exi_word *(*skip)(exi_reader *reader, exi_walk *walk, size_t code);
    void (*skip_simple)(exi_reader *reader, void *value, bool has_value);
    exi_word (*skip_name)(exi_reader *reader, size_t uri, bool may_add);
    bool (*skip_tabled_string)(exi_reader *reader, const exi_word *set, exi_word name, size_t head,
                               exi_string *text);
} exi_skipper;

/* The coder reaches datatypes through `functions` alone, so that the linker drops the unused. */
typedef struct {
    const exi_word *settings;
    const exi_word *const *types;
    exi_read_function *const *functions;
    const exi_skipper *skipper;
} exi_decoder;

typedef struct {
    const exi_word *settings;
    const exi_word *const *types;
    exi_write_function *const *functions;
    /* For a fragment under another schema, which has other codes and other names of types. */
    const exi_word *other_start;
} exi_encoder;

/* The unused part of an arena. Values grow up to `bottom`, and unfinished lists down to `top`. */
typedef struct {
    uint8_t *bottom, *top;
} exi_room;

/* A machine with a size_t of 16 bits has no room for so many strings that an index would pay. */
#define EXI_HAS_INDEX (SIZE_MAX > 0xffff)

/* Speeds up a large string table, from the middle of the room. It has the oldest `count` strings. */
typedef struct {
    struct exi_indexed *strings;
    uint32_t *buckets, *local_sizes;
    size_t count, capacity, mask, partitions;
    /* With less room than this, values may have reached it. */
    size_t least_room;
} exi_index;

/* Replaced strings stay in the table, since they still count in their local partition. */
typedef struct exi_table_entry {
    const struct exi_table_entry *older;
    const char *chars;
    size_t length;
    exi_word partition;
    /* For the encoder. */
    uint8_t rules, hash;
} exi_table_entry;

/* The value partitions (EXI 1.0 section 7.3.3), as one list with the newest string first. */
typedef struct {
    const exi_table_entry *newest;
    /* Of the global partition, and the identifier after the newest's. */
    size_t size, next_id;
#if EXI_HAS_INDEX
    /* The length of the list, and one more than its highest partition. */
    size_t total, partitions;
    exi_index index;
#endif
} exi_table;

/* A fact that skipping has learnt, in a digital search tree. */
typedef struct exi_fact {
    struct exi_fact *branches[2];
    uint32_t key;
    exi_word number, events;
} exi_fact;

typedef struct {
    /* Just after the byte in which the first skipped content began. */
    const uint8_t *first;
    exi_fact *trees[3];
    /* Stands in for a fact that has no room. */
    exi_fact spare;
    /* Those of the open elements, which serve again for later ones. */
    struct exi_level *levels;
    exi_word added_uris, added_names;
} exi_skipping;

#define EXI_WINDOW_BITS (8 * sizeof(size_t))

typedef struct {
    const uint8_t *next, *end;
    /* It has the `held` bits that come before `next`. */
    size_t window;
    exi_small held;
} exi_input;

struct exi_reader {
    exi_input input;
    uint8_t status;
    exi_small bit_width, end_width;
    /* What has come before the next string, if that is known. EXI_LITERAL empties any value. */
    size_t head;
    /* For a number on its way, which on the stack would cost a small machine more code. */
    union {
        size_t length;
        uint32_t character;
    } scratch;
    exi_word depth_left;
    const exi_decoder *decoder;
    const exi_word *const *types;
    exi_read_function *const *functions;
    /* Replaces the start of the next struct. */
    const exi_word *start;
    exi_room room;
    exi_table table;
    /* Of the struct whose member is being read. */
    const exi_walk *walk;
    /* Just after the byte in which `status` was set. */
    const uint8_t *failed_at;
    const exi_skipper *skipper;
    exi_skipping skipping;
};

typedef struct {
    size_t size;
    /* Its low `held` bits are not yet in the output. */
    size_t window;
    exi_small held;
} exi_output;

struct exi_writer {
    exi_output output;
    uint8_t status;
    exi_small bit_width, end_width;
    uint8_t *bytes;
    size_t capacity;
    /* Constant bits to hold the output to, while they match and there is no capacity. */
    const exi_word *expected;
    /* A trial keeps no output and no strings. It serves exi_write_among, and exi_check. */
    bool is_trial, is_check, was_empty;
    exi_word depth_left;
    const exi_encoder *encoder;
    const exi_word *const *types;
    exi_write_function *const *functions;
    const exi_word *start;
    exi_room room;
    exi_table table;
    const exi_walk *walk;
    exi_fault *fault;
};

/* ---- exi_common.c ---- */

typedef struct {
    char before;
    union {
        void *pointer;
        size_t size;
        int64_t number;
    } aligned;
} exi_alignment;
#define EXI_ALIGNMENT offsetof(exi_alignment, aligned)
#define EXI_PADDING(end) ((size_t)(0u - (uintptr_t)(end)) % EXI_ALIGNMENT)

typedef uint16_t EXI_ALIASES exi_any16;
typedef uint32_t EXI_ALIASES exi_any32;

/* Where the byte of weight 256^index lies in an integer whose size is a power of two. */
EXI_HOT size_t exi_byte_place(size_t index, size_t size)
{
    const uint16_t one = 1;
    return *(const unsigned char *)&one == 1 ? index : index ^ (size - 1);
}

/* A tag, an enum or a bool, which is no wider than a size_t. */
EXI_HOT size_t exi_load(const void *integer, size_t size)
{
    if (sizeof(size_t) > 2 && size > 2) return (size_t)(*(const exi_any32 *)integer);
    return size == 1 ? *(const uint8_t *)integer : *(const exi_any16 *)integer;
}

EXI_HOT void exi_store(void *integer, size_t size, size_t value)
{
    if (sizeof(size_t) > 2 && size > 2) *(exi_any32 *)integer = (uint32_t)value;
    else if (size == 1) *(uint8_t *)integer = (uint8_t)value;
    else *(exi_any16 *)integer = (uint16_t)value;
}

EXI_HOT uint32_t exi_get32(const exi_word *words)
{
    return (uint32_t)EXI_GET(words[1]) << 16 | EXI_GET(words[0]);
}

EXI_HOT size_t exi_get_size(const exi_word *words)
{
    return sizeof(size_t) == 2 ? EXI_GET(*words) : (size_t)exi_get32(words);
}

/* The bits that tell `count` values apart. */
EXI_HOT exi_small exi_width(size_t count)
{
#if defined(__GNUC__) && (defined(__LP64__) || defined(__ARM_FEATURE_CLZ))
    return (exi_small)__builtin_clzl(count * 2 - 1) ^ (exi_small)(8 * sizeof(long) - 1);
#else
    exi_small width = 0;
    for (count--; count != 0; count >>= 1) width++;
    return width;
#endif
}

EXI_HOT const exi_word *exi_entry(const exi_word *type, size_t index)
{
    return type + EXI_STRUCT_ENTRIES + index * EXI_ENTRY_WORDS;
}

EXI_HOT void exi_enter(exi_walk *walk, const exi_word *state)
{
    exi_word run = EXI_GET(state[0]), codes = EXI_GET(state[1]);
    walk->run = run;
    walk->codes = codes;
}

/* The number of first parts that the state's event codes have. */
size_t exi_code_count(const exi_walk *walk);
void exi_zero(void *memory, size_t size);
/*
 * Swaps up to `count` bytes from `low` on with those before `high`. With enough, that reverses
 * them.
 */
void exi_swap_ends(uint8_t *low, uint8_t *high, size_t count);
/* Returns `bottom`. */
uint8_t *exi_open_room(exi_room *room, const exi_arena *arena);
/* Zeros, or NULL if they do not fit. */
void *exi_allocate(exi_room *room, size_t size);
/* Whether the `order` of an xs:all names the entry within its first `count` places. */
bool exi_is_ordered(const uint16_t *order, size_t count, size_t entry);
/* Steps to the state after an entry that is COUNTED. */
void exi_count(exi_walk *walk, const exi_word *entry);

EXI_HOT void exi_step(exi_walk *walk, const exi_word *entry)
{
    if (EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_COUNTED) exi_count(walk, entry);
    else exi_enter(walk, entry + EXI_ENTRY_NEXT);
}

/* ---- exi_decode.c ---- */

exi_status exi_decode(void *document, const uint8_t *in, size_t size, exi_arena *arena,
                      exi_fault *fault, const exi_decoder *decoder);
void exi_read_fails(exi_reader *reader, uint8_t status);

/* Just after the byte that has the last bit read. */
EXI_HOT const uint8_t *exi_position(const exi_reader *reader)
{
    return reader->input.next - reader->input.held / 8u;
}

/* Adds at least a byte to the window, which is 0 past the input's end. */
void exi_refill(exi_reader *reader);

/* Up to eight bits, whatever the alignment. */
EXI_SHARED exi_small exi_take(exi_reader *reader, exi_small width)
{
    exi_input *input = &reader->input;
    size_t value;
    if (input->held < width) exi_refill(reader);
    input->held = (exi_small)(input->held - width);
    value = input->window >> input->held;
    input->window ^= value << input->held;
    return (exi_small)value;
}

/* An n-bit Unsigned Integer (section 7.1.9). */
size_t exi_read_octets(exi_reader *reader, exi_small width);

/* The same, for one that must be below `count`. */
EXI_SHARED size_t exi_read_index(exi_reader *reader, size_t count)
{
    exi_small width = exi_width(count);
    bool is_short = EXI_FOR_SPEED && width <= 8 && reader->bit_width == 1;
    size_t index = is_short ? exi_take(reader, width) : exi_read_octets(reader, width);
    if (index < count) return index;
    exi_read_fails(reader, EXI_DAMAGED);
    return 0;
}

/* Adds a byte to the value that is growing in the arena. */
EXI_SHARED void exi_append(exi_reader *reader, uint8_t byte)
{
    if (reader->room.bottom != reader->room.top) *reader->room.bottom++ = byte;
    else exi_read_fails(reader, EXI_ARENA_FULL);
}

/* The type whose index a table has at `index`. */
EXI_SHARED const exi_word *exi_read_type(const exi_reader *reader, const exi_word *index)
{
    return EXI_GET(reader->types[EXI_GET(*index)]);
}

EXI_SHARED void exi_read_value(exi_reader *reader, const exi_word *type, void *value)
{
    EXI_GET(reader->functions[EXI_GET(type[EXI_TYPE_FUNCTION])])(reader, type, value);
}

/* An Unsigned Integer (section 7.1.6) into an integer that is 0. False if it does not fit. */
bool exi_read_magnitude(exi_reader *reader, exi_small group, void *integer, uint8_t size);
size_t exi_read_length(exi_reader *reader);
void *exi_read_allocate(exi_reader *reader, size_t size);
/* Ends the text that has grown from its `chars` on. */
void exi_end_text(exi_reader *reader, exi_string *text);
/* Gives the value of an entry that is EMPTY, for an element that has no text. */
void exi_read_empty(exi_reader *reader, const exi_word *entry, void *value);

exi_read_function exi_read_inner, exi_read_defaulted, exi_read_struct, exi_read_all, exi_read_xsi;
/*
 * exi_read_struct in less flash, for a codec whose states have no flag but END and are not WIDE,
 * and whose members are plain, optional, choices or keyed lists of attributes and structs.
 */
exi_read_function exi_read_basic_struct;

/* ---- exi_encode.c ---- */

exi_status exi_encode(const void *document, uint8_t *out, size_t capacity, size_t *written,
                      exi_arena *arena, exi_fault *fault, const exi_encoder *encoder);
exi_status exi_check(const void *document, exi_fault *fault, const exi_encoder *encoder);
void exi_write_fails(exi_writer *writer, uint8_t status);
/* Moves the window's whole bytes to the output. */
void exi_flush(exi_writer *writer);

/* Fails with EXI_INVALID_VALUE unless the condition holds, and returns it. */
EXI_SHARED bool exi_require(exi_writer *writer, bool condition)
{
    if (!condition) exi_write_fails(writer, EXI_INVALID_VALUE);
    return condition;
}

/* Up to eight bits, whatever the alignment. */
EXI_SHARED void exi_put(exi_writer *writer, unsigned value, exi_small width)
{
    exi_output *output = &writer->output;
    output->window = output->window << width | value;
    output->held = (exi_small)(output->held + width);
    if (output->held > EXI_WINDOW_BITS - 8) exi_flush(writer);
}

EXI_SHARED const exi_word *exi_write_type(const exi_writer *writer, const exi_word *index)
{
    return EXI_GET(writer->types[EXI_GET(*index)]);
}

EXI_SHARED void exi_write_value(exi_writer *writer, const exi_word *type, const void *value)
{
    EXI_GET(writer->functions[EXI_GET(type[EXI_TYPE_FUNCTION])])(writer, type, value);
}

/* An n-bit Unsigned Integer (section 7.1.9). */
void exi_write_octets(exi_writer *writer, size_t value, exi_small width);

EXI_SHARED void exi_write_index(exi_writer *writer, size_t index, size_t count)
{
    exi_small width = exi_width(count);
    if (EXI_FOR_SPEED && width <= 8 && writer->bit_width == 1)
        exi_put(writer, (unsigned)index, width);
    else exi_write_octets(writer, index, width);
}

EXI_SHARED void exi_write_unsigned(exi_writer *writer, uint64_t value)
{
    for (; value >= 0x80; value >>= 7) exi_put(writer, (uint8_t)value | 0x80u, 8);
    exi_put(writer, (uint8_t)value, 8);
}

exi_write_function exi_write_defaulted, exi_write_struct, exi_write_all, exi_write_xsi;

/* Goes on with constant bits for each value that is allowed, and ends with another 0. */
exi_write_function exi_write_among;

/* ---- exi_strings.c ---- */

exi_read_function exi_read_string, exi_read_restricted_string, exi_read_tabled_string,
    exi_read_bytes, exi_read_list;
exi_write_function exi_write_string, exi_write_restricted_string, exi_write_tabled_string,
    exi_write_bytes, exi_write_list, exi_write_duration;

/* A string's RULES: its white space on writing, and for its length; a list's ITEM has none. */
enum { EXI_REPLACE = 1, EXI_COLLAPSE = 2, EXI_MEASURE_COLLAPSED = 4, EXI_ITEM = 8 };

/* `set` is the size of a restricted set and then its characters. The size 0 gives a plain string. */
void exi_read_characters(exi_reader *reader, const exi_word *set, size_t count, exi_string *text);
/* These two go by the characters that `rules` leave. */
unsigned exi_hash(const char *chars, size_t length, uint8_t rules);
bool exi_is_same_string(const exi_table_entry *entry, const exi_string *string, uint8_t rules);

/* ---- exi_table.c ---- */

EXI_HOT bool exi_is_kept(const exi_word *bounds, size_t length)
{
    return length - 1 < exi_get_size(bounds + EXI_BOUNDS_MAX_LENGTH);
}

/* Fills in an entry that the caller has allocated. */
void exi_add_string(exi_table *table, const exi_word *bounds, exi_table_entry *entry,
                    exi_word partition, const exi_string *text);
void exi_read_hit(exi_reader *reader, exi_word partition, size_t head, exi_string *text);
/* False if the table lacks the string. */
bool exi_write_hit(exi_writer *writer, exi_word partition, const exi_string *string, uint8_t rules,
                   unsigned hash);

/* ---- exi_skip.c, exi_skip_values.c and exi_learn.c ---- */

/*
 * Goes on from an event code that stands for no member. Returns the next production that has one,
 * or NULL once the element has ended.
 */
const exi_word *exi_skip(exi_reader *reader, exi_walk *walk, size_t code);
/* The same for a SIMPLE element, from an escape to its end. */
void exi_skip_simple(exi_reader *reader, void *value, bool has_value);
/* Reads a qname, with `uri` as in EXI_WILDCARD. Unless it may add one, a new name is EXI_NONE. */
exi_word exi_skip_name(exi_reader *reader, size_t uri, bool may_add);
/* Reads a string that is a hit or goes into the table. False for any other. */
bool exi_skip_tabled_string(exi_reader *reader, const exi_word *set, exi_word name, size_t head,
                            exi_string *text);
/* Passes over a value of the attribute or element `name`. `text` is NULL, or takes a string. */
void exi_skip_value(exi_reader *reader, const exi_word *recipe, exi_word name, exi_string *text);

/* The events that a second part of a code can stand for, in the order of their codes. */
enum {
    EXI_EVENT_END = 1,
    EXI_EVENT_TYPE = 2,
    EXI_EVENT_NIL = 4,
    EXI_EVENT_ATTRIBUTE = 8,
    EXI_EVENT_UNTYPED_ATTRIBUTE = 16,
    EXI_EVENT_ELEMENT = 32,
    EXI_EVENT_TEXT = 64
};

/* Reads which of those `events` comes. */
exi_small exi_read_event(exi_reader *reader, exi_small events);
/* Reads an event of the built-in grammar of `element`, and the name if it has one. */
exi_small exi_read_built_in(exi_reader *reader, exi_word element, bool is_in_tag, exi_word *name);

EXI_HOT exi_word exi_xsi_type_name(const exi_reader *reader)
{
    /* Appendix D: the third URI has the names nil and type. */
    return (exi_word)(EXI_GET(EXI_GET(reader->skipper->facts)[EXI_SKIP_FIRSTS + 2]) + 1u);
}

/* ---- exi_relaxed.c ---- */

exi_read_function exi_read_relaxed;
exi_write_function exi_write_relaxed;

/* ---- exi_fault.c ---- */

/*
 * `names` has the member of each entry of each struct, and `firsts` where those of each type start.
 * After a `|` comes the way from a choice to its alternative.
 */
size_t exi_fault_member(const exi_fault *fault, char *text, size_t capacity,
                        const char *const *names, const uint32_t *firsts);

/* ---- exi_numbers.c ---- */

/* An Integer (section 7.1.5) into a signed integer that is 0. False if it does not fit. */
bool exi_read_signed(exi_reader *reader, void *integer, uint8_t size);
void exi_write_signed(exi_writer *writer, int64_t value);
/* Divides by ten, and returns the remainder. */
uint8_t exi_take_digit(uint64_t *number);

exi_read_function exi_read_enumeration, exi_read_patterned_boolean, exi_read_bounded,
    exi_read_integer, exi_read_natural, exi_read_big_integer, exi_read_float;
exi_write_function exi_write_enumeration, exi_write_patterned_boolean, exi_write_bounded,
    exi_write_integer, exi_write_natural, exi_write_big_integer, exi_write_float;

/* ---- exi_digits.c ---- */

exi_read_function exi_read_decimal, exi_read_date_time;
exi_write_function exi_write_decimal, exi_write_date_time, exi_write_bounded_float;

/* What a bound allows the value to be, and the parts that a date or time has. */
enum { EXI_LESS = 1, EXI_EQUAL = 2, EXI_GREATER = 4 };
enum { EXI_YEAR = 1, EXI_MONTH = 2, EXI_DAY = 4, EXI_TIME = 8 };

#ifdef __cplusplus
}
#endif

#endif
