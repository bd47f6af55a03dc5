import { quote } from '../../common/errors.js';
import { replaceInPieces } from '../../common/text.js';
import { MAX_ENTITY_NESTING, nestedTooDeeply, type Entities, type Entity } from './entities.js';

const REFERENCE = /%[^\s%;"'<>]+;/g;
const LITERAL_OR_REFERENCE = /"[^"]*"|'[^']*'|%[^\s%;"'<>]+;/g;

/** The parts of a DTD that are brought in by reference: parameter entities and the external subset. */
export class ParameterEntities {
  /** Why the rest of the DTD does not count: a part that was not read might have overridden it. */
  unread: string | undefined = undefined;
  private readonly declared = new Map<string, Entity>();

  /** A standalone document says that nothing outside it matters (XML 1.0 section 2.9). */
  constructor(
    private readonly entities: Entities,
    private readonly isStandalone: boolean,
  ) {}

  declare(name: string, entity: Entity): void {
    if (!this.declared.has(name)) this.declared.set(name, entity);
  }

  isExternal(name: string): boolean {
    return this.declared.get(name)?.systemId !== undefined;
  }

  /** Empty if the caller has not supplied it. */
  externalText(systemId: string): string {
    if (this.isStandalone || this.unread) return '';
    const text = this.entities.supplied(systemId);
    if (text !== undefined) return text;
    this.unread =
      `the DTD ${quote(systemId)} was not read, so any default attributes that it declares are ` +
      'missing; supply it with the option externalEntities or the flag --entity';
    return '';
  }

  /** `depth` counts this reference and those that it stands within. */
  textOf(name: string, depth: number): string {
    if (depth > MAX_ENTITY_NESTING) throw nestedTooDeeply(name);
    const entity = this.declared.get(name);
    if (entity === undefined && !this.isStandalone) {
      this.unread ??= `${quote(`%${name};`)} is not declared, so the rest of the DTD was not read`;
    }
    const text = entity ? (entity.text ??= this.externalText(entity.systemId!)) : '';
    this.entities.charge(text.length);
    return text;
  }

  /** Replaces the references between the tokens of a declaration (XML 1.0 section 4.4.8). */
  expandTokens(text: string, depth = 1): string {
    return replaceInPieces(text, LITERAL_OR_REFERENCE, (part) =>
      part[0] === '%'
        ? ` ${this.expandTokens(this.textOf(part.slice(1, -1), depth), depth + 1)} `
        : part,
    );
  }

  /** Replaces the references in the value of an entity (XML 1.0 section 4.4.5). */
  expandValue(text: string, depth = 1): string {
    return replaceInPieces(text, REFERENCE, (reference) =>
      this.expandValue(this.textOf(reference.slice(1, -1), depth), depth + 1),
    );
  }
}
