import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildModel, headerOf } from '../src/codegen/model/build.js';
import type { Model, State } from '../src/codegen/model/model.js';
import { Contents } from '../src/codegen/typescript/contents.js';
import { code, type Source } from '../src/codegen/typescript/source.js';
import { bodySource, functionsSource } from '../src/codegen/typescript/straight.js';
import { withoutDocumentation } from '../src/exi/grammar/schema-data.js';
import type { Schema } from '../src/exi/schema.js';
import { compileSchema } from '../src/schema/compile.js';
import type { PackLayout } from '../src/senml/formats/exi/layout.js';
import { SENML_SCHEMA_ID } from '../src/senml/formats/exi/options.js';

const FOLDER = new URL('../src/senml/generated/', import.meta.url);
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

/** The straight functions that `exi codegen` writes, with records open to other labels. */
function codecModule(model: Model): Source {
  const [record] = packOf(model).element.type.elements;
  // SenML takes any safe integer where its schema has xs:int, and EXI codes both alike.
  for (const { value } of record.type.attributes) {
    const bounds = { min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };
    if (value.shape.kind === 'integer')
      Object.assign(value, { shape: { ...value.shape, ...bounds } });
  }
  const contents = new Contents(model, { language: 'ts', hasOpenRecords: true }, 'codec');
  const body = bodySource(contents, contents.roots('document', model.document));
  const writeRecord = contents.contentOf(record)!.write;
  const { startPack, firstRecord, nextRecord, endPack } = layoutOf(model);
  return code`import * as exi from '../formats/exi/runtime.js';

export const codec: exi.PackCodec = ${{ body, writeRecord, startPack, firstRecord, nextRecord, endPack }};

${functionsSource(contents)}`;
}

const schema = compile('schemas/senml.xsd');
const models = [true, false].flatMap((strict) =>
  ALIGNMENTS.map((alignment) =>
    buildModel({ schema, strict, alignment, schemaId: SENML_SCHEMA_ID }, ['sensml']),
  ),
);
const layout = layoutOf(models[0]);
rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER);
write('schema.ts', schemaModule(code`senmlSchemaData`, schema));
write(
  'draft-02-schema.ts',
  schemaModule(code`draft02SchemaData`, compile('schemas/senml-draft-02.xsd')),
);
for (const model of models) {
  const { strict, alignment } = model.settings;
  write(`${strict ? 'strict' : 'non-strict'}-${alignment}.ts`, codecModule(model));
}
write(
  'layout.ts',
  code`import type { PackLayout } from '../formats/exi/layout.js';

export const labels: readonly string[] = ${layout.fields.map(({ label }) => label)};
export const senmlLayout: PackLayout = ${layout};`,
);
