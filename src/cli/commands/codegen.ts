import { parse } from 'node:path';
import { generateC } from '../../senml/template/generate.js';
import { identifierProblem, toIdentifier } from '../../senml/template/identifiers.js';
import { defineCommand } from '../command.js';
import { UsageError } from '../failure.js';
import { writeFiles } from '../io/destination.js';
import { collect, readChunks, within } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';

export default defineCommand({
  operand: 'TEMPLATE',
  details: `TEMPLATE is a SenML pack in JSON, with the values that vary marked:
  [{"n": {"$field": "id", "prefix": "urn:dev:ow:", "length": 16},
    "v": {"$field": "tenths", "type": "int16", "decimals": 1, "min": 0, "max": 550}},
   {"$repeat": "doors", "max": 4, "records": [{"n": "door", "vb": {"$field": "open"}}]}]
The header of a byte-aligned pack without repeats also has a constant array to patch.`,
  flags: {
    output: { short: 'o', value: 'DIR', help: 'write NAME.c and NAME.h into this folder' },
    name: { value: 'NAME', help: "the prefix of the C names; by default the template's name" },
    alignment: {
      value: 'NAME',
      choices: ['bit-packed', 'byte-aligned'],
      help: 'how values are laid out',
    },
  },
  examples: [
    'exi codegen sensor.json -o src',
    'exi codegen sensor.json -o src --alignment byte-aligned',
  ],
  async run({ flags: { output, alignment, ...flags }, file = '-', limits }) {
    if (output === undefined) throw new UsageError('-o DIR is missing');
    const name = flags.name ?? defaultName(file);
    const input = await within(file, () => collect(readChunks(file), limits));
    const files = await within(file, () =>
      generateC(input, { name, alignment, limits, onWarning: createWarner() }),
    );
    writeFiles(
      output,
      files.map(({ name, text }) => [name, text]),
    );
    say(`Wrote ${files.map(({ name }) => name).join(' and ')} to ${output}`);
  },
});

function defaultName(file: string): string {
  const name = toIdentifier(parse(file).name);
  return identifierProblem(name) === undefined ? name : 'sensor';
}
