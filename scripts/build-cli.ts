/**
 * Bundles the command for a quick start. Node takes longer over each further file, over each
 * kilobyte that it parses, and over ES modules. So one CommonJS script holds what the usual
 * commands need, and the rest lies in parts that are loaded on demand.
 */

import * as fs from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import { rollup } from 'rollup';
import { licencesOf } from './licences.js';

const OUT = 'dist/bin';
const ENTRY = 'src/bin/exi.ts';
const USUAL_COMMANDS = /^src\/cli\/commands\/(?:encode|decode|convert|resolve|validate)\.ts$/;

/** The coder imports these, but only a compressed stream or a pattern uses them. */
const LAZY = ['pako', 'xspattern'];
/** Large or optional, and needed by one command or flag each. */
const NOT_BUNDLED = ['xmlbuilder2', 'lru-cache', 'mqtt', ...LAZY];

const lazyModule = (name: string) => `let loaded;
module.exports = new Proxy({}, { get: (_, key) => (loaded ??= require('${name}'))[key] });
`;

// esbuild splits code only as ES modules, and only as finely as it can. Rollup then regroups it.
const { metafile, outputFiles } = await build({
  entryPoints: [ENTRY],
  outdir: OUT,
  bundle: true,
  splitting: true,
  platform: 'node',
  target: 'node20',
  format: 'esm',
  external: NOT_BUNDLED,
  minify: true,
  lineLimit: 200,
  metafile: true,
  write: false,
});
const pieces = new Map(outputFiles.map(({ path, text }) => [path, text]));

const usual = new Set(
  Object.keys(metafile.outputs).filter((path) =>
    USUAL_COMMANDS.test(metafile.outputs[path].entryPoint ?? ''),
  ),
);
for (const path of usual) {
  for (const { path: other, kind, external } of metafile.outputs[path].imports) {
    if (kind === 'import-statement' && !external) usual.add(other);
  }
}

const bundle = await rollup({
  input: resolve(OUT, 'exi.js'),
  external: (id) => !/^[./]/.test(id) && !pieces.has(id),
  treeshake: false,
  plugins: [{ name: 'pieces', resolveId: (id) => resolve(OUT, id), load: (id) => pieces.get(id) }],
});
fs.rmSync(OUT, { recursive: true, force: true });
await bundle.write({
  dir: OUT,
  format: 'cjs',
  dynamicImportInCjs: false,
  generatedCode: 'es2015',
  externalLiveBindings: false,
  hoistTransitiveImports: false,
  // Copying this namespace would load all that it can offer, Node's streams included.
  interop: (id) => (id === 'node:fs' ? 'esModule' : 'default'),
  paths: Object.fromEntries(LAZY.map((name) => [name, `./${name}.js`])),
  chunkFileNames: ({ name }) => `${name.replace(/-[A-Z\d]{8}$/, '')}.js`,
  manualChunks: { usual: [...usual].map((path) => resolve(path)) },
});
fs.chmodSync(`${OUT}/exi.js`, 0o755);
for (const name of LAZY) fs.writeFileSync(`${OUT}/${name}.js`, lazyModule(name));
fs.writeFileSync(`${OUT}/package.json`, '{ "type": "commonjs" }\n');
fs.writeFileSync(`${OUT}/LICENSES.txt`, licencesOf(Object.keys(metafile.inputs)));
