/** Each fast path, with work that takes it and a way to do that work without it. */
import { sorted } from '../dist/common/collections.js';
import { DEFAULT_LIMITS } from '../dist/common/limits.js';
import { DocumentDecoder } from '../dist/document/decode.js';
import { BitWriter } from '../dist/exi/channel/bit-writer.js';
import { DECIMAL } from '../dist/exi/datatype/decimal.js';
import { FLOAT } from '../dist/exi/datatype/float.js';
import { parseInteger } from '../dist/exi/datatype/integer.js';
import { normalize } from '../dist/exi/datatype/whitespace.js';
import { EventDecoder } from '../dist/exi/decoder/event-decoder.js';
import { EventEncoder } from '../dist/exi/encoder/event-encoder.js';
import { compareText } from '../dist/exi/grammar/names.js';
import { UNBOUNDED } from '../dist/exi/tables/strings.js';
import { MappedValueWriter, ValueTableWriter } from '../dist/exi/tables/value-table-writer.js';
import { Ingest } from '../dist/gateway/ingest.js';
import { NamePrefix } from '../dist/gateway/origin.js';
import { compileSchema, decode, encode } from '../dist/index.js';
import * as portable from '../dist/senml/browser.js';
import { RecordHandler } from '../dist/senml/formats/elements.js';
import { ExiRecordReader } from '../dist/senml/formats/exi/general.js';
import { senmlSchema } from '../dist/senml/formats/exi/schema.js';
import { ExiRecordWriter } from '../dist/senml/formats/exi/stream.js';
import * as senml from '../dist/senml/index.js';
import { XmlReader } from '../dist/xml/reader.js';
import { isLocalName } from '../dist/xml/syntax.js';
import { CHARGING, importModule } from './charging.js';
import { ledger, LEDGER_XSD } from './generated-document.js';
import { createWorkloads, withContentFormat } from './workloads.js';

const LEDGER_BYTES = 300_000;

const options = { schema: compileSchema(LEDGER_XSD) };
const { source, workloads } = createWorkloads();
const shortPacks = workloads[0].packs;
const longPacks = workloads.at(-1).packs;
const longRecords = longPacks[0];

function readXml(xml, saxesOnly) {
  const encoder = new EventEncoder(options);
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

const byEvents = (add) => new EventDecoder({ schema: senmlSchema() }, new RecordHandler(add));

/** The entry for browsers is the same codec without this fast path. */
const wholePack = (name, packs) => ({
  [`SenML, writing ${name}`]: { inputs: () => packs, fast: senml.encode, general: portable.encode },
  [`SenML, reading ${name}`]: {
    inputs: () => packs.map((pack) => senml.encode(pack)),
    fast: senml.decode,
    general: portable.decode,
  },
});

function writeValues(Table, values) {
  const writer = new BitWriter();
  const table = new Table(UNBOUNDED, DEFAULT_LIMITS);
  for (const value of values) table.write(writer, 0, value);
  return writer.take();
}

function withKeysReversed(value) {
  if (Array.isArray(value)) return value.map(withKeysReversed);
  if (value?.constructor !== Object) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, withKeysReversed(item)]);
  return Object.fromEntries(entries.reverse());
}

const charging = await CHARGING.contenders['generated module']();

function writeStream(pack) {
  const writer = new ExiRecordWriter();
  return [...pack.map((record) => writer.write(record)), writer.end()];
}

const someReadings = () => [longRecords.slice(0, 300)];
const readings = () => longPacks.map((senml) => ({ sensml: { senml } }));
const readingsCodec = await importModule({ schema: senmlSchema(), strict: true });
const mapping = CHARGING.contenders['run-time mapping']();

/** Packs through the gateway to an output that only calls `listen`. */
function ingestWith(listen) {
  const output = { write: async (records, delivery) => void listen(delivery) };
  const settings = { limits: DEFAULT_LIMITS, namePrefix: new NamePrefix(''), templates: [] };
  const ingest = new Ingest(output, { ...settings, maxQueue: 1000, queueTimeout: 10 });
  const origin = { address: '::1', query: new URLSearchParams() };
  return (bytes) => ingest.accept({ bytes }, senml.findMediaType(114), origin);
}

const WITHOUT_FUNCTIONS = ['runtime/grammar.js', 'if (!fixed && !defaulted)', 'if (false)'];
const doublesBy = (write) => [
  'exi/datatype/double.js',
  'let mantissa = value | 0;',
  `if (value) return ${write}(writer, value); $&`,
];

