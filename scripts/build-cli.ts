/**
 * Bundles the command and saves V8's compiled code for it. Loading and compiling its modules one
 * by one takes several times as long as Node needs to start.
 */

import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { CACHE_FILE, loadBundle, SCRIPT_FILE } from '../src/bin/bundle.js';
import { licencesOf } from './licences.js';

const OUT = 'dist/bin';
const COMMON: BuildOptions = { bundle: true, platform: 'node', target: 'node20' };

/** Large, and needed by one command or flag each. */
const LOADED_ON_DEMAND = ['xmlbuilder2', 'coap', 'coap-packet', 'lru-cache'];

/** V8 compiles a function when it first runs, so the usual jobs run before the code is saved. */
async function compiledCode(): Promise<Uint8Array> {
  const { cli, script } = loadBundle(new URL(`../${OUT}/`, import.meta.url));
  const scratch = fs.mkdtempSync(join(tmpdir(), 'exi-'));
  const file = join(scratch, 'pack');
  fs.writeFileSync(file, '[{"bn":"room/","n":"air","u":"Cel","t":-5,"v":23.1}]');
  for (const command of ['encode', 'decode', 'resolve'])
    await cli.main([command, file, '-o', file]);
  fs.rmSync(scratch, { recursive: true });
  return script.createCachedData();
}

fs.rmSync(OUT, { recursive: true, force: true });
const { metafile } = await build({
  ...COMMON,
  entryPoints: ['src/cli/main.ts'],
  outfile: `${OUT}/${SCRIPT_FILE}`,
  format: 'cjs',
  external: LOADED_ON_DEMAND,
  define: { 'import.meta.url': 'moduleUrl' },
  supported: { 'dynamic-import': false },
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
});
await build({
  ...COMMON,
  entryPoints: ['src/bin/exi-bundled.ts'],
  outfile: `${OUT}/exi.js`,
  format: 'esm',
});
fs.chmodSync(`${OUT}/exi.js`, 0o755);
fs.writeFileSync(`${OUT}/LICENSES.txt`, licencesOf(Object.keys(metafile.inputs)));
fs.writeFileSync(`${OUT}/${CACHE_FILE}`, await compiledCode());
