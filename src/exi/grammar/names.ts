import { intern } from '../../common/javascript.js';
import { XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE } from '../events.js';
import { BUILTIN_TYPES } from './builtin-types.js';
import type { ExpandedName, SchemaData } from './schema-data.js';

/** A qname in the string table. There is one object for each, so they compare by identity. */
export interface Name {
  readonly uri: string;
  readonly local: string;
  /** Index in the local-name partition of its URI. */
  readonly localId: number;
  /** Unique in a stream; numbers the name's local value partition. */
  readonly id: number;
}

export interface DeclaredNamespace {
  readonly uri: string;
  readonly id: number;
  readonly names: readonly Name[];
  readonly byLocal: ReadonlyMap<string, Name>;
}

export function splitName(name: ExpandedName): { uri: string; local: string } {
  const brace = name.lastIndexOf('}');
  return { uri: name.slice(1, Math.max(brace, 1)), local: name.slice(brace + 1) };
}

export function displayName({ uri, local }: { uri: string; local: string }): string {
  return uri === '' ? local : `{${uri}}${local}`;
}

/** Orders by code point, which UTF-16 order departs from above U+D7FF. */
export function compareText(left: string, right: string): number {
  const length = Math.min(left.length, right.length);
  for (let index = 0; index < length; index++) {
    if (left.charCodeAt(index) !== right.charCodeAt(index)) {
      return left.codePointAt(index)! - right.codePointAt(index)!;
    }
  }
  return left.length - right.length;
}

export function compareNames(
  left: { uri: string; local: string },
  right: { uri: string; local: string },
): number {
  return compareText(left.local, right.local) || compareText(left.uri, right.uri);
}

/** The URIs and local names that a stream's string table starts with (appendix D). */
export class DeclaredNames {
  readonly namespaces: DeclaredNamespace[] = [];
  readonly byUri = new Map<string, DeclaredNamespace>();
  readonly xsiType: Name;
  readonly xsiNil: Name;
  count = 0;

  constructor(schema: SchemaData | undefined) {
    const initial = new Map<string, string[]>([
      ['', []],
      [XML_NAMESPACE, ['base', 'id', 'lang', 'space']],
      [XSI_NAMESPACE, ['nil', 'type']],
    ]);
    if (schema) initial.set(XSD_NAMESPACE, [...BUILTIN_TYPES.keys()].sort());
    const declared = [...(schema?.namespaces ?? [])].sort((a, b) => compareText(a.uri, b.uri));
    for (const { uri, localNames } of declared) {
      initial.set(uri, [...(initial.get(uri) ?? []), ...[...localNames].sort(compareText)]);
    }
    for (const [uri, locals] of initial) this.addNamespace(intern(uri), new Set(locals));
    this.xsiType = this.find(XSI_NAMESPACE, 'type')!;
    this.xsiNil = this.find(XSI_NAMESPACE, 'nil')!;
  }

  find(uri: string, local: string): Name | undefined {
    return this.byUri.get(uri)?.byLocal.get(local);
  }

  /** For names in schema data, all of which are declared. */
  get(name: ExpandedName): Name {
    const { uri, local } = splitName(name);
    return this.find(uri, local)!;
  }

  private addNamespace(uri: string, locals: Set<string>): void {
    const names = [...locals].map((local, localId) => ({
      uri,
      local: intern(local),
      localId,
      id: this.count++,
    }));
    const byLocal = new Map(names.map((name) => [name.local, name]));
    const namespace = { uri, id: this.namespaces.length, names, byLocal };
    this.namespaces.push(namespace);
    this.byUri.set(uri, namespace);
  }
}
