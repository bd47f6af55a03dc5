/** Builds the inspector page into one file. */

import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { licencesOf } from './licences.js';

const OUT = 'dist/inspector.html';
const FIRST_SHOWN = 'current-history.json';
const EXAMPLES = {
  'single-data-point.json': 'One reading',
  'voltage-and-current.json': 'Two readings',
  'current-history.json': 'History',
  'multiple-measurements.json': 'Moving',
  'multiple-measurements-resolved.json': 'Resolved',
  'multiple-data-types.json': 'Data types',
  'collection-of-resources.json': 'Collection',
  'actuator-thermostat.json': 'Thermostat',
  'actuator-lights-on.json': 'Lights on',
  'actuator-lights-off.json': 'Lights off',
  'bit-packed.hex': 'Bit-packed hex',
  'byte-aligned.hex': 'Byte-aligned hex',
};

const read = (path: string) => readFileSync(path, 'utf8');
const inputs: string[] = [];

/** The script, then the style sheet if there is one. */
async function bundle(entry: string, define: BuildOptions['define'] = {}): Promise<string[]> {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    outdir: 'out',
    write: false,
    bundle: true,
    minify: true,
    metafile: true,
    target: 'es2022',
    legalComments: 'none',
    logLevel: 'warning',
    define,
  });
  inputs.push(...Object.keys(metafile.inputs));
  return outputFiles.map(({ text }) => text);
}

function licenceComment(): string {
  const examples = 'The examples are from RFC 8428. Copyright (c) 2018 IETF Trust and the authors.';
  const notices = [read('LICENSE'), licencesOf(inputs), examples].join('\n\n');
  return `<!--\n${notices.replace(/-{2,}/g, '-')}\n-->\n`;
}

function hashOf(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

const examples = Object.entries(EXAMPLES).map(([file, label]) => ({
  label,
  text: read(`examples/rfc8428/${file}`),
  isFirstShown: file === FIRST_SHOWN,
}));
const [worker] = await bundle('web/worker/main.ts');
const [code, style] = await bundle('web/main.ts', {
  WORKER_SOURCE: JSON.stringify(worker),
  EXAMPLES: JSON.stringify(examples),
});
// Within a script element, "<!--" changes how HTML looks for the end tag. It occurs only in strings.
const script = code.replaceAll('<!--', '\\x3c!--');
const policy = [
  "default-src 'none'",
  `script-src ${hashOf(script)}`,
  `style-src ${hashOf(style)}`,
  'worker-src blob:',
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
].join('; ');
const parts: Record<string, string> = {
  policy: `<meta http-equiv="Content-Security-Policy" content="${policy}" />`,
  style: `<style>${style}</style>`,
  script: `<script>${script}</script>`,
};
const page = read('web/index.html').replace(/<!-- (\w+) -->/g, (_, name: string) => parts[name]);
mkdirSync(dirname(OUT), { recursive: true });
writeFileSync(OUT, page + licenceComment());
