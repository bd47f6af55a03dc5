/* Holds every codec to its vectors and deviants. Prints `<NAME|INDEX|FAULT|STACK|LIMIT>` for each. */
#include "codec.h"
#include "machine.h"

#ifdef __AVR__
#define ARENA_SIZE 1500
#define PAINT_SIZE 1500
/* The simulator is slow, so it cuts a stream in fewer places. */
#define CUT_STEP 13
#else
#define ARENA_SIZE 200000
#define PAINT_SIZE 30000
#endif
#ifndef CUT_STEP
#define CUT_STEP 1
#endif
#define PAINT 0xa5

static size_t stack_used;

/* Paints the stack below the caller, or finds how far down the paint has gone since. */
__attribute__((noinline, no_sanitize_address)) static void visit_stack(bool paints)
{
    volatile uint8_t area[PAINT_SIZE], *volatile at = area;
    size_t index = 0;
    if (paints) {
        for (; index < PAINT_SIZE; index++) at[index] = PAINT;
        return;
    }
    while (index < PAINT_SIZE && at[index] == PAINT) index++;
    /* This function's own frame lies above the area. */
    index = PAINT_SIZE - index + 8 * sizeof(void *);
    if (index > stack_used) stack_used = index;
}

static const char *check_encoding(const codec *it, const void *document, const uint8_t *bytes,
                                  size_t size, exi_arena *arena)
{
    uint8_t *out = obtain(size), *small = obtain(size - 1);
    size_t written, index, used = arena->used;
    const char *fault = NULL;
    exi_status status;
    visit_stack(true);
    status = it->document.encode(document, out, size, &written, arena);
    visit_stack(false);
    if (status == EXI_INVALID_VALUE) fault = "encoding finds it invalid";
    else if (status != EXI_OK || written != size) fault = "encoding gives another size or fails";
    for (index = 0; !fault && index < size; index++) {
        if (out[index] != bytes[index]) fault = "encoding gives other bytes";
    }
    status = it->document.encode(document, small, size - 1, &written, arena);
    if (!fault && (status != EXI_BUFFER_FULL || written != size))
        fault = "a small buffer goes unnoticed";
    if (arena->used != used) fault = "encoding keeps some of the arena";
    release(small);
    release(out);
    return fault;
}

static bool has_bytes(const codec *it, const void *document, const uint8_t *bytes, size_t size)
{
    exi_arena arena;
    const char *fault;
    arena.bytes = obtain(ARENA_SIZE);
    arena.capacity = ARENA_SIZE;
    arena.used = 0;
    fault = check_encoding(it, document, bytes, size, &arena);
    release(arena.bytes);
    return !fault;
}

/* Decodes `size` bytes, of which those beyond `known` are zeros, with just that much memory. */
static exi_status decode_tightly(const codec *it, const uint8_t *bytes, size_t known, size_t size,
                                 size_t capacity)
{
    uint8_t *document = obtain(it->document.size), *in = obtain(size);
    exi_arena arena;
    exi_status status;
    size_t index;
    arena.bytes = obtain(capacity);
    arena.capacity = capacity;
    arena.used = 0;
    for (index = 0; index < size; index++)
        ((volatile uint8_t *)in)[index] = index < known ? bytes[index] : 0;
    status = it->document.decode(document, in, size, &arena, NULL);
    if (status == EXI_OK && !has_bytes(it, document, bytes, known)) status = EXI_DAMAGED;
    release(arena.bytes);
    release(in);
    release(document);
    return status;
}

static const char *check_shortages(const codec *it, const uint8_t *bytes, size_t size, size_t used)
{
    size_t cut;
    if (it->max_size != 0 && size > it->max_size) return "the stream exceeds MAX_SIZE";
    if (it->max_arena != 0 && used > it->max_arena) return "the document exceeds MAX_ARENA";
    if (decode_tightly(it, bytes, size, size, used) != EXI_OK)
        return "an arena of `used` bytes is too small";
    if (used != 0 && decode_tightly(it, bytes, size, size, used - 1) != EXI_ARENA_FULL)
        return "a small arena goes unnoticed";
    if (decode_tightly(it, bytes, size, size + 1, used) != EXI_TRAILING_BYTES)
        return "a trailing byte goes unnoticed";
    for (cut = 0; cut < size; cut += CUT_STEP) {
        /* What follows a cut may seem to need a little more. */
        if (decode_tightly(it, bytes, size, cut, used + 64) != EXI_TRUNCATED)
            return "a cut goes unnoticed";
    }
    return NULL;
}

/*
 * Encoding is held to the filled-in values, so the same bytes again show that decoding gave them.
 */
static const char *check(const codec *it, size_t index)
{
    const uint8_t *bytes;
    size_t size, used;
    const void *filled = it->vector(index, &bytes, &size);
    uint8_t *document = obtain(it->document.size);
    const char *fault;
    exi_status status;
    exi_arena arena;
    arena.bytes = obtain(ARENA_SIZE);
    arena.capacity = ARENA_SIZE;
    arena.used = 0;
    fault = check_encoding(it, filled, bytes, size, &arena);
    visit_stack(true);
    status = it->document.decode(document, bytes, size, &arena, NULL);
    visit_stack(false);
    if (!fault && status != EXI_OK) fault = "decoding fails";
    if (!fault && check_encoding(it, document, bytes, size, &arena))
        fault = "decoding gives other values";
    used = arena.used;
    release(arena.bytes);
    release(document);
    return fault ? fault : check_shortages(it, bytes, size, used);
}

static const char *check_deviant(const deviant *stream)
{
    const codec *it = stream->codec_used;
    uint8_t *document = obtain(it->document.size);
    const char *fault = "decoding fails";
    exi_status status;
    exi_arena arena;
    arena.bytes = obtain(ARENA_SIZE);
    arena.capacity = ARENA_SIZE;
    arena.used = 0;
    visit_stack(true);
    status = it->document.decode(document, stream->bytes, stream->size, &arena, NULL);
    visit_stack(false);
    if (status == EXI_OK || status == EXI_SKIPPED_CONTENT)
        fault = check_encoding(it, document, stream->members, stream->members_size, &arena);
    release(arena.bytes);
    release(document);
    return fault;
}

static void report(const codec *it, size_t index, const char *fault)
{
    print("<");
    print(it->name);
    print("|");
    print_number(index);
    print("|");
    print(fault ? fault : "");
    print("|");
    print_number(stack_used);
    print("|");
    print_number(it->stack_size);
    print(">\n");
    stack_used = 0;
}

int main(void)
{
    const codec *it;
    size_t index;
    for (it = codecs; it < codecs + codec_count; it++) {
        for (index = 0; index < it->vector_count; index++) report(it, index, check(it, index));
    }
    for (index = 0; deviants[index].codec_used; index++)
        report(deviants[index].codec_used, index, check_deviant(deviants + index));
    return finish();
}
