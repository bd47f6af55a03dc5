import { counted, quote } from '../../common/errors.js';
import { learnTemplate, type LearntTemplate } from '../../senml/device/learn.js';
import { defineCommand } from '../command.js';
import { inFile } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { PACK_FLAGS, readPack } from '../senml/read.js';

function summary({ id, baseName, fields, readings, rounds, bytes }: LearntTemplate): string[] {
  const width = Math.max(...fields.map(({ name }) => name.length));
  const perReading = (bytes.sample / readings).toFixed(2);
  const lines = [
    `Found ${counted(readings, 'reading')} in ${counted(rounds, 'round')}, with these fields:`,
    ...fields.map(({ name, description }) => `  ${name.padEnd(width)}  ${description}`),
    `Under its device schema "${id}", the sample takes ${perReading} bytes a reading.`,
    `A frame with one round takes ${bytes.firstRound} bytes.`,
  ];
  const ownName = `The template holds the device's name, ${quote(baseName)}. For firmware that runs on several devices, add --no-device-name, and let the gateway's --name-prefix give each its own.`;
  return baseName ? [...lines, ownName] : lines;
}

export default defineCommand({
  operand: '[SAMPLE]',
  details: `SAMPLE has the readings of one device, as SenML in any format or as a table.
The template is JSON that you can edit, for "exi codegen" and for --template.
Its ranges are those of the C types, so readings far outside the sample are still sent.`,
  flags: {
    ...OUTPUT_FLAG,
    'no-device-name': {
      help: "leave the device's name out of the template, for the gateway to add",
    },
    ...PACK_FLAGS,
  },
  examples: [
    'exi template readings.csv -o room.json',
    'exi template mote.senml --no-device-name -o mote.json',
  ],
  async run(invocation) {
    const { flags, file, limits } = invocation;
    const onWarning = createWarner();
    const pack = await readPack(invocation, onWarning);
    const deviceName = !flags['no-device-name'];
    const options = { deviceName, profile: flags.profile, limits, onWarning };
    const learnt = await inFile(file, () => learnTemplate(pack, options));
    await withOutput(flags, (output) => output.text(learnt.json));
    summary(learnt).forEach(say);
  },
});
