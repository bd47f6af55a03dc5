/** Embeds the C coder, so that the generator needs no file system. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const source = new URL('../c/', import.meta.url);
const files = readdirSync(source)
  .filter((name) => /\.[ch]$/.test(name))
  .sort()
  .map((name) => ({ name, text: readFileSync(new URL(name, source), 'utf8') }));

const folder = new URL('../src/codegen/c/generated/', import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(
  new URL('coder-files.ts', folder),
  `// Generated from c/ by \`npm run generate\`.
export const CODER_FILES = ${JSON.stringify(files, undefined, 2)};
`,
);
