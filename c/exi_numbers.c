/* Enumerations, booleans, integers and floats. */
#include "exi_coder.h"

/*
 * EMPTY is one more than the index of the empty string, or 0. A boolean is an enumeration of two.
 */
enum { ENUMERATION_COUNT = EXI_TYPE_REST, ENUMERATION_EMPTY };
enum { BOOLEAN_IS_NUMERIC = EXI_TYPE_REST };
/* The values allowed are from LEAST to LEAST + SPAN. The stream has a bounded one less its BASE. */
enum { INTEGER_LEAST = EXI_TYPE_REST, INTEGER_SPAN = INTEGER_LEAST + 4 };
enum { BOUNDED_COUNT = EXI_TYPE_REST, BOUNDED_LEAST, BOUNDED_SPAN, BOUNDED_BASE };
/* A minimum and a maximum follow, each a length, which is 0 for none, and bytes as in `big`. */
enum { BIG_HAS_SIGN = EXI_TYPE_REST, BIG_BOUNDS };

typedef uint64_t EXI_ALIASES exi_any64;

static uint64_t get64(const exi_word *words)
{
    return (uint64_t)exi_get32(words + 2) << 32 | exi_get32(words);
}

/* With the sign carried into the upper bits, if the integer has one. */
static EXI_HOT uint64_t load64(const void *integer, size_t size, bool is_signed)
{
    uint32_t low, sign;
    if (size == 8) return *(const exi_any64 *)integer;
    low = size == 4 ? *(const exi_any32 *)integer : (uint32_t)exi_load(integer, size);
    sign = (uint32_t)is_signed << (8 * size - 1);
    return (uint64_t)(low ^ sign) - sign;
}

static bool is_negative(const void *integer, size_t size)
{
    return ((const uint8_t *)integer)[exi_byte_place(size - 1, size)] >= 0x80;
}

/* ---- Enumerations (section 7.2) and booleans (section 7.1.2) ---- */

void exi_read_enumeration(exi_reader *reader, const exi_word *type, void *value)
{
    size_t index = reader->head ? EXI_GET(type[ENUMERATION_EMPTY]) - 1u
                                : exi_read_index(reader, EXI_GET(type[ENUMERATION_COUNT]));
    exi_store(value, EXI_GET(type[EXI_TYPE_SIZE]), index);
}

void exi_write_enumeration(exi_writer *writer, const exi_word *type, const void *value)
{
    size_t index = exi_load(value, EXI_GET(type[EXI_TYPE_SIZE])),
           count = EXI_GET(type[ENUMERATION_COUNT]);
    writer->was_empty = index + 1 == EXI_GET(type[ENUMERATION_EMPTY]);
    if (exi_require(writer, index < count)) exi_write_index(writer, index, count);
}

/* The four codes stand for false, 0, true and 1. */
void exi_read_patterned_boolean(exi_reader *reader, const exi_word *type, void *value)
{
    (void)type;
    *(bool *)value = exi_read_index(reader, 4) >= 2;
}

void exi_write_patterned_boolean(exi_writer *writer, const exi_word *type, const void *value)
{
    size_t truth = exi_load(value, sizeof(bool));
    if (exi_require(writer, truth < 2))
        exi_write_index(writer, truth * 2 + EXI_GET(type[BOOLEAN_IS_NUMERIC]), 4);
}

/* ---- Integers of up to 64 bits (sections 7.1.5, 7.1.6 and 7.1.9) ---- */

void exi_read_bounded(exi_reader *reader, const exi_word *type, void *value)
{
    uint64_t number =
        exi_read_index(reader, EXI_GET(type[BOUNDED_COUNT])) + get64(type + BOUNDED_BASE);
    size_t size = EXI_GET(type[EXI_TYPE_SIZE]), index;
    for (index = 0; index < size; index++, number >>= 8)
        ((uint8_t *)value)[exi_byte_place(index, size)] = (uint8_t)number;
}

void exi_write_bounded(exi_writer *writer, const exi_word *type, const void *value)
{
    size_t size = EXI_GET(type[EXI_TYPE_SIZE]);
    uint64_t base = get64(type + BOUNDED_BASE);
    /* The integer is signed just if the base is negative. */
    uint64_t offset = load64(value, size, base >> 63 != 0) - base;
    if (!exi_require(writer, offset - EXI_GET(type[BOUNDED_LEAST]) <= EXI_GET(type[BOUNDED_SPAN])))
        return;
    exi_write_index(writer, (size_t)offset, EXI_GET(type[BOUNDED_COUNT]));
}

