/* A float as a fixed-point integer, digit by digit, so that nothing overflows or rounds twice. */
#include "exi_coder.h"

#define MAX_DIGITS 18

/* The digits that are left, and the power of ten that the lowest has in the result. */
typedef struct {
    uint64_t magnitude;
    int place;
    bool is_negative;
} term;

exi_status exi_fixed_point(const exi_float *number, const exi_float *base, int8_t decimals,
                           int64_t *result)
{
    term terms[2], *each;
    int64_t sum = 0, weight = 1;
    int place = -1, carry = 0;
    exi_zero(terms, sizeof terms);
    for (each = terms; each < terms + 2; each++, number = base) {
        if (!number) continue;
        if (number->exponent <= EXI_FLOAT_SPECIAL || number->exponent >= -EXI_FLOAT_SPECIAL)
            return EXI_INVALID_VALUE;
        each->magnitude = (uint64_t)number->mantissa;
        each->is_negative = number->mantissa < 0;
        if (each->is_negative) each->magnitude = 0 - each->magnitude;
        each->place = number->exponent + decimals;
        if (each->place < place) place = each->place;
    }
    for (; place < MAX_DIGITS; place++) {
        int digit = place == -1 ? carry + 5 : carry;
        for (each = terms; each < terms + 2; each++) {
            if (each->place > place || each->magnitude == 0) continue;
            digit += each->is_negative ? -exi_take_digit(&each->magnitude)
                                       : exi_take_digit(&each->magnitude);
        }
        /* Of the places after the point, only what they carry counts. It rounds downward. */
        carry = place < 0 ? (digit + 20) / 10 - 2 : 0;
        if (place < 0) continue;
        sum += digit * weight;
        weight *= 10;
    }
    if (terms[0].magnitude != 0 || terms[1].magnitude != 0) return EXI_INVALID_VALUE;
    *result = sum;
    return EXI_OK;
}
