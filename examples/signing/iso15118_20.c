/* What ISO 15118-20 signs in an authorization and a certificate installation. */
#include "signature.h"

const algorithms protocol = {
    MBEDTLS_MD_SHA512,
    MBEDTLS_ECP_DP_SECP521R1,
    EXI_STRING("http://www.w3.org/2001/04/xmlenc#sha512"),
    EXI_STRING("http://www.w3.org/2001/04/xmldsig-more#ecdsa-sha512"),
};

void find_parts(plug_document *document, signed_parts *found)
{
    if (document->kind == plug_document_AuthorizationReq) {
        plug_AuthorizationReqType *it = &document->as.AuthorizationReq;
        const plug_PnC_AReqAuthorizationModeType *mode = &it->choice.as.PnC_AReqAuthorizationMode;
        found->signature = &it->Header.Signature;
        if (it->choice.kind == plug_AuthorizationReqType_PnC_AReqAuthorizationMode)
            ADD_PART(found, PnC_AReqAuthorizationMode, mode->Id, *mode);
    } else if (document->kind == plug_document_CertificateInstallationRes) {
        plug_CertificateInstallationResType *it = &document->as.CertificateInstallationRes;
        found->signature = &it->Header.Signature;
        ADD_PART(found, SignedInstallationData, it->SignedInstallationData.Id,
                 &it->SignedInstallationData);
    }
}
