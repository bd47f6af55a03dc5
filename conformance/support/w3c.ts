/** Judges a case of the W3C suites by the three rules in docs/conformance.md. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inflateRawSync } from 'node:zlib';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { encodeHeader } from '../../src/exi/header/write-header.js';
import type { ExiOptions } from '../../src/exi/options.js';
import { readJsonLines, sharedPath, type Suite } from '../suite.js';
import { assertSameBytes, cachedSchema } from './checks.js';

export interface W3cCase {
  id: string;
  group: string;
  xml: string;
  schema: string | null;
  options: ExiOptions;
  agreed: boolean;
  decodeOnly: boolean;
  streams: { by: string[]; base64: string }[];
}

export function readW3cCases(file: string): W3cCase[] {
  return readJsonLines<W3cCase>(sharedPath('w3c', file));
}

/** The suite's streams lose some data that our defaults keep, so the options ask for that. */
export function optionsOf({ schema, options: given }: W3cCase): ExiOptions {
  const options: ExiOptions = {
    whiteSpace: 'drop',
    includeOptions: false,
    ...given,
    preserve: { prefixes: false, ...given.preserve },
  };
  if (schema === null) return options;
  if (schema === '') return { ...options, schemaId: '' };
  return { ...options, schema: cachedSchema(sharedPath('w3c', schema)) };
}

/** DEFLATE output differs between libraries, so each compressed stream is compared inflated. */
function comparable(stream: Uint8Array, options: ExiOptions): Buffer {
  if (!options.compression || options.canonical) return Buffer.from(stream);
  let offset = encodeHeader(options).bytes.length;
  const parts = [stream.subarray(0, offset)];
  while (offset < stream.length) {
    const { buffer, engine } = inflateRawSync(stream.subarray(offset), {
      info: true,
    }) as unknown as {
      buffer: Buffer;
      engine: { bytesWritten: number };
    };
    parts.push(Buffer.from(`[${buffer.length}]`), buffer);
    offset += engine.bytesWritten;
  }
  return Buffer.concat(parts);
}

function judge(w3cCase: W3cCase): void {
  const source = sharedPath('w3c', w3cCase.xml);
  const options = {
    ...optionsOf(w3cCase),
    externalEntities: (systemId: string) => readFileSync(join(dirname(source), systemId)),
  };
  // Canonical EXI writes pre-compression where compression is asked for.
  const readOptions: ExiOptions =
    options.canonical && options.compression
      ? { ...options, compression: false, alignment: 'pre-compression' }
      : options;
  const streams = w3cCase.streams.map(({ base64 }) => Buffer.from(base64, 'base64'));
  const documents = streams.map((stream) => decode(stream, readOptions));
  if (w3cCase.decodeOnly) return;

  const listed = streams.map((stream) => comparable(stream, options));
  const ours = comparable(encode(readFileSync(source), options), options);
  if (w3cCase.agreed) assertSameBytes(ours, listed[0], 'encoding the source');
  for (const document of documents) {
    const again = comparable(encode(document, options), options);
    if (listed.some((stream) => stream.equals(again))) continue;
    assertSameBytes(again, ours, 'encoding a decoded document');
  }
}

export function w3cSuite(name: string, file: string): Suite {
  return {
    name,
    cases: () => readW3cCases(file).map((each) => ({ ...each, run: () => judge(each) })),
  };
}
