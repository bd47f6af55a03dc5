/* What ISO 15118-2 signs in an authorization and a certificate installation. */
#include "signature.h"

const algorithms protocol = {
    MBEDTLS_MD_SHA256,
    MBEDTLS_ECP_DP_SECP256R1,
    EXI_STRING("http://www.w3.org/2001/04/xmlenc#sha256"),
    EXI_STRING("http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha256"),
};

void find_parts(plug_document *document, signed_parts *found)
{
    const plug_BodyType_BodyElement *body = &document->as.V2G_Message.Body.BodyElement;
    if (document->kind != plug_document_V2G_Message) return;
    found->signature = &document->as.V2G_Message.Header.Signature;

    if (body->kind == plug_BodyType_AuthorizationReq) {
        ADD_PART(found, AuthorizationReq, body->as.AuthorizationReq.Id, body->as.AuthorizationReq);
    } else if (body->kind == plug_BodyType_CertificateInstallationRes) {
        const plug_CertificateInstallationResType *it = &body->as.CertificateInstallationRes;
        ADD_PART(found, ContractSignatureCertChain, it->ContractSignatureCertChain.Id,
                 it->ContractSignatureCertChain);
        ADD_PART(found, ContractSignatureEncryptedPrivateKey,
                 it->ContractSignatureEncryptedPrivateKey.Id,
                 it->ContractSignatureEncryptedPrivateKey);
        ADD_PART(found, DHpublickey, it->DHpublickey.Id, it->DHpublickey);
        ADD_PART(found, eMAID, it->eMAID.Id, it->eMAID);
    }
}
