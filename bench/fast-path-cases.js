/** Each fast path, with a whole call that takes it and a way to make that call without it. */
import { DocumentDecoder } from '../dist/document/decode.js';
import { BitReader } from '../dist/exi/channel/bit-reader.js';
import { BitWriter } from '../dist/exi/channel/bit-writer.js';
import { DEFLATE } from '../dist/exi/compression/deflate.js';
import { EventDecoder } from '../dist/exi/decoder/event-decoder.js';
import { EventEncoder } from '../dist/exi/encoder/event-encoder.js';
import { NamedProductions } from '../dist/exi/grammar/state.js';
import { MappedValueWriter, ValueTableWriter } from '../dist/exi/tables/value-table-writer.js';
import { compileSchema, decode, encode } from '../dist/index.js';
import { RecordHandler } from '../dist/senml/formats/elements.js';
import { decodeGeneral, encodeGeneral } from '../dist/senml/formats/exi/general.js';
import { senmlSchema } from '../dist/senml/formats/exi/schema.js';
import { StraightEncoder } from '../dist/senml/formats/exi/straight.js';
import { ExiRecordReader, ExiRecordWriter } from '../dist/senml/formats/exi/stream.js';
import * as senml from '../dist/senml/index.js';
import { XmlOutput } from '../dist/xml/output.js';
import { XmlReader } from '../dist/xml/reader.js';
import { CHARGING } from './charging.js';
import { ledger, LEDGER_XSD } from './generated-document.js';
import { createWorkloads } from './workloads.js';

const LEDGER_BYTES = 300_000;

const options = { schema: compileSchema(LEDGER_XSD) };
const { source, workloads } = createWorkloads();
const shortPacks = workloads[0].packs;
const longPacks = workloads.at(-1).packs;
const streamsOf = (packs) => () => packs.map((pack) => senml.encode(pack));
const module = await CHARGING.contenders['generated module']();
const mapping = CHARGING.contenders['run-time mapping']();

function readXml(xml, saxesOnly) {
  const encoder = new EventEncoder(options, DEFLATE);
  const reader = new XmlReader(encoder, { saxesOnly });
  reader.write(xml);
  reader.end();
  return encoder.take();
}

function writeXmlByEvents(bytes) {
  const decoder = new DocumentDecoder(options);
  return decoder.write(bytes) + decoder.end(new Uint8Array());
}

function recordsOf(bytes, createDecoder) {
  const records = [];
  createDecoder((record) => records.push(record)).end(bytes);
  return records;
}

const byEvents = (add) =>
  new EventDecoder({ schema: senmlSchema() }, new RecordHandler(add), DEFLATE);

const { write, find, addPastSearch } = MappedValueWriter.prototype;

/** With an exponent on each number too, which gives the same stream by the general way. */
function asXml(pack) {
  const xml = senml.serialize(pack, { format: 'xml' });
  return [xml, xml.replace(/( [tv]="[^"]*)/g, '$1E0')];
}

function writeStream(pack) {
  const writer = new ExiRecordWriter();
  return [...pack.map((record) => writer.write(record)), writer.end()];
}

/** The general way is `general`, or else `fast` once `without` has replaced some methods. */
export const PATHS = {
  'Straight functions, writing a charging message': {
    inputs: () => mapping.inputs,
    fast: (message) => module.encode(message),
    general: mapping.encode,
  },
  'Straight functions, reading a charging message': {
    inputs: () => mapping.inputs.map(mapping.encode),
    fast: (bytes) => module.decode(bytes),
    general: mapping.decode,
  },
  'Straight functions, writing a pack': {
    inputs: () => longPacks,
    fast: (pack) => senml.encode(pack),
    general: (pack) => encodeGeneral(pack, {}, DEFLATE),
  },
  'Straight functions, reading a pack': {
    inputs: streamsOf(longPacks),
    fast: (bytes) => senml.decode(bytes),
    general: (bytes) => decodeGeneral(bytes, {}, DEFLATE),
  },
  'Straight functions, writing a SenSML stream': {
    inputs: () => longPacks,
    fast: writeStream,
    without: [StraightEncoder, { create: () => undefined }],
  },
  'Filling records as a SenSML stream is read': {
    inputs: streamsOf(longPacks),
    fast: (bytes) => recordsOf(bytes, (add) => new ExiRecordReader(add)),
    general: (bytes) => recordsOf(bytes, byEvents),
  },
  'Reading a record of SenML JSON by JSON.parse': {
    inputs: () => longPacks.map((pack) => JSON.stringify(pack)),
    fast: (text) => senml.parse(text),
    // A record that is longer than a limit might pass it, and so goes to the checking parser.
    general: (text) => senml.parse(text, { limits: { digits: 20 } }),
  },
  'Writing ASCII, in a pack of one record': {
    inputs: () => shortPacks,
    fast: (pack) => senml.encode(pack),
    without: [BitWriter.prototype, { writeAscii: () => 0 }],
  },
  'Reading ASCII, in a pack of one record': {
    inputs: streamsOf(shortPacks),
    fast: (bytes) => senml.decode(bytes),
    without: [
      BitReader.prototype,
      {
        readCharacters(count) {
          return this.joinCodePoints(count, 8, () => this.readCodePoint());
        },
      },
    ],
  },
  'Reading short integers, in a pack': {
    inputs: streamsOf(longPacks),
    fast: (bytes) => senml.decode(bytes),
    without: [BitReader.prototype, { readBigInteger: BitReader.prototype.readLongInteger }],
  },
  'Reading plain XML from its bytes': {
    inputs: () => [ledger(LEDGER_BYTES)],
    fast: (xml) => readXml(xml, false),
    general: (xml) => readXml(xml, true),
  },
  'Indexing the strings of XML without a Map': {
    inputs: () => [ledger(LEDGER_BYTES)],
    fast: (xml) => encode(xml),
    without: [ValueTableWriter.prototype, { write, find, addPastSearch }],
  },
  'Searching a few names of a state without a Map': {
    inputs: () => [ledger(LEDGER_BYTES)],
    fast: (xml) => encode(xml, options),
    without: [
      NamedProductions.prototype,
      {
        find(uri, local) {
          return this.lookUp(uri, local) ?? this.findInRun(uri, local);
        },
      },
    ],
  },
  'Parsing short floats in XML': {
    inputs: () => longPacks.map(asXml),
    fast: ([xml]) => encode(xml, { schema: senmlSchema() }),
    general: ([, xml]) => encode(xml, { schema: senmlSchema() }),
  },
  'Writing XML without events': {
    inputs: () => [encode(ledger(LEDGER_BYTES), options)],
    fast: (bytes) => decode(bytes, options),
    general: writeXmlByEvents,
  },
  'Copying plain values into XML': {
    inputs: () => [encode(ledger(LEDGER_BYTES), options)],
    fast: (bytes) => decode(bytes, options),
    without: [XmlOutput.prototype, { value: XmlOutput.prototype.valueAsString }],
  },
};

export const DATA = `a generated ledger, ${source} and ${CHARGING.source}`;
