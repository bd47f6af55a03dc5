/* The values that go by decimal digits: decimals, the bounds of floats, and dates and times. */
#include "exi_coder.h"

/*
 * Bounds follow one another and end with a 0. A number's DIGITS are characters, and end with a 0.
 */
enum { BOUND_ALLOWS, BOUND_SIGN, BOUND_POINT, BOUND_DIGITS = BOUND_POINT + 2 };
enum { DECIMAL_TOTAL_DIGITS = EXI_TYPE_REST, DECIMAL_FRACTION_DIGITS, DECIMAL_BOUNDS };
enum { DATE_PARTS = EXI_TYPE_REST, DATE_BOUNDS };
/* A date's bound has the values of an exi_date_time. */
enum {
    AT_YEAR = 1,
    AT_MONTH = 3,
    AT_DAY,
    AT_MINUTES,
    AT_SECOND = AT_MINUTES + 2,
    AT_NANOSECOND,
    AT_END = AT_NANOSECOND + 2
};

static int32_t get_signed(const exi_word *words)
{
    uint32_t bits = exi_get32(words);
    return bits >> 31 ? -(int32_t)~bits - 1 : (int32_t)bits;
}

static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static unsigned order_of(int64_t value, int64_t bound)
{
    return value < bound ? EXI_LESS : value > bound ? EXI_GREATER : EXI_EQUAL;
}

/* ---- Unsigned Integers of up to 134 digits ---- */

/* Groups of seven bits, the lowest first. Zero has none. */
typedef struct {
    uint8_t count;
    uint8_t groups[64];
} wide;

static void read_wide(exi_reader *reader, wide *number)
{
    uint8_t group, index = 0;
    number->count = 0;
    do {
        group = (uint8_t)exi_take(reader, 8);
        if (index == sizeof number->groups) {
            exi_read_fails(reader, EXI_UNSUPPORTED);
            return;
        }
        number->groups[index++] = group & 0x7fu;
        if (group & 0x7fu) number->count = index;
    } while (group >= 0x80);
}

static void write_wide(exi_writer *writer, const wide *number)
{
    uint8_t index;
    for (index = 0; index + 1 < number->count; index++)
        exi_put(writer, number->groups[index] | 0x80u, 8);
    exi_put(writer, number->count ? number->groups[index] : 0u, 8);
}

/* Removes the lowest digit. */
static uint8_t pop_digit(wide *number)
{
    unsigned rest = 0;
    uint8_t index = number->count;
    while (index-- != 0) {
        rest = rest << 7 | number->groups[index];
        number->groups[index] = (uint8_t)(rest / 10);
        rest %= 10;
    }
    if (number->count != 0 && number->groups[number->count - 1] == 0) number->count--;
    return (uint8_t)rest;
}

static void push_digit(exi_writer *writer, wide *number, unsigned carry)
{
    uint8_t index;
    for (index = 0; index < number->count; index++, carry >>= 7) {
        carry += number->groups[index] * 10u;
        number->groups[index] = carry & 0x7fu;
    }
    if (carry == 0) return;
    if (number->count == sizeof number->groups) exi_write_fails(writer, EXI_UNSUPPORTED);
    else number->groups[number->count++] = (uint8_t)carry;
}

/*
 * A fraction travels with its digits reversed (section 7.1.3), so the lowest comes first in the
 * text.
 */
static void append_fraction(exi_reader *reader, wide *number)
{
    do exi_append(reader, (uint8_t)('0' + pop_digit(number)));
    while (number->count != 0);
}

static void push_fraction(exi_writer *writer, wide *number, const char *digits, size_t count)
{
    while (count-- != 0 && exi_require(writer, is_digit(digits[count])))
        push_digit(writer, number, (unsigned)(digits[count] - '0'));
}

/* ---- Decimals (section 7.1.3) and bounds ---- */

/* The number 0.DIGITS times ten to the `point`. The digits start with no 0, and may hold a '.'. */
typedef struct {
    int sign;
    int32_t point;
    const char *digits, *end;
} scaled;

