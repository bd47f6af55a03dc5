/*
 * Follows an element from an event that has no member. It walks the structs' own tables, and works
 * out from them the states that they lack: the undeclared productions (section 8.5.4.4), `content2`
 * and TypeEmpty. The open elements lie in the arena, so the stack does not grow with their depth.
 */
#include "exi_coder.h"

#define BUILT_IN 0u
#define FORM(entry) EXI_GET((entry)[EXI_ENTRY_FORM])

/* An open element. */
typedef struct exi_level {
    exi_walk *walk, own;
    struct exi_level *outer, *inner;
    exi_word grammar, name;
    /* EXI_CASTABLE and EXI_NILLABLE, as long as the state has those productions. */
    uint8_t xsi;
    bool is_in_tag, is_nil;
    /* What it holds goes into a member. Only the outermost may. */
    bool fills;
} level;

typedef struct {
    exi_reader *reader;
    const exi_word *recipes;
    /* NULL once the outermost has ended. */
    level *open;
    exi_word depth;
    bool is_strict;
    /* The next production that has a member, once it is found. */
    const exi_word *found;
    /* Just after the start of this event. */
    const uint8_t *position;
    /* The member's entry for simple content, its place, and whether untyped text has filled it. */
    const exi_word *value_entry;
    void *value;
    bool has_text;
    /* The member's table for xsi:nil, if it has one. */
    const exi_word *nillable;
    level outermost;
} passage;

/* The attributes that a state's run starts with. */
typedef struct {
    size_t count, declared;
    /* The last of the declared ones. No other can be required. */
    const exi_word *last;
} attribute_run;

/* The grammar of every simple type: CH, and then EE. */
static const exi_word simple_type[] EXI_TABLE = {
    0, 0, EXI_STATE(0, 1, EXI_WIDE, EXI_ESCAPE), 0, 0,
    EXI_PASSED(EXI_NONE, 0), EXI_STATE(0, 0, EXI_WIDE, EXI_END | EXI_ESCAPE)};
static const exi_word untyped[] EXI_TABLE = {EXI_PASS_STRING, 0};

/* ---- Tables ---- */

/* 0 for a name that the list lacks. */
static exi_word look_up(const exi_word *pairs, exi_word name)
{
    for (; EXI_GET(*pairs) != EXI_NONE; pairs += 2) {
        if (EXI_GET(*pairs) == name) return EXI_GET(pairs[1]);
    }
    return 0;
}

/* 0 for a wildcard. */
static exi_word grammar_of(const passage *it, const exi_word *entry)
{
    exi_word type = EXI_GET(entry[EXI_ENTRY_TYPE]);
    return FORM(entry) & EXI_UNKNOWN ? type : EXI_GET(EXI_GET(it->reader->skipper->grammars)[type]);
}

/* Only the string table asks for the name of a declared production. */
static exi_word name_of(const passage *it, const exi_word *type, const exi_word *entry)
{
    if (!EXI_GET(it->reader->skipper->skip_tabled_string)) return 0;
    return EXI_GET(*(type - 1 - (size_t)(entry - exi_entry(type, 0)) / EXI_ENTRY_WORDS));
}

/* The first word of a recipe. A struct's table counts as an element. */
static exi_word first_step(const passage *it, exi_word grammar)
{
    return grammar < EXI_AMONG_TYPES ? EXI_GET(it->recipes[grammar]) : (exi_word)EXI_PASS_ELEMENT;
}

static bool is_value(const passage *it, const exi_word *entry, exi_word grammar)
{
    return !(FORM(entry) & EXI_SIMPLE) && (first_step(it, grammar) & 7u) != EXI_PASS_ELEMENT;
}

static const exi_word *entry_at(const exi_walk *walk, size_t code)
{
    return exi_entry(walk->type, (walk->run >> 3) + code);
}

/* ---- States ---- */

/* Sets the open element's grammar, for the entry with that FORM. Returns its flags for xsi. */
static uint8_t set_grammar(passage *it, exi_word grammar, exi_word form)
{
    exi_word step = first_step(it, grammar);
    uint8_t xsi = form & EXI_ESCAPES ? EXI_CASTABLE : 0;
    if (grammar < EXI_AMONG_TYPES && (step & 7u) == EXI_PASS_ELEMENT) {
        xsi = (uint8_t)(step >> 3);
        grammar = EXI_GET(it->recipes[grammar + 1]);
    }
    it->open->grammar = grammar;
    it->open->xsi = it->is_strict ? xsi : (uint8_t)(EXI_CASTABLE | EXI_NILLABLE);
    return xsi;
}

