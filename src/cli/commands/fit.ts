import { sum } from '../../common/collections.js';
import { counted } from '../../common/errors.js';
import { DEVICE_FRAME, MEDIA_TYPES } from '../../senml/formats/media-types.js';
import { SIZED_FORMATS } from '../../senml/record.js';
import { fit } from '../../senml/size/fit.js';
import { integerFlag, numberFlag, refuseFlags } from '../arguments.js';
import { defineCommand } from '../command.js';
import { PLAIN_ALIGNMENT } from '../exi-flags.js';
import { UsageError } from '../failure.js';
import { writeFrameFiles } from '../io/frame-files.js';
import { inFile } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';
import { withOutput } from '../io/output.js';
import { PACK_FLAGS, readPack } from '../senml/read.js';
import { openTemplates, TEMPLATE_FLAG } from '../senml/templates.js';

export default defineCommand({
  operand: '[FILE]',
  details:
    'Each frame is a whole, compacted pack. Frames are written as lines of hex, or with -o DIR\n' +
    'as numbered files, which replace the frame files of an earlier run in that folder.',
  flags: {
    'max-bytes': { value: 'N', help: 'the most bytes in one frame (required)' },
    reorder: { help: 'regroup records where that saves frames' },
    'max-wait': { value: 'SECONDS', help: 'the most time between the readings of one frame' },
    'by-device': { help: 'keep each device in frames of its own' },
    to: {
      value: 'FORMAT',
      choices: SIZED_FORMATS,
      help: 'the format of the frames (default exi)',
    },
    alignment: { ...PLAIN_ALIGNMENT, help: 'the EXI alignment (default bit-packed)' },
    ...TEMPLATE_FLAG,
    'no-include-options': { help: "with --template, leave the template's id out of the frames" },
    output: { short: 'o', value: 'DIR', help: 'write a numbered file for each frame into DIR' },
    hex: { help: 'with -o, write one file of hex lines instead' },
    ...PACK_FLAGS,
  },
  examples: [
    'exi fit readings.senml --max-bytes 80 --reorder',
    'exi fit readings.senml --max-bytes 80 --to cbor -o frames',
    'exi fit readings.csv --max-bytes 51 --template room.json',
  ],
  async run(invocation) {
    const { flags, file, limits } = invocation;
    const { to: format = 'exi', alignment, reorder, profile, output } = flags;
    const maxBytes = integerFlag('max-bytes', flags['max-bytes'], 1);
    if (maxBytes === undefined) throw new UsageError('--max-bytes N is missing');
    if (format !== 'exi') refuseFlags(flags, ['alignment', 'template'], 'applies only to EXI');
    if (!flags.template) refuseFlags(flags, ['no-include-options'], 'needs --template');

    const maxWait = numberFlag('max-wait', flags['max-wait']);
    if (maxWait! < 0) throw new UsageError('--max-wait must be 0 or more');
    const bounds = { maxBytes, maxWait, byDevice: flags['by-device'] };

    const templates = await openTemplates(invocation);
    const includeOptions = !flags['no-include-options'];
    const onWarning = createWarner();
    const pack = await readPack(invocation, onWarning);
    const options = { ...bounds, format, alignment, reorder, profile, limits, onWarning };
    const frames = await inFile(file, () =>
      templates
        ? templates.fit(pack, { ...bounds, includeOptions, profile, limits })
        : fit(pack, options),
    );

    if (output && output !== '-' && !flags.hex) {
      const type = templates
        ? DEVICE_FRAME
        : MEDIA_TYPES.find((type) => type.format === format && !type.stream);
      await writeFrameFiles(output, frames, type?.extension ?? '');
    } else {
      await withOutput({ output, hex: true }, (out) => {
        for (const frame of frames) out.endStream(frame);
      });
    }
    const total = sum(frames.map(({ length }) => length));
    say(`${counted(frames.length, 'frame')}, ${total} bytes in all`);
  },
});
