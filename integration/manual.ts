/** Runs the examples of the manual as a reader would. */
import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { folderWith } from '../test/cli/run.js';

export const project = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const blocksOf = (text, language) =>
  Array.from(
    text.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, 'gs')),
    (match) => match[1],
  );

/** The output of all the `sh` blocks. `ports` has a free port for each that they name. */
export async function runCommands(text, ports = {}) {
  const cwd = folderWith({ log: '' });
  symlinkSync(project('examples'), join(cwd, 'examples'));
  symlinkSync(project('dist/bin/exi.js'), join(cwd, 'exi'));
  const script = blocksOf(text, 'sh')
    .join('')
    .replace(/\b\d{4}\b/g, (port) => ports[port] ?? port)
    .replace(
      /& +# wait for.*/g,
      '2> log &\nuntil grep -q Listening log; do sleep 0.1; done; : > log',
    );
  const options = { cwd, env: { PATH: `${cwd}:${process.env.PATH}` }, timeout: 120_000 };
  const prelude = "trap 'kill $(jobs -p) 2> /dev/null || :' EXIT\n";
  return (await promisify(execFile)('bash', ['-ec', prelude + script], options)).stdout;
}

export async function runProgram(source) {
  const args = ['--input-type=module', '-e', source];
  return (await promisify(execFile)(process.execPath, args, { cwd: project('') })).stdout;
}
