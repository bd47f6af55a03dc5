#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { main } from '../cli/main.js';

main(process.argv.slice(2), () => {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
});