static void start_grammar(passage *it, exi_word grammar, exi_word form)
{
    level *element = it->open;
    exi_walk *walk = element->walk = &element->own;
    set_grammar(it, grammar, form);
    grammar = element->grammar;
    walk->type = simple_type;
    if (grammar == EXI_NONE) exi_read_fails(it->reader, EXI_UNSUPPORTED);
    else if (grammar >= EXI_AMONG_OWN)
        walk->type = EXI_GET(EXI_GET(it->reader->skipper->tables)[grammar - EXI_AMONG_OWN]);
    else if (grammar >= EXI_AMONG_TYPES)
        walk->type = EXI_GET(it->reader->types[grammar - EXI_AMONG_TYPES]);
    walk->is_counting = false;
    exi_enter(walk, walk->type + EXI_STRUCT_START);
    element->is_in_tag = true;
    element->is_nil = false;
}

/* Makes the walk's state the element's real one, after xsi:nil and in a strict grammar too. */
static void settle(const passage *it, attribute_run *attributes)
{
    const level *element = it->open;
    exi_walk *walk = element->walk;
    size_t count = walk->codes >> 3;
    attributes->declared = 0;
    attributes->last = NULL;
    for (attributes->count = 0; attributes->count < count; attributes->count++) {
        const exi_word *entry = entry_at(walk, attributes->count);
        if (!(FORM(entry) & EXI_ATTRIBUTE)) break;
        if (grammar_of(it, entry) == 0) continue;
        attributes->declared++;
        attributes->last = entry;
    }
    walk->run &= (exi_word)~(element->is_nil ? 7u : (unsigned)EXI_ESCAPE);
    if (!it->is_strict || element->xsi) walk->run |= EXI_ESCAPE;
    if (element->is_nil) {
        count = attributes->count;
        if (!attributes->last || !(FORM(attributes->last) & EXI_NEEDED)) walk->run |= EXI_END;
    }
    walk->codes = (exi_word)(count * 8 + EXI_WIDE);
}

static void step(level *element, const exi_word *entry)
{
    exi_step(element->walk, entry);
    element->xsi = 0;
    element->is_in_tag = FORM(entry) & EXI_ATTRIBUTE;
}

/* Goes to `content2`, which is the state after the last attribute, less the wildcards for them. */
static void leave_tag(passage *it)
{
    level *element = it->open;
    attribute_run attributes;
    for (settle(it, &attributes); attributes.last; settle(it, &attributes)) {
        if (element->fills && (FORM(attributes.last) & EXI_NEEDED))
            exi_read_fails(it->reader, EXI_INVALID_VALUE);
        step(element, attributes.last);
    }
    element->walk->run = (exi_word)(element->walk->run + attributes.count * 8);
    element->walk->codes = (exi_word)(element->walk->codes - attributes.count * 8);
    element->xsi = 0;
    element->is_in_tag = false;
}

/* ---- The member ---- */

static void note_skipped(const passage *it)
{
    if (!it->reader->skipping.first) it->reader->skipping.first = it->position;
}

/* The member cannot hold its element. An optional one becomes absent, and any other fails. */
static void leave_out(passage *it, uint8_t status)
{
    exi_walk *walk = it->outermost.walk;
    const exi_word *entry = walk->outer->entry;
    exi_word form = FORM(entry), tag = EXI_GET(entry[EXI_ENTRY_TAG]);
    bool is_flagged = (form & EXI_FIRST) && tag == 1, is_pointer = (form & EXI_POINTER) && tag == 0;
    if (!walk->outer->outer || (form & (EXI_LISTED | EXI_NEEDED)) || !(is_flagged || is_pointer)) {
        exi_read_fails(it->reader, status);
    } else {
        exi_zero(walk->outer->at.holder + EXI_GET(entry[EXI_ENTRY_OFFSET]),
                 is_pointer ? sizeof(exi_pointer)
                            : EXI_DISTANCE(form) +
                                  EXI_GET(exi_read_type(it->reader, entry)[EXI_TYPE_SIZE]));
    }
    note_skipped(it);
    walk->is_void = true;
    it->outermost.fills = false;
}

