/* The string table's value partitions (section 7.3.3): a list, and an index while there is room. */
#include "exi_coder.h"

extern inline bool exi_is_kept(const exi_word *bounds, size_t length);

void exi_add_string(exi_table *table, const exi_word *bounds, exi_table_entry *entry,
                    exi_word partition, const exi_string *text)
{
    entry->older = table->newest;
    entry->chars = text->chars;
    entry->length = text->length;
    entry->partition = partition;
    table->newest = entry;
    if (table->next_id == exi_get_size(bounds + EXI_BOUNDS_CAPACITY)) table->next_id = 0;
    if (table->next_id++ == table->size) table->size++;
#if EXI_HAS_INDEX
    table->total++;
    if (partition >= table->partitions) table->partitions = partition + 1u;
#endif
}

/* How many of the strings from `entry` back are in the partition. */
static size_t count_local(const exi_table_entry *entry, exi_word partition)
{
    size_t count = 0;
    for (; entry; entry = entry->older) count += entry->partition == partition;
    return count;
}

/* Turns a global identifier into the number of newer strings, and that back into the identifier. */
static size_t mirror_id(const exi_table *table, size_t id)
{
    return table->next_id - 1 - id + (id < table->next_id ? 0 : table->size);
}

/* ---- The index ---- */

#if EXI_HAS_INDEX
/* Among fewer, the list finds a string as quickly. */
#define MANY_STRINGS 32u

/* The index numbers strings from 1, oldest first. A bucket chains its own, newest first. */
typedef struct exi_indexed {
    const exi_table_entry *entry;
    uint32_t local_id, next;
} indexed;

typedef size_t key_function(const exi_table_entry *entry, size_t local_id);

/* Puts an empty index in the middle of the room, where values from both ends reach it last. */
static bool place_index(exi_table *table, const exi_room *room)
{
    exi_index *index = &table->index;
    size_t spare = (size_t)(room->top - room->bottom), buckets = MANY_STRINGS, numbers, size, margin;
    while (buckets < table->total) buckets *= 2;
    index->capacity = table->total + table->total / 2;
    index->partitions = table->partitions + table->partitions / 2;
    index->strings = NULL;
    numbers = (buckets + index->partitions) * sizeof(uint32_t);
    if (index->capacity > spare / sizeof(indexed) || index->capacity >> 31) return false;
    size = index->capacity * sizeof(indexed);
    if (numbers > spare - size) return false;
    margin = (spare - size - numbers) / 2 / EXI_ALIGNMENT * EXI_ALIGNMENT;
    index->strings = (indexed *)(void *)(room->bottom + margin);
    index->buckets = (uint32_t *)(void *)(index->strings + index->capacity);
    index->local_sizes = index->buckets + buckets;
    index->mask = buckets - 1;
    index->count = 0;
    /* The room only shrinks, so its top has never been below this bottom plus its present size. */
    index->least_room = margin + size + numbers;
    exi_zero(index->buckets, numbers);
    return true;
}

/* The index with every string in it, or NULL. It takes nothing of the arena for good. */
static const exi_index *update_index(exi_table *table, const exi_room *room, key_function *key_of)
{
    exi_index *index = &table->index;
    const exi_table_entry *entry = table->newest;
    size_t at;
    if (table->total < MANY_STRINGS) return NULL;
    if (!index->strings || room->bottom > (uint8_t *)index->strings ||
        (size_t)(room->top - room->bottom) < index->least_room || table->total > index->capacity ||
        table->partitions > index->partitions) {
        if (!place_index(table, room)) return NULL;
    }
    for (at = table->total; at > index->count; entry = entry->older)
        index->strings[--at].entry = entry;
    while (index->count < table->total) {
        indexed *string = index->strings + index->count;
        uint32_t *bucket;
        string->local_id = index->local_sizes[string->entry->partition]++;
        bucket = index->buckets + (key_of(string->entry, string->local_id) & index->mask);
        string->next = *bucket;
        *bucket = (uint32_t)++index->count;
    }
    return index;
}

static size_t key_of_id(exi_word partition, size_t local_id)
{
    return partition * (size_t)2654435761u + local_id;
}

