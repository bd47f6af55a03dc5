/* For each line `DECIMALS HEX.`, prints the records of that pack as JSON, with numbers as text. */
#include <inttypes.h>
#include <stdio.h>

#include "packs_records.h"

static uint8_t in[1 << 16], memory[1 << 20];

typedef exi_status number_function(const packs_record *, int8_t, int64_t *);

static void print_number(const char *label, number_function *get, const packs_record *record,
                         int8_t decimals)
{
    int64_t number;
    exi_status status = get(record, decimals, &number);
    if (status == EXI_OK) printf(",\"%s\":\"%" PRId64 "\"", label, number);
    else printf(",\"%s\":\"%s\"", label, exi_status_name(status));
}

int main(void)
{
    int8_t decimals;
    while (scanf("%" SCNd8 " ", &decimals) == 1) {
        exi_arena arena = {memory, sizeof memory, 0};
        packs_document document;
        packs_record record = {0};
        const char *comma = "";
        size_t size = 0;
        while (scanf("%2hhx", in + size) == 1) size++;
        getchar();
        if (packs_decode(&document, in, size, &arena) != EXI_OK) return 1;
        printf("[");
        for (; packs_record_next(&record, &document.as.sensml); comma = ",") {
            char name[32];
            exi_status status = packs_record_name(&record, name, sizeof name);
            printf("%s{\"n\":\"%s\"", comma, status == EXI_OK ? name : exi_status_name(status));
            if (record.unit) printf(",\"u\":\"%s\"", record.unit->chars);
            print_number("v", packs_record_value, &record, decimals);
            print_number("s", packs_record_sum, &record, decimals);
            print_number("t", packs_record_time, &record, decimals);
            printf("}");
        }
        printf("]\n");
    }
    return 0;
}