/* A negative number travels as its magnitude less one, which is its complement. */
bool exi_read_signed(exi_reader *reader, void *integer, uint8_t size)
{
    bool has_sign = exi_read_index(reader, 2) != 0;
    if (!exi_read_magnitude(reader, exi_take(reader, 8), integer, size) ||
        is_negative(integer, size))
        return false;
    while (has_sign && size-- != 0) ((uint8_t *)integer)[size] ^= 0xff;
    return true;
}

static void write_complement(exi_writer *writer, uint64_t bits)
{
    bool has_sign = bits >> 63 != 0;
    exi_put(writer, has_sign, writer->bit_width);
    exi_write_unsigned(writer, has_sign ? ~bits : bits);
}

void exi_write_signed(exi_writer *writer, int64_t value)
{
    write_complement(writer, (uint64_t)value);
}

static EXI_HOT uint64_t load_checked(exi_writer *writer, const exi_word *type, const void *value,
                                     bool is_signed)
{
    uint64_t number = load64(value, EXI_GET(type[EXI_TYPE_SIZE]), is_signed);
    exi_require(writer, number - get64(type + INTEGER_LEAST) <= get64(type + INTEGER_SPAN));
    return number;
}

void exi_read_integer(exi_reader *reader, const exi_word *type, void *value)
{
    if (!exi_read_signed(reader, value, (uint8_t)EXI_GET(type[EXI_TYPE_SIZE])))
        exi_read_fails(reader, EXI_INVALID_VALUE);
}

void exi_write_integer(exi_writer *writer, const exi_word *type, const void *value)
{
    write_complement(writer, load_checked(writer, type, value, true));
}

void exi_read_natural(exi_reader *reader, const exi_word *type, void *value)
{
    if (!exi_read_magnitude(reader, exi_take(reader, 8), value,
                            (uint8_t)EXI_GET(type[EXI_TYPE_SIZE]))) {
        exi_read_fails(reader, EXI_INVALID_VALUE);
    }
}

void exi_write_natural(exi_writer *writer, const exi_word *type, const void *value)
{
    exi_write_unsigned(writer, load_checked(writer, type, value, false));
}

/* ---- Integers of any size ---- */

/* Leaves out the leading bytes that only repeat the sign. */
static void trim_big(exi_bytes *big)
{
    for (; big->length > 1 && big->bytes[0] == (big->bytes[1] >= 0x80 ? 0xff : 0); big->length--)
        big->bytes++;
}

/* `low` has the first nine groups, and more follow. */
static void read_big(exi_reader *reader, uint64_t low, uint8_t sign, exi_bytes *big)
{
    exi_room *room = &reader->room;
    uint8_t *start = room->bottom;
    unsigned pending;
    uint8_t held, group;
    for (held = 63; held >= 8; held = (uint8_t)(held - 8), low >>= 8)
        exi_append(reader, (uint8_t)(low ^ sign));
    pending = (unsigned)low;
    do {
        group = (uint8_t)exi_take(reader, 8);
        pending |= (group & 0x7fu) << held;
        held = (uint8_t)(held + 7);
        if (held < 8) continue;
        exi_append(reader, (uint8_t)(pending ^ sign));
        pending >>= 8;
        held &= 7;
    } while (group >= 0x80 && !reader->status);
    exi_append(reader, (uint8_t)(pending ^ sign));
    big->bytes = start;
    big->length = (size_t)(room->bottom - start);
    exi_swap_ends(start, room->bottom, big->length);
    room->bottom += EXI_PADDING(room->bottom);
    trim_big(big);
}

void exi_read_big_integer(exi_reader *reader, const exi_word *type, void *value)
{
    exi_integer *integer = (exi_integer *)value;
    bool has_sign = EXI_GET(type[BIG_HAS_SIGN]) && exi_read_index(reader, 2);
    uint64_t magnitude = 0;
    uint8_t group = 0x80, count;
    for (count = 0; count < 9; count++) {
        group = (uint8_t)(group >= 0x80 ? exi_take(reader, 8) : 0);
        magnitude = magnitude >> 7 | (uint64_t)(group & 0x7fu) << 56;
    }
    if (group >= 0x80) {
        read_big(reader, magnitude, has_sign ? 0xff : 0, &integer->big);
        magnitude = INT64_MAX;
    }
    integer->value = has_sign ? -(int64_t)magnitude - 1 : (int64_t)magnitude;
}

