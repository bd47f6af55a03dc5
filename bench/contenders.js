/** Each contender turns a pack into bytes and back, set up as its own documentation advises. */
import { Encoder, isNativeAccelerationEnabled } from 'cbor-x';
import protobuf from 'protobufjs';
import * as exiForJson from '../dist/json/index.js';
import { ExiRecordReader, ExiRecordWriter } from '../dist/senml/formats/exi/stream.js';
import { senmlLayout } from '../dist/senml/generated/layout.js';
import { decode, encode, encodeInto } from '../dist/senml/index.js';
import { createExificient, exificientJson } from './exificient.js';
import { createWorkloads, withContentFormat } from './workloads.js';

const PROTO = `syntax = "proto2";
message Record {
  optional string bn = 1; optional double bt = 2; optional string bu = 3; optional double bv = 4;
  optional double bs = 5; optional int32 bver = 6; optional string n = 7; optional string u = 8;
  optional double t = 9; optional double ut = 10; optional double v = 11; optional string vs = 12;
  optional bool vb = 13; optional string vd = 14; optional double s = 15;
}
message Pack { repeated Record records = 1; }`;

/** Like cbor-x, protobufjs and Buffer, this allocates no memory for each result. */
function intoOwnBuffer() {
  const target = new Uint8Array(2 ** 16);
  return { encode: (pack) => target.subarray(0, encodeInto(pack, target)), decode };
}

/** Node's Buffer is the fastest way between text and UTF-8 there. */
function json() {
  return {
    encode: (pack) => Buffer.from(JSON.stringify(pack)),
    decode: (bytes) => JSON.parse(bytes.toString()),
  };
}

function cborX(options) {
  if (!isNativeAccelerationEnabled) console.error('cbor-x runs without its native helper.');
  const codec = new Encoder(options);
  return { encode: (pack) => codec.encode(pack), decode: (bytes) => codec.decode(bytes) };
}

/** Plain objects in and message instances out: no `verify`, `fromObject` or `toObject`. */
function protobufjs() {
  const Pack = protobuf.parse(PROTO).root.lookupType('Pack');
  return {
    encode: (records) => Pack.encode({ records }).finish(),
    decode: (bytes) => Pack.decode(bytes).records,
  };
}

/** One record at a time into bytes of its own, and back from one piece. */
const STREAMS = {
  exiguous: () => ({
    toBytes: Buffer.concat,
    encode(pack) {
      const writer = new ExiRecordWriter();
      return pack.map((record) => writer.write(record)).concat(writer.end());
    },
    decode(bytes) {
      const pack = [];
      const reader = new ExiRecordReader((record) => pack.push(record));
      reader.write(bytes);
      reader.end();
      return pack;
    },
  }),
  'JSON, a record a line': () => ({
    toBytes: Buffer.concat,
    encode: (pack) => pack.map((record) => Buffer.from(`${JSON.stringify(record)}\n`)),
    decode: (bytes) =>
      bytes
        .toString()
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
  }),
};

const CONTENDERS = {
  exiguous: () => ({ encode: (pack) => encode(pack), decode: (bytes) => decode(bytes) }),
  'exiguous, with options': () => ({
    encode: (pack) => encode(pack, {}),
    decode: (bytes) => decode(bytes, {}),
  }),
  'exiguous, byte-aligned': () => ({
    encode: (pack) => encode(pack, { alignment: 'byte-aligned' }),
    decode: (bytes) => decode(bytes),
  }),
  'exiguous, encodeInto': intoOwnBuffer,
  'exificient.js': () => createExificient(senmlLayout, 'bit-packed'),
  'exificient.js, byte-aligned': () => createExificient(senmlLayout, 'byte-aligned'),
  JSON: json,
  'cbor-x': () => cborX({ useRecords: false }),
  // Its fastest form, though no longer plain CBOR: both ends must share the record structures.
  'cbor-x, shared records': () => cborX({ structures: [] }),
  protobufjs,
};

/** In each, the first contender is the one that the others are compared with. */
export const GROUPS = {
  senml() {
    const shown = ['exificient.js', 'JSON', 'cbor-x', 'protobufjs'];
    return { title: 'SenML packs', ...createWorkloads(), contenders: CONTENDERS, shown };
  },
  ct() {
    const { workloads } = createWorkloads();
    const source =
      'the same packs, with a data value and its Content-Format in every fourth record';
    const contenders = { exiguous: CONTENDERS.exiguous, JSON: json };
    return {
      title: 'Packs with ct',
      source,
      workloads: workloads.map(withContentFormat),
      contenders,
    };
  },
  stream() {
    const workloads = createWorkloads().workloads.slice(-1);
    return {
      title: 'SenSML streams',
      source: 'the packs of 1,000 readings',
      workloads,
      contenders: STREAMS,
    };
  },
  json() {
    const workloads = createWorkloads().workloads.slice(1, 2);
    const contenders = {
      exiguous: () => exiForJson,
      'exificient.js': exificientJson,
      JSON: json,
    };
    return { title: 'EXI for JSON', source: 'the packs of 13 records', workloads, contenders };
  },
  generated: async () => ({
    title: 'Generated codec',
    ...(await import('./charging.js')).CHARGING,
  }),
};
