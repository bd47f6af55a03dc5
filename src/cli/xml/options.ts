import type { ExiOptions } from '../../exi/options.js';
import type { Invocation } from '../command.js';
import { exiOptions, type EXI_FLAGS, type SCHEMA_FLAGS } from '../exi-flags.js';

/** The options for any XML, with the schema loaded. */
export async function documentOptions({
  flags,
  limits,
}: Invocation<typeof EXI_FLAGS & typeof SCHEMA_FLAGS>): Promise<ExiOptions> {
  const options = { ...exiOptions(flags), limits };
  if (flags.schema === undefined) return options;
  const { openSchema } = await import('./schema.js');
  return { ...options, schema: await openSchema(flags.schema, flags.import, limits) };
}
