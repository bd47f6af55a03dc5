import { quote, SchemaError } from '../../common/errors.js';
import { bitWidth } from '../../exi/channel/widths.js';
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
  NonStrictLayout,
  PackLayout,
  RecordState,
} from '../../senml/formats/exi/layout.js';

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

/** The writer marks the fields that a record has in one word. */
const MAX_FIELDS = 32;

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

function recordStates(start: State): State[] {
  return [start, ...attributesOf(start).map(({ next }) => next)];
}

function attributesOf(state: State): Production[] {
  return state.productions().filter(({ terminal }) => terminal === Terminal.Attribute);
}

/** The grammars, and the productions that lead from the document to its records. */
function findList(schema: Schema, root: string, strict: boolean) {
  const grammars = grammarsOf(schema.data, resolveOptions({ schema, strict }));
  const pack = grammars.document.productions().find(({ name }) => name?.local === root);
  if (pack === undefined) throw unsupported(`the schema has no global element ${quote(root)}`);
  return { grammars, pack, first: pack.start.productions()[0] };
}

/** Only strict grammars show the shape of a schema, without productions for all it excludes. */
function checkShape(schema: Schema, root: string): void {
  const { pack, first } = findList(schema, root, true);
  const isList =
    hasOnly(pack.start, Terminal.Element) &&
    hasOnly(first.next, Terminal.Element, Terminal.EndElement) &&
    first.next.element(first.name!.uri, first.name!.local)?.next === first.next;
  if (!isList) throw unsupported(`${quote(root)} must hold one element, from once to unbounded`);

  const attributes = attributesOf(first.start).map(({ terminal }) => terminal);
  if (attributes.length === 0) throw unsupported('a record must have an attribute');
  if (attributes.length > MAX_FIELDS)
    throw unsupported(`a record has over ${MAX_FIELDS} attributes`);
  recordStates(first.start).forEach((state, done) => {
    if (!hasOnly(state, ...attributes.slice(done), Terminal.EndElement)) {
      throw unsupported('a record must have optional, declared attributes and nothing else');
    }
  });
}

/** Reads the grammars of a schema whose element `root` is a list of flat records. */
export function deriveLayout(
  schema: Schema,
  root: string,
  schemaId: string,
  strict = true,
): PackLayout {
  checkShape(schema, root);
  const { grammars, pack, first } = findList(schema, root, strict);
  const [next, end] = first.next.productions();
  const fields = attributesOf(first.start).map((attribute) => fieldOf(grammars, attribute));
  const codesOf = (state: State): RecordState => ({
    width: state.width,
    fieldCodes: fields.map(({ label }) => state.attribute('', label)?.code ?? -1),
    endCode: state.shortest[Terminal.EndElement]!.code,
  });
  return {
    headers: {
      'bit-packed': header({ schema, strict, schemaId }),
      'byte-aligned': header({ schema, strict, schemaId, alignment: 'byte-aligned' }),
    },
    bareHeader: header({ schema, strict }),
    startPack: eventCode(grammars.document, pack),
    firstRecord: eventCode(pack.start, first),
    nextRecord: eventCode(first.next, next),
    endPack: eventCode(first.next, end),
    fields,
    states: recordStates(first.start).map(codesOf),
  };
}

export function deriveNonStrictLayout(
  schema: Schema,
  root: string,
  schemaId: string,
): NonStrictLayout {
  const layout = deriveLayout(schema, root, schemaId, false);
  const { grammars, first } = findList(schema, root, false);
  const { namespaces, byUri } = grammars.index.names;
  const { id, names } = byUri.get('')!;
  if (names.length !== layout.fields.length) {
    throw unsupported('every name in no namespace must be an attribute of the record');
  }
  const emptyUri = { code: id + 1, width: bitWidth(namespaces.length + 1) };
  const extensionCodes = recordStates(first.start).map((state) => {
    const wildcard = state.shortest[Terminal.AnyAttribute]!;
    const [code, width] = wildcard.tail!;
    return [eventCode(state, wildcard), { code, width }, emptyUri];
  });
  return { ...layout, extensionCodes };
}
