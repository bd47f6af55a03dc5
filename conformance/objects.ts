/** Takes the charging messages and the W3C cases through objects. */
import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { cached } from '../src/common/collections.js';
import { decode } from '../src/document/decode.js';
import { encode } from '../src/document/encode.js';
import { resolveOptions, type ExiOptions } from '../src/exi/options.js';
import type { Schema } from '../src/exi/schema.js';
import { decodeJson, decodeObject, encodeJson, encodeObject } from '../src/objects/index.js';
import { judgedCodec, loadCodec } from '../test/codegen/load.js';
import { readJsonLines, sharedPath, type Case, type Suite } from './suite.js';
import { assertSameBytes, cachedSchema } from './support/checks.js';
import { readChargingMessages } from './support/v2g.js';
import { optionsOf, readW3cCases } from './support/w3c.js';

type Codec = ReturnType<typeof judgedCodec>;

const modules = new Map<Schema, Map<string, ReturnType<typeof loadCodec>>>();

/** Options that no module is generated for go with each call, to the general coder. */
function generatedCodec(options: ExiOptions): Codec {
  const { schema, strict, alignment, valueMaxLength, valuePartitionCapacity, emptyValues } =
    options;
  const { includeOptions, includeCookie, schemaId, userData } = options;
  const coding = {
    ...{ strict, valueMaxLength, valuePartitionCapacity, emptyValues },
    ...{ includeOptions, includeCookie, schemaId, userData },
    alignment: alignment === 'pre-compression' ? undefined : alignment,
  };
  const byCoding = cached(modules, schema!, () => new Map());
  const module = cached(byCoding, JSON.stringify(coding), () => loadCodec({ ...coding, schema }));
  const { encode, decode } = judgedCodec(options, module);
  const [wanted, fixed] = [options, { ...coding, schema, fragment: options.fragment }].map((each) =>
    resolveOptions(each),
  );
  const more = isDeepStrictEqual(wanted, fixed) ? undefined : options;
  return { encode: (object) => encode(object, more), decode: (bytes) => decode(bytes, more) };
}

function chargingCases(): Case[] {
  const messages = ['messages.jsonl', 'captures.jsonl'].flatMap((file) =>
    readChargingMessages(file),
  );
  return messages.flatMap(({ id, xml, bytes, options }) => [
    {
      id,
      group: 'charging, at run time',
      run() {
        assertSameBytes(encodeObject(decodeObject(bytes, options), options), bytes, 'the object');
        assertSameBytes(encodeJson(decodeJson(bytes, options), options), bytes, 'its JSON');
        assertSameBytes(encode(xml, { ...options, validate: true }), bytes, 'the checked XML');
      },
    },
    {
      id: `${id}/generated`,
      group: 'charging, generated',
      run() {
        const codec = generatedCodec(options);
        const decoded = codec.decode(bytes);
        const encoded = codec.encode(decoded.value);
        assertSameBytes(encoded.value, bytes, 'the object');
        if (/"\$(any|attributes)"/.test(decodeJson(bytes, options))) return;
        ok(decoded.isStraight && encoded.isStraight, 'the module handed the message over');
      },
    },
  ]);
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

function throughGenerated(stream: Uint8Array, options: ExiOptions): void {
  const codec = generatedCodec(options);
  const { value, error } = codec.decode(stream);
  equal(error, undefined);
  codec.encode(value);
}

/** Real documents, most of them with wildcard content. */
function validCases(): Case[] {
  const documents = readJsonLines<{ xml: string; schema: string }>(
    sharedPath('w3c', 'valid.jsonl'),
  );
  return documents.map(({ xml, schema }) => ({
    id: `${xml}/generated`,
    group: 'real documents, generated',
    run() {
      const options = { schema: cachedSchema(sharedPath('w3c', schema)) };
      // Some hold an xs:QName, and modules write no prefixes.
      const lossy = { ...options, preserve: { prefixes: false } };
      const stream = encode(readFileSync(sharedPath('w3c', xml)), lossy);
      throughGenerated(stream, options);
    },
  }));
}

function* w3cCases(): Iterable<Case> {
  for (const each of readW3cCases('interop.jsonl')) {
    const { id, decodeOnly } = each;
    const streams = each.streams.map(({ base64 }) => Buffer.from(base64, 'base64'));
    const options = optionsOf(each);
    const take = decodeOnly ? decodeObject : throughObjects;
    yield {
      id,
      group: 'W3C, at run time',
      run: () => streams.forEach((stream) => take(stream, options)),
    };
    if (!options.schema) continue;
    yield {
      id: `${id}/generated`,
      group: 'W3C, generated',
      run: () => streams.forEach((stream) => throughGenerated(stream, options)),
    };
  }
}

export default {
  name: 'Objects',
  cases: () => [
    ...chargingCases(),
    { id: 'iso2-annex-j', group: 'signed fragments', run: signatureExample },
    ...validCases(),
    ...w3cCases(),
  ],
} satisfies Suite;
