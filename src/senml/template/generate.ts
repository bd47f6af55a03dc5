import { generatedFiles, identifierProblem, type Lines } from '../../codegen/c/c-text.js';
import type { GeneratedFile } from '../../codegen/text.js';
import { OptionError } from '../../common/errors.js';
import { resolveLimits } from '../../common/limits.js';
import { encode } from '../formats/exi/codec.js';
import type { PlainAlignment } from '../formats/exi/layout.js';
import type { ValidateOptions } from '../rules/validate.js';
import type { WarningOptions } from '../warnings.js';
import { checkPacks } from './check-packs.js';
import { FrameFunctions } from './frames.js';
import { renderHeader } from './header.js';
import { hasOneShape, renderPatch } from './patch.js';
import { planEncoder, type Plan } from './plan.js';
import { readTemplate } from './read-template.js';
import { renderVectors } from './samples.js';
import { SourceFile } from './source.js';
import { runTimeTableSize } from './table-size.js';
import type { Template } from './template.js';
import { packOf, type Values } from './values.js';

/** A header of ours with such a name would hide the standard one that it includes. */
const STANDARD_HEADERS = ['stdbool', 'stddef', 'stdint', 'inttypes', 'features'];

export interface GenerateOptions extends ValidateOptions, WarningOptions {
  /** The name of the files, and the prefix of all that the header declares. */
  name: string;
  alignment?: PlainAlignment;
  /** Also write values with their expected bytes. */
  vectors?: boolean;
}

/** The header and the source of a C99 encoder for the packs that a JSON template stands for. */
export function generateEncoder(
  input: string | Uint8Array,
  options: GenerateOptions,
): GeneratedFile[] {
  const template = readTemplate(input, resolveLimits(options.limits));
  checkPacks(template, options);
  return encoderFiles(template, options);
}

/** For any template, even one whose packs are invalid. */
export function encoderFiles(template: Template, options: GenerateOptions): GeneratedFile[] {
  const { name, alignment = 'bit-packed' } = options;
  const limits = resolveLimits(options.limits);
  const planWith = (tableSize: number) => planEncoder(template, { alignment, limits, tableSize });
  // A patched pack needs no table: a string that happens to be in it may still be spelt out.
  const patch =
    alignment === 'byte-aligned' && hasOneShape(template) && renderPatch(name, planWith(0));
  const expected = (values: Values) => encode(packOf(template, values), { alignment, limits });
  return renderEncoder(template, planWith(runTimeTableSize(template)), {
    ...options,
    patch,
    expected,
  });
}

interface RenderOptions extends Pick<GenerateOptions, 'name' | 'vectors'> {
  /** Further text for the header. */
  patch?: Lines;
  /** The bytes that the library gives for values. */
  expected(values: Values): Uint8Array;
}

export function renderEncoder(
  template: Template,
  plan: Plan,
  options: RenderOptions,
): GeneratedFile[] {
  const { name, vectors, patch, expected } = options;
  const problem = STANDARD_HEADERS.includes(name)
    ? `${name}.h is a header of the C library; choose another name`
    : identifierProblem(name);
  if (problem !== undefined) throw new OptionError('invalid-option', problem);
  const source = new SourceFile(name, template, plan);
  const frames = source.hasFrames ? new FrameFunctions(source) : undefined;
  return generatedFiles('the template', {
    [`${name}.h`]: renderHeader(name, template, plan, [...(frames?.declarations() ?? []), patch]),
    [`${name}.c`]: source.render(frames?.definitions() ?? []),
    ...(vectors && { [`${name}_vectors.h`]: renderVectors(name, template, expected) }),
  });
}
