/** Takes the charging messages and the W3C cases through objects. */
import { deepStrictEqual, equal } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { decode } from '../src/document/decode.js';
import { encode } from '../src/document/encode.js';
import type { ExiOptions } from '../src/exi/options.js';
import { decodeJson, decodeObject, encodeJson, encodeObject } from '../src/objects/index.js';
import { sharedPath, type Case, type Suite } from './suite.js';
import { assertSameBytes, cachedSchema } from './support/checks.js';
import { readChargingMessages } from './support/v2g.js';
import { optionsOf, readW3cCases } from './support/w3c.js';

function chargingCases(): Case[] {
  const messages = ['messages.jsonl', 'captures.jsonl'].flatMap((file) =>
    readChargingMessages(file),
  );
  return messages.map(({ id, xml, bytes, options }) => ({
    id,
    group: 'charging, at run time',
    run() {
      assertSameBytes(encodeObject(decodeObject(bytes, options), options), bytes, 'the object');
      assertSameBytes(encodeJson(decodeJson(bytes, options), options), bytes, 'its JSON');
      assertSameBytes(encode(xml, { ...options, validate: true }), bytes, 'the checked XML');
    },
  }));
}

/** The two digests of the example in ISO 15118-2 annex J.2, as EVerest's tests quote them. */
function signatureExample(): void {
  const digest = (schema: string, fragment: object) => {
    const options = {
      schema: cachedSchema(sharedPath('v2g/schemas', schema)),
      valuePartitionCapacity: 0,
      fragment: true,
    };
    return createHash('sha256').update(encodeObject(fragment, options)).digest();
  };
  const AuthorizationReq = { Id: 'ID1', GenChallenge: Buffer.from('Some Random Data') };
  const DigestValue = digest('iso15118_2/V2G_CI_MsgDef.xsd', { AuthorizationReq });
  equal(DigestValue.toString('base64'), '0bXgPQBlvuVrMXmERTBR61TKGPwOCRYXT4s8d6mPSqk=');
  const method = (path: string) => ({ Algorithm: `http://www.w3.org/${path}` });
  const exi = method('TR/canonical-exi/');
  const DigestMethod = method('2001/04/xmlenc#sha256');
  const SignedInfo = {
    CanonicalizationMethod: exi,
    SignatureMethod: method('2001/04/xmldsig-more#ecdsa-sha256'),
    Reference: [{ URI: '#ID1', Transforms: { Transform: [exi] }, DigestMethod, DigestValue }],
  };
  equal(
    digest('xmldsig-core-schema.xsd', { SignedInfo }).toString('hex'),
    'a4e903e18243041b554e11647e101ed25fc9f2152af4674014fe2adeac1e1cf7',
  );
}

/** A float becomes a double, and an empty CH event is no part of a document. */
function documentOf(stream: Uint8Array, options: ExiOptions): string {
  const xml = decode(stream, options).replaceAll('<![CDATA[]]>', '');
  return decode(encode(xml, options), options).replace(
    /-?(?:[\d.]+[Ee]-?\d+|\d{19}|\d\.0\b|INF)/g,
    (number) => String(Number(number.replace('INF', 'Infinity'))),
  );
}

function throughObjects(stream: Uint8Array, options: ExiOptions): void {
  // Some cases are invalid on purpose.
  const unchecked = { ...options, validate: false };
  const again = encodeObject(decodeObject(stream, options), unchecked);
  deepStrictEqual(encodeJson(decodeJson(stream, options), unchecked), again, 'its JSON differs');
  if (decode(again, options) === decode(stream, options)) return;
  equal(documentOf(again, options), documentOf(stream, options));
}

function w3cCases(): Case[] {
  return readW3cCases('interop.jsonl').map((each) => ({
    id: each.id,
    group: 'W3C, at run time',
    run() {
      for (const { base64 } of each.streams) {
        const stream = Buffer.from(base64, 'base64');
        if (each.decodeOnly) decodeObject(stream, optionsOf(each));
        else throughObjects(stream, optionsOf(each));
      }
    },
  }));
}

export default {
  name: 'Objects',
  cases: () => [
    ...chargingCases(),
    { id: 'iso2-annex-j', group: 'signed fragments', run: signatureExample },
    ...w3cCases(),
  ],
} satisfies Suite;
