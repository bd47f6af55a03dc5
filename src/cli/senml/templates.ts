/** `--template`: frames of device schemas in place of SenML's own EXI. */

import { concatBytes } from '../../common/bytes.js';
import { ExiguousError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import { checkInputSize } from '../../common/text.js';
import { COOKIE } from '../../exi/header/format.js';
import type { Templates } from '../../senml/device/templates.js';
import type { DecodeOptions } from '../../senml/formats/exi/options.js';
import type { Pack } from '../../senml/record.js';
import { refuseFlags } from '../arguments.js';
import type { Flags, Invocation } from '../command.js';
import { EXI_FLAGS, SCHEMA_FLAGS } from '../exi-flags.js';
import type { Source } from '../io/input.js';

export const TEMPLATE_FLAG = {
  template: {
    value: 'FILE|DIR',
    multiple: true,
    help: 'frames of the device schema of this template, or of those in a folder',
  },
} as const satisfies Flags;

export const TEMPLATE_HINT = 'for the frame of a device schema, add --template FILE';

/** A device schema fixes all options, but for whether the header names it. */
const OTHER_CODINGS = Object.keys({ ...SCHEMA_FLAGS, ...EXI_FLAGS }).filter(
  (name) => !['strict', 'include-options', 'no-include-options'].includes(name),
);

/** The schema compiler is loaded only if there is a template. */
export async function openTemplates({
  flags,
  limits,
}: Invocation<typeof TEMPLATE_FLAG>): Promise<Templates | undefined> {
  if (!flags.template) return undefined;
  refuseFlags(flags, [...OTHER_CODINGS, 'compact'], 'cannot be used with --template');
  const { readTemplateFiles } = await import('../../node/template-files.js');
  const { Templates } = await import('../../senml/device/templates.js');
  return new Templates(readTemplateFiles(flags.template, limits), { limits });
}

/** Whether a message that starts so is EXI, and does not name SenML's own schema. */
export function isFrame(head: Uint8Array, templates: Templates): boolean {
  if (![0x80, 0xa0, COOKIE[0]].includes(head[0])) return false;
  try {
    return templates.schemaOf(head) !== undefined;
  } catch (error) {
    // Decoding meets the same fault, and reports it.
    if (error instanceof ExiguousError) return true;
    throw error;
  }
}

/** If other messages may follow the frame, it is read as soon as its last byte has come. */
export async function readFrame(
  { chunks, endAt }: Source,
  templates: Templates,
  options: DecodeOptions,
): Promise<Pack> {
  const held: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    checkInputSize((length += chunk.length), resolveLimits(options.limits));
    if (!endAt) continue;
    try {
      const ending = { trailingBytes: 'ignore', onEnd: endAt } as const;
      return templates.decode(concatBytes(held), { ...options, ...ending });
    } catch (error) {
      if (!(error instanceof ExiguousError) || error.code !== 'truncated') throw error;
    }
  }
  return templates.decode(concatBytes(held), options);
}