static unsigned compare_magnitudes(const scaled *number, const exi_word *bound)
{
    const exi_word *digit = bound + BOUND_DIGITS;
    const char *at = number->digits;
    unsigned order = order_of(number->point, get_signed(bound + BOUND_POINT));
    while (order == EXI_EQUAL && (at != number->end || EXI_GET(*digit) != 0)) {
        int own = at != number->end ? *at++ : '0';
        exi_word other = EXI_GET(*digit);
        if (own == '.') continue;
        order = order_of(own, other ? other : '0');
        if (other) digit++;
    }
    return order;
}

static void check_bounds(exi_writer *writer, const exi_word *bound, const scaled *number)
{
    while (EXI_GET(bound[BOUND_ALLOWS]) != 0) {
        unsigned order = order_of(number->sign + 1, EXI_GET(bound[BOUND_SIGN]));
        if (order == EXI_EQUAL && number->sign != 0) {
            order = compare_magnitudes(number, bound);
            if (number->sign < 0 && order != EXI_EQUAL) order ^= EXI_LESS | EXI_GREATER;
        }
        exi_require(writer, order & EXI_GET(bound[BOUND_ALLOWS]));
        for (bound += BOUND_DIGITS; EXI_GET(*bound) != 0;) bound++;
        bound++;
    }
}

void exi_read_decimal(exi_reader *reader, const exi_word *type, void *value)
{
    exi_decimal *text = (exi_decimal *)value;
    uint8_t *integral;
    wide number;
    (void)type;
    text->chars = (const char *)reader->room.bottom;
    if (exi_read_index(reader, 2)) exi_append(reader, '-');
    integral = reader->room.bottom;
    read_wide(reader, &number);
    append_fraction(reader, &number);
    exi_swap_ends(integral, reader->room.bottom, (size_t)(reader->room.bottom - integral));
    exi_append(reader, '.');
    read_wide(reader, &number);
    append_fraction(reader, &number);
    exi_end_text(reader, text);
}

void exi_write_decimal(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_decimal *text = (const exi_decimal *)value;
    const char *at = text->chars, *end, *point, *fraction;
    size_t integral_digits, fraction_digits;
    scaled number;
    wide part;
    if (!exi_require(writer, at && text->length != 0)) return;
    end = at + text->length;
    number.sign = *at == '-' ? -1 : 1;
    if (*at == '-' || *at == '+') at++;
    for (point = at; point != end && is_digit(*point);) point++;
    fraction = point != end && *point == '.' ? point + 1 : point;
    if (!exi_require(writer, (point == end || *point == '.') && (point != at || fraction != end)))
        return;
    while (at != point && *at == '0') at++;
    while (end != fraction && end[-1] == '0') end--;
    integral_digits = (size_t)(point - at);
    fraction_digits = (size_t)(end - fraction);
    if (integral_digits + fraction_digits == 0) number.sign = 0;

    exi_write_index(writer, number.sign < 0, 2);
    part.count = 0;
    for (number.digits = at; at != point && !writer->status; at++)
        push_digit(writer, &part, (unsigned)(*at - '0'));
    write_wide(writer, &part);
    part.count = 0;
    push_fraction(writer, &part, fraction, fraction_digits);
    write_wide(writer, &part);
    if (writer->status) return;

    exi_require(writer, fraction_digits <= EXI_GET(type[DECIMAL_FRACTION_DIGITS]));
    exi_require(writer, integral_digits + fraction_digits <= EXI_GET(type[DECIMAL_TOTAL_DIGITS]));
    number.point = (int32_t)integral_digits;
    number.end = end;
    if (integral_digits == 0) {
        for (number.digits = fraction; number.digits != end && *number.digits == '0';
             number.digits++)
            number.point--;
    }
    check_bounds(writer, type + DECIMAL_BOUNDS, &number);
}

void exi_write_bounded_float(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_float *given = (const exi_float *)value;
    uint64_t magnitude =
        given->mantissa < 0 ? 0 - (uint64_t)given->mantissa : (uint64_t)given->mantissa;
    char digits[19], *first = digits + sizeof digits;
    bool is_special = given->exponent == EXI_FLOAT_SPECIAL;
    scaled number;
    /* No bound allows NaN. */
    exi_require(writer, !is_special || magnitude == 1);
    number.sign = (given->mantissa > 0) - (given->mantissa < 0);
    number.point = given->exponent;
    number.end = first;
    for (; magnitude != 0; number.point++) *--first = (char)('0' + exi_take_digit(&magnitude));
    number.digits = first;
    if (is_special) number.point = INT32_MAX;
    check_bounds(writer, type + EXI_INNER_REST, &number);
    exi_write_float(writer, type, value);
}

