/**
 * Bundles the command as one CommonJS script. Loading its modules one by one takes several times
 * as long as Node needs to start, and Node's loader of ES modules alone adds a third.
 */

import * as fs from 'node:fs';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';

const OUT = 'dist/bin';

/** Large, and needed by one command or flag each. */
const LOADED_ON_DEMAND = ['xmlbuilder2', 'coap', 'coap-packet', 'lru-cache', 'mqtt'];

fs.rmSync(OUT, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ['src/bin/exi.ts'],
  outfile: `${OUT}/exi.js`,
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: LOADED_ON_DEMAND,
  banner: { js: `'use strict';const moduleUrl=require('node:url').pathToFileURL(__filename);` },
  define: { 'import.meta.url': 'moduleUrl.href' },
  supported: { 'dynamic-import': false },
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
});
fs.chmodSync(`${OUT}/exi.js`, 0o755);
fs.writeFileSync(`${OUT}/package.json`, '{ "type": "commonjs" }\n');
fs.writeFileSync(`${OUT}/LICENSES.txt`, licencesOf(Object.keys(metafile.inputs)));
