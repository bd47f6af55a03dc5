import { append } from './schema-index.js';
import type { Production } from './state.js';

/** Up to this many names, comparing each is quicker than hashing a parser's fresh string. */
const FEW_NAMES = 12;

/** The SE(qname) or the AT(qname) productions of a state. */
export class NamedProductions {
  private readonly all: Production[] = [];
  private byLocal: Map<string, Production[]> | undefined = undefined;

  add(production: Production): void {
    this.all.push(production);
    if (this.byLocal) append(this.byLocal, production.name!.local, production);
  }

  find(uri: string, local: string): Production | undefined {
    const all = this.all.length > FEW_NAMES ? this.withLocal(local) : this.all;
    for (let index = 0; index < all.length; index++) {
      const name = all[index].name!;
      if (name.local.length === local.length && name.local === local && name.uri === uri) {
        return all[index];
      }
    }
    return undefined;
  }

  private withLocal(local: string): Production[] {
    if (this.byLocal === undefined) {
      this.byLocal = new Map();
      for (const production of this.all) append(this.byLocal, production.name!.local, production);
    }
    return this.byLocal.get(local) ?? [];
  }
}
