/** A codec in C: NAME.h with the types, NAME.c with the tables, and the coder that reads those. */

import { OptionError, quote } from '../../common/errors.js';
import type { Model } from '../model/model.js';
import type { GeneratedFile } from '../text.js';
import { generatedFiles, identifierProblem } from './c-text.js';
import { cmakeFiles } from './cmake.js';
import { foreignRoots } from './fragment-roots.js';
import { FIRST_FUNCTIONS } from './functions.js';
import { CODER_FILES } from './generated/coder-files.js';
import { headerText } from './header.js';
import { sampleDocuments } from './samples.js';
import { SourceFile } from './source.js';
import { Structs } from './structs.js';
import { vectorTexts } from './vectors.js';

interface COptions {
  /** The prefix of the C names, and the name of the files. */
  name: string;
  /** Also write NAME_vectors.h and NAME_vectors.c: for samples of the schema, or for these objects. */
  vectors?: boolean | readonly Record<string, unknown>[];
  /** Give every element a place for xsi:type. */
  xsiTypes?: boolean;
  /** False leaves out the code and the tables that pass over content without a member. */
  skipping?: boolean;
  /** Another schema under the same options, which the codec also writes fragments of. */
  fragmentModel?: Model;
  /** Gives further files for the codec's library, by their names. */
  companions?: (structs: Structs) => Record<string, string>;
}

const OWN_WORDS =
  `vector vectors H RECORDS_H VECTORS_H VECTOR_COUNT MAX_DEPTH MAX_SKIPPED_DEPTH STACK_SIZE
  MAX_SIZE MAX_ARENA`.split(/\s+/);

export function generateC(model: Model, options: COptions): GeneratedFile[] {
  const { name, vectors, xsiTypes = false, skipping = true, fragmentModel, companions } = options;
  const problem = /^exi(_|$)/i.test(name)
    ? `the name ${quote(name)} belongs to the coder's own files`
    : identifierProblem(name, { anyCase: true });
  if (problem) throw new OptionError('invalid-option', problem);
  const structs = new Structs(model, name, xsiTypes, [...FIRST_FUNCTIONS, ...OWN_WORDS]);
  const foreign = fragmentModel && foreignRoots(model, fragmentModel);
  const source = new SourceFile(structs, skipping, foreign);
  const library = {
    [`${name}.h`]: headerText(structs, source),
    [`${name}.c`]: source.text,
    ...companions?.(structs),
  };
  const own = generatedFiles('the schema or the flags', {
    ...library,
    ...(vectors && vectorTexts(structs, vectors === true ? sampleDocuments(structs) : vectors)),
  });
  const coder = CODER_FILES.map((file) => file.name);
  return [...own, ...cmakeFiles(name, Object.keys(library), coder), ...CODER_FILES];
}
