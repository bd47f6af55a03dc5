import { quote, SchemaError } from '../../common/errors.js';
import { grammarsOf } from '../../exi/grammar/grammars.js';
import type { SchemaGrammars } from '../../exi/grammar/schema-grammars.js';
import { Terminal, type Production, type State } from '../../exi/grammar/state.js';
import { encodeHeader } from '../../exi/header/write-header.js';
import { resolveOptions, type ExiOptions } from '../../exi/options.js';
import type { Schema } from '../../exi/schema.js';
import type {
  EventCode,
  FieldDatatype,
  FieldLayout,
  HeaderBits,
  PackLayout,
  RecordState,
} from '../../senml/exi/layout.js';

const DATATYPES: Readonly<Record<string, FieldDatatype>> = {
  string: 'string',
  boolean: 'boolean',
  double: 'double',
  float: 'double',
  integer: 'integer',
  long: 'integer',
  int: 'integer',
  short: 'integer',
};

function unsupported(cause: string): SchemaError {
  return new SchemaError('cannot-specialise', `cannot generate a specialised codec: ${cause}`);
}

function hasOnly(state: State, ...terminals: Terminal[]): boolean {
  const found = state.productions().map(({ terminal }) => terminal);
  return found.join() === terminals.join();
}

function eventCode(state: State, { code }: Production): EventCode {
  return { code, width: state.width };
}

function header(options: ExiOptions): HeaderBits {
  const { bytes, bitLength } = encodeHeader(options);
  return { bytes: [...bytes], bitLength };
}

function fieldOf(grammars: SchemaGrammars, { name, datatype }: Production): FieldLayout {
  const label = name!.local;
  if (name!.uri !== '') throw unsupported(`the attribute ${quote(label)} has a namespace`);
  const types = Object.keys(DATATYPES);
  const type = types.find((builtIn) => grammars.datatype(builtIn) === datatype);
  if (type !== undefined) return { label, datatype: DATATYPES[type] };
  throw unsupported(`the type of the attribute ${quote(label)} is not one of ${types.join(', ')}`);
}

function recordLayout(grammars: SchemaGrammars, start: State) {
  const attributes = start.productions().filter(({ terminal }) => terminal === Terminal.Attribute);
  if (attributes.length === 0) throw unsupported('a record must have an attribute');
  const fields = attributes.map((attribute) => fieldOf(grammars, attribute));
  const states = [start, ...attributes.map(({ next }) => next)].map((state, done): RecordState => {
    const remaining = attributes.slice(done).map(({ terminal }) => terminal);
    if (!hasOnly(state, ...remaining, Terminal.EndElement)) {
      throw unsupported('a record must have optional, declared attributes and nothing else');
    }
    return {
      width: state.width,
      fieldCodes: fields.map(({ label }) => state.attribute('', label)?.code ?? -1),
      endCode: state.shortest[Terminal.EndElement]!.code,
    };
  });
  return { fields, states };
}

/** Reads the strict grammars of a schema whose element `root` is a list of flat records. */
export function deriveLayout(schema: Schema, root: string, schemaId: string): PackLayout {
  const options = { schema, strict: true };
  const grammars = grammarsOf(schema.data, resolveOptions(options));
  const pack = grammars.document.productions().find(({ name }) => name?.local === root);
  if (pack === undefined) throw unsupported(`the schema has no global element ${quote(root)}`);

  const notAList = unsupported(`${quote(root)} must hold one element, from once to unbounded`);
  if (!hasOnly(pack.start, Terminal.Element)) throw notAList;
  const [first] = pack.start.productions();
  const between = first.next;
  if (!hasOnly(between, Terminal.Element, Terminal.EndElement)) throw notAList;
  const [next, end] = between.productions();
  if (next.next !== between || next.name !== first.name) throw notAList;

  return {
    headers: {
      'bit-packed': header({ ...options, schemaId }),
      'byte-aligned': header({ ...options, schemaId, alignment: 'byte-aligned' }),
    },
    bareHeader: header(options),
    startPack: eventCode(grammars.document, pack),
    firstRecord: eventCode(pack.start, first),
    nextRecord: eventCode(between, next),
    endPack: eventCode(between, end),
    ...recordLayout(grammars, first.start),
  };
}
