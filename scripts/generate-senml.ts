import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildModel, headerOf } from '../src/codegen/model/build.js';
import type { Model, State } from '../src/codegen/model/model.js';
import { definitionsSource, headers } from '../src/codegen/typescript/definitions.js';
import { code, type Source } from '../src/codegen/typescript/source.js';
import { wholeListSource } from '../src/codegen/typescript/whole-list.js';
import { withoutDocumentation } from '../src/exi/grammar/schema-data.js';
import type { Schema } from '../src/exi/schema.js';
import { compileSchema } from '../src/schema/compile.js';
import type { PackLayout } from '../src/senml/formats/exi/layout.js';
import { SENML_SCHEMA_ID } from '../src/senml/formats/exi/options.js';

const FOLDER = new URL('../src/senml/generated/', import.meta.url);
/** Those of an ordinary reading. The non-strict codec borrows their functions. */
const FREQUENT_LABELS = ['n', 't', 'u', 'v'];
/** Those of RFC 9193, which the schema lacks. */
const CONTENT_FORMAT_LABELS = ['bct', 'ct'];
const ALIGNMENTS = ['bit-packed', 'byte-aligned'] as const;
const DATATYPES = {
  string: 'string',
  float: 'double',
  integer: 'integer',
  boolean: 'boolean',
} as const;

function compile(location: string): Schema {
  const xsd = readFileSync(new URL(`../${location}`, import.meta.url));
  return compileSchema(xsd, undefined, { location });
}

function write(name: string, source: Source): void {
  const notice = '// Generated from schemas/ by `npm run generate`.\n';
  writeFileSync(new URL(name, FOLDER), `${notice}${source.text}\n`);
}

function schemaModule(name: Source, { data }: Schema): Source {
  return code`import type { SchemaData } from '../../exi/grammar/schema-data.js';

export const ${name}: SchemaData = ${withoutDocumentation(data)};`;
}

/** What `exi codegen` writes, less its types and exports. Only the header tells the alignments apart. */
function codecModule(model: Model): Source {
  return code`import { POWERS_OF_TEN } from '../../exi/datatype/double.js';
import type { ValueTableReader } from '../../exi/tables/value-table-reader.js';
import type { MappedValueWriter } from '../../exi/tables/value-table-writer.js';
import type { HeaderDefinition } from '../../runtime/definition.js';
import * as exi from '../../runtime/index.js';
import type { CodeReader } from '../../runtime/reader.js';
import type { CodeWriter } from '../../runtime/writer.js';

${definitionsSource(model, 'ts', model.settings.strict ? FREQUENT_LABELS : [])}

export { schema };
export const headers: HeaderDefinition[][] = ${ALIGNMENTS.map((alignment) => headers({ ...model.options, alignment }))};`;
}

function packOf({ document }: Model) {
  return document.elements.find(({ element }) => element.key === 'sensml')!;
}

/** The same codes as a flat table, for templates. */
function layoutOf(model: Model): PackLayout {
  const { options, document } = model;
  const { code, element: root } = packOf(model);
  const [record] = root.type.elements;
  const { attributes, states } = record.type;
  const first = root.type.states[root.start];
  const later = root.type.states[first.productions[0].next];
  const codeOf = ({ productions, width }: State, wanted: unknown) => ({
    code: productions.findIndex(({ field, event }) => (field ?? event) === wanted),
    width,
  });
  const start = states[record.start];
  const after = attributes.map(
    (field) => states[start.productions[codeOf(start, field).code].next],
  );
  const [packed, aligned] = ALIGNMENTS.map((alignment) => headerOf({ ...options, alignment }));
  return {
    headers: { 'bit-packed': packed, 'byte-aligned': aligned },
    startPack: { code, width: document.width },
    firstRecord: codeOf(first, record),
    nextRecord: codeOf(later, record),
    endPack: codeOf(later, 'end'),
    fields: attributes.map(({ key, value }) => ({
      label: key,
      datatype: DATATYPES[value.shape.kind as keyof typeof DATATYPES],
    })),
    states: [start, ...after].map((state) => ({
      width: state.width,
      fieldCodes: attributes.map((field) => codeOf(state, field).code),
      endCode: codeOf(state, 'end').code,
    })),
  };
}

function wholePackModule(model: Model, extras: string[]): Source {
  const layout = layoutOf(model);
  return code`import type { BitReader } from '../../exi/channel/bit-reader.js';
import type { BitWriter } from '../../exi/channel/bit-writer.js';
import { POWERS_OF_TEN, readDouble, writeDouble } from '../../exi/datatype/double.js';
import type { ValueTableReader } from '../../exi/tables/value-table-reader.js';
import type { MappedValueWriter } from '../../exi/tables/value-table-writer.js';

${wholeListSource({
  model,
  extras,
  start: [layout.startPack, layout.firstRecord],
  next: layout.nextRecord,
  end: layout.endPack,
  record: packOf(model).element.type.elements[0].type,
  frequent: FREQUENT_LABELS,
})}`;
}

const schema = compile('schemas/senml.xsd');
const [strict, nonStrict] = [true, false].map((strict) =>
  buildModel({ schema, strict, schemaId: SENML_SCHEMA_ID }),
);
const layout = layoutOf(strict);
rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER);
write('schema.ts', schemaModule(code`senmlSchemaData`, schema));
write(
  'draft-02-schema.ts',
  schemaModule(code`draft02SchemaData`, compile('schemas/senml-draft-02.xsd')),
);
write('strict-codec.ts', codecModule(strict));
write('strict-pack.ts', wholePackModule(strict, []));
write('content-format-pack.ts', wholePackModule(nonStrict, CONTENT_FORMAT_LABELS));
write('non-strict-codec.ts', codecModule(nonStrict));
write(
  'layout.ts',
  code`import type { PackLayout } from '../formats/exi/layout.js';

export const labels: readonly string[] = ${layout.fields.map(({ label }) => label)};
export const senmlLayout: PackLayout = ${layout};`,
);
