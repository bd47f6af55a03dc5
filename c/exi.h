/* What the codecs of `exi codegen --lang c` share: statuses, the arena, and the types of values. */
#ifndef EXI_H
#define EXI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes whenever tables written for one coder would mislead another. */
#define EXI_CODER_VERSION 2

#ifdef __GNUC__
#define EXI_MUST_CHECK __attribute__((warn_unused_result))
#else
#define EXI_MUST_CHECK
#endif

typedef enum {
    EXI_OK = 0,
    /* The output does not fit. `written` is the size that it needs. */
    EXI_BUFFER_FULL = 1,
    EXI_ARENA_FULL = 2,
    /* The input ends before the document does. */
    EXI_TRUNCATED = 3,
    /* The input is not EXI, or breaks the rules of the format. */
    EXI_DAMAGED = 4,
    /*
     * Encoding: the schema does not allow the document. Decoding: a member cannot hold its value.
     */
    EXI_INVALID_VALUE = 5,
    /* The structs have no place for something that the decoder cannot pass over. */
    EXI_UNSUPPORTED = 6,
    /* Elements nest more deeply than the codec's MAX_DEPTH or MAX_SKIPPED_DEPTH. */
    EXI_TOO_DEEP = 7,
    /* The header names another version, schema or options than the codec was generated for. */
    EXI_OTHER_HEADER = 8,
    /* Bytes follow the stream. The document is complete all the same. */
    EXI_TRAILING_BYTES = 9,
    /* The document is complete, but for content that has no member. */
    EXI_SKIPPED_CONTENT = 10
} exi_status;

/* Such as "EXI_TRUNCATED". */
const char *exi_status_name(exi_status status);

#define EXI_FAULT_STEPS 12

/* Where a call got its status. */
typedef struct {
    /* Decoding: the offset of the byte that was being read, or of the first that is not EXI's. */
    size_t byte;
    /* Encoding and checking: the way out from the member at fault, for NAME_fault_member. */
    struct {
        uint16_t table, entry;
        size_t item;
    } steps[EXI_FAULT_STEPS];
    uint8_t step_count;
    bool has_more_steps, is_missing;
} exi_fault;

/* Memory of the caller's, at any alignment. Decoding adds to `used`; set it to 0 to start over. */
typedef struct {
    void *bytes;
    size_t capacity;
    size_t used;
} exi_arena;

/* UTF-8, with its length in bytes. A decoded string is also followed by a NUL. */
typedef struct {
    const char *chars;
    size_t length;
} exi_string;

/* Initialises an exi_string or exi_decimal from a literal. */
#define EXI_STRING(literal)                                                                        \
    {                                                                                              \
        "" literal, sizeof(literal) - 1                                                            \
    }

/* xs:hexBinary and xs:base64Binary: the bytes themselves. */
typedef struct {
    const uint8_t *bytes;
    size_t length;
} exi_bytes;

/* xs:decimal, as text such as "-12.5". */
typedef exi_string exi_decimal;

/* An integer that may need more than 64 bits. */
typedef struct {
    /* The integer, unless `big` has bytes. Decoding then gives INT64_MIN or INT64_MAX here. */
    int64_t value;
    /* Two's complement with the high byte first, as in ASN.1. */
    exi_bytes big;
} exi_integer;

/* xs:float and xs:double: mantissa times ten to the exponent, so 23.1 is {231, -1}. */
typedef struct {
    int64_t mantissa;
    int16_t exponent;
} exi_float;

/* With this exponent, the mantissa 1 is infinity, -1 its negative, and any other not a number. */
#define EXI_FLOAT_SPECIAL (-16384)

/*
 * Gives `number` plus `base` as an integer with that many decimals, so 23.1 with two is 2310. Either
 * may be NULL for 0. The sum is exact before it is rounded, and a half rounds upward. The status is
 * EXI_INVALID_VALUE if either is not finite, or would have over 18 digits as such an integer.
 */
EXI_MUST_CHECK exi_status exi_fixed_point(const exi_float *number, const exi_float *base,
                                          int8_t decimals, int64_t *result);

/* All of XSD's dates and times. Each uses the parts that it has. */
typedef struct {
    int32_t year;
    uint8_t month, day, hour, minute, second;
    bool has_zone;
    /* East of UTC. */
    int16_t zone_minutes;
    uint32_t nanosecond;
    /* The second's digits after the ninth, if there are any. */
    exi_string finer_digits;
} exi_date_time;

/* The attribute xsi:nil. With EXI_NIL, the element has its other attributes and no content. */
typedef uint8_t exi_nil;
enum { EXI_NIL_ABSENT, EXI_NIL, EXI_NIL_FALSE };

/*
 * The most stack, in bytes, that encoding or decoding takes for structs nested `depth` deep. It is
 * measured with gcc and clang, and assumes that the coder is optimised if this source is.
 */
#ifdef __OPTIMIZE__
#define EXI_STACK_SIZE(depth) (128 + 120 * sizeof(void *) + (depth) * (64 + 64 * sizeof(void *)))
#else
#define EXI_STACK_SIZE(depth) (256 + 240 * sizeof(void *) + (depth) * (96 + 128 * sizeof(void *)))
#endif

/* What the code that passes over content adds to that. */
#define EXI_SKIPPING_STACK_SIZE (EXI_STACK_SIZE(0) / 2)

#ifdef __cplusplus
}
#endif

#endif
