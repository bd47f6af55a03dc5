import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const BIN = fileURLToPath(new URL('../../dist/bin/exi.js', import.meta.url));

const argsOf = (line) => [BIN, ...(Array.isArray(line) ? line : line.split(' ').filter(Boolean))];

/** Runs the built command to its end. */
export function exi(line, input = '', options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, argsOf(line), {
    input,
    ...options,
  });
  return { status, bytes: stdout, out: stdout?.toString(), err: stderr.toString() };
}

export function start(line, options = {}) {
  const child = spawn(process.execPath, argsOf(line), options);
  child.stdin.on('error', () => {});
  onTestFinished(() => void child.kill());
  return child;
}

/** A folder that holds `files` until the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'exi é '));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
