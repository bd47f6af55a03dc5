import { intern } from '../../common/javascript.js';
import { XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE, type QName } from '../events.js';
import { NameTable, type Name } from '../tables/name-table.js';
import { BUILTIN_TYPES } from './builtin-types.js';
import type { ExpandedName, SchemaData } from './schema-data.js';

export type { Name };

export interface DeclaredNamespace {
  readonly uri: string;
  readonly id: number;
  readonly names: readonly Name[];
}

export function splitName(name: ExpandedName): { uri: string; local: string } {
  const brace = name.lastIndexOf('}');
  return { uri: name.slice(1, Math.max(brace, 1)), local: name.slice(brace + 1) };
}

export function joinName({ uri, local }: QName): ExpandedName {
  return `{${uri}}${local}`;
}

/** The reverse of `displayName`: `local` or `{uri}local`, unchecked. */
export function parseName(text: string): { uri: string; local: string } {
  return text[0] === '{' ? splitName(text) : { uri: '', local: text };
}

export function displayName(name: QName): string {
  return name.uri === '' ? name.local : joinName(name);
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

export function compareNames(left: QName, right: QName): number {
  return compareText(left.local, right.local) || compareText(left.uri, right.uri);
}

/** The URIs and local names that a stream's string table starts with (appendix D). */
export class DeclaredNames {
  readonly table = new NameTable();
  readonly namespaces: DeclaredNamespace[] = [];
  readonly byUri = new Map<string, DeclaredNamespace>();
  readonly xsiType: Name;
  readonly xsiNil: Name;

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
    const namespace = this.byUri.get(uri);
    const id = namespace ? this.table.namesIn(namespace.id).find(local) : -1;
    return id < 0 ? undefined : namespace!.names[id];
  }

  /** For names in schema data, all of which are declared. */
  get(name: ExpandedName): Name {
    const { uri, local } = splitName(name);
    return this.find(uri, local)!;
  }

  private addNamespace(uri: string, locals: Set<string>): void {
    const names = this.table.declare(uri, [...locals].map(intern));
    const namespace = { uri, id: this.namespaces.length, names };
    this.namespaces.push(namespace);
    this.byUri.set(uri, namespace);
  }
}