/* ---- Dates and times (section 7.1.8) ---- */

#define ZONE_BIAS (14 * 64)

/* Table 7-3. Decoding asks no more than this. */
static bool is_in_range(const exi_date_time *date, exi_word parts)
{
    return (!(parts & EXI_MONTH) || (date->month >= 1 && date->month <= 12)) &&
           (!(parts & EXI_DAY) || (date->day >= 1 && date->day <= 31)) &&
           (!(parts & EXI_TIME) ||
            (date->hour <= 24 && date->minute <= 59 && date->second <= 60)) &&
           (!date->has_zone || (date->zone_minutes >= -14 * 60 && date->zone_minutes <= 14 * 60));
}

/* The 17 bits are more than a size_t need hold. */
static uint32_t read_time(exi_reader *reader)
{
    uint32_t high = reader->bit_width == 8 ? 0 : exi_take(reader, 1);
    exi_small first = exi_take(reader, 8), second = exi_take(reader, 8);
    if (reader->bit_width == 1) return high << 16 | (uint32_t)first << 8 | second;
    return (uint32_t)exi_read_index(reader, 2) << 16 | (uint32_t)second << 8 | first;
}

static void write_time(exi_writer *writer, uint32_t time)
{
    bool is_aligned = writer->bit_width == 8;
    exi_put(writer, (uint8_t)(is_aligned ? time : time >> 16), is_aligned ? 8 : 1);
    exi_put(writer, (uint8_t)(time >> 8), 8);
    exi_put(writer, (uint8_t)(is_aligned ? time >> 16 : time), 8);
}

static void read_second_fraction(exi_reader *reader, exi_date_time *date)
{
    uint8_t place;
    wide digits;
    read_wide(reader, &digits);
    for (place = 0; place < 9; place++)
        date->nanosecond = date->nanosecond * 10 + pop_digit(&digits);
    if (digits.count == 0) return;
    date->finer_digits.chars = (const char *)reader->room.bottom;
    append_fraction(reader, &digits);
    exi_end_text(reader, &date->finer_digits);
}

static void write_second_fraction(exi_writer *writer, const exi_date_time *date)
{
    uint32_t rest = date->nanosecond;
    uint8_t place;
    wide digits;
    digits.count = 0;
    if (!exi_require(writer, date->finer_digits.chars || date->finer_digits.length == 0)) return;
    push_fraction(writer, &digits, date->finer_digits.chars, date->finer_digits.length);
    for (place = 0; place < 9; place++, rest /= 10)
        push_digit(writer, &digits, (unsigned)(rest % 10));
    exi_require(writer,
                rest == 0 && (date->hour < 24 || date->minute + date->second + digits.count == 0));
    exi_write_index(writer, digits.count != 0, 2);
    if (digits.count != 0) write_wide(writer, &digits);
}

void exi_read_date_time(exi_reader *reader, const exi_word *type, void *value)
{
    exi_date_time *date = (exi_date_time *)value;
    exi_word parts = EXI_GET(type[DATE_PARTS]);
    if (parts & EXI_YEAR) {
        if (exi_read_signed(reader, &date->year, sizeof date->year) &&
            date->year <= INT32_MAX - 2000)
            date->year += 2000;
        else exi_read_fails(reader, EXI_INVALID_VALUE);
    }
    if (parts & (EXI_MONTH | EXI_DAY)) {
        size_t month_day = exi_read_index(reader, 512);
        if (parts & EXI_MONTH) date->month = (uint8_t)(month_day >> 5);
        if (parts & EXI_DAY) date->day = month_day & 31u;
    }
    if (parts & EXI_TIME) {
        uint32_t time = read_time(reader);
        date->hour = (uint8_t)(time >> 12);
        date->minute = time >> 6 & 63u;
        date->second = time & 63u;
        if (exi_read_index(reader, 2)) read_second_fraction(reader, date);
    }
    date->has_zone = exi_read_index(reader, 2) != 0;
    if (date->has_zone) {
        int zone = (int)exi_read_index(reader, 2048) - ZONE_BIAS;
        date->zone_minutes = (int16_t)(zone / 64 * 60 + zone % 64);
    }
    if (!is_in_range(date, parts)) exi_read_fails(reader, EXI_DAMAGED);
}

