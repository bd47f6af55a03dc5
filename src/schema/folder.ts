/** A folder of XSD files, of which some are only there to be imported. */

import { ExiguousError } from '../common/errors.js';
import { closure } from '../common/collections.js';
import { DEFAULT_LIMITS, type Limits } from '../common/limits.js';
import { normalizeLocation, resolveLocation, type SchemaSource } from './documents/imports.js';
import { parseFile, SizeBudget } from './documents/parse.js';
import { child, token } from './documents/xsd-node.js';

/** Paths, with the content of each. */
export type SchemaFolder = ReadonlyMap<string, SchemaSource>;

/** Whether a location outside the folder has a file, so that no namesake within it is meant. */
type Exists = (location: string) => boolean;

/**
 * The file that a resolved `schemaLocation` means. Files that were moved or picked one by one have
 * lost their folders, so failing the very path, it is the nearest file of that name.
 */
export function findImport(files: SchemaFolder, location: string): string | undefined {
  const wanted = normalizeLocation(location).split('/');
  const nearness = (parts: string[]) => {
    const shared = parts.findIndex((part, index) => part !== wanted[index]);
    return shared < 0 ? Infinity : shared;
  };
  const namesakes = [...files.keys()]
    .map((path) => ({ path, parts: normalizeLocation(path).split('/') }))
    .filter(({ parts }) => parts.at(-1) === wanted.at(-1));
  return namesakes.sort((a, b) => nearness(b.parts) - nearness(a.parts))[0]?.path;
}

/** A file that cannot be read refers to nothing: compiling it will say why. */
function outlineOf(files: SchemaFolder, path: string, limits: Readonly<Limits>, exists: Exists) {
  try {
    const { root } = parseFile(files.get(path)!, path, '', new SizeBudget(limits));
    const imports = root.children.flatMap((node) => {
      const written = token(node, 'schemaLocation');
      if (!written) return [];
      const location = resolveLocation(written, normalizeLocation(path));
      const found = findImport(files, location);
      if (found === undefined) return [];
      return normalizeLocation(found) === normalizeLocation(location) || !exists(location)
        ? found
        : [];
    });
    return { imports, hasElement: child(root, 'element') !== undefined };
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    return { imports: [], hasElement: true };
  }
}

/**
 * The files that no other imports or includes, sorted. Files that import each other give the same
 * grammars; the smallest of them that declares an element, which is often the envelope, stands for all.
 */
export function mainFiles(
  files: SchemaFolder,
  limits = DEFAULT_LIMITS,
  exists: Exists = () => false,
): string[] {
  const outlines = new Map(
    [...files.keys()].map((path) => [path, outlineOf(files, path, limits, exists)]),
  );
  const rank = (path: string) =>
    outlines.get(path)!.hasElement ? files.get(path)!.length : 2 ** 32;
  const mains = new Set<string>();
  const covered = new Set<string>();
  for (const path of [...files.keys()].sort().sort((a, b) => rank(a) - rank(b))) {
    if (covered.has(path)) continue;
    for (const reached of closure([path], (each) => outlines.get(each)!.imports)) {
      covered.add(reached);
      mains.delete(reached);
    }
    mains.add(path);
  }
  return [...mains].sort();
}
