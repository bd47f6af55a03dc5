#!/usr/bin/env node
/** Takes the place of `exi.ts` in the built package. */

import { loadBundle } from './bundle.js';

void loadBundle(new URL('.', import.meta.url)).cli.main(process.argv.slice(2));
