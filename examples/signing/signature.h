/* The XML signatures of Plug and Charge, for either protocol. */
#ifndef SIGNATURE_H
#define SIGNATURE_H

#include <mbedtls/ecp.h>
#include <mbedtls/md.h>

#include "plug.h"

enum { MAX_PARTS = 4, MAX_COORDINATE_SIZE = 66 };

/* ---- What iso15118_2.c and iso15118_20.c each define ---- */

typedef struct {
    mbedtls_md_type_t hash;
    mbedtls_ecp_group_id curve;
    exi_string digest_method, signature_method;
} algorithms;

extern const algorithms protocol;

/* The elements of a message that must be signed, and the header's place for the signature. */
typedef struct {
    const plug_SignatureType **signature;
    size_t count;
    struct {
        exi_string id;
        plug_fragment_child element;
    } parts[MAX_PARTS];
} signed_parts;

/* Adds `value` as the fragment's root `name`. */
#define ADD_PART(found, name, part_id, value)                                                      \
    ((found)->parts[(found)->count].id = (part_id),                                                \
     (found)->parts[(found)->count++].element =                                                    \
         (plug_fragment_child){plug_fragment_##name, {.name = (value)}})

/* Leaves `count` at 0 for a message that this example does not sign. */
void find_parts(plug_document *document, signed_parts *found);

/* ---- signature.c ---- */

/* What a new signature points to. It must last until the message is encoded. */
typedef struct {
    plug_SignatureType signature;
    plug_ReferenceType references[MAX_PARTS];
    char uris[MAX_PARTS][65];
    uint8_t digests[MAX_PARTS][MBEDTLS_MD_MAX_SIZE], value[2 * MAX_COORDINATE_SIZE];
} signature_memory;

typedef int random_source(void *state, unsigned char *out, size_t size);

/* Both give NULL, or the reason for failing. */
const char *sign_message(plug_document *document, signature_memory *memory,
                         mbedtls_ecp_keypair *key, random_source *random, void *random_state);
const char *verify_message(plug_document *document, mbedtls_ecp_keypair *key);

#endif
