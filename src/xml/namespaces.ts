import { quote, XmlError } from '../common/errors.js';
import { trim } from '../exi/datatype/whitespace.js';
import { XML_NAMESPACE, type QName } from '../exi/events.js';
import { displayName } from '../exi/grammar/names.js';
import { checkLocalName } from './syntax.js';

export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** Up to this many attributes, comparing each pair is quicker than a set. */
const FEW_ATTRIBUTES = 12;

/** Prefixes out of scope keep their entries up to here, as deleting and adding again is slow. */
const MAX_IDLE_PREFIXES = 64;

interface Shadowed {
  readonly prefix: string;
  readonly uri: string | undefined;
  readonly depth: number;
}

export function namespaceError(reason: string): XmlError {
  return new XmlError('invalid-namespace', reason);
}

/** The prefixes in force at the current element. */
export class NamespaceScope {
  depth = 0;
  defaultUri = '';
  private readonly uris = new Map<string, string | undefined>();
  private readonly shadowed: Shadowed[] = [];
  /** The depth of the innermost element that declares anything. */
  private declaringDepth = 0;

  enter(): void {
    this.depth++;
  }

  leave(): void {
    while (this.declaringDepth === this.depth) {
      const outer = this.shadowed.pop();
      if (outer === undefined) break;
      this.bind(outer.prefix, outer.uri);
      this.declaringDepth = outer.depth;
    }
    this.depth--;
  }

  uriOf(prefix: string): string | undefined {
    if (prefix === '') return this.defaultUri;
    return this.uris.get(prefix) ?? (prefix === 'xml' ? XML_NAMESPACE : undefined);
  }

  /** The name that the value of an xsi:type attribute stands for (EXI 1.0 section 8.4.3). */
  typeName(value: string): QName {
    const name = trim(value);
    const colon = name.indexOf(':');
    const prefix = name.slice(0, Math.max(colon, 0));
    const uri = colon === 0 ? undefined : this.uriOf(prefix);
    if (uri === undefined) return { uri: '', local: name, prefix: '' };
    return { uri, local: name.slice(colon + 1), prefix };
  }

  /** Holds the constraints of Namespaces in XML 1.0 section 3. */
  declare(prefix: string, uri: string): void {
    if (prefix !== '' && !this.uris.has(prefix)) checkLocalName(prefix, 'prefix');
    const isReserved = prefix === 'xmlns' || uri === XMLNS_NAMESPACE;
    const isUndeclaring = prefix !== '' && uri === '';
    if (isReserved || isUndeclaring || (prefix === 'xml') !== (uri === XML_NAMESPACE)) {
      throw namespaceError(`the prefix ${quote(prefix)} cannot be bound to ${quote(uri)}`);
    }
    this.shadowed.push({ prefix, uri: this.uriOf(prefix), depth: this.declaringDepth });
    this.declaringDepth = this.depth;
    this.bind(prefix, uri);
  }

  private bind(prefix: string, uri: string | undefined): void {
    if (prefix === '') this.defaultUri = uri ?? '';
    else if (uri === undefined && this.uris.size > MAX_IDLE_PREFIXES) this.uris.delete(prefix);
    else this.uris.set(prefix, uri);
  }
}

function findRepeated(names: readonly QName[]): QName | undefined {
  if (names.length > FEW_ATTRIBUTES) {
    const seen = new Set<string>();
    return names.find(({ uri, local }) => seen.size === seen.add(`${local} ${uri}`).size);
  }
  for (let later = 1; later < names.length; later++) {
    const name = names[later];
    for (let earlier = 0; earlier < later; earlier++) {
      if (names[earlier].local === name.local && names[earlier].uri === name.uri) return name;
    }
  }
  return undefined;
}

export function checkDistinctAttributes(attributes: readonly QName[]): void {
  const repeated = findRepeated(attributes);
  if (repeated === undefined) return;
  const name = displayName(repeated);
  throw new XmlError('duplicate-attribute', `the attribute ${quote(name)} appears twice`);
}
