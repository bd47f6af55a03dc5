/* Memory and counters, for both directions. */
#include "exi_coder.h"

extern inline size_t exi_byte_place(size_t index, size_t size);
extern inline size_t exi_load(const void *integer, size_t size);
extern inline void exi_store(void *integer, size_t size, size_t value);
extern inline uint32_t exi_get32(const exi_word *words);
extern inline size_t exi_get_size(const exi_word *words);
extern inline exi_small exi_width(size_t count);
extern inline const exi_word *exi_entry(const exi_word *type, size_t index);
extern inline void exi_enter(exi_walk *walk, const exi_word *state);
extern inline void exi_step(exi_walk *walk, const exi_word *entry);

typedef size_t EXI_ALIASES any_size;

/*
 * Volatile, or compilers make calls to memset of these loops, which a freestanding program lacks.
 */
void exi_zero(void *memory, size_t size)
{
    volatile uint8_t *at = (uint8_t *)memory;
    if (EXI_ALIGNMENT > 1 && (uintptr_t)memory % sizeof(size_t) == 0) {
        volatile any_size *word = (any_size *)memory;
        for (; size >= 4 * sizeof *word; size -= 4 * sizeof *word, word += 4) {
            word[0] = 0;
            word[1] = 0;
            word[2] = 0;
            word[3] = 0;
        }
        for (; size >= sizeof *word; size -= sizeof *word) *word++ = 0;
        at = (volatile uint8_t *)word;
    }
    for (; size != 0; size--) *at++ = 0;
}

void exi_swap_ends(uint8_t *low, uint8_t *high, size_t count)
{
    size_t half = (size_t)(high - low) / 2;
    const uint8_t *end = low + (count < half ? count : half);
    while (low != end) {
        uint8_t byte = *low;
        *low++ = *--high;
        *high = byte;
    }
}

uint8_t *exi_open_room(exi_room *room, const exi_arena *arena)
{
    /* Without an arena, any address will do that is aligned and not NULL. */
    uint8_t *low = (uint8_t *)room + EXI_PADDING(room), *high = low;
    if (arena && arena->used < arena->capacity && arena->capacity - arena->used >= EXI_ALIGNMENT) {
        low = (uint8_t *)arena->bytes + arena->used;
        high = (uint8_t *)arena->bytes + arena->capacity;
    }
    room->top = high - (uintptr_t)high % EXI_ALIGNMENT;
    return room->bottom = low + EXI_PADDING(low);
}

void *exi_allocate(exi_room *room, size_t size)
{
    uint8_t *memory = room->bottom;
    if (size > (size_t)(room->top - memory)) return NULL;
    room->bottom += size + EXI_PADDING(size);
    exi_zero(memory, size);
    return memory;
}

size_t exi_code_count(const exi_walk *walk)
{
    uint8_t flags = (uint8_t)walk->run;
    return (size_t)(walk->codes >> 3) +
           (uint8_t)((flags & 1) + (flags >> 1 & 1) + (flags >> 2 & 1));
}

bool exi_is_ordered(const uint16_t *order, size_t count, size_t entry)
{
    while (count-- != 0) {
        if (order[count] == entry + 1) return true;
    }
    return false;
}

void exi_count(exi_walk *walk, const exi_word *entry)
{
    const exi_word *counter = walk->type + EXI_GET(entry[EXI_ENTRY_NEXT]),
                   *reset = counter + EXI_COUNT_RESETS;
    exi_word number;
    unsigned slot;
    if (!walk->is_counting) exi_zero(walk->counters, sizeof walk->counters);
    walk->is_counting = true;
    for (; (number = EXI_GET(*reset)) != 0; reset++) {
        if (walk->counters[number % EXI_COUNTERS] == number)
            walk->counters[number % EXI_COUNTERS] = 0;
    }
    exi_enter(walk, counter + EXI_COUNT_NEXT);
    number = EXI_GET(counter[EXI_COUNT_NUMBER]);
    if (number == 0) return;

    slot = number % EXI_COUNTERS;
    if (walk->counters[slot] != number) walk->counts[slot] = 0;
    walk->counters[slot] = number;
    if (++walk->counts[slot] < exi_get32(counter + EXI_COUNT_TIMES))
        exi_enter(walk, counter + EXI_COUNT_AGAIN);
    else walk->counters[slot] = 0;
}
