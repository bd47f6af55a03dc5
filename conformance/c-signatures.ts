/** Holds examples/signing to signatures that are made and verified with objects and node:crypto. */
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { createHash, generateKeyPairSync, sign, verify } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SANITIZERS, WARNINGS } from '../integration/c-codec/build.js';
import { decodeObject, encodeJson, encodeObject } from '../src/objects/index.js';
import { sharedPath, type Case, type Suite } from './suite.js';
import { cachedSchema } from './support/checks.js';

const EXAMPLE = fileURLToPath(new URL('../examples/signing', import.meta.url));
const CANONICAL = { Algorithm: 'http://www.w3.org/TR/canonical-exi/' };

const filled = (length: number) => new Uint8Array(length).map((_, at) => at + 1);
const chain = { Certificate: filled(700), SubCertificates: { Certificate: [filled(600)] } };

const PROTOCOLS = {
  iso15118_2: {
    schema: 'iso15118_2/V2G_CI_MsgDef.xsd',
    xmldsig: 'xmldsig-core-schema.xsd',
    hash: 'sha256',
    namedCurve: 'P-256',
    installation: {
      V2G_Message: {
        Header: { SessionID: filled(8) },
        Body: {
          CertificateInstallationRes: {
            ResponseCode: 'OK',
            SAProvisioningCertificateChain: chain,
            ContractSignatureCertChain: { Id: 'ID1', ...chain },
            ContractSignatureEncryptedPrivateKey: { Id: 'ID2', $value: filled(48) },
            DHpublickey: { Id: 'ID3', $value: filled(65) },
            eMAID: { Id: 'ID4', $value: 'DEABC123456789Y' },
          },
        },
      },
    },
  },
  iso15118_20: {
    schema: 'iso15118_20/V2G_CI_CommonMessages.xsd',
    xmldsig: 'iso15118_20/xmldsig-core-schema.xsd',
    hash: 'sha512',
    namedCurve: 'P-521',
    installation: {
      CertificateInstallationRes: {
        Header: { SessionID: filled(8), TimeStamp: 1 },
        ResponseCode: 'OK',
        EVSEProcessing: 'Finished',
        CPSCertificateChain: chain,
        SignedInstallationData: {
          Id: 'ID1',
          ContractCertificateChain: chain,
          ECDHCurve: 'SECP521',
          DHPublicKey: filled(133),
          SECP521_EncryptedPrivateKey: filled(94),
        },
        RemainingContractCertificateChains: 0,
      },
    },
  },
};

/** The elements with an Id, each with its key. */
function partsOf(object: object) {
  return Object.entries(object).flatMap(([key, value]) => {
    if (typeof value !== 'object' || value instanceof Uint8Array) return [];
    return 'Id' in value ? [[key, value]] : partsOf(value);
  });
}

/** The declarations of eMAID differ, so as a fragment's root it has the generic form. */
function fragmentOf(key: string, value) {
  if (key !== 'eMAID') return { [key]: value };
  const $attributes = { '{urn:iso:15118:2:2013:MsgDataTypes}Id': value.Id };
  return { eMAID: { $attributes, $value: value.$value } };
}

const headerOf = (message) => Object.values(message)[0].Header;