/* The sign of the number less the bound. Both are trimmed. */
static int compare_big(const exi_bytes *big, const exi_word *bound)
{
    size_t length = EXI_GET(bound[0]), index;
    int sign = big->bytes[0] >= 0x80 ? -1 : 1;
    if ((sign < 0) != (EXI_GET(bound[1]) >= 0x80)) return sign;
    if (big->length != length) return big->length > length ? sign : -sign;
    for (index = 0; index < length; index++) {
        if (big->bytes[index] != EXI_GET(bound[1 + index]))
            return big->bytes[index] > EXI_GET(bound[1 + index]) ? 1 : -1;
    }
    return 0;
}

static void write_big_magnitude(exi_writer *writer, const exi_bytes *big, uint8_t sign)
{
    size_t left = big->length, first = big->bytes[0] == sign;
    unsigned pending = 0;
    uint8_t held = 0;
    for (;;) {
        if (held < 7 && left > first) {
            pending |= (unsigned)(big->bytes[--left] ^ sign) << held;
            held = (uint8_t)(held + 8);
        }
        if (left == first && pending < 0x80) break;
        exi_put(writer, (pending & 0x7fu) | 0x80u, 8);
        pending >>= 7;
        held = (uint8_t)(held - 7);
    }
    exi_put(writer, pending, 8);
}

void exi_write_big_integer(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_integer *integer = (const exi_integer *)value;
    const exi_word *min = type + BIG_BOUNDS, *max = min + 1 + EXI_GET(*min);
    uint64_t bits = (uint64_t)integer->value;
    uint8_t small[8], index;
    exi_bytes big;
    for (index = sizeof small; index-- != 0; bits >>= 8) small[index] = (uint8_t)bits;
    big.bytes = integer->big.length ? integer->big.bytes : small;
    big.length = integer->big.length ? integer->big.length : sizeof small;
    if (!exi_require(writer, big.bytes != NULL)) return;
    trim_big(&big);
    exi_require(writer, EXI_GET(*min) == 0 || compare_big(&big, min) >= 0);
    exi_require(writer, EXI_GET(*max) == 0 || compare_big(&big, max) <= 0);
    if (EXI_GET(type[BIG_HAS_SIGN])) exi_write_index(writer, big.bytes[0] >> 7, 2);
    write_big_magnitude(writer, &big, big.bytes[0] >= 0x80 ? 0xff : 0);
}

/* ---- Floats (section 7.1.4) ---- */

/* By 16 bits at a time, since a 64-bit division needs a library. */
uint8_t exi_take_digit(uint64_t *number)
{
    uint32_t rest = 0;
    uint8_t step;
    for (step = 0; step < 4; step++) {
        rest = rest << 16 | (uint32_t)(*number >> 48);
        *number = *number << 16 | rest / 10;
        rest %= 10;
    }
    return (uint8_t)rest;
}

void exi_read_float(exi_reader *reader, const exi_word *type, void *value)
{
    exi_float *number = (exi_float *)value;
    (void)type;
    if (!exi_read_signed(reader, &number->mantissa, sizeof number->mantissa) ||
        !exi_read_signed(reader, &number->exponent, sizeof number->exponent) ||
        number->exponent < EXI_FLOAT_SPECIAL || number->exponent >= -EXI_FLOAT_SPECIAL) {
        exi_read_fails(reader, EXI_DAMAGED);
    }
}

/* Moves the mantissa's trailing zeros to the exponent, as Canonical EXI prescribes. */
void exi_write_float(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_float *number = (const exi_float *)value;
    uint64_t magnitude =
                 number->mantissa < 0 ? 0 - (uint64_t)number->mantissa : (uint64_t)number->mantissa,
             tenth;
    int32_t exponent = number->exponent;
    (void)type;
    if (exponent == EXI_FLOAT_SPECIAL) {
        if (magnitude != 1) magnitude = 0;
    } else if (magnitude == 0) {
        exponent = 0;
    } else {
        for (tenth = magnitude; magnitude % 2 == 0 && exponent < -EXI_FLOAT_SPECIAL - 1;
             exponent++) {
            if (exi_take_digit(&tenth) != 0) break;
            magnitude = tenth;
        }
        exi_require(writer, exponent > EXI_FLOAT_SPECIAL && exponent < -EXI_FLOAT_SPECIAL);
    }
    write_complement(writer, number->mantissa < 0 ? 0 - magnitude : magnitude);
    exi_write_signed(writer, exponent);
}
