import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { withoutDocumentation } from '../src/exi/grammar/schema-data.js';
import { compileSchema } from '../src/schema/compile.js';

const location = 'schemas/exi-options.xsd';
const xsd = readFileSync(new URL(`../${location}`, import.meta.url));
const { data } = compileSchema(xsd, undefined, { location });

const folder = new URL('../src/exi/generated/', import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL('options-schema.ts', folder),
  `// Generated from ${location} by \`npm run generate\`.
import type { SchemaData } from '../grammar/schema-data.js';

export const optionsSchemaData: SchemaData = ${JSON.stringify(withoutDocumentation(data))};
`,
);