static bool awaits_value(const passage *it)
{
    const exi_walk *walk = it->open->walk;
    size_t count = walk->codes >> 3;
    return it->value_entry && count != 0 && !(FORM(entry_at(walk, count - 1)) & EXI_ATTRIBUTE);
}

static bool is_blank(const exi_string *text)
{
    size_t at;
    for (at = 0; at < text->length; at++) {
        char character = text->chars[at];
        if (character != ' ' && character != '\n' && character != '\t' && character != '\r')
            return false;
    }
    return true;
}

/* Untyped text is the value of a string. White space anywhere else is no content. */
static void fill_text(passage *it)
{
    exi_string text, *value = (exi_string *)it->value;
    text.length = 0;
    exi_skip_value(it->reader, untyped, it->open->name, &text);
    if (text.length != 0 && awaits_value(it) && !it->has_text &&
        first_step(it, grammar_of(it, it->value_entry)) == EXI_PASS_STRING) {
        value->chars = text.chars;
        value->length = text.length;
        it->has_text = true;
    } else if (!is_blank(&text)) {
        if (it->value_entry) leave_out(it, EXI_INVALID_VALUE);
        else note_skipped(it);
    }
}

/* The element ends where its grammar wants more. */
static void fill_early_end(passage *it)
{
    if (!awaits_value(it)) exi_read_fails(it->reader, EXI_INVALID_VALUE);
    else if (it->has_text) return;
    else if (FORM(it->value_entry) & EXI_EMPTY) exi_read_empty(it->reader, it->value_entry, it->value);
    else leave_out(it, EXI_INVALID_VALUE);
}

/* ---- Events ---- */

static void start_element(passage *it, exi_word name, exi_word grammar, exi_word form)
{
    level *outer = it->open, **link = it->depth ? &outer->inner : &it->reader->skipping.levels;
    note_skipped(it);
    if (it->depth++ == EXI_GET(EXI_GET(it->reader->skipper->facts)[EXI_SKIP_DEPTH]))
        exi_read_fails(it->reader, EXI_TOO_DEEP);
    if (!*link) *link = (level *)exi_read_allocate(it->reader, sizeof **link);
    if (!*link) return;
    it->open = *link;
    it->open->outer = outer;
    it->open->name = name;
    start_grammar(it, grammar, form);
}

static void start_any_element(passage *it, exi_word name)
{
    start_element(it, name, look_up(EXI_GET(it->reader->skipper->elements), name), 0);
}

static void end_element(passage *it)
{
    it->open = it->open->outer;
    it->depth--;
}

/* An xsi:type that the schema lacks changes nothing, and neither does one that is coded alike. */
static void read_type(passage *it)
{
    level *element = it->open;
    exi_word name = exi_skip_name(it->reader, 0, true);
    exi_word grammar = look_up(EXI_GET(it->reader->skipper->named_types), name);
    note_skipped(it);
    if (grammar == 0) return;
    if (element->fills && grammar == element->grammar) {
        set_grammar(it, grammar, 0);
        return;
    }
    if (element->fills) leave_out(it, EXI_UNSUPPORTED);
    start_grammar(it, grammar, 0);
}

static void read_nil(passage *it)
{
    level *element = it->open;
    bool is_nil = exi_read_index(it->reader, 2) != 0;
    if (element->fills && it->nillable) {
        element->walk->at.holder[EXI_GET(it->nillable[EXI_XSI_NIL])] =
            is_nil ? EXI_NIL : EXI_NIL_FALSE;
        if (is_nil) exi_enter(element->walk, it->nillable + EXI_XSI_NIL_START);
    } else {
        note_skipped(it);
        if (is_nil && element->fills) leave_out(it, EXI_INVALID_VALUE);
        if (is_nil) element->is_nil = true;
    }
    if (!is_nil) return;
    element->walk->is_void = true;
    if (it->is_strict) element->xsi = 0;
}

