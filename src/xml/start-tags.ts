import { quote } from '../common/errors.js';
import { intern } from '../common/javascript.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import {
  XSI_NAMESPACE,
  type Attribute,
  type NamespaceDeclaration,
  type QName,
  type StartTag,
} from '../exi/events.js';
import { PrefixBindings, withPrefix } from '../exi/prefix-bindings.js';
import { checkDistinctAttributes, declareInXml, namespaceError } from './namespaces.js';
import { isLocalName } from '../common/xml-names.js';

/** A name as it is written. */
export interface PrefixedName {
  readonly prefix: string;
  readonly local: string;
}

/** An attribute or a namespace declaration, which `resolve` completes. */
export interface WrittenAttribute extends PrefixedName {
  uri: string;
  readonly value: string;
  typeName: QName | undefined;
}

const NONE: readonly never[] = [];

/** Splits a name whose characters saxes has checked. */
export function splitPrefix(name: string): PrefixedName {
  const colon = name.indexOf(':');
  if (colon < 0) return { prefix: '', local: name };
  const prefix = name.slice(0, colon);
  const local = name.slice(colon + 1);
  if (name === 'xmlns:') throw namespaceError('"xmlns:" lacks a prefix');
  if (prefix === 'xmlns' || (colon > 0 && isLocalName(local))) return { prefix, local };
  throw namespaceError(`${quote(name)} is not a prefix and a name with one colon between`);
}

export function writtenAttribute({ prefix, local }: PrefixedName, value: string): WrittenAttribute {
  return { uri: '', local, prefix, value, typeName: undefined };
}

function hasPrefixOrDeclaration(written: readonly WrittenAttribute[]): boolean {
  for (let index = 0; index < written.length; index++) {
    if (written[index].prefix !== '' || written[index].local === 'xmlns') return true;
  }
  return false;
}

/** Resolves the prefixes of start tags. Saxes can too, but takes much longer over it. */
export class StartTagResolver {
  readonly scope = new PrefixBindings();

  constructor(private readonly limits: Readonly<Limits>) {}

  /** Enters the element; the caller leaves `scope` at its end. No name is in `written` twice. */
  resolve(name: PrefixedName, written: readonly WrittenAttribute[]): StartTag {
    const { scope, limits } = this;
    if (scope.depth >= limits.depth) {
      throw limitExceeded(limits, 'depth', 'the nesting of elements');
    }
    scope.enter();
    let attributes: readonly Attribute[] = written;
    let namespaces: readonly NamespaceDeclaration[] = NONE;
    if (hasPrefixOrDeclaration(written))
      ({ attributes, namespaces } = this.resolveAttributes(written));
    const { prefix, local } = name;
    const uri = prefix === '' ? scope.defaultUri : this.uriOf(name);
    return { uri, local, prefix, attributes, namespaces };
  }

  private resolveAttributes(
    written: readonly WrittenAttribute[],
  ): Pick<StartTag, 'attributes' | 'namespaces'> {
    const attributes: WrittenAttribute[] = [];
    const namespaces: NamespaceDeclaration[] = [];
    for (const attribute of written) {
      const { prefix, local, value } = attribute;
      if ((prefix || local) === 'xmlns') {
        const declaration = { prefix: prefix && local, uri: intern(value) };
        declareInXml(this.scope, declaration.prefix, declaration.uri);
        namespaces.push(declaration);
      } else attributes.push(attribute);
    }
    for (const attribute of attributes) {
      if (attribute.prefix === '') continue;
      attribute.uri = this.uriOf(attribute);
      if (attribute.local === 'type' && attribute.uri === XSI_NAMESPACE) {
        attribute.typeName = this.scope.typeName(attribute.value);
      }
    }
    // Two prefixes may stand for one namespace.
    checkDistinctAttributes(attributes);
    return { attributes, namespaces };
  }

  private uriOf({ prefix, local }: PrefixedName): string {
    const uri = this.scope.uriOf(prefix);
    if (uri !== undefined) return uri;
    throw namespaceError(`the prefix of ${quote(withPrefix(prefix, local))} is not declared`);
  }
}
