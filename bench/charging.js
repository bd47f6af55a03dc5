/** A generated module on charging messages, beside other ways to send the same objects. */
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { Encoder } from 'cbor-x';
import { buildSync } from 'esbuild';
import { Packr } from 'msgpackr';
import { buildModel } from '../dist/codegen/model/build.js';
import { generateModule } from '../dist/codegen/typescript/generate.js';
import { compileSchema, decode, encode } from '../dist/index.js';
import { loadSchema } from '../dist/node.js';
import { decodeJson, decodeObject, encodeObject } from '../dist/objects/index.js';
import { avsc, pbf } from './binary-peers.js';

const V2G = new URL('../../shared/v2g/', import.meta.url);
const RUNTIME = new URL('../dist/runtime/index.js', import.meta.url);
const OPTIONS = { valuePartitionCapacity: 0 };

const element = (name, type, more = '') => `<xs:element name="${name}" type="${type}" ${more}/>`;
const sequence = (name, ...elements) =>
  `<xs:complexType name="${name}"><xs:sequence>${elements.join('')}</xs:sequence></xs:complexType>`;
const OWN_SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:simpleType name="Unit"><xs:restriction base="xs:string">
    <xs:enumeration value="A"/><xs:enumeration value="V"/><xs:enumeration value="W"/>
  </xs:restriction></xs:simpleType>
  ${sequence('Quantity', element('Exponent', 'xs:byte'), element('Unit', 'Unit'), element('Amount', 'xs:short'))}
  ${sequence('Report', element('Session', 'xs:hexBinary'), element('Station', 'xs:string'), element('Ready', 'xs:boolean'), element('Limit', 'Quantity', 'maxOccurs="9"'))}
  ${element('Report', 'Report')}
</xs:schema>`;

function ownMessage(count) {
  const Limit = Array.from({ length: count }, (_, at) => ({
    Exponent: -1,
    Unit: 'AVW'[at % 3],
    Amount: 900 * at,
  }));
  return {
    Report: {
      Session: new Uint8Array(8).fill(count),
      Station: `ZZ*TST*E000421${count}`,
      Ready: true,
      Limit,
    },
  };
}

function load() {
  if (!existsSync(V2G)) {
    const options = { ...OPTIONS, schema: compileSchema(OWN_SCHEMA) };
    const streams = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((count) =>
      encodeObject(ownMessage(count), options),
    );
    return {
      source: 'nine messages of a schema of our own (the real ones were not found)',
      options,
      streams,
    };
  }
  const lines = readFileSync(new URL('messages.jsonl', V2G), 'utf8').trim().split('\n');
  const messages = lines
    .map((line) => JSON.parse(line))
    .filter(({ id }) => /^iso2-(?!certificate)/.test(id));
  const options = {
    ...OPTIONS,
    schema: loadSchema(fileURLToPath(new URL(messages[0].schema, V2G))),
  };
  return {
    source: 'nine ISO 15118-2 messages',
    options,
    streams: messages.map(({ hex }) => Buffer.from(hex, 'hex')),
  };
}

const generate = (model, runtime) =>
  generateModule(model, { name: 'codec', language: 'js', runtime })[0].text;
const importText = (text) => import(`data:text/javascript,${encodeURIComponent(text)}`);

const started = performance.now();
const { source, options, streams } = load();
const model = buildModel(options);
const text = generate(model, RUNTIME.href);
const milliseconds = performance.now() - started;

const objects = () => streams.map((bytes) => decodeObject(bytes, options));

async function generated() {
  const codec = await importText(text);
  return {
    encode: codec.encode,
    decode: codec.decode,
    inputs: streams.map((bytes) => codec.decode(bytes)),
  };
}

function packing(codec) {
  return {
    encode: (value) => codec.encode(value),
    decode: (bytes) => codec.decode(bytes),
    inputs: objects(),
  };
}

/** Each has the messages in its own form. JSON's bytes and big integers are spelt beforehand. */
export const CHARGING = {
  source,
  workloads: [{ name: 'a message' }],
  contenders: {
    'generated module': generated,
    JSON: () => ({
      encode: (value) => Buffer.from(JSON.stringify(value)),
      decode: (bytes) => JSON.parse(bytes.toString()),
      inputs: streams.map((bytes) => JSON.parse(decodeJson(bytes, options))),
    }),
    pbf: () => pbf(model, objects()),
    avsc: () => avsc(model, objects()),
    // Both ends must share the structures, so that no message holds its keys.
    'msgpackr, shared structures': () => packing(new Packr({ structures: [] })),
    'cbor-x': () => packing(new Encoder({ useRecords: false })),
    'run-time mapping': () => ({
      encode: (value) => encodeObject(value, options),
      decode: (bytes) => decodeObject(bytes, options),
      inputs: objects(),
    }),
    'XML text': () => ({
      encode: (xml) => encode(xml, options),
      decode: (bytes) => decode(bytes, options),
      inputs: streams.map((bytes) => decode(bytes, options)),
    }),
  },
};

/** The module with its runtime for browsers, minified and gzipped, and the time from the XSD to its text. */
export function measureModule() {
  const stdin = {
    contents: generate(model, './browser.js'),
    resolveDir: fileURLToPath(new URL('.', RUNTIME)),
  };
  const [{ contents }] = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  return { gzippedBytes: gzipSync(contents, { level: 9 }).length, milliseconds };
}
