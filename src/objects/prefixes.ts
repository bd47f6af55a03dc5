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
import { withPrefix } from '../exi/prefix-bindings.js';
import { PrefixChooser } from '../xml/prefixes.js';

export class PrefixScope {
  private readonly chooser = new PrefixChooser();
  private readonly bindings = this.chooser.scope;
  /** For each namespace, the prefixes that the open elements have declared for it. */
  private readonly prefixes = new Map([[XML_NAMESPACE, ['xml']]]);
  /** The namespaces that each open element declares. */
  private readonly open: string[][] = [];

  /** For decoding, which checks nothing. */
  enter(namespaces: readonly NamespaceDeclaration[]): void {
    this.bindings.enter();
    for (const { prefix, uri } of namespaces) this.bindings.declare(prefix, uri);
    this.note(namespaces);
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

  /**
   * Enters an element, gives its names their prefixes, and declares those that are missing. Unlike
   * the XML writer it makes up no default namespace and no `xsi`, as released streams have none.
   */
  withPrefixes(tag: StartTag, given: ReadonlyMap<string, string>): StartTag {
    const { chooser } = this;
    chooser.open(tag);
    this.note(chooser.declarations);
    const choose = (key: string, { uri }: QName, isAttribute: boolean) => {
      const prefix = given.get(key);
      const isBound = prefix !== undefined && this.bindings.uriOf(prefix) === uri;
      return isBound ? prefix : (this.usualPrefix(uri, isAttribute) ?? this.invent(uri));
    };
    const prefix = choose('$element', tag, false);
    const attributes = tag.attributes.map((each) => {
      const attribute = { ...each, prefix: choose(displayName(each), each, true) };
      if (!each.typeName) return attribute;
      const typeName = { ...each.typeName, prefix: choose('$type', each.typeName, false) };
      return { ...attribute, typeName, value: withPrefix(typeName.prefix, typeName.local) };
    });
    return { ...tag, prefix, attributes, namespaces: chooser.declarations };
  }

  /** The one declared last; an attribute cannot use the default namespace. */
  private usualPrefix(uri: string, isAttribute: boolean): string | undefined {
    if (uri === '') return '';
    const declared = this.prefixes.get(uri) ?? [];
    const prefix = declared.at(isAttribute && declared.at(-1) === '' ? -2 : -1);
    if (prefix === undefined || (isAttribute && prefix === '')) return undefined;
    return this.bindings.uriOf(prefix) === uri ? prefix : undefined;
  }

  private invent(uri: string): string {
    const prefix = this.chooser.invent(uri);
    this.add(uri, prefix);
    return prefix;
  }

  private note(namespaces: readonly NamespaceDeclaration[]): void {
    this.open.push([]);
    for (const { prefix, uri } of namespaces) this.add(uri, prefix);
  }

  private add(uri: string, prefix: string): void {
    this.open.at(-1)!.push(uri);
    append(this.prefixes, uri, prefix);
  }
}
