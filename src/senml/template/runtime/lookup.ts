/** The C of a string table, for the templates whose hits depend on the values. */
import { blocks, braces, indent, lines } from '../../../codegen/c/c-text.js';
import type { Text } from '../template.js';

/** Where the characters of a field come from, and what a program's `count` then is. */
const SOURCES = {
  FROM_TEXT: 'text.length = count;',
  FROM_ENDED_TEXT: 'while (text.length < count && field[text.length] != 0) text.length++;',
  FROM_BYTES: 'text.bytes = count;',
  FROM_COUNTED_BYTES: 'text.bytes = *text.field++;',
  FROM_CHOICE: 'chosen = *field;\nspellings = count;',
};

export type TextSource = keyof typeof SOURCES;

export const LIST_SOURCES: TextSource[] = [
  'FROM_TEXT',
  'FROM_ENDED_TEXT',
  'FROM_BYTES',
  'FROM_COUNTED_BYTES',
];

export function sourceOf(field: Text['field']): TextSource {
  if (field?.kind === 'choice') return 'FROM_CHOICE';
  if (field?.kind === 'data') return field.isFixed ? 'FROM_BYTES' : 'FROM_COUNTED_BYTES';
  return field?.isFixed === false ? 'FROM_ENDED_TEXT' : 'FROM_TEXT';
}

const INDEX_IN_BITS = `    size_t bit = 1;
    while (bit < count) bit <<= 1;
    while ((bit >>= 1) != 0) {
        if (!put_bits(w, index & bit ? 0x80 : 0, 1)) return false;
    }`;

const INDEX_IN_BYTES = `    for (count--; count != 0; count >>= 8, index >>= 8) {
        if (!put_byte(w, (uint8_t)index)) return false;
    }`;

const WRITTEN_BITS = `    unsigned pair = (unsigned)(entry->next + at)[-1] << 8 | entry->next[at];
    uint8_t mask;
    for (mask = entry->mask; mask != 0; mask >>= 1) pair >>= 1;
    return (uint8_t)pair;`;

const BASE64 = `/* RFC 4648 section 5. */
static uint8_t base64_at(const uint8_t *bytes, size_t size, size_t at)
{
    size_t first = at * 6 / 8;
    unsigned pair = (unsigned)bytes[first] << 8 | (first + 1 < size ? bytes[first + 1] : 0u);
    uint8_t digit = (uint8_t)(pair >> (10 - at * 6 % 8) & 63);
    if (digit >= 62) return digit == 62 ? 0x2d : 0x5f;
    return (uint8_t)(digit + (digit < 26 ? 0x41 : digit < 52 ? 0x61 - 26 : 0x30 - 52));
}`;

/** `entry` is the type of the table's entries. */
export function putString(byteAligned: boolean, entry: string, sources: TextSource[]): string {
  const hasData = sources.some((source) => source.endsWith('BYTES'));
  const fromSource = sources.map((source) => braces(`if (source == ${source})`, SOURCES[source]));
  if (hasData) fromSource.push('if (text.bytes != 0) text.length = (text.bytes * 4 + 2) / 3;');
  const base64 =
    'if (text->bytes != 0) return base64_at(text->field, text->bytes, at - text->before);';
  return blocks(
    hasData && BASE64,
    `/* Constant bytes in flash, with the characters of a field after the first few. */
typedef struct {
    const uint8_t *constant, *field;
    size_t before, length, size, characters${hasData ? ', bytes' : ''};
} spelling;

static uint8_t byte_at(const spelling *text, size_t at)
{
    if (at < text->before) return READ_FLASH(text->constant + at);
    if (at - text->before >= text->length) return READ_FLASH(text->constant + (at - text->length));
    ${hasData ? `${base64}\n    ` : ''}return text->field[at - text->before];
}

static uint8_t written_at(const ${entry} *entry, size_t at)
{
${byteAligned ? '    return entry->next[at];' : WRITTEN_BITS}
}

/* EXI 1.0 section 7.1.9: an integer below count, in the least room that holds them all. */
static bool put_index(writer *w, size_t index, size_t count)
{
${byteAligned ? INDEX_IN_BYTES : INDEX_IN_BITS}
    return true;
}

/* Section 7.3.3: an index among the strings of this label, an index among all, or the text. */
static bool put_spelling(writer *w, uint8_t label, const spelling *text)
{
    ${entry} *entry = w->table, *match = NULL;
    size_t i, at, index = 0, with_label = 0;

    for (i = 0; i < w->strings; i++, entry++) {
        at = 0;
        while (entry->size == text->size && at < text->size && written_at(entry, at) == byte_at(text, at)) at++;
        if (at == entry->size) {
            match = entry;
            index = entry->label == label ? with_label : i;
        }
        if (entry->label == label) with_label++;
    }
    if (match != NULL) {
        bool is_global = match->label != label;
        return put_byte(w, is_global) && put_index(w, index, is_global ? w->strings : with_label);
    }
    for (i = text->characters + 2; i != 0; i >>= 7) {
        if (!put_byte(w, (uint8_t)(i > 0x7f ? i | 0x80 : i))) return false;
    }
    if (text->size == 0) return true;
    entry->next = w->next;
    ${byteAligned ? '' : 'entry->mask = w->mask;\n    '}entry->size = text->size;
    entry->label = label;
    w->strings++;
    for (at = 0; at < text->size; at++) {
        if (!put_byte(w, byte_at(text, at))) return false;
    }
    return true;
}

static size_t size_at(const uint8_t *program)
{
    return READ_FLASH(program) | (size_t)READ_FLASH(program + 1) << 8;
}

/* Returns where the program goes on, or NULL if there is no room. */
static const uint8_t *put_string(writer *w, uint8_t label, const uint8_t *program, const uint8_t *field)
{
    uint8_t source = READ_FLASH(program), count = READ_FLASH(program + 1);
    uint8_t spellings = 1, chosen = 0;
    spelling text;

    text.field = field;
    text.length = ${hasData ? 'text.bytes = ' : ''}0;
    (void)count;
${lines(indent(fromSource))}
    for (program += 2; spellings != 0; spellings--, chosen--) {
        size_t size = size_at(program);
        text.before = size_at(program + 2);
        text.characters = size_at(program + 4) + text.length;
        text.constant = program + 6;
        text.size = size + text.length;
        if (chosen == 0 && !put_spelling(w, label, &text)) return NULL;
        program += 6 + size;
    }
    return program;
}`,
  );
}
