import type { Limits } from '../../common/limits.js';
import type { Schema } from '../../exi/schema.js';
import { loadSchema } from '../../node/load-schema.js';
import { readNamedFiles } from '../io/input.js';

/** `imports` are the values of `--import`. */
export async function openSchema(
  path: string,
  imports: readonly string[] | undefined,
  limits: Readonly<Limits>,
): Promise<Schema> {
  return loadSchema(path, { imports: await readNamedFiles('import', imports, limits), limits });
}
