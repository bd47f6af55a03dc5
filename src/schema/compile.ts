import { OptionError } from '../common/errors.js';
import { resolveLimits, type LimitOptions } from '../common/limits.js';
import { Schema } from '../exi/schema.js';
import { buildComponents } from './components/build.js';
import { collectFiles } from './documents/collect.js';
import {
  checkSource,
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
    throw new OptionError('invalid-option', 'location must be a string');
  }
  const budget = new SizeBudget(resolveLimits(options?.limits));
  const files = collectFiles(
    checkSource(xsd, 'the schema'),
    location && normalizeLocation(location),
    toResolver(imports),
    budget,
  );
  return new Schema(buildComponents(files, budget));
}
