/** For `preserve.prefixes`: objects hold the declarations, and only the prefixes that they leave open. */

import { append } from '../common/collections.js';
import { setKey } from '../common/javascript.js';
import {
  XML_NAMESPACE,
  type NamespaceDeclaration,
  type QName,
  type StartTag,
} from '../exi/events.js';
import { displayName } from '../exi/grammar/names.js';
import { PrefixBindings } from '../exi/prefix-bindings.js';

export class PrefixScope {
  private readonly bindings = new PrefixBindings();
  /** For each namespace, the prefixes that the open elements have declared for it. */
  private readonly prefixes = new Map([[XML_NAMESPACE, ['xml']]]);
  /** The namespaces that each open element declares. */
  private readonly open: string[][] = [];

  enter(namespaces: readonly NamespaceDeclaration[]): void {
    this.bindings.enter();
    this.open.push(namespaces.map(({ uri }) => uri));
    for (const { prefix, uri } of namespaces) {
      this.bindings.declare(prefix, uri);
      append(this.prefixes, uri, prefix);
    }
  }

  leave(): void {
    this.bindings.leave();
    for (const uri of this.open.pop()!) this.prefixes.get(uri)!.pop();
  }

  /** What the text of an xsi:type stands for. */
  resolve(text: string): QName {
    return this.bindings.typeName(text);
  }

  /** The `$prefixes` of the element just entered, if it needs any. */
  unusualPrefixes(tag: StartTag, typeName: QName | undefined): Record<string, string> | undefined {
    let found: Record<string, string> | undefined;
    const note = (key: string, { uri, prefix }: QName, isAttribute: boolean) => {
      if (prefix === undefined || prefix === this.usualPrefix(uri, isAttribute)) return;
      setKey((found ??= {}), key, prefix);
    };
    note('$element', tag, false);
    if (typeName) note('$type', typeName, false);
    for (const attribute of tag.attributes) note(displayName(attribute), attribute, true);
    return found;
  }

  /** The reverse of `unusualPrefixes`. A name whose namespace has no prefix gets none. */
  withPrefixes(tag: StartTag, given: ReadonlyMap<string, string>): StartTag {
    const named = <Name extends QName>(key: string, name: Name, isAttribute: boolean) => ({
      ...name,
      prefix: given.get(key) ?? this.usualPrefix(name.uri, isAttribute),
    });
    const attributes = tag.attributes.map((attribute) => ({
      ...named(displayName(attribute), attribute, true),
      typeName: attribute.typeName && named('$type', attribute.typeName, false),
    }));
    return { ...named('$element', tag, false), attributes };
  }

  /** The one declared last; an attribute cannot use the default namespace. */
  private usualPrefix(uri: string, isAttribute: boolean): string | undefined {
    if (uri === '') return '';
    const declared = this.prefixes.get(uri) ?? [];
    const prefix = declared.at(isAttribute && declared.at(-1) === '' ? -2 : -1);
    if (prefix === undefined || (isAttribute && prefix === '')) return undefined;
    return this.bindings.uriOf(prefix) === uri ? prefix : undefined;
  }
}
