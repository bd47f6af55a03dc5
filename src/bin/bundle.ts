/** The command as one script, with V8's compiled code for it. `scripts/build-cli.ts` writes both. */

import type * as Fs from 'node:fs';
import { createRequire } from 'node:module';
import type * as Vm from 'node:vm';
import type * as Cli from '../cli/main.js';

export const SCRIPT_FILE = 'cli.cjs';
export const CACHE_FILE = 'cli.cache';

/** `folder` holds the files. V8 ignores a cache that another version wrote, and compiles afresh. */
export function loadBundle(folder: URL): { cli: typeof Cli; script: Vm.Script } {
  const url = new URL(SCRIPT_FILE, folder);
  const cache = new URL(CACHE_FILE, folder);
  // Importing these two would load all that they can offer, Node's streams included.
  const require = createRequire(url);
  const { existsSync, readFileSync } = require('node:fs') as typeof Fs;
  const { Script } = require('node:vm') as typeof Vm;
  const source = `(function (module, require, moduleUrl) {${readFileSync(url, 'utf8')}\n})`;
  const cachedData = existsSync(cache) ? readFileSync(cache) : undefined;
  const script = new Script(source, { filename: url.href, cachedData });
  const module = { exports: {} as typeof Cli };
  script.runInThisContext()(module, require, url.href);
  return { cli: module.exports, script };
}
