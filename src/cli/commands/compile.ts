import { defineCommand } from '../command.js';
import { IMPORT_FLAG } from '../exi-flags.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { openSchema } from '../xml/options.js';

export default defineCommand({
  operand: 'XSD',
  details: 'The result is one JSON file that holds all the imports, and loads without compiling.',
  flags: { ...OUTPUT_FLAG, ...IMPORT_FLAG },
  examples: ['exi compile order.xsd -o order.json'],
  run: ({ flags, file = '', limits }) =>
    withOutput(flags, async (output) => {
      const schema = await openSchema(file, flags.import, limits);
      output.text(`${JSON.stringify(schema)}\n`);
    }),
});
