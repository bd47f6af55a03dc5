/*
 * The root of a fragment whose name is declared with several types (section 8.5.3), for a struct of
 * attributes and a string. The grammar has a code for every name of the schema, so the table gives
 * only those that the struct needs.
 */
#include "exi_coder.h"

/*
 * The start tag and the content each have a number of CODES, and the code of their END, which that
 * of CH follows. The entries are the attributes, whose NEXT is their code, and then the string.
 */
enum { TAG_CODES = EXI_TYPE_REST, TAG_END, CONTENT_CODES, CONTENT_END, ENTRIES };

static bool is_attribute(const exi_word *entry)
{
    return EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_ATTRIBUTE;
}

void exi_read_relaxed(exi_reader *reader, const exi_word *type, void *value)
{
    size_t code = exi_read_index(reader, EXI_GET(type[TAG_CODES]));
    const exi_word *entry;
    bool is_whole = true;
    uint8_t *at;
    reader->start = NULL;
    for (entry = type + ENTRIES;; entry += EXI_ENTRY_WORDS) {
        exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
        at = (uint8_t *)value + EXI_GET(entry[EXI_ENTRY_OFFSET]);
        if (!is_attribute(entry)) break;
        if (code != EXI_GET(entry[EXI_ENTRY_NEXT])) {
            if (form & EXI_NEEDED) is_whole = false;
            continue;
        }
        if (form & EXI_HAS_TAG) *(bool *)at = true;
        exi_read_value(reader, exi_read_type(reader, entry), at + EXI_DISTANCE(form));
        code = exi_read_index(reader, EXI_GET(type[TAG_CODES]));
    }
    if (code == EXI_GET(type[TAG_END])) {
        exi_read_empty(reader, entry, at);
    } else {
        if (code != EXI_GET(type[TAG_END]) + 1u) exi_read_fails(reader, EXI_UNSUPPORTED);
        exi_read_value(reader, exi_read_type(reader, entry), at);
        if (exi_read_index(reader, EXI_GET(type[CONTENT_CODES])) != EXI_GET(type[CONTENT_END]))
            exi_read_fails(reader, EXI_UNSUPPORTED);
    }
    if (!is_whole) exi_read_fails(reader, EXI_INVALID_VALUE);
}

void exi_write_relaxed(exi_writer *writer, const exi_word *type, const void *value)
{
    size_t codes = EXI_GET(type[TAG_CODES]), end = EXI_GET(type[TAG_END]);
    const exi_word *entry;
    const uint8_t *at;
    writer->start = NULL;
    for (entry = type + ENTRIES;; entry += EXI_ENTRY_WORDS) {
        exi_word form = EXI_GET(entry[EXI_ENTRY_FORM]);
        at = (const uint8_t *)value + EXI_GET(entry[EXI_ENTRY_OFFSET]);
        if (!is_attribute(entry)) break;
        if ((form & EXI_HAS_TAG) && !*at) continue;
        exi_write_index(writer, EXI_GET(entry[EXI_ENTRY_NEXT]), codes);
        exi_write_value(writer, exi_write_type(writer, entry), at + EXI_DISTANCE(form));
    }
    if (((const exi_string *)(const void *)at)->length == 0) {
        exi_require(writer, EXI_GET(entry[EXI_ENTRY_FORM]) & EXI_EMPTY);
        exi_write_index(writer, end, codes);
        return;
    }
    exi_write_index(writer, end + 1, codes);
    exi_write_value(writer, exi_write_type(writer, entry), at);
    exi_write_index(writer, EXI_GET(type[CONTENT_END]), EXI_GET(type[CONTENT_CODES]));
}
