import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { readJsonLines, sharedPath, type Suite } from './suite.js';

interface CommandCase {
  id: string;
  args: string[];
  text?: string;
  hex?: string;
  includes?: string[];
  /** A word that standard error must contain, with status 1 and with status 0. */
  error?: string;
  warning?: string;
}

const BIN = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));

/** Runs the built command in the folder of the reference data. */
export function exi(args: string[], input: string | Uint8Array) {
  const options = { cwd: sharedPath(), input, encoding: 'utf8' } as const;
  return spawnSync(process.execPath, [BIN, ...args], options);
}

function check({ args, text, hex = '', includes = [], error, warning }: CommandCase): void {
  const { status, stdout, stderr } = exi(args, text ?? Buffer.from(hex, 'hex'));
  assert.equal(status, error === undefined ? 0 : 1, `status ${status}: ${stderr}`);
  for (const part of includes) assert.ok(stdout.includes(part), `${part} is not in ${stdout}`);
  const word = (error ?? warning)?.toLowerCase();
  if (word) assert.ok(stderr.toLowerCase().includes(word), `"${word}" is not in: ${stderr}`);
}

/** Input as people paste it, through the built command. */
export default {
  name: 'command-field',
  *cases() {
    for (const line of readJsonLines<CommandCase>(sharedPath('field', 'command.jsonl'))) {
      yield { id: line.id, group: line.args[0], run: () => check(line) };
    }
  },
} satisfies Suite;
