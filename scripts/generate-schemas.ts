/** Compiles the schemas that the package carries, so that using them needs no XSD compiler. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { withoutDocumentation } from '../src/exi/grammar/schema-data.js';
import { compileSchema } from '../src/schema/compile.js';

function generate(location: string, layer: string, name: string): void {
  const xsd = readFileSync(new URL(`../${location}`, import.meta.url));
  const { data } = compileSchema(xsd, undefined, { location });
  const folder = new URL(`../src/${layer}/generated/`, import.meta.url);
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    new URL(`${name}-schema.ts`, folder),
    `// Generated from ${location} by \`npm run generate\`.
import type { SchemaData } from '../../exi/grammar/schema-data.js';

export const ${name}SchemaData: SchemaData = ${JSON.stringify(withoutDocumentation(data))};
`,
  );
}

generate('schemas/exi-options.xsd', 'exi', 'options');
generate('schemas/exi4json.xsd', 'json', 'json');
