import { quote } from '../common/errors.js';
import {
  XSI_NAMESPACE,
  type Attribute,
  type NamespaceDeclaration,
  type QName,
  type StartTag,
} from '../exi/events.js';
import { checkDistinctAttributes, namespaceError, NamespaceScope } from './namespaces.js';
import { isLocalName } from './syntax.js';

/** An attribute or a namespace declaration as it is written. */
export interface RawAttribute {
  readonly name: string;
  value: string;
}

interface SplitName {
  readonly prefix: string;
  readonly local: string;
}

const NONE: readonly never[] = [];

/** Keeps memory bounded on a stream whose names never repeat. */
const MAX_CACHED_NAMES = 4096;

function isDeclaration(name: string): boolean {
  return name.charCodeAt(0) === 0x78 && (name === 'xmlns' || name.startsWith('xmlns:'));
}

/** Resolves the prefixes of start tags. Saxes can too, but takes much longer over it. */
export class StartTagResolver {
  readonly scope = new NamespaceScope();
  private readonly splitNames = new Map<string, SplitName>();

  /** Enters the element; the caller leaves `scope` at its end. */
  resolve(name: string, written: readonly RawAttribute[]): StartTag {
    this.scope.enter();
    let namespaces: readonly NamespaceDeclaration[] = NONE;
    let attributes: readonly Attribute[] = NONE;
    if (written.length > 0) {
      namespaces = this.declare(written);
      if (namespaces.length < written.length) attributes = this.resolveAttributes(written);
    }
    if (!name.includes(':')) {
      return { uri: this.scope.defaultUri, local: name, prefix: '', attributes, namespaces };
    }
    const { prefix, local } = this.split(name);
    return { uri: this.uriOf(prefix, name), local, prefix, attributes, namespaces };
  }

  private declare(written: readonly RawAttribute[]): readonly NamespaceDeclaration[] {
    let namespaces: NamespaceDeclaration[] | undefined;
    for (const { name, value: uri } of written) {
      if (!isDeclaration(name)) continue;
      if (name === 'xmlns:') throw namespaceError('"xmlns:" lacks a prefix');
      const prefix = name.slice('xmlns:'.length);
      this.scope.declare(prefix, uri);
      (namespaces ??= []).push({ prefix, uri });
    }
    return namespaces ?? NONE;
  }

  private resolveAttributes(written: readonly RawAttribute[]): Attribute[] {
    const attributes: Attribute[] = [];
    let prefixed = 0;
    for (const { name, value } of written) {
      if (isDeclaration(name)) continue;
      if (!name.includes(':')) {
        attributes.push({ uri: '', local: name, prefix: '', value, typeName: undefined });
        continue;
      }
      const { prefix, local } = this.split(name);
      const uri = this.uriOf(prefix, name);
      const isType = local === 'type' && uri === XSI_NAMESPACE;
      const typeName = isType ? this.typeName(value) : undefined;
      attributes.push({ uri, local, prefix, value, typeName });
      prefixed++;
    }
    // Saxes has compared the names as written; only two prefixes for one namespace get past that.
    if (prefixed > 1) checkDistinctAttributes(attributes);
    return attributes;
  }

  private typeName(value: string): QName {
    const name = value.trim();
    const colon = name.indexOf(':');
    const prefix = name.slice(0, Math.max(colon, 0));
    const uri = colon === 0 ? undefined : this.scope.uriOf(prefix);
    if (uri === undefined) return { uri: '', local: name, prefix: '' };
    return { uri, local: name.slice(colon + 1), prefix };
  }

  private split(name: string): SplitName {
    let parts = this.splitNames.get(name);
    if (parts === undefined) {
      const colon = name.indexOf(':');
      parts = { prefix: name.slice(0, colon), local: name.slice(colon + 1) };
      if (colon === 0 || !isLocalName(parts.local)) {
        throw namespaceError(`${quote(name)} is not a prefix and a name with one colon between`);
      }
      if (this.splitNames.size === MAX_CACHED_NAMES) this.splitNames.clear();
      this.splitNames.set(name, parts);
    }
    return parts;
  }

  private uriOf(prefix: string, name: string): string {
    const uri = this.scope.uriOf(prefix);
    if (uri === undefined) throw namespaceError(`the prefix of ${quote(name)} is not declared`);
    return uri;
  }
}
