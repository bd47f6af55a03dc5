import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { freePort } from './gateway-servers.js';
import { blocksOf, project, runCommands, runProgram } from './manual.js';

it.each(['constrained-links', 'device-schemas', 'sizes'])(
  'the examples of %s.md give what it shows',
  async (name) => {
    const page = readFileSync(project(`docs/${name}.md`), 'utf8');
    const ports = { 5683: await freePort() };
    expect(await runCommands(page, ports)).toBe(blocksOf(page, 'text').join(''));
    for (const program of blocksOf(page, 'js')) {
      expect(`// ${await runProgram(program)}`).toBe(/^\/\/ .*\n$/m.exec(program)[0]);
    }
  },
);

it("the README's way from a CSV file to firmware gives the firmware's readings", async () => {
  const sections = readFileSync(project('README.md'), 'utf8').split(/\n#+ /);
  const output = await runCommands(sections.find((text) => text.startsWith('From a CSV file')));
  const rows = output.trim().split('\n').slice(1);
  const expected = Array.from({ length: 120 }, (_, minute) => [
    `temperature,Cel,${1773475200 + 60 * minute},${(215 + (minute >> 2)) / 10}`,
    `humidity,%RH,${1773475200 + 60 * minute},${40 + (minute % 2)}`,
  ]);
  expect(rows.map((row) => row.replace(/,+\r?$/, ''))).toEqual(expected.flat());
});
