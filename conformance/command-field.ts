import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readJsonLines, sharedPath, type Suite } from './suite.js';

interface CommandCase {
  id: string;
  args: string[];
  text?: string;
  hex?: string;
  /** Texts by name, for an empty folder in which the case then runs. */
  files?: Record<string, string>;
  /** The arguments of a second command, which reads the first one's output and is judged. */
  then?: string[];
  includes?: string[];
  excludes?: string[];
  /** A word that standard error must contain, with status 1 and with status 0. */
  error?: string;
  warning?: string;
}

const BIN = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));

const SETS = ['checks', 'command', 'defaults', 'exchanges'];

/** Runs the built command, by default in the folder of the reference data. */
export function exi(args: string[], input: string | Uint8Array, cwd = sharedPath()) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], { cwd, input });
  return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
}

function check(line: CommandCase, folder?: string): void {
  const { args, text, hex = '', then, includes = [], excludes = [], error, warning } = line;
  const first = exi(args, text ?? Buffer.from(hex, 'hex'), folder);
  if (then) assert.equal(first.status, 0, `the first command fails: ${first.stderr}`);
  const { status, stdout, stderr } = then ? exi(then, first.bytes, folder) : first;
  assert.equal(status, error === undefined ? 0 : 1, `status ${status}: ${stderr}`);
  for (const part of includes) assert.ok(stdout.includes(part), `${part} is not in ${stdout}`);
  for (const part of excludes) assert.ok(!stdout.includes(part), `${part} is in ${stdout}`);
  const word = (error ?? warning)?.toLowerCase();
  if (word) assert.ok(stderr.toLowerCase().includes(word), `"${word}" is not in: ${stderr}`);
}

function checkAmongFiles(line: CommandCase, files: Record<string, string>): void {
  const folder = mkdtempSync(join(tmpdir(), 'exi-field-'));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    check(line, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Input as people have it, through the built command. */
export default {
  name: 'command-field',
  *cases() {
    for (const set of SETS) {
      for (const line of readJsonLines<CommandCase>(sharedPath('field', `${set}.jsonl`))) {
        const run = () => (line.files ? checkAmongFiles(line, line.files) : check(line));
        yield { id: `${set}/${line.id}`, group: set, run };
      }
    }
  },
} satisfies Suite;
