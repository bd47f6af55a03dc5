/*
 * Decodes streams and encodes them again. For each line `CODEC IS_FRAGMENT HEX.` of the input,
 * prints both statuses, the bytes of the struct and the arena, and the new stream.
 */
#include <stdio.h>
#include <stdlib.h>

#include "codec.h"

static uint8_t in[1 << 20], out[1 << 20], memory[1 << 24];

int main(void)
{
    unsigned index, is_fragment;
    while (scanf("%u %u ", &index, &is_fragment) == 2) {
        const root *it = is_fragment ? &codecs[index].fragment : &codecs[index].document;
        exi_arena arena = {memory, sizeof memory, 0};
        void *document = malloc(it->size);
        size_t size = 0, written = 0, at;
        exi_status decoded, encoded = EXI_OK;
        while (size < sizeof in && scanf("%2hhx", in + size) == 1) size++;
        getchar();
        decoded = it->decode(document, in, size, &arena);
        if (decoded == EXI_OK) encoded = it->encode(document, out, sizeof out, &written, &arena);
        printf("%d %d %zu ", decoded, encoded, it->size + arena.used);
        for (at = 0; at < written; at++) printf("%02x", out[at]);
        printf("\n");
        free(document);
    }
    return 0;
}
