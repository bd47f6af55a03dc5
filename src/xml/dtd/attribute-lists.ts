import { cached } from '../../common/collections.js';
import { replaceInPieces } from '../../common/text.js';

/** An attribute or a namespace declaration as saxes reports it. */
export interface RawAttribute {
  readonly name: string;
  value: string;
}

interface AttributeList {
  /** For each declared attribute, whether its type is other than CDATA. */
  readonly isTokenized: Map<string, boolean>;
  readonly defaults: RawAttribute[];
}

/** XML 1.0 section 3.3.3. */
function collapseSpaces(value: string): string {
  return replaceInPieces(value, / {2,}/g, () => ' ').replace(/^ | $/g, '');
}

/** The ATTLIST declarations of one document. */
export class AttributeLists {
  private readonly lists = new Map<string, AttributeList>();

  /** The first declaration of an attribute binds (XML 1.0 section 3.3). */
  declare(element: string, name: string, isTokenized: boolean, value: string | undefined): void {
    const list = cached(this.lists, element, () => ({ isTokenized: new Map(), defaults: [] }));
    if (list.isTokenized.has(name)) return;
    list.isTokenized.set(name, isTokenized);
    if (value === undefined) return;
    list.defaults.push({ name, value: isTokenized ? collapseSpaces(value) : value });
  }

  /** Normalises `attributes` and adds the defaults. Returns the number of characters added. */
  apply(element: string, attributes: RawAttribute[]): number {
    const list = this.lists.get(element);
    if (list === undefined) return 0;
    const given = new Set<string>();
    for (const attribute of attributes) {
      given.add(attribute.name);
      if (list.isTokenized.get(attribute.name)) attribute.value = collapseSpaces(attribute.value);
    }
    let added = 0;
    for (const attribute of list.defaults) {
      if (given.has(attribute.name)) continue;
      attributes.push(attribute);
      added += ` ${attribute.name}="${attribute.value}"`.length;
    }
    return added;
  }
}
