/* Any generated codec behind one interface. The tests write codecs.c, which lists them. */
#ifndef CODEC_H
#define CODEC_H

#include "exi.h"

typedef struct {
    size_t size;
    exi_status (*encode)(const void *, uint8_t *, size_t, size_t *, exi_arena *);
    exi_status (*decode)(void *, const uint8_t *, size_t, exi_arena *, exi_fault *);
    exi_status (*check)(const void *, exi_fault *);
} root;

typedef struct {
    const char *name;
    root document, fragment;
    size_t (*fault_member)(const exi_fault *, char *, size_t);
    size_t stack_size;
    /* 0 where the header gives none. */
    uint32_t max_size, max_arena;
    size_t vector_count;
    const void *(*vector)(size_t index, const uint8_t **bytes, size_t *size);
} codec;

/* A stream with content to pass over, and what its members encode to. */
typedef struct {
    const codec *codec_used;
    const uint8_t *bytes, *members;
    size_t size, members_size;
} deviant;

/* The last has no codec. */
extern const deviant deviants[];
extern const codec codecs[];
extern const size_t codec_count;

#define DEFINE_ROOT(name, type, suffix)                                                            \
    static exi_status name##_##type##_out(const void *it, uint8_t *out, size_t most, size_t *size, \
                                          exi_arena *arena)                                        \
    {                                                                                              \
        return name##_encode##suffix((const name##_##type *)it, out, most, size, arena);           \
    }                                                                                              \
    static exi_status name##_##type##_in(void *it, const uint8_t *in, size_t size,                 \
                                         exi_arena *arena, exi_fault *fault)                       \
    {                                                                                              \
        return name##_decode##suffix##_with_fault((name##_##type *)it, in, size, arena, fault);    \
    }                                                                                              \
    static exi_status name##_##type##_valid(const void *it, exi_fault *fault)                      \
    {                                                                                              \
        return name##_check##suffix((const name##_##type *)it, fault);                             \
    }
#define ROOT(name, type)                                                                           \
    {                                                                                              \
        sizeof(name##_##type), name##_##type##_out, name##_##type##_in, name##_##type##_valid      \
    }

/* The names of members would fill an AVR's RAM. */
#ifdef __AVR__
#define FAULT_MEMBER(name) NULL
#else
#define FAULT_MEMBER(name) name##_fault_member
#endif

#define DEFINE_VECTORS(name)                                                                       \
    static const void *name##_nth(size_t index, const uint8_t **bytes, size_t *size)               \
    {                                                                                              \
        *bytes = name##_vectors[index].bytes;                                                      \
        *size = name##_vectors[index].size;                                                        \
        return name##_vectors[index].document();                                                   \
    }

#endif