/* An attribute that the state does not declare. If `is_typed`, a global declaration types it. */
static void read_any_attribute(passage *it, exi_word name, bool is_typed)
{
    const exi_skipper *skipper = it->reader->skipper;
    const exi_word *hints = EXI_GET(skipper->facts) + EXI_SKIP_HINTS;
    exi_word recipe = is_typed ? look_up(EXI_GET(skipper->attributes), name) : 0;
    if (name == exi_xsi_type_name(it->reader)) {
        read_type(it);
        return;
    }
    if (name != EXI_GET(hints[0]) && name != EXI_GET(hints[1])) note_skipped(it);
    exi_skip_value(it->reader, recipe ? it->recipes + recipe : untyped, name, NULL);
}

static void read_untyped_attribute(passage *it, size_t declared)
{
    level *element = it->open;
    size_t code = exi_read_index(it->reader, declared + 1);
    const exi_word *entry = entry_at(element->walk, code), *recipe;
    if (code == declared) {
        read_any_attribute(it, exi_skip_name(it->reader, 0, true), false);
        return;
    }
    recipe = it->recipes + grammar_of(it, entry);
    if (element->fills && EXI_GET(recipe[0]) == EXI_PASS_STRING && EXI_GET(recipe[1]) == 0) {
        it->found = entry;
        return;
    }
    if (element->fills && (FORM(entry) & EXI_NEEDED)) exi_read_fails(it->reader, EXI_INVALID_VALUE);
    note_skipped(it);
    exi_skip_value(it->reader, untyped, name_of(it, element->walk->type, entry), NULL);
    step(element, entry);
}

static void read_declared(passage *it, const exi_word *entry)
{
    level *element = it->open;
    const exi_word *type = element->walk->type;
    exi_word form = FORM(entry), grammar = type == simple_type ? element->grammar : grammar_of(it, entry);
    if (grammar == 0) {
        exi_word name = exi_skip_name(it->reader, EXI_GET(entry[EXI_ENTRY_TAG]), true);
        if (form & EXI_ATTRIBUTE) {
            read_any_attribute(it, name, true);
            return;
        }
        step(element, entry);
        start_any_element(it, name);
        return;
    }
    if (element->fills && it->value_entry && !(form & EXI_ATTRIBUTE)) {
        if (it->has_text) leave_out(it, EXI_INVALID_VALUE);
    } else if (element->fills && !(form & EXI_UNKNOWN)) {
        it->found = entry;
        return;
    }
    step(element, entry);
    if (!is_value(it, entry, grammar)) start_element(it, name_of(it, type, entry), grammar, form);
    else if (element->fills)
        exi_read_value(it->reader, exi_read_type(it->reader, it->value_entry), it->value);
    else
        exi_skip_value(it->reader, it->recipes + grammar,
                       form & EXI_ATTRIBUTE ? name_of(it, type, entry) : element->name, NULL);
}

static void read_undeclared(passage *it, size_t declared_attributes)
{
    level *element = it->open;
    const exi_walk *walk = element->walk;
    exi_small event = (exi_small)(element->xsi * EXI_EVENT_TYPE);
    if (!it->is_strict) {
        event |= EXI_EVENT_ELEMENT | EXI_EVENT_TEXT;
        if (!(walk->run & EXI_END)) event |= EXI_EVENT_END;
        if (element->is_in_tag) event |= EXI_EVENT_ATTRIBUTE | EXI_EVENT_UNTYPED_ATTRIBUTE;
    }
    event = exi_read_event(it->reader, event);
    if (event >= EXI_EVENT_ELEMENT) leave_tag(it);
    if (event == EXI_EVENT_END) {
        if (element->fills) fill_early_end(it);
        end_element(it);
    } else if (event == EXI_EVENT_TYPE) {
        read_type(it);
    } else if (event == EXI_EVENT_NIL) {
        read_nil(it);
    } else if (event == EXI_EVENT_ATTRIBUTE) {
        read_any_attribute(it, exi_skip_name(it->reader, 0, true), true);
    } else if (event == EXI_EVENT_UNTYPED_ATTRIBUTE) {
        read_untyped_attribute(it, declared_attributes);
    } else if (event == EXI_EVENT_ELEMENT) {
        start_any_element(it, exi_skip_name(it->reader, 0, true));
    } else if (walk->run & EXI_TEXT) {
        read_declared(it, entry_at(walk, walk->codes >> 3));
    } else if (element->fills) {
        fill_text(it);
    } else {
        exi_skip_value(it->reader, untyped, element->name, NULL);
    }
}

