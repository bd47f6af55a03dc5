import { OptionError } from '../../common/errors.js';
import { resolveLimits, type LimitOptions } from '../../common/limits.js';
import type { PlainAlignment } from '../formats/exi/layout.js';
import type { WarningOptions } from '../record.js';
import { validate } from '../rules/validate.js';
import { identifierProblem } from './identifiers.js';
import { renderPatch } from './patch.js';
import { planEncoder } from './plan.js';
import { readTemplate } from './read-template.js';
import { renderHeader } from './render-header.js';
import { renderSource } from './render-source.js';
import { samplePack } from './sample-pack.js';
import { maxSize } from './sizes.js';
import { runTimeTableSize } from './string-table.js';
import { repeatsOf } from './template.js';

/** A header of ours with such a name would hide the standard one that it includes. */
const STANDARD_HEADERS = ['stdbool', 'stddef', 'stdint', 'inttypes', 'features'];

export interface GenerateOptions extends LimitOptions, WarningOptions {
  /** The name of the files, and the prefix of all that the header declares. */
  name: string;
  alignment?: PlainAlignment;
}

export interface GeneratedFile {
  name: string;
  text: string;
}

/** The header and the source of a C99 encoder for the packs that a JSON template stands for. */
export function generateC(input: string | Uint8Array, options: GenerateOptions): GeneratedFile[] {
  const { name, alignment = 'bit-packed', onWarning } = options;
  const problem = STANDARD_HEADERS.includes(name)
    ? `${name}.h is a header of the C library; choose another name`
    : identifierProblem(name);
  if (problem !== undefined) throw new OptionError('invalid-option', problem);
  const limits = resolveLimits(options.limits);
  const template = readTemplate(input, limits);
  for (const found of validate(samplePack(template), { limits })) {
    onWarning?.({ ...found, severity: 'warning' });
  }

  const plan = planEncoder(template, { alignment, limits, tableSize: runTimeTableSize(template) });
  // A patched pack needs no table: a string that happens to be in it may still be spelt out.
  const patch =
    plan.byteAligned && repeatsOf(template).length === 0
      ? renderPatch(name, planEncoder(template, { alignment, limits, tableSize: 0 }))
      : undefined;
  return [
    { name: `${name}.h`, text: renderHeader(name, template, maxSize(plan), patch) },
    { name: `${name}.c`, text: renderSource(name, template, plan) },
  ];
}
