/**
 * pbf and avsc for some documents of an XSD. Their schemas hold only the fields that these documents
 * use, and have numbers for big integers, which both favour them.
 */
import avro from 'avsc';
import { PbfReader, PbfWriter } from 'pbf';
import { compileRaw } from 'pbf/compile';
import parseProto from 'protocol-buffers-schema';

const SCALARS = {
  boolean: { proto: 'bool', avro: 'boolean' },
  integer: { proto: 'sint64', avro: 'long', convert: Number },
  bigint: { proto: 'sint64', avro: 'long', convert: Number },
  float: { proto: 'double', avro: 'double' },
  binary: { proto: 'bytes', avro: 'bytes', convert: Buffer.from },
};
const TEXT = { proto: 'string', avro: 'string' };

/** The record types that the documents reach, each with the fields that it has in them. */
function recordsOf(model, documents) {
  const records = new Map();
  function note(type, fields, object) {
    if (!records.has(type)) records.set(type, { name: `R${records.size}`, fields: {}, count: 0 });
    const record = records.get(type);
    record.count++;
    for (const [key, given] of Object.entries(object)) {
      const { type: inner, value, max = 1 } = fields.find((field) => field.key === key);
      const field = (record.fields[key] ??= { isArray: max > 1, shape: value?.shape, count: 0 });
      field.count++;
      if (value) continue;
      for (const item of [given].flat())
        field.record = note(inner, [...inner.attributes, ...inner.elements], item);
    }
    return record;
  }
  const roots = model.document.elements.map(({ element }) => element);
  for (const document of documents) note(model, roots, document);
  return [...records.values()];
}

const scalarOf = ({ shape }) => SCALARS[shape?.kind] ?? TEXT;
const symbolsOf = ({ shape }) => (shape?.kind === 'string' ? shape.values : undefined);

/** The document as a peer takes it. `symbol` gives what stands for an item of an enumeration. */
function convert(record, object, symbol) {
  const entries = Object.entries(object).map(([key, given]) => {
    const field = record.fields[key];
    const one = (item) => {
      if (field.record) return convert(field.record, item, symbol);
      if (symbolsOf(field)) return symbol(symbolsOf(field).indexOf(item));
      return scalarOf(field).convert?.(item) ?? item;
    };
    return [key, field.isArray ? given.map(one) : one(given)];
  });
  return Object.fromEntries(entries);
}

/** Its inputs are what it decodes, with its own defaults for absent fields. */
function contender({ encode, decode }, objects) {
  return { encode, decode, inputs: objects.map((object) => decode(Buffer.from(encode(object)))) };
}

export async function pbf(model, documents) {
  const records = recordsOf(model, documents);
  const messages = records.map(({ name, fields }) => {
    const lines = Object.entries(fields).map(([key, field], at) => {
      const type = field.record?.name ?? (symbolsOf(field) ? 'uint32' : scalarOf(field).proto);
      return `${field.isArray ? 'repeated ' : ''}${type} ${key} = ${at + 1};`;
    });
    return `message ${name} { ${lines.join(' ')} }`;
  });
  const source = compileRaw(parseProto(`syntax = "proto3"; ${messages.join('\n')}`));
  const { readR0, writeR0 } = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  const codec = {
    encode(object) {
      const writer = new PbfWriter();
      writeR0(object, writer);
      return writer.finish();
    },
    decode: (bytes) => readR0(new PbfReader(bytes)),
  };
  return contender(
    codec,
    documents.map((document) => convert(records[0], document, Number)),
  );
}

export function avsc(model, documents) {
  const [root] = recordsOf(model, documents);
  const symbol = (index) => `S${index}`;
  const defined = new Set();
  function typeOf(record) {
    if (defined.has(record)) return record.name;
    defined.add(record);
    const fields = Object.entries(record.fields).map(([name, field]) => {
      const symbols = symbolsOf(field)?.map((_, index) => symbol(index));
      const enumeration = symbols && { type: 'enum', name: `${record.name}${name}`, symbols };
      const items = field.record ? typeOf(field.record) : (enumeration ?? scalarOf(field).avro);
      const type = field.isArray ? { type: 'array', items } : items;
      if (field.count === record.count) return { name, type };
      return { name, type: ['null', type], default: null };
    });
    return { type: 'record', name: record.name, fields };
  }
  const type = avro.Type.forSchema(typeOf(root));
  return contender(
    { encode: (object) => type.toBuffer(object), decode: (bytes) => type.fromBuffer(bytes) },
    documents.map((document) => convert(root, document, symbol)),
  );
}
