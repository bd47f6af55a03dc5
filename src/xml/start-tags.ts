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

const NONE: readonly never[] = [];

function isDeclaration(name: string): boolean {
  return name.charCodeAt(0) === 0x78 && (name === 'xmlns' || name.startsWith('xmlns:'));
}

/** What follows the colon of a name whose characters saxes has checked. */
function localPart(name: string, colon: number): string {
  const local = name.slice(colon + 1);
  const first = name.charCodeAt(colon + 1);
  const startsWell = (first >= 0x41 && first <= 0x7a) || isLocalName(local);
  if (colon > 0 && startsWell && !name.includes(':', colon + 1)) return local;
  throw namespaceError(`${quote(name)} is not a prefix and a name with one colon between`);
}

/** Resolves the prefixes of start tags. Saxes can too, but takes much longer over it. */
export class StartTagResolver {
  readonly scope = new NamespaceScope();

  /** Enters the element; the caller leaves `scope` at its end. */
  resolve(name: string, written: readonly RawAttribute[]): StartTag {
    this.scope.enter();
    let namespaces: readonly NamespaceDeclaration[] = NONE;
    let attributes: readonly Attribute[] = NONE;
    if (written.length > 0) {
      namespaces = this.declare(written);
      if (namespaces.length < written.length) attributes = this.resolveAttributes(written);
    }
    const colon = name.indexOf(':');
    if (colon < 0) {
      return { uri: this.scope.defaultUri, local: name, prefix: '', attributes, namespaces };
    }
    const local = localPart(name, colon);
    const prefix = name.slice(0, colon);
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
      const colon = name.indexOf(':');
      if (colon < 0) {
        attributes.push({ uri: '', local: name, prefix: '', value, typeName: undefined });
        continue;
      }
      const local = localPart(name, colon);
      const prefix = name.slice(0, colon);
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

  private uriOf(prefix: string, name: string): string {
    const uri = this.scope.uriOf(prefix);
    if (uri === undefined) throw namespaceError(`the prefix of ${quote(name)} is not declared`);
    return uri;
  }
}
