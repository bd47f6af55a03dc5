import { quote, XmlError } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import {
  checkTextInput,
  normalizeLines,
  replaceInPieces,
  withoutByteOrderMark,
} from '../../common/text.js';
import { DECLARATION, decodeXmlText } from '../source.js';
import { isName } from '../../common/xml-names.js';
import { checkCharacters, malformed, referencedCharacter } from '../syntax.js';

/** The contents of external entities, by the system identifier as the document writes it. */
export type ExternalEntities =
  | Readonly<Record<string, string | Uint8Array>>
  | ((systemId: string) => string | Uint8Array | undefined);

/** Something that the XML may mean but that could not be known. */
export interface XmlWarning {
  code: 'unread-dtd';
  message: string;
}

export interface Entity {
  /** The replacement text; for an external entity, once it has been supplied. */
  text?: string;
  readonly systemId?: string;
  readonly isUnparsed?: boolean;
}

/** All that one reference brings in, the references within it included. */
interface Extent {
  readonly length: number;
  readonly height: number;
}

export const PREDEFINED_ENTITIES = /* @__PURE__ */ new Map(
  /* @__PURE__ */ Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" }),
);

/** Each level takes stack, so this does not follow the adjustable limit on depth. */
export const MAX_ENTITY_NESTING = 64;

/** An `&` in a comment, CDATA section or processing instruction is not a reference. */
const CONTENT_REFERENCE =
  /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<\?[^]*?(?:\?>|$)|&([^#&;][^&;]*);/g;

export function undefinedEntity(name: string): XmlError {
  const reason = `the entity ${quote(`&${name};`)} is not declared in the document itself or in a DTD that was supplied`;
  return new XmlError('undefined-entity', reason);
}

export function nestedTooDeeply(name: string): XmlError {
  const reason = `refers to itself, or entities nest more than ${MAX_ENTITY_NESTING} deep`;
  return new XmlError('recursive-entity', `the entity ${quote(name)} ${reason}`);
}

/** Replaces character references, and each entity reference by what `entityText` gives for it. */
export function replaceReferences(text: string, entityText: (name: string) => string): string {
  return replaceInPieces(text, /&[^&;]*;?/g, (reference) => {
    const body = reference.endsWith(';') ? reference.slice(1, -1) : '';
    if (body.startsWith('#')) return referencedCharacter(body);
    if (isName(body)) return entityText(body);
    throw malformed(`${quote(reference)} is not a reference; write "&" as "&amp;"`);
  });
}

/** The general entities of one document, and the account of what they have expanded to. */
export class Entities {
  private readonly declared = new Map<string, Entity>();
  private readonly extents = new Map<string, Extent>();
  private expanded = 0;

  constructor(
    private readonly limits: Readonly<Limits>,
    private readonly external?: ExternalEntities,
  ) {}

  /** The first declaration of a name binds (XML 1.0 section 4.2). */
  declare(name: string, entity: Entity): void {
    if (!this.declared.has(name)) this.declared.set(name, entity);
  }

  charge(length: number): void {
    this.expanded += length;
    if (this.expanded > this.limits.entityExpansion) {
      throw limitExceeded(this.limits, 'entityExpansion', 'the text that entities expand to');
    }
  }

  /** Accounts for a reference in the document, and so for all within it, before any is expanded. */
  admit(name: string): void {
    this.charge(this.measure(name, 1).length);
  }

  replacementText(name: string): string {
    const entity = this.declared.get(name);
    if (entity === undefined) throw undefinedEntity(name);
    if (entity.isUnparsed) throw malformed(`the unparsed entity ${quote(name)} is referred to`);
    return (entity.text ??= this.load(name, entity.systemId ?? ''));
  }

  /** What a reference adds to an attribute value (XML 1.0 section 3.3.3). */
  attributeText(name: string, isAdmitted: boolean): string {
    if (this.declared.get(name)?.systemId !== undefined) {
      throw malformed(`an attribute value refers to the external entity ${quote(name)}`);
    }
    if (!isAdmitted) this.admit(name);
    return this.attributeValue(this.replacementText(name), true);
  }

  attributeValue(literal: string, isAdmitted: boolean): string {
    if (literal.includes('<')) throw malformed(`the attribute value ${quote(literal)} holds a "<"`);
    return replaceReferences(
      replaceInPieces(literal, /[\t\r\n]/g, () => ' '),
      (name) => PREDEFINED_ENTITIES.get(name) ?? this.attributeText(name, isAdmitted),
    );
  }

  private measure(name: string, depth: number): Extent {
    let extent = this.extents.get(name);
    if (depth + (extent?.height ?? 0) > MAX_ENTITY_NESTING) throw nestedTooDeeply(name);
    if (extent !== undefined) return extent;
    const text = this.replacementText(name);
    extent = { length: text.length, height: 0 };
    for (const [, innerName] of text.matchAll(CONTENT_REFERENCE)) {
      if (innerName === undefined || PREDEFINED_ENTITIES.has(innerName)) continue;
      const { length, height } = this.measure(innerName, depth + 1);
      extent = { length: extent.length + length, height: Math.max(extent.height, height + 1) };
    }
    this.extents.set(name, extent);
    return extent;
  }

  /** The text of an external entity or DTD, if the caller has it. */
  supplied(systemId: string): string | undefined {
    const { external = {} } = this;
    let content;
    if (typeof external === 'function') content = external(systemId);
    else if (Object.hasOwn(external, systemId)) content = external[systemId];
    if (content === undefined) return undefined;
    checkTextInput(content);
    const text = typeof content === 'string' ? content : decodeXmlText(content);
    checkCharacters(text);
    return normalizeLines(withoutByteOrderMark(text).replace(DECLARATION, ''));
  }

  private load(name: string, systemId: string): string {
    const text = this.supplied(systemId);
    if (text !== undefined) return text;
    throw new XmlError(
      'external-entity',
      `the entity ${quote(name)} is in ${quote(systemId)}, which is never fetched; supply it ` +
        'with the option externalEntities or the flag --entity, or preserve the DTD',
    );
  }
}
