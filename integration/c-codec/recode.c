/*
 * Decodes streams, checks them and encodes them again. For each line `CODEC IS_FRAGMENT HEX.` of the
 * input, prints the three statuses, the bytes of the struct and the arena, the byte of the decoder's
 * fault, the member of the check's, and the new stream.
 */
#include <stdio.h>
#include <stdlib.h>

#include "codec.h"

static uint8_t in[1 << 21], out[1 << 21], memory[1 << 25];

int main(void)
{
    unsigned index, is_fragment;
    while (scanf("%u %u ", &index, &is_fragment) == 2) {
        const root *it = is_fragment ? &codecs[index].fragment : &codecs[index].document;
        exi_arena arena = {memory, sizeof memory, 0};
        void *document = malloc(it->size);
        size_t size = 0, written = 0, at;
        exi_status decoded, checked = EXI_OK, encoded = EXI_OK;
        exi_fault in_stream, in_document;
        char member[200] = "";
        while (size < sizeof in && scanf("%2hhx", in + size) == 1) size++;
        getchar();
        decoded = it->decode(document, in, size, &arena, &in_stream);
        if (decoded == EXI_OK || decoded == EXI_SKIPPED_CONTENT) {
            checked = it->check(document, &in_document);
            codecs[index].fault_member(&in_document, member, sizeof member);
            encoded = it->encode(document, out, sizeof out, &written, &arena);
        }
        printf("%s %s %s %zu %zu %s ", exi_status_name(decoded), exi_status_name(checked),
               exi_status_name(encoded), it->size + arena.used, in_stream.byte, member);
        for (at = 0; at < written; at++) printf("%02x", out[at]);
        printf("\n");
        free(document);
    }
    return 0;
}
