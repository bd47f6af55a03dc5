/* The words for a status and its place. Nothing else uses them, so the linker can drop them. */
#include "exi_coder.h"

const char *exi_status_name(exi_status status)
{
    static const char *const names[] = {
        "EXI_OK",           "EXI_BUFFER_FULL",    "EXI_ARENA_FULL",     "EXI_TRUNCATED",
        "EXI_DAMAGED",      "EXI_INVALID_VALUE",  "EXI_UNSUPPORTED",    "EXI_TOO_DEEP",
        "EXI_OTHER_HEADER", "EXI_TRAILING_BYTES", "EXI_SKIPPED_CONTENT"};
    return (size_t)status < sizeof names / sizeof *names ? names[status] : "no exi_status";
}

/* Counts on past its capacity, as snprintf does. */
typedef struct {
    char *chars;
    size_t capacity, length;
} line;

static void put(line *text, char character)
{
    if (++text->length < text->capacity) text->chars[text->length - 1] = character;
}

static void put_number(line *text, size_t number)
{
    if (number >= 10) put_number(text, number / 10);
    put(text, (char)('0' + number % 10));
}

size_t exi_fault_member(const exi_fault *fault, char *chars, size_t capacity,
                        const char *const *names, const uint32_t *firsts)
{
    uint8_t at = fault->step_count;
    line text;
    text.chars = chars;
    text.capacity = capacity;
    text.length = 0;
    while (fault->has_more_steps && text.length < 2) put(&text, '.');
    while (at-- != 0) {
        size_t first = (size_t)EXI_GET(firsts[fault->steps[at].table]);
        const char *name = EXI_GET(names[first + fault->steps[at].entry / EXI_ENTRY_WORDS]);
        if (text.length != 0) put(&text, '.');
        for (; *name != '\0' && *name != '|'; name++) put(&text, *name);
        if (fault->steps[at].item != 0) {
            put(&text, '[');
            put_number(&text, fault->steps[at].item - 1);
            put(&text, ']');
        }
        if (at == 0 && fault->is_missing) break;
        while (*name != '\0' && *++name != '\0') put(&text, *name);
    }
    if (capacity != 0) chars[text.length < capacity ? text.length : capacity - 1] = '\0';
    return text.length;
}
