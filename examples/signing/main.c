/* `sign PRIVATE.pem` or `verify PUBLIC.pem`, for the EXI message on standard input. */
#include <mbedtls/ctr_drbg.h>
#include <mbedtls/entropy.h>
#include <mbedtls/pk.h>
#include <stdio.h>
#include <string.h>

#include "signature.h"

static uint8_t bytes[16384], memory[32768];
static char reason[200];

static const char *read_message(plug_document *document)
{
    exi_arena arena = {memory, sizeof memory, 0};
    exi_fault fault;
    size_t size = fread(bytes, 1, sizeof bytes, stdin);
    exi_status status = plug_decode_with_fault(document, bytes, size, &arena, &fault);
    if (status != EXI_OK) {
        snprintf(reason, sizeof reason, "%s at byte %zu", exi_status_name(status), fault.byte);
        return reason;
    }
    if (plug_check(document, &fault) == EXI_OK) return NULL;
    size = (size_t)sprintf(reason, "the schema does not allow ");
    plug_fault_member(&fault, reason + size, sizeof reason - size);
    return reason;
}

static const char *sign_and_write(plug_document *document, mbedtls_ecp_keypair *key)
{
    signature_memory signature;
    mbedtls_entropy_context entropy;
    mbedtls_ctr_drbg_context random;
    const char *failure = "there is no source of randomness";
    exi_status status;
    size_t size;
    mbedtls_entropy_init(&entropy);
    mbedtls_ctr_drbg_init(&random);
    if (mbedtls_ctr_drbg_seed(&random, mbedtls_entropy_func, &entropy, NULL, 0) == 0)
        failure = sign_message(document, &signature, key, mbedtls_ctr_drbg_random, &random);
    mbedtls_ctr_drbg_free(&random);
    mbedtls_entropy_free(&entropy);
    if (failure) return failure;

    status = plug_encode(document, bytes, sizeof bytes, &size, NULL);
    if (status != EXI_OK) return exi_status_name(status);
    return fwrite(bytes, 1, size, stdout) == size && fflush(stdout) == 0 ? NULL : "cannot write";
}

int main(int count, char **arguments)
{
    bool signs = count == 3 && strcmp(arguments[1], "sign") == 0;
    const char *failure = "the file has no such elliptic-curve key";
    mbedtls_pk_context key;
    plug_document document;
    if (!signs && (count != 3 || strcmp(arguments[1], "verify") != 0)) {
        fprintf(stderr, "usage: %s sign PRIVATE.pem | verify PUBLIC.pem\n", arguments[0]);
        return 2;
    }
    mbedtls_pk_init(&key);
    if ((signs ? mbedtls_pk_parse_keyfile(&key, arguments[2], NULL)
               : mbedtls_pk_parse_public_keyfile(&key, arguments[2])) == 0 &&
        mbedtls_pk_can_do(&key, MBEDTLS_PK_ECDSA))
        failure = read_message(&document);
    if (!failure) {
        failure = signs ? sign_and_write(&document, mbedtls_pk_ec(key))
                        : verify_message(&document, mbedtls_pk_ec(key));
    }
    mbedtls_pk_free(&key);
    if (failure) fprintf(stderr, "%s\n", failure);
    else if (!signs) printf("verified\n");
    return failure != NULL;
}