static size_t reader_key(const exi_table_entry *entry, size_t local_id)
{
    return key_of_id(entry->partition, local_id);
}

static size_t key_of_hash(unsigned hash)
{
    return hash ^ hash >> 16;
}

static size_t writer_key(const exi_table_entry *entry, size_t local_id)
{
    (void)local_id;
    return key_of_hash(exi_hash(entry->chars, entry->length, entry->rules));
}

static const exi_table_entry *read_indexed(exi_reader *reader, const exi_index *index,
                                           exi_word partition, bool is_global)
{
    const exi_table *table = &reader->table;
    size_t id, number;
    if (is_global) {
        id = exi_read_index(reader, table->size);
        return index->strings[table->total - 1 - mirror_id(table, id)].entry;
    }
    if (partition >= index->partitions || index->local_sizes[partition] == 0) return NULL;
    id = exi_read_index(reader, index->local_sizes[partition]);
    number = index->buckets[key_of_id(partition, id) & index->mask];
    for (; number > table->total - table->size; number = index->strings[number - 1].next) {
        const indexed *string = index->strings + number - 1;
        if (string->local_id == id && string->entry->partition == partition) return string->entry;
    }
    return NULL;
}
#endif

/* ---- Hits ---- */

/* NULL for an identifier that has no string. */
static const exi_table_entry *read_entry(exi_reader *reader, exi_word partition, bool is_global)
{
    const exi_table *table = &reader->table;
    const exi_table_entry *entry = table->newest;
    size_t count, newer, live;
#if EXI_HAS_INDEX
    const exi_index *index = update_index(&reader->table, &reader->room, reader_key);
    if (index) return read_indexed(reader, index, partition, is_global);
#endif
    count = is_global ? table->size : count_local(entry, partition);
    if (count == 0) return NULL;
    newer = exi_read_index(reader, count);
    newer = is_global ? mirror_id(table, newer) : count - 1 - newer;
    for (live = table->size; live != 0; live--, entry = entry->older) {
        if ((is_global || entry->partition == partition) && newer-- == 0) return entry;
    }
    return NULL;
}

void exi_read_hit(exi_reader *reader, exi_word partition, size_t head, exi_string *text)
{
    const exi_table_entry *entry = read_entry(reader, partition, head == EXI_GLOBAL_HIT);
    if (!entry) {
        exi_read_fails(reader, EXI_DAMAGED);
        return;
    }
    text->chars = entry->chars;
    text->length = entry->length;
}

static bool write_id(exi_writer *writer, unsigned head, size_t id, size_t count)
{
    exi_put(writer, head, 8);
    exi_write_index(writer, id, count);
    return true;
}

bool exi_write_hit(exi_writer *writer, exi_word partition, const exi_string *string, uint8_t rules,
                   unsigned hash)
{
    const exi_table *table = &writer->table;
    const exi_table_entry *entry = table->newest;
    size_t newer;
#if EXI_HAS_INDEX
    const exi_index *index = update_index(&writer->table, &writer->room, writer_key);
    if (index) {
        size_t number = index->buckets[key_of_hash(hash) & index->mask];
        for (; (newer = table->total - number) < table->size;
             number = index->strings[number - 1].next) {
            const indexed *old = index->strings + number - 1;
            if (old->entry->hash != (uint8_t)hash || !exi_is_same_string(old->entry, string, rules))
                continue;
            return old->entry->partition == partition
                       ? write_id(writer, EXI_LOCAL_HIT, old->local_id, index->local_sizes[partition])
                       : write_id(writer, EXI_GLOBAL_HIT, mirror_id(table, newer), table->size);
        }
        return false;
    }
#endif
    for (newer = 0; newer < table->size; newer++, entry = entry->older) {
        if (entry->hash != (uint8_t)hash || !exi_is_same_string(entry, string, rules)) continue;
        return entry->partition == partition
                   ? write_id(writer, EXI_LOCAL_HIT, count_local(entry->older, partition),
                              count_local(table->newest, partition))
                   : write_id(writer, EXI_GLOBAL_HIT, mirror_id(table, newer), table->size);
    }
    return false;
}
