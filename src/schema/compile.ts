import { resolveLimits, type LimitOptions } from '../common/limits.js';
import { badOption } from '../common/arguments.js';
import { checkTextInput } from '../common/text.js';
import { createPattern } from '../exi/pattern.js';
import { Schema } from '../exi/schema.js';
import { buildComponents } from './components/build.js';
import { FileCollector } from './documents/collect.js';
import {
  normalizeLocation,
  toResolver,
  type SchemaImports,
  type SchemaSource,
} from './documents/imports.js';
import { SizeBudget } from './documents/parse.js';

export type { ImportRequest, ImportResolver, SchemaImports } from './documents/imports.js';

export interface CompileOptions extends LimitOptions {
  /** The path or URL of `xsd`: relative locations start from it, and errors name it. */
  location?: string;
}

/** Compiles an XSD 1.0 schema. `imports` supplies the files it imports, includes or redefines. */
export function compileSchema(
  xsd: SchemaSource,
  imports?: SchemaImports,
  options?: CompileOptions,
): Schema {
  const location = options?.location;
  if (location !== undefined && typeof location !== 'string') {
    throw badOption('location', 'a string', location);
  }
  const budget = new SizeBudget(resolveLimits(options?.limits));
  checkTextInput(xsd, 'the schema');
  const collector = new FileCollector(toResolver(imports), budget);
  const files = collector.collect(xsd, location && normalizeLocation(location));
  return new Schema({ ...buildComponents(files, budget), createPattern });
}