function* protocolCases(protocol: keyof typeof PROTOCOLS, folder: string): Iterable<Case> {
  const { hash, namedCurve, installation, ...files } = PROTOCOLS[protocol];
  const [schema, xmldsig] = [files.schema, files.xmldsig].map((it) =>
    sharedPath('v2g/schemas', it),
  );
  const options = {
    schema: cachedSchema(schema),
    valuePartitionCapacity: 0,
    emptyValues: 'characters',
  };
  const keys = generateKeyPairSync('ec', { namedCurve });
  const raw = (key) => ({ key, dsaEncoding: 'ieee-p1363' });
  const signer = (verb: string, key, input: Uint8Array) => {
    const pem = key.export({ format: 'pem', type: verb === 'sign' ? 'pkcs8' : 'spki' });
    writeFileSync(join(folder, 'key.pem'), pem);
    const env = { ASAN_OPTIONS: 'detect_leaks=0' };
    return spawnSync(join(folder, 'signer'), [verb, 'key.pem'], { cwd: folder, input, env });
  };
  const verdict = (message, key = keys.publicKey) => {
    const { status, stdout, stderr } = signer('verify', key, encodeObject(message, options));
    return `${status} ${stdout}${stderr}`.trim();
  };
  const signedInfoOf = (parts) => ({
    CanonicalizationMethod: CANONICAL,
    SignatureMethod: { Algorithm: `http://www.w3.org/2001/04/xmldsig-more#ecdsa-${hash}` },
    Reference: parts.map(([key, value]) => {
      const bytes = encodeObject(fragmentOf(key, value), { ...options, fragment: true });
      return {
        URI: `#${value.Id}`,
        Transforms: { Transform: [CANONICAL] },
        DigestMethod: { Algorithm: `http://www.w3.org/2001/04/xmlenc#${hash}` },
        DigestValue: new Uint8Array(createHash(hash).update(bytes).digest()),
      };
    }),
  });
  const bytesOf = (SignedInfo) =>
    encodeObject({ SignedInfo }, { ...options, schema: cachedSchema(xmldsig), fragment: true });
  const signed = (message, parts = partsOf(message)) => {
    const [copy, SignedInfo] = [structuredClone(message), signedInfoOf(parts)];
    const $value = sign(hash, bytesOf(SignedInfo), raw(keys.privateKey));
    headerOf(copy).Signature = { SignedInfo, SignatureValue: { $value } };
    return copy;
  };
  const caseOf = (id: string, run: () => void) => ({
    id: `${protocol} ${id}`,
    group: protocol,
    run,
  });

  yield caseOf('builds, and runs its sample', () => {
    const settings = {
      PROTOCOL: protocol,
      SCHEMA: schema,
      XMLDSIG: xmldsig,
      OUT: folder,
      CFLAGS: ['-std=c99', ...WARNINGS, ...SANITIZERS].join(' '),
    };
    const args = ['-s', '-C', EXAMPLE, ...Object.entries(settings).map((pair) => pair.join('='))];
    const env = { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' };
    assert.equal(execFileSync('make', args, { env, stdio: 'pipe' }).toString(), 'verified\n');
  });

  const sample = encodeJson(readFileSync(join(EXAMPLE, `${protocol}.json`), 'utf8'), options);
  const messages = { authorization: decodeObject(sample, options), installation };
  for (const [name, message] of Object.entries(messages)) {
    yield caseOf(`signs the ${name}`, () => {
      const { stdout } = signer('sign', keys.privateKey, encodeObject(message, options));
      const { SignedInfo, SignatureValue } = headerOf(decodeObject(stdout, options)).Signature;
      assert.deepEqual(bytesOf(SignedInfo), bytesOf(signedInfoOf(partsOf(message))));
      assert.ok(verify(hash, bytesOf(SignedInfo), raw(keys.publicKey), SignatureValue.$value));
    });
    yield caseOf(`verifies the ${name}, and refuses it when altered`, () => {
      assert.equal(verdict(signed(message)), '0 verified');
      assert.match(verdict(message), /^1 .* no signature/);
      const other = generateKeyPairSync('ec', { namedCurve }).publicKey;
      assert.match(verdict(signed(message), other), /^1 .* does not match the key/);
      for (const at of partsOf(message).keys()) {
        const altered = signed(message);
        const [, part] = partsOf(altered)[at];
        const bytes = part.GenChallenge ?? part.Certificate ?? part.DHPublicKey ?? part.$value;
        if (typeof bytes === 'string') part.$value = bytes.replace('A', 'B');
        else bytes[0] ^= 1;
        assert.match(verdict(altered), /^1 .* no reference with its digest/);
      }
      const [, ...rest] = partsOf(message);
      if (rest.length > 0) assert.match(verdict(signed(message, rest)), /^1 .* no reference/);
    });
  }
}

function* cases(): Iterable<Case> {
  for (const protocol of Object.keys(PROTOCOLS)) {
    const folder = mkdtempSync(join(tmpdir(), 'exi-signing-'));
    try {
      yield* protocolCases(protocol, folder);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }
}

export default { name: 'Signatures in C', cases } satisfies Suite;
