/** EXI writes an xs:QName as its text, which needs declarations that only `preserve.prefixes` keeps. */

import { splitItems } from '../datatype/list.js';
import type { StartTag } from '../events.js';
import { needsNoDefault, PrefixBindings } from '../prefix-bindings.js';

/** Looser than XML. It only has to tell names from the other values of a union. */
const QNAME = /^(?:([^:]+):)?[A-Za-z_\xc0-\uffff][\w.\xb7-\uffff-]*$/;

/** Most documents have no such value, so the declarations are looked at only when one comes. */
export class QNameGuard {
  private readonly open: StartTag[] = [];
  private scope: PrefixBindings | undefined = undefined;
  /** For each element in `scope`, the default namespace that it has once decoded. */
  private readonly decodedDefaults: string[] = [];

  enter(tag: StartTag): void {
    this.open.push(tag);
  }

  leave(): void {
    if (this.decodedDefaults.length === this.open.length) {
      this.decodedDefaults.pop();
      this.scope!.leave();
    }
    this.open.pop();
  }

  /** The first name in a value of the innermost element that would come back as another. */
  findChanged(text: string): string | undefined {
    const scope = this.currentScope();
    // An object's names have no prefixes, so it says nothing by having no default namespace.
    const knowsDefault = scope.defaultUri !== '' || this.open.at(-1)!.prefix !== undefined;
    return splitItems(text).find((item) => {
      const [name, prefix] = QNAME.exec(item) ?? [];
      if (prefix !== undefined) return prefix !== 'xml' && scope.uriOf(prefix) !== undefined;
      return name && knowsDefault && scope.defaultUri !== this.decodedDefaults.at(-1);
    });
  }

  private currentScope(): PrefixBindings {
    const scope = (this.scope ??= new PrefixBindings());
    for (const tag of this.open.slice(scope.depth)) {
      scope.enter();
      for (const { prefix, uri } of tag.namespaces) scope.declare(prefix, uri);
      // The decoder makes the root's namespace the default, down to where there must be none.
      const inherited = this.decodedDefaults.at(-1) ?? tag.uri;
      this.decodedDefaults.push(needsNoDefault(tag) ? '' : inherited);
    }
    return scope;
  }
}
