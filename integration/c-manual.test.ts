/** Runs the programs of the C pages as they are printed. */
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { HERE } from './c-codec/build.js';
import { newProject } from './c-codec/cases.js';

const ROOT = join(HERE, '../..');
const EXAMPLE = /as `(\w+\.c)`[^]*?```c\n([^]*?)```\s*```sh\n([^]*?)```\s*```text\n([^]*?)```/g;

it.each([
  ['c.md', 2],
  ['c-senml.md', 1],
])('%s prints what it says', async (page, count) => {
  const project = newProject();
  for (const folder of ['examples', 'schemas'])
    symlinkSync(join(ROOT, folder), join(project.folder, folder));
  const examples = [...readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(EXAMPLE)];
  expect(examples).toHaveLength(count);
  for (const [, file, source, commands, output] of examples) {
    project.write(file, source);
    const script = `exi() { node "$0/dist/bin/exi.js" "$@"; }\n${commands}`;
    expect((await project.run(['sh', '-ec', script, ROOT])).stdout).toBe(output);
  }
});
