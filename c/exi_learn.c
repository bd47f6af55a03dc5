/* What skipped content teaches: names (section 7.3), and built-in element grammars (8.4.3). */
#include "exi_coder.h"

extern inline exi_word exi_xsi_type_name(const exi_reader *reader);

/*
 * Each tree holds lists. The fact at index 0 has a list's length, and the items follow. A URI lists
 * the names that the stream has added to it. An element lists what each of its states has learnt.
 */
enum { NAMES_OF_URI, START_TAG_OF_ELEMENT, CONTENT_OF_ELEMENT };
enum { XSI_URI = 2 };

/* Adds a fact of zeros if the tree lacks it. The keys differ, so no path is longer than 32. */
static exi_fact *fact_at(exi_reader *reader, exi_small tree, size_t owner, size_t index)
{
    uint32_t key = ((uint32_t)owner << 16 | (uint32_t)index) * UINT32_C(2654435761), path = key;
    exi_fact **link = reader->skipping.trees + tree;
    for (; *link; link = (*link)->branches + (path >> 31), path <<= 1) {
        if ((*link)->key == key) return *link;
    }
    *link = (exi_fact *)exi_read_allocate(reader, sizeof **link);
    if (!*link) return &reader->skipping.spare;
    (*link)->key = key;
    return *link;
}

/* The schema's own numbers take 15 bits at most, so the sum of both fits a word. */
static exi_word count_up(exi_reader *reader, exi_word *count)
{
    if (*count == 0x7fff) exi_read_fails(reader, EXI_UNSUPPORTED);
    else ++*count;
    return *count;
}

/* Passes over a URI or a local name. True if it is the local name of one of the two hints. */
static bool pass_text(exi_reader *reader, size_t length)
{
    static const char hint[] EXI_TABLE = "noNamespaceSchemaLocation";
    const size_t longer = sizeof hint - 1, shorter = sizeof "schemaLocation" - 1;
    bool is_hint = length == longer || length == shorter;
    size_t left;
    for (left = length; left != 0 && !reader->status; left--) {
        exi_small group = exi_take(reader, 8);
        if (is_hint)
            is_hint = (char)group ==
                      (left == length && left == shorter ? 's' : EXI_GET(hint[longer - left]));
        while (group >= 0x80) group = exi_take(reader, 8);
    }
    return is_hint;
}

exi_word exi_skip_name(exi_reader *reader, size_t uri, bool may_add)
{
    const exi_word *facts = EXI_GET(reader->skipper->facts);
    exi_skipping *skipping = &reader->skipping;
    size_t uris = EXI_GET(facts[EXI_SKIP_URIS]), first = 0, declared = 0, head, id;
    exi_fact *added;
    if (uri == 0) uri = exi_read_index(reader, uris + skipping->added_uris + 1);
    if (uri == 0) {
        if (!may_add) return EXI_NONE;
        pass_text(reader, exi_read_length(reader));
        uri = uris + count_up(reader, &skipping->added_uris);
    }
    if (--uri < uris) {
        first = EXI_GET(facts[EXI_SKIP_FIRSTS + uri]);
        declared = EXI_GET(facts[EXI_SKIP_FIRSTS + uri + 1]) - first;
    }
    added = fact_at(reader, NAMES_OF_URI, uri, 0);
    head = exi_read_length(reader);
    if (head == 0 && declared + added->number == 0) exi_read_fails(reader, EXI_DAMAGED);
    if (reader->status) return EXI_NONE;
    if (head == 0) {
        id = exi_read_index(reader, declared + added->number);
        if (id < declared) return (exi_word)(first + id);
        return fact_at(reader, NAMES_OF_URI, uri, id - declared + 1)->number;
    }
    if (!may_add) return EXI_NONE;
    id = EXI_GET(facts[EXI_SKIP_NAMES]) + count_up(reader, &skipping->added_names) - 1u;
    if (pass_text(reader, head - 1) && uri == XSI_URI)
        id = EXI_GET(facts[EXI_SKIP_HINTS + (head > sizeof "schemaLocation")]);
    fact_at(reader, NAMES_OF_URI, uri, count_up(reader, &added->number))->number = (exi_word)id;
    return (exi_word)id;
}

exi_small exi_read_event(exi_reader *reader, exi_small events)
{
    size_t count = 0, code;
    exi_small rest;
    for (rest = events; rest != 0; rest &= (exi_small)(rest - 1)) count++;
    for (code = exi_read_index(reader, count); code != 0; code--) events &= (exi_small)(events - 1);
    return (exi_small)(events & (0u - events));
}

exi_small exi_read_built_in(exi_reader *reader, exi_word element, bool is_in_tag, exi_word *name)
{
    exi_small tree = is_in_tag ? START_TAG_OF_ELEMENT : CONTENT_OF_ELEMENT, event, once;
    exi_fact *state = fact_at(reader, tree, element, 0), *production;
    size_t learnt = state->number, code = exi_read_index(reader, learnt + (is_in_tag ? 1u : 2u));
    if (code < learnt) {
        /* The newest has the code 0. */
        production = fact_at(reader, tree, element, learnt - code);
        *name = production->number;
        return (exi_small)production->events;
    }
    if (!is_in_tag && code == learnt) return EXI_EVENT_END;
    once = event = exi_read_event(reader, (is_in_tag ? EXI_EVENT_END | EXI_EVENT_ATTRIBUTE : 0) |
                                              EXI_EVENT_ELEMENT | EXI_EVENT_TEXT);
    /* A state learns EE, CH and xsi:type once, and any other name each time that it is spelt. */
    if (event & (EXI_EVENT_ATTRIBUTE | EXI_EVENT_ELEMENT)) {
        *name = exi_skip_name(reader, 0, true);
        once = event == EXI_EVENT_ATTRIBUTE && *name == exi_xsi_type_name(reader) ? event : 0;
    }
    if (state->events & once) return event;
    state->events |= (exi_word)once;
    production = fact_at(reader, tree, element, count_up(reader, &state->number));
    production->number = *name;
    production->events = (exi_word)event;
    return event;
}
