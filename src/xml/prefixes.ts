import { quote } from '../common/errors.js';
import {
  XML_NAMESPACE,
  XSD_NAMESPACE,
  XSI_NAMESPACE,
  type NamespaceDeclaration,
  type QName,
  type StartTag,
} from '../exi/events.js';
import { needsNoDefault, PrefixBindings, withPrefix } from '../exi/prefix-bindings.js';
import { declareInXml, namespaceError } from './namespaces.js';

export function customaryPrefix(uri: string): string | undefined {
  if (uri === XSI_NAMESPACE) return 'xsi';
  return uri === XSD_NAMESPACE ? 'xsd' : undefined;
}

/** Gives each name a prefix that is in scope: its own if possible, or else an invented one. */
export class PrefixChooser {
  readonly scope = new PrefixBindings();
  /** What the current start tag has to declare. Complete once all its names have their prefixes. */
  declarations: NamespaceDeclaration[] = [];
  /** The last prefix of each namespace, which may have gone out of scope. */
  private readonly prefixes = new Map<string, string>();
  private inventedCount = 0;

  /** Enters the element and returns its prefix; the caller leaves `scope` at its end. */
  enter(tag: StartTag): string {
    const { scope } = this;
    scope.enter();
    if (this.declarations.length > 0) this.declarations = [];
    if (tag.namespaces.length > 0) this.declareAll(tag.namespaces);
    const mayBecomeDefault = tag.prefix === undefined ? scope.depth === 1 : tag.prefix === '';
    if (needsNoDefault(tag)) this.undeclareDefault(tag);
    else if (mayBecomeDefault && tag.uri !== scope.defaultUri && tag.uri !== XML_NAMESPACE) {
      if (!this.declaresDefault()) this.declare('', tag.uri);
    }
    return this.prefixOrDefault(tag);
  }

  /** `enter`, for an encoder: gives the tag with every prefix and declaration that it needs. */
  complete(tag: StartTag): StartTag {
    const prefix = this.enter(tag);
    const attributes = tag.attributes.map((attribute) => {
      const named = { ...attribute, prefix: this.attributePrefix(attribute) };
      if (attribute.uri !== XSI_NAMESPACE || attribute.local !== 'type') return named;
      const value = attribute.typeName ? this.typeValue(attribute.typeName) : attribute.value;
      return { ...named, value, typeName: this.scope.typeName(value) };
    });
    return { ...tag, prefix, attributes, namespaces: this.declarations };
  }

  attributePrefix(name: QName): string {
    return name.uri === '' ? '' : this.prefixOf(name);
  }

  /** The value of an xsi:type attribute. */
  typeValue(name: QName): string {
    if (name.uri !== '') {
      const prefix = name.local.includes(':') ? this.prefixOf(name) : this.prefixOrDefault(name);
      return withPrefix(prefix, name.local);
    }
    // The value had a prefix that was not declared (EXI 1.0 section 8.4.3), and it must stay so.
    const colon = name.local.indexOf(':');
    if (colon > 0 && this.scope.uriOf(name.local.slice(0, colon)) !== undefined) {
      throw namespaceError(
        `the type ${quote(name.local)} has no namespace, but its prefix has one`,
      );
    }
    return name.local;
  }

  private prefixOrDefault(name: QName): string {
    const isDefault = name.uri === this.scope.defaultUri && (!name.prefix || name.uri === '');
    return isDefault ? '' : this.prefixOf(name);
  }

  private prefixOf({ uri, prefix }: QName): string {
    if (uri === XML_NAMESPACE) return 'xml';
    if (prefix && this.claim(prefix, uri)) return prefix;
    const known = this.prefixes.get(uri) ?? customaryPrefix(uri);
    return known !== undefined && this.claim(known, uri) ? known : this.invent(uri);
  }

  private invent(uri: string): string {
    let prefix: string;
    do prefix = `ns${++this.inventedCount}`;
    while (!this.claim(prefix, uri));
    this.prefixes.set(uri, prefix);
    return prefix;
  }

  /** Whether `prefix` stands for `uri`, after declaring it if it was free. */
  private claim(prefix: string, uri: string): boolean {
    const bound = this.scope.uriOf(prefix);
    if (bound !== undefined) return bound === uri;
    this.declare(prefix, uri);
    return true;
  }

  private undeclareDefault({ local }: QName): void {
    if (this.scope.defaultUri === '') return;
    if (this.declaresDefault()) {
      throw namespaceError(`${quote(local)} declares a default namespace but must have none`);
    }
    this.declare('', '');
  }

  private declaresDefault(): boolean {
    return this.declarations.some(({ prefix }) => prefix === '');
  }

  private declareAll(namespaces: readonly NamespaceDeclaration[]): void {
    const seen = new Set<string>();
    for (const { prefix, uri } of namespaces) {
      if (seen.has(prefix)) throw namespaceError(`the prefix ${quote(prefix)} is declared twice`);
      seen.add(prefix);
      this.declare(prefix, uri);
    }
  }

  private declare(prefix: string, uri: string): void {
    declareInXml(this.scope, prefix, uri);
    this.declarations.push({ prefix, uri });
    if (prefix !== '') this.prefixes.set(uri, prefix);
  }
}
