import type { Settings } from '../options.js';
import type { SchemaData } from './schema-data.js';
import { SchemaGrammars } from './schema-grammars.js';
import { SchemaIndex } from './schema-index.js';

interface Unfolded {
  readonly index: SchemaIndex;
  readonly byOptions: Map<number, SchemaGrammars>;
}

const unfolded = /* @__PURE__ */ new WeakMap<SchemaData, Unfolded>();

function optionBits({ strict, hasSelfContained, preserve, canonical, utcTime }: Settings): number {
  const { comments, pis, dtd, prefixes, lexicalValues } = preserve;
  const flags = [strict, hasSelfContained, canonical, utcTime, comments, pis, dtd, prefixes];
  return flags.reduce((bits, flag) => bits * 2 + Number(flag), Number(lexicalValues));
}

/** Schema-informed grammars never change, so streams with like options share them. */
export function grammarsOf(schema: SchemaData, settings: Settings): SchemaGrammars {
  let entry = unfolded.get(schema);
  if (!entry) {
    entry = { index: new SchemaIndex(schema), byOptions: new Map() };
    unfolded.set(schema, entry);
  }
  // A stream's header can name any map, so keeping these would let input grow the cache.
  if (settings.datatypeRepresentationMap.length > 0)
    return new SchemaGrammars(entry.index, settings);
  const key = optionBits(settings);
  let grammars = entry.byOptions.get(key);
  if (!grammars) entry.byOptions.set(key, (grammars = new SchemaGrammars(entry.index, settings)));
  return grammars;
}
