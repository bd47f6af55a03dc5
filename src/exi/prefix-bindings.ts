/** What prefixes stand for. The rules on which may be declared are XML's, in `xml/namespaces.ts`. */

import { trim } from './datatype/whitespace.js';
import { XML_NAMESPACE, type QName, type StartTag } from './events.js';

/** Prefixes out of scope keep their entries up to here, as deleting and adding again is slow. */
const MAX_IDLE_PREFIXES = 64;

interface Shadowed {
  readonly prefix: string;
  readonly uri: string | undefined;
  readonly depth: number;
}

/** A name as it is written. */
export function withPrefix(prefix: string | undefined, local: string): string {
  return prefix ? `${prefix}:${local}` : local;
}

/** An element or a type in no namespace can be named only where there is no default namespace. */
export function needsNoDefault({ uri, attributes }: StartTag): boolean {
  for (const { typeName } of attributes) {
    if (typeName !== undefined && typeName.uri === '' && !typeName.local.includes(':')) return true;
  }
  return uri === '';
}

/** The prefixes in force at the current element. */
export class PrefixBindings {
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

  /** True only of a prefix that has been declared, though perhaps not in this scope. */
  remembers(prefix: string): boolean {
    return this.uris.has(prefix);
  }

  /** For the element that was entered last. */
  declare(prefix: string, uri: string): void {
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
