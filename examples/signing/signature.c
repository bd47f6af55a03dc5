/*
 * Each signed element is coded as a fragment under the message schema, and hashed. SignedInfo lists
 * those digests. It is coded as a fragment under the xmldsig schema, and ECDSA signs its hash.
 */
#include "signature.h"

#include <mbedtls/ecdsa.h>
#include <string.h>

static const plug_TransformType canonical_exi = {
    .Algorithm = EXI_STRING("http://www.w3.org/TR/canonical-exi/")};

static size_t hash_size(void)
{
    return mbedtls_md_get_size(mbedtls_md_info_from_type(protocol.hash));
}

static size_t coordinate_size(const mbedtls_ecp_keypair *key)
{
    return (key->grp.nbits + 7) / 8;
}

static bool hash_fragment(const plug_fragment_child *element, uint8_t *hash)
{
    static uint8_t bytes[8192];
    const plug_fragment fragment = {element, 1};
    size_t size;
    exi_status status =
        element->kind == plug_fragment_SignedInfo
            ? plug_encode_foreign_fragment(&fragment, bytes, sizeof bytes, &size, NULL, NULL)
            : plug_encode_fragment(&fragment, bytes, sizeof bytes, &size, NULL);
    return status == EXI_OK &&
           mbedtls_md(mbedtls_md_info_from_type(protocol.hash), bytes, size, hash) == 0;
}

static bool hash_signed_info(const plug_SignedInfoType *info, uint8_t *hash)
{
    const plug_fragment_child element = {plug_fragment_SignedInfo, {.SignedInfo = info}};
    return hash_fragment(&element, hash);
}

static const char *find_checked(plug_document *document, signed_parts *found,
                                const mbedtls_ecp_keypair *key)
{
    found->count = 0;
    find_parts(document, found);
    if (found->count == 0) return "the message has no part to sign";
    for (size_t at = 0; at < found->count; at++) {
        if (found->parts[at].id.length == 0) return "a part to sign has no Id";
    }
    return key->grp.id == protocol.curve ? NULL : "the key is not on the protocol's curve";
}

/* ---- Signing ---- */

static const char *add_reference(signature_memory *memory, const signed_parts *found, size_t at)
{
    exi_string id = found->parts[at].id;
    char *uri = memory->uris[at];
    if (id.length >= sizeof memory->uris[at]) return "an Id is too long";
    uri[0] = '#';
    memcpy(uri + 1, id.chars, id.length);
    memory->references[at] = (plug_ReferenceType){
        .has_URI = true,
        .URI = {uri, id.length + 1},
        .has_Transforms = true,
        .Transforms.Transform = {&canonical_exi, 1},
        .DigestMethod.Algorithm = protocol.digest_method,
        .DigestValue = {memory->digests[at], hash_size()},
    };
    if (!hash_fragment(&found->parts[at].element, memory->digests[at]))
        return "a part cannot be coded";
    return NULL;
}

const char *sign_message(plug_document *document, signature_memory *memory,
                         mbedtls_ecp_keypair *key, random_source *random, void *random_state)
{
    signed_parts found;
    uint8_t hash[MBEDTLS_MD_MAX_SIZE];
    size_t half = coordinate_size(key);
    mbedtls_mpi r, s;
    const char *failure = find_checked(document, &found, key);
    for (size_t at = 0; !failure && at < found.count; at++)
        failure = add_reference(memory, &found, at);
    if (failure) return failure;

    memory->signature = (plug_SignatureType){
        .SignedInfo.CanonicalizationMethod.Algorithm = canonical_exi.Algorithm,
        .SignedInfo.SignatureMethod.Algorithm = protocol.signature_method,
        .SignedInfo.Reference = {memory->references, found.count},
        .SignatureValue.value = {memory->value, 2 * half},
    };
    if (!hash_signed_info(&memory->signature.SignedInfo, hash)) return "SignedInfo cannot be coded";

    /* The value is r and s side by side, not DER. */
    mbedtls_mpi_init(&r);
    mbedtls_mpi_init(&s);
    if (mbedtls_ecdsa_sign(&key->grp, &r, &s, &key->d, hash, hash_size(), random, random_state) ||
        mbedtls_mpi_write_binary(&r, memory->value, half) ||
        mbedtls_mpi_write_binary(&s, memory->value + half, half))
        failure = "ECDSA failed";
    else *found.signature = &memory->signature;
    mbedtls_mpi_free(&r);
    mbedtls_mpi_free(&s);
    return failure;
}

/* ---- Verifying ---- */

static bool is_same(exi_string a, exi_string b)
{
    return a.length == b.length && memcmp(a.chars, b.chars, a.length) == 0;
}

static bool has_reference(const plug_SignedInfoType *info, exi_string id, const uint8_t *digest)
{
    for (size_t at = 0; at < info->Reference.count; at++) {
        const plug_ReferenceType *it = &info->Reference.items[at];
        if (it->URI.length != 0 && it->URI.chars[0] == '#' &&
            is_same((exi_string){it->URI.chars + 1, it->URI.length - 1}, id) &&
            is_same(it->DigestMethod.Algorithm, protocol.digest_method) &&
            it->DigestValue.length == hash_size() &&
            memcmp(it->DigestValue.bytes, digest, hash_size()) == 0)
            return true;
    }
    return false;
}

const char *verify_message(plug_document *document, mbedtls_ecp_keypair *key)
{
    signed_parts found;
    uint8_t hash[MBEDTLS_MD_MAX_SIZE];
    size_t half = coordinate_size(key);
    mbedtls_mpi r, s;
    const char *failure = find_checked(document, &found, key);
    if (failure) return failure;
    if (!*found.signature) return "the message has no signature";

    const plug_SignedInfoType *info = &(*found.signature)->SignedInfo;
    exi_bytes value = (*found.signature)->SignatureValue.value;
    if (!is_same(info->CanonicalizationMethod.Algorithm, canonical_exi.Algorithm) ||
        !is_same(info->SignatureMethod.Algorithm, protocol.signature_method))
        return "the signature has other algorithms than the protocol";
    /* The message's type says what must be signed. The sender's list of references does not. */
    for (size_t at = 0; at < found.count; at++) {
        if (!hash_fragment(&found.parts[at].element, hash)) return "a part cannot be coded";
        if (!has_reference(info, found.parts[at].id, hash))
            return "a part has no reference with its digest";
    }
    if (!hash_signed_info(info, hash)) return "SignedInfo cannot be coded";

    mbedtls_mpi_init(&r);
    mbedtls_mpi_init(&s);
    if (value.length != 2 * half || mbedtls_mpi_read_binary(&r, value.bytes, half) ||
        mbedtls_mpi_read_binary(&s, value.bytes + half, half) ||
        mbedtls_ecdsa_verify(&key->grp, hash, hash_size(), &key->Q, &r, &s))
        failure = "the signature does not match the key";
    mbedtls_mpi_free(&r);
    mbedtls_mpi_free(&s);
    return failure;
}