/** The general way is `general`, or `fast` after the edit `without`. */
export const PATHS = {
  'Writing a double without text': {
    inputs: readings,
    fast: (object) => readingsCodec.encode(object),
    without: doublesBy('writeLongDouble'),
  },
  'Writing a double in 32 bits': {
    inputs: readings,
    fast: (object) => readingsCodec.encode(object),
    without: doublesBy('writeScaled'),
  },
  'Writing ASCII': {
    inputs: () => shortPacks,
    fast: (pack) => portable.encode(pack),
    without: ['exi/channel/bit-writer.js', 'writeAscii(text) {', '$& return 0;'],
  },
  'Reading ASCII': {
    inputs: () => shortPacks.map((pack) => senml.encode(pack)),
    fast: (bytes) => portable.decode(bytes),
    without: ['exi/channel/bit-reader.js', 'readAscii(this.view, this.cursor, count)', 'undefined'],
  },
  'Searching a few names': {
    inputs: () => mapping.inputs,
    fast: mapping.encode,
    without: ['exi/grammar/state.js', 'FEW_NAMES = 12', 'FEW_NAMES = 0'],
  },
  'Searching a few strings': {
    inputs: () => shortPacks,
    fast: (pack) => portable.encode(pack),
    without: ['exi/tables/value-table-writer.js', 'SEARCHED_ENTRIES = 8', 'SEARCHED_ENTRIES = 0'],
  },
  "A small module's write functions": {
    inputs: readings,
    fast: (object) => readingsCodec.encode(object),
    without: [
      'runtime/grammar.js',
      'write, read } = definition;',
      'read } = definition, write = undefined;',
    ],
  },
  'A module, keys in any order': {
    inputs: () => charging.inputs.map(withKeysReversed),
    fast: (message) => charging.encode(message),
    without: ['runtime/element-writer.js', '!parent.type.isPlain ||', 'true ||'],
  },
  'Reading a short integer': {
    inputs: () => readings().map((object) => readingsCodec.encode(object)),
    fast: (bytes) => readingsCodec.decode(bytes),
    without: [
      'exi/channel/bit-reader.js',
      'readBigInteger() {',
      '$& return this.readLongInteger();',
    ],
  },
  'XML, a value from its bytes': {
    inputs: () => [ledger(LEDGER_BYTES)],
    fast: (xml) => encode(xml),
    without: ['xml/byte-reader.js', '    span(start, end) {', '$& return undefined;'],
  },
  'XML, writing a plain value': {
    inputs: () => longPacks,
    fast: (pack) => senml.serialize(pack, { format: 'xml' }),
    without: ['xml/output.js', 'length > MAX_COPIED_LENGTH', 'true'],
  },
  'XML, writing a plain tag': {
    inputs: () => [encode(ledger(LEDGER_BYTES), options)],
    fast: writeXmlByEvents,
    without: ['xml/writer.js', 'if (isPlain && ', 'if (false && '],
  },
  "A module's read functions": {
    inputs: () => charging.inputs.map((message) => charging.encode(message)),
    fast: (bytes) => charging.decode(bytes),
    without: WITHOUT_FUNCTIONS,
  },
  'SenML, writing a record inline': {
    inputs: () => longPacks,
    fast: (pack) => portable.encode(pack),
    without: WITHOUT_FUNCTIONS,
  },
  'SenML, reading a record inline': {
    inputs: () => longPacks.map((pack) => senml.encode(pack)),
    fast: (bytes) => portable.decode(bytes),
    without: WITHOUT_FUNCTIONS,
  },
  'SenML, writing a stream by the generated codec': {
    inputs: () => longPacks,
    fast: writeStream,
    without: ['senml/formats/exi/codec.js', 'if (hasChannels)', 'if (true)'],
  },
  'compact and fit, offsets met before': {
    inputs: someReadings,
    fast: (pack) => senml.compact(pack),
    without: ['senml/size/number-search.js', 'const key = difference | 0;', 'const key = 0;'],
  },
  'compact and fit, steps met before': {
    inputs: someReadings,
    fast: (pack) => senml.fit(pack, { maxBytes: 80 }),
    without: ['senml/size/string-search.js', 'const isKept = ', '$& false && '],
  },
  'compact and fit, short runs met before': {
    inputs: someReadings,
    fast: (pack) => senml.fit(pack, { maxBytes: 80, reorder: true }),
    without: ['senml/size/planner.js', 'width > 1 ||', 'true ||'],
  },
  'SenML, storing a usual label': {
    inputs: () => longPacks.map((pack) => senml.encode(pack)),
    fast: (bytes) => recordsOf(bytes, (add) => new ExiRecordReader(add)),
    without: [
      'senml/formats/exi/record-output.js',
      'function store(record, label, value) {',
      '$& return void (record[label] = value);',
    ],
  },
  'XML, a declaration met before': {
    inputs: () => [encode(`<r>${'<a xmlns="urn:example:a">1</a>'.repeat(3000)}</r>`, options)],
    fast: writeXmlByEvents,
    without: ['xml/writer.js', 'declarations.get(uri)', 'undefined'],
  },
  'XML, a name in ASCII': {
    inputs: () => longRecords.flatMap((record) => Object.keys(record)),
    fast: isLocalName,
    without: ['xml/syntax.js', 'ASCII_NAME.test(text) ||', ''],
  },
  'Reading a megabyte of ASCII': {
    inputs: () => [senml.encode([{ vs: 'abc '.repeat(250_000) }])],
    // Measuring the text makes V8 join its pieces, as any use would.
    fast: (bytes) => Buffer.byteLength(portable.decode(bytes)[0].vs),
    without: ['exi/channel/ascii.js', 'NATIVE_LENGTH = 96', 'NATIVE_LENGTH = Infinity'],
  },
  "The gateway, an output's abort without a signal": {
    inputs: () => shortPacks.slice(0, 100).map((pack) => senml.encode(pack)),
    fast: ingestWith((delivery) => (delivery.onAbort = () => {})),
    general: ingestWith((delivery) => delivery.signal.addEventListener('abort', () => {})),
  },
  "An object, a key's last production": {
    inputs: () => mapping.inputs,
    fast: mapping.encode,
    without: ['objects/mapping.js', 'slot.state !== this.state', 'true'],
  },
  'SenML, a CBOR string met before': {
    inputs: () => longPacks,
    fast: (pack) => senml.serialize(pack, { format: 'cbor' }),
    without: ['senml/formats/cbor/write.js', 'text.length <= MAX_CACHED_LENGTH', 'false'],
  },
  'XML, attributes known to differ': {
    inputs: () => longPacks,
    fast: (pack) => senml.serialize(pack, { format: 'xml' }),
    without: ['xml/writer.js', 'if (mayRepeat)', ''],
  },
  'Text that is already collapsed': {
    inputs: () => ledger(LEDGER_BYTES).match(/(?<=<description>)[^<]*/g),
    fast: (text) => normalize(text, 'collapse'),
    without: ['exi/datatype/whitespace.js', '|| isCollapsed(text)', ''],
  },
  'A short integer': {
    inputs: () => ledger(LEDGER_BYTES).match(/(?<=<quantity>)[^<]*/g),
    fast: (text) => parseInteger(text, DEFAULT_LIMITS),
    without: ['exi/datatype/integer.js', 'shortDigits(text, 0, text.length)', 'NaN'],
  },
  'A short decimal': {
    inputs: () => ledger(LEDGER_BYTES).match(/(?<=<price>)[^<]*/g),
    fast: (text) => DECIMAL.parse(text, DEFAULT_LIMITS),
    without: ['exi/datatype/decimal.js', 'shortDigits(number, start, point)', 'NaN'],
  },
  'A short float': {
    inputs: () => longRecords.map(({ v }) => [`${v}`, `${v}E0`]),
    fast: ([text]) => FLOAT.parse(text),
    general: ([, withExponent]) => FLOAT.parse(withExponent),
  },
  'Sorting a few names': {
    inputs: () => longRecords.map((record) => Object.keys(record)),
    fast: (names) => sorted(names, compareText),
    general: (names) => names.toSorted(compareText),
  },
  'A table of 200,000 strings': {
    inputs: () => [Array.from({ length: 200_000 }, (_, at) => `article ${at}`).join()],
    fast: (list) => writeValues(ValueTableWriter, list.split(',')),
    general: (list) => writeValues(MappedValueWriter, list.split(',')),
  },
  "A large module, keys in the schema's order": {
    inputs: () => charging.inputs.map((message) => [message, withKeysReversed(message)]),
    fast: ([message]) => charging.encode(message),
    general: ([, reversed]) => charging.encode(reversed),
  },
  'XML, the byte reader': {
    inputs: () => [ledger(LEDGER_BYTES)],
    fast: (xml) => readXml(xml, false),
    general: (xml) => readXml(xml, true),
  },
  'XML, the direct output': {
    inputs: () => [encode(ledger(LEDGER_BYTES), options)],
    fast: (bytes) => decode(bytes, options),
    general: writeXmlByEvents,
  },
  ...wholePack('1 record', shortPacks),
  ...wholePack('1,000 readings', longPacks),
  ...wholePack('1,000 readings with ct', withContentFormat(workloads.at(-1)).packs),
  'SenML, the record output': {
    inputs: () => longPacks.map((pack) => senml.encode(pack)),
    fast: (bytes) => recordsOf(bytes, (add) => new ExiRecordReader(add)),
    general: (bytes) => recordsOf(bytes, byEvents),
  },
  'SenML, a record by JSON.parse': {
    inputs: () => longPacks.map((pack) => JSON.stringify(pack)),
    fast: senml.parse,
    // A record that is longer than a limit might pass it, and so goes to the checking parser.
    general: (text) => senml.parse(text, { limits: { digits: 20 } }),
  },
};

export const DATA = `a generated ledger, ${source} and ${CHARGING.source}`;
