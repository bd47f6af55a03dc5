/*
 * For libFuzzer. The first byte picks the codec and the root, and the second the arena's size and
 * alignment. What decodes and is valid must encode to a stream that encodes to itself.
 */
#include <stdlib.h>
#include <string.h>

#include "codec.h"

#define CHECK(condition) ((condition) ? (void)0 : abort())

static uint8_t first[1 << 16], second[1 << 16], memory[1 << 19];

static void check_encoding(const root *it, void *document)
{
    exi_arena arena = {memory, sizeof memory, 0};
    size_t size, again;
    exi_status status = it->encode(document, first, sizeof first, &size, &arena);
    /* Decoding takes values outside their facets, and a string table can make much of little. */
    if (status == EXI_INVALID_VALUE || status == EXI_BUFFER_FULL) return;
    CHECK(status == EXI_OK);
    status = it->decode(document, first, size, &arena, NULL);
    if (status == EXI_ARENA_FULL) return;
    CHECK(status == EXI_OK);
    CHECK(it->encode(document, second, sizeof second, &again, &arena) == EXI_OK);
    CHECK(again == size && memcmp(first, second, size) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const codec *chosen;
    const root *it;
    uint8_t *bytes;
    void *document;
    exi_arena arena;
    exi_status status;
    exi_fault fault;
    char member[40];
    if (size < 2) return 0;
    chosen = &codecs[(data[0] & 0x7fu) % codec_count];
    it = data[0] & 0x80 ? &chosen->fragment : &chosen->document;
    arena.used = data[1] % 8u;
    arena.capacity = arena.used + (size_t)data[1] * data[1] / 4;
    arena.bytes = bytes = malloc(arena.capacity);
    document = malloc(it->size);

    status = it->decode(document, data + 2, size - 2, &arena, &fault);
    CHECK(arena.used <= arena.capacity && fault.byte <= size - 2);
    if (status == EXI_OK || status == EXI_TRAILING_BYTES || status == EXI_SKIPPED_CONTENT) {
        if (it->check(document, &fault) != EXI_OK)
            chosen->fault_member(&fault, member, sizeof member);
        check_encoding(it, document);
    } else {
        CHECK(status != EXI_BUFFER_FULL && status < EXI_TRAILING_BYTES &&
              arena.used == data[1] % 8u);
    }
    free(document);
    free(bytes);
    return 0;
}
