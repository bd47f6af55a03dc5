/** Takes the charging messages and the W3C cases through objects. */
import { deepStrictEqual, equal } from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { ExiError, ExiguousError, OptionError } from '../src/common/errors.js';
import { toHex } from '../src/common/bytes.js';
import { decode } from '../src/document/decode.js';
import { encode } from '../src/document/encode.js';
import type { ExiOptions } from '../src/exi/options.js';
import type { Schema } from '../src/exi/schema.js';
import { decodeJson, decodeObject, encodeJson, encodeObject } from '../src/objects/index.js';
import { loadCodec } from '../test/codegen/load.js';
import { sharedPath, type Case, type Suite } from './suite.js';
import { assertSameBytes, cachedSchema } from './support/checks.js';
import { readChargingMessages } from './support/v2g.js';
import { optionsOf, readW3cCases } from './support/w3c.js';

interface Codec {
  encode(document: object): Uint8Array;
  decode(bytes: Uint8Array): object;
}

const codecs = new Map<Schema, Map<string, Codec>>();

function generatedCodec(options: ExiOptions): Codec {
  const { schema, fragment, ...rest } = options;
  const byOptions = codecs.get(schema!) ?? new Map<string, Codec>();
  codecs.set(schema!, byOptions);
  const key = JSON.stringify([fragment, rest]);
  if (!byOptions.has(key)) {
    const codec = loadCodec({ ...rest, schema });
    byOptions.set(
      key,
      fragment ? { encode: codec.encodeFragment, decode: codec.decodeFragment } : codec,
    );
  }
  return byOptions.get(key)!;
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
        deepStrictEqual(codec.decode(bytes), decodeObject(bytes, options));
        assertSameBytes(codec.encode(codec.decode(bytes)), bytes, 'the object');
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

/** The result, or the error of our own. */
function attempt<Result>(action: () => Result): Result | ExiguousError {
  try {
    return action();
  } catch (error) {
    if (error instanceof ExiguousError) return error;
    throw error;
  }
}

function throughGenerated(codec: Codec, stream: Uint8Array, options: ExiOptions): void {
  const object = decodeObject(stream, options);
  const expected = attempt(() => encodeObject(object, options));
  const shown = (result: Uint8Array | Error) =>
    result instanceof Error ? result.message : toHex(result);
  // Only a stream that is invalid, unusually coded or in need of the generic form may be refused.
  const hasAnyType = options.schema!.data.elements.some(({ type }) => type === 'anyType');
  const generic = hasAnyType ? /"\$(any|attributes|text|children)"/ : /"\$(any|attributes|text)"/;
  const isPlain = shown(expected) === toHex(stream) && !generic.test(decodeJson(stream, options));
  const isRefusal = (result: unknown) =>
    !isPlain &&
    result instanceof ExiError &&
    result.code === 'unsupported-stream' &&
    /(de|en)codeObject/.test(result.message);

  const decoded = attempt(() => codec.decode(stream));
  if (!isRefusal(decoded)) deepStrictEqual(decoded, object);
  const encoded = attempt(() => codec.encode(object));
  if (!isRefusal(encoded)) equal(shown(encoded), shown(expected));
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
    const codec = attempt(() => generatedCodec(options));
    if (codec instanceof OptionError) continue;
    yield {
      id: `${id}/generated`,
      group: 'W3C, generated',
      run() {
        if (codec instanceof Error) throw codec;
        for (const stream of streams) throughGenerated(codec, stream, options);
      },
    };
  }
}

export default {
  name: 'Objects',
  cases: () => [
    ...chargingCases(),
    { id: 'iso2-annex-j', group: 'signed fragments', run: signatureExample },
    ...w3cCases(),
  ],
} satisfies Suite;
