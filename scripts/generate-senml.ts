import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { deriveLayout, deriveNonStrictLayout } from '../src/codegen/typescript/derive-layout.js';
import { readerSource } from '../src/codegen/typescript/reader-source.js';
import { code, type Source } from '../src/codegen/typescript/source.js';
import { writerSource } from '../src/codegen/typescript/writer-source.js';
import type { Schema } from '../src/exi/schema.js';
import { compileSchema } from '../src/schema/compile.js';
import { SENML_SCHEMA_ID } from '../src/senml/formats/exi/options.js';

/** The frequent labels are those of an ordinary reading. */
const CODEC_OPTIONS = { root: '../..', frequentLabels: ['n', 't', 'u', 'v'] };
const FOLDER = new URL('../src/senml/generated/', import.meta.url);

function compile(location: string): Schema {
  const xsd = readFileSync(new URL(`../${location}`, import.meta.url));
  return compileSchema(xsd, undefined, { location });
}

function write(name: string, source: Source): void {
  const notice = '// Generated from schemas/ by `npm run generate`.\n';
  writeFileSync(new URL(name, FOLDER), notice + source.text);
}

function schemaModule(name: Source, { data }: Schema): Source {
  return code`import type { SchemaData } from '../../exi/grammar/schema-data.js';

export const ${name}: SchemaData = ${data};
`;
}

const schema = compile('schemas/senml.xsd');
mkdirSync(FOLDER, { recursive: true });
write('schema.ts', schemaModule(code`senmlSchemaData`, schema));
write(
  'draft-02-schema.ts',
  schemaModule(code`draft02SchemaData`, compile('schemas/senml-draft-02.xsd')),
);

const layout = deriveLayout(schema, 'sensml', SENML_SCHEMA_ID);
write('write-pack.ts', writerSource(layout, CODEC_OPTIONS));
write('read-pack.ts', readerSource(layout, CODEC_OPTIONS));
// The labels and headers also stand alone, so that a bundle of the codec can leave the rest out.
write(
  'layout.ts',
  code`import type { HeaderBits, NonStrictLayout, PackLayout } from '../formats/exi/layout.js';

export const labels: readonly string[] = ${layout.fields.map(({ label }) => label)};
export const strictHeaders: PackLayout['headers'] = ${layout.headers};
export const bareHeader: HeaderBits = ${layout.bareHeader};
export const senmlLayout: PackLayout = ${layout};
export const nonStrictLayout: NonStrictLayout = ${deriveNonStrictLayout(schema, 'sensml', SENML_SCHEMA_ID)};
`,
);
