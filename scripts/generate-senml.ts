import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { code, type Source } from '../src/codegen/typescript/source.js';
import type { Schema } from '../src/exi/schema.js';
import { compileSchema } from '../src/schema/compile.js';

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
