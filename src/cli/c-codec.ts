/** What `exi codegen --schema --lang c` does beyond the other languages. */

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CMAKE_BANNER, CMAKE_LISTS } from '../codegen/c/cmake.js';
import type { Model } from '../codegen/model/model.js';
import type { GeneratedFile } from '../codegen/text.js';
import type { Invocation } from './command.js';
import type { IMPORT_FLAG } from './exi-flags.js';
import { inFile, statsOf } from './io/input.js';
import { say } from './io/messages.js';

export const C_FLAGS = {
  'xsi-types': { help: 'in C, give every element a member for xsi:type' },
  'no-skipping': { help: 'in C, refuse content that has no member, and save flash' },
  'fragment-schema': { value: 'FILE', help: 'in C, also write fragments under this schema' },
} as const;

type Flags = typeof C_FLAGS &
  typeof IMPORT_FLAG & { vectors: { help: string }; output: { value: string; help: string } };

export async function cCodecFiles(
  model: Model,
  name: string,
  { flags, limits }: Invocation<Flags>,
): Promise<GeneratedFile[]> {
  const { generateC } = await import('../codegen/c/generate.js');
  const { buildModel } = await import('../codegen/model/build.js');
  const { recordFiles } = await import('../senml/c-records.js');
  const { openSchema } = await import('./xml/options.js');
  const modelOf = async (file: string) => {
    const schema = await openSchema(file, flags.import, limits);
    return inFile(file, () => buildModel({ ...model.options, schema }));
  };
  const other = flags['fragment-schema'];
  const files = generateC(model, {
    name,
    vectors: flags.vectors,
    xsiTypes: flags['xsi-types'],
    skipping: !flags['no-skipping'],
    fragmentModel: other === undefined ? undefined : await modelOf(other),
    companions: recordFiles,
  });

  const lists = join(flags.output!, CMAKE_LISTS);
  if (!statsOf(lists)?.isFile() || readFileSync(lists, 'utf8').startsWith(CMAKE_BANNER))
    return files;
  say(`Kept your ${lists}; include(${name}_target.cmake) there gives the library ${name}`);
  return files.filter((file) => file.name !== CMAKE_LISTS);
}