/*
 * Days from a fixed one, in the Gregorian calendar. A year starts in March here, to end in its
 * leap day.
 */
static int64_t day_number(int32_t year, unsigned month, unsigned day)
{
    int32_t cycles = year / 400 - 2, years = year % 400 + 800 - (month < 3);
    int32_t days = years * 365 + years / 4 - years / 100 + years / 400;
    return (int64_t)cycles * 146097 + days + (153 * (month < 3 ? month + 9 : month - 3) + 2) / 5 +
           day;
}

static bool has_finer_digits(const exi_date_time *date)
{
    size_t index = date->finer_digits.length;
    while (index != 0 && date->finer_digits.chars[index - 1] == '0') index--;
    return index != 0;
}

/* A missing zone counts as UTC, and a missing year as a leap year. */
static void check_calendar(exi_writer *writer, const exi_word *type, const exi_date_time *date)
{
    exi_word parts = EXI_GET(type[DATE_PARTS]);
    const exi_word *bound = type + DATE_BOUNDS;
    bool has_time = parts & EXI_TIME;
    int32_t year = parts & EXI_YEAR ? date->year : 0;
    unsigned month = parts & EXI_MONTH ? date->month : 1u;
    int64_t day = day_number(year, month, parts & EXI_DAY ? date->day : 1u);
    int32_t minutes =
        (has_time ? date->hour * 60 + date->minute : 0) - (date->has_zone ? date->zone_minutes : 0);
    exi_require(writer, month == 12 || day < day_number(year, month + 1, 1));
    for (; EXI_GET(bound[BOUND_ALLOWS]) != 0; bound += AT_END) {
        int64_t days = day - day_number(get_signed(bound + AT_YEAR), EXI_GET(bound[AT_MONTH]),
                                        EXI_GET(bound[AT_DAY]));
        int32_t seconds =
            (minutes - get_signed(bound + AT_MINUTES)) * 60 + (has_time ? date->second : 0);
        /* Times and zones make up for less than three days. */
        int32_t near_days = days < -3 ? -3 : days > 3 ? 3 : (int32_t)days;
        unsigned order = order_of(near_days * INT32_C(86400) + seconds, EXI_GET(bound[AT_SECOND]));
        if (order == EXI_EQUAL && has_time)
            order = order_of(date->nanosecond, exi_get32(bound + AT_NANOSECOND));
        if (order == EXI_EQUAL && has_time && has_finer_digits(date)) order = EXI_GREATER;
        exi_require(writer, order & EXI_GET(bound[BOUND_ALLOWS]));
    }
}

void exi_write_date_time(exi_writer *writer, const exi_word *type, const void *value)
{
    const exi_date_time *date = (const exi_date_time *)value;
    exi_word parts = EXI_GET(type[DATE_PARTS]);
    if (!exi_require(writer, is_in_range(date, parts))) return;
    if (parts & EXI_YEAR) exi_write_signed(writer, (int64_t)date->year - 2000);
    if (parts & (EXI_MONTH | EXI_DAY)) {
        exi_write_index(
            writer,
            (parts & EXI_MONTH ? date->month * 32u : 0u) + (parts & EXI_DAY ? date->day : 0u), 512);
    }
    if (parts & EXI_TIME) {
        write_time(writer, (uint32_t)date->hour << 12 | (uint32_t)date->minute << 6 | date->second);
        write_second_fraction(writer, date);
    }
    exi_write_index(writer, date->has_zone, 2);
    if (date->has_zone)
        exi_write_index(
            writer, (size_t)(date->zone_minutes / 60 * 64 + date->zone_minutes % 60 + ZONE_BIAS),
            2048);
    if (!writer->status) check_calendar(writer, type, date);
}