static void read_built_in(passage *it)
{
    level *element = it->open;
    exi_word name = 0;
    exi_small event = exi_read_built_in(it->reader, element->name, element->is_in_tag, &name);
    element->is_in_tag = event == EXI_EVENT_ATTRIBUTE;
    if (event == EXI_EVENT_ATTRIBUTE) read_any_attribute(it, name, false);
    else if (event == EXI_EVENT_ELEMENT) start_any_element(it, name);
    else if (event == EXI_EVENT_TEXT) exi_skip_value(it->reader, untyped, element->name, NULL);
    else end_element(it);
}

/* `code` is the first part of the first event's code. */
static const exi_word *follow(passage *it, size_t code)
{
    exi_reader *reader = it->reader;
    bool has_code = true;
    for (; it->open && !it->found && !reader->status; has_code = false) {
        const exi_walk *walk = it->open->walk;
        attribute_run attributes;
        size_t count, ends;
        if (it->open->grammar == BUILT_IN) {
            read_built_in(it);
            continue;
        }
        settle(it, &attributes);
        if (!has_code) code = exi_read_index(reader, exi_code_count(walk));
        it->position = exi_position(reader);
        count = walk->codes >> 3;
        ends = walk->run & EXI_END;
        if (reader->status) break;
        if (code < count) read_declared(it, entry_at(walk, code));
        else if (code < count + ends) end_element(it);
        else if (code == count + ends && (walk->run & EXI_TEXT))
            read_declared(it, entry_at(walk, count));
        else read_undeclared(it, attributes.declared);
    }
    return reader->status ? NULL : it->found;
}

/* Opens the element of the entry that `outer` is reading. Returns its flags for xsi. */
static uint8_t open_passage(passage *it, exi_reader *reader, const exi_walk *outer)
{
    exi_zero(it, sizeof *it);
    it->reader = reader;
    it->recipes = EXI_GET(reader->skipper->recipes);
    it->is_strict = reader->end_width == 0;
    it->open = &it->outermost;
    it->outermost.fills = true;
    it->outermost.name = name_of(it, outer->type, outer->entry);
    return set_grammar(it, grammar_of(it, outer->entry), FORM(outer->entry));
}

const exi_word *exi_skip(exi_reader *reader, exi_walk *walk, size_t code)
{
    const exi_word *own = exi_read_type(reader, walk->outer->entry);
    size_t members = EXI_GET((walk->type + EXI_STRUCT_START)[EXI_START_MEMBERS]);
    const exi_word *last = exi_entry(walk->type, members ? members - 1 : 0);
    passage it;
    uint8_t xsi = open_passage(&it, reader, walk->outer);
    it.outermost.walk = walk;
    it.outermost.is_in_tag = !walk->entry || (FORM(walk->entry) & EXI_ATTRIBUTE);
    if (walk->entry || !(walk->run & EXI_ESCAPE)) it.outermost.xsi = 0;
    /* After an xsi:type that has a member, the struct is another than the entry's. */
    if ((xsi & EXI_NILLABLE) && exi_read_type(reader, own + EXI_INNER_TYPE) == walk->type)
        it.nillable = own;
    if (members && !(FORM(last) & (EXI_ATTRIBUTE | EXI_LISTED)) &&
        is_value(&it, last, grammar_of(&it, last))) {
        it.value_entry = last;
        it.value = walk->at.holder + EXI_GET(last[EXI_ENTRY_OFFSET]);
    }
    return follow(&it, code);
}

void exi_skip_simple(exi_reader *reader, void *value, bool has_value)
{
    const exi_walk *outer = reader->walk;
    passage it;
    open_passage(&it, reader, outer);
    start_grammar(&it, it.outermost.grammar, FORM(outer->entry));
    it.outermost.own.outer = outer;
    it.value_entry = outer->entry;
    it.value = value;
    if (has_value) step(&it.outermost, exi_entry(simple_type, 0));
    follow(&it, 1);
}
