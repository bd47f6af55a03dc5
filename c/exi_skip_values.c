/* Passes over values by their recipes. Only the strings that the table keeps take memory. */
#include "exi_coder.h"

bool exi_skip_tabled_string(exi_reader *reader, const exi_word *set, exi_word name, size_t head,
                            exi_string *text)
{
    const exi_word *bounds = EXI_GET(reader->skipper->facts) + EXI_SKIP_BOUNDS;
    exi_table_entry *entry;
    if (head < EXI_LITERAL) {
        exi_read_hit(reader, name, head, text);
        return true;
    }
    if (!exi_is_kept(bounds, head - EXI_LITERAL)) return false;
    exi_read_characters(reader, set, head - EXI_LITERAL, text);
    entry = (exi_table_entry *)exi_read_allocate(reader, sizeof *entry);
    if (entry) exi_add_string(&reader->table, bounds, entry, name, text);
    return true;
}

/* Past the end of the input, the groups are 0. */
static void pass_unsigned(exi_reader *reader)
{
    while (exi_take(reader, 8) >= 0x80) continue;
}

static void pass_string(exi_reader *reader, const exi_word *set, exi_word name, exi_string *text)
{
    const exi_skipper *skipper = reader->skipper;
    size_t head = exi_read_length(reader), size = EXI_GET(*set);
    exi_string unwanted;
    if (EXI_GET(skipper->skip_tabled_string) &&
        EXI_GET(skipper->skip_tabled_string)(reader, set, name, head, text ? text : &unwanted))
        return;
    if (head < EXI_LITERAL) exi_read_fails(reader, EXI_DAMAGED);
    if (text) exi_read_characters(reader, set, head - EXI_LITERAL, text);
    for (; !text && head > EXI_LITERAL && !reader->status; head--) {
        if (exi_read_index(reader, size + 1) == size) pass_unsigned(reader);
    }
}

void exi_skip_value(exi_reader *reader, const exi_word *recipe, exi_word name, exi_string *text)
{
    for (;; recipe++) {
        exi_small step = EXI_GET(*recipe) & 7u;
        size_t left = EXI_GET(*recipe) >> 3;
        if (step == EXI_PASS_BITS) {
            for (; left != 0; left--) exi_take(reader, 1);
        } else if (step == EXI_PASS_UNSIGNED) {
            pass_unsigned(reader);
        } else if (step == EXI_PASS_IF) {
            if (!exi_read_index(reader, 2)) recipe++;
        } else if (step == EXI_PASS_STRING) {
            pass_string(reader, recipe + 1, name, text);
            return;
        } else if (step == EXI_PASS_DONE) {
            return;
        } else {
            /* An item takes a bit at least, and is no list. */
            for (left = exi_read_length(reader); left != 0 && !reader->status; left--) {
                if (step == EXI_PASS_LIST) exi_skip_value(reader, recipe + 1, name, NULL);
                else exi_take(reader, 8);
            }
            return;
        }
    }
}
