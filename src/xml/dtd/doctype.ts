/** The DOCTYPE as a processor that does not validate must read it (XML 1.0 section 5.1). */

import { quote } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { isWhitespace } from '../../exi/datatype/whitespace.js';
import type { Doctype } from '../../exi/events.js';
import { malformed } from '../syntax.js';
import { AttributeLists } from './attribute-lists.js';
import {
  Entities,
  MAX_ENTITY_NESTING,
  nestedTooDeeply,
  replaceReferences,
  type Entity,
  type ExternalEntities,
} from './entities.js';
import { DtdScanner } from './scanner.js';

const ATTRIBUTE_TYPE =
  /CDATA|IDREFS?|ID|ENTITY|ENTITIES|NMTOKENS?|(?:NOTATION\s+)?\([^()<>"'&%]+\)/y;
const OCCURRENCE = /[?*+]/y;
const NOT_IN_PUBLIC_ID = /[^ \r\n\w'()+,./:=?;!*#@$%-]/;

/** Where the declarations go. */
export interface Declarations {
  readonly entities: Entities;
  readonly attributeLists: AttributeLists;
}

export function createDeclarations(
  limits: Readonly<Limits>,
  external?: ExternalEntities,
): Declarations {
  return { entities: new Entities(limits, external), attributeLists: new AttributeLists() };
}

function readExternalId(scanner: DtdScanner, mayLackSystemId = false) {
  const isPublic = scanner.accept('PUBLIC');
  if (!isPublic && !scanner.accept('SYSTEM')) return undefined;
  scanner.expectSpace();
  if (!isPublic) return { publicId: '', systemId: scanner.literal() };
  const publicId = scanner.literal();
  if (NOT_IN_PUBLIC_ID.test(publicId)) {
    throw malformed(`${quote(publicId)} is not a valid public identifier`);
  }
  if (scanner.skipSpace() && scanner.atQuote) return { publicId, systemId: scanner.literal() };
  if (!mayLackSystemId) throw scanner.expected('a system identifier');
  return { publicId, systemId: '' };
}

function readEntityDefinition(scanner: DtdScanner): Entity {
  const systemId = readExternalId(scanner)?.systemId;
  if (systemId === undefined) {
    const literal = scanner.literal();
    if (literal.includes('%')) {
      throw malformed(`the entity value ${quote(literal)} holds a "%"; write it as "&#37;"`);
    }
    return { text: replaceReferences(literal, (name) => `&${name};`) };
  }
  const isUnparsed = scanner.skipSpace() && scanner.accept('NDATA');
  if (isUnparsed) {
    scanner.expectSpace();
    scanner.name();
  }
  return { systemId, isUnparsed };
}

function skipMixed(scanner: DtdScanner): void {
  let hasNames = false;
  for (scanner.skipSpace(); scanner.accept('|'); scanner.skipSpace()) {
    scanner.skipSpace();
    scanner.name();
    hasNames = true;
  }
  scanner.expect(')');
  if (hasNames) scanner.expect('*');
  else scanner.accept('*');
}

/** Checks the syntax of an element's content model (XML 1.0 section 3.2), which has no other use. */
function skipContentModel(scanner: DtdScanner): void {
  if (scanner.accept('EMPTY') || scanner.accept('ANY')) return;
  scanner.expect('(');
  scanner.skipSpace();
  if (scanner.accept('#PCDATA')) return skipMixed(scanner);
  // For each open group, the separator that it uses, once that is known.
  const separators: (string | undefined)[] = [undefined];
  for (;;) {
    for (scanner.skipSpace(); scanner.accept('('); scanner.skipSpace()) separators.push(undefined);
    scanner.name();
    do {
      scanner.match(OCCURRENCE);
      if (separators.length === 0) return;
      scanner.skipSpace();
    } while (scanner.accept(')') && separators.splice(-1));
    const separator = separators.pop() ?? (scanner.sees('|') ? '|' : ',');
    scanner.expect(separator);
    separators.push(separator);
  }
}

class SubsetReader {
  private readonly parameterEntities = new Map<string, Entity>();
  /** An unread parameter entity might have overridden the declarations that follow it. */
  private isIgnoring = false;

  constructor(
    private readonly into: Declarations,
    private readonly isStandalone: boolean,
  ) {}

  /** Stops at a `]` or at the end of the text. */
  read(scanner: DtdScanner, depth = 0): void {
    for (scanner.skipSpace(); !scanner.atEnd; scanner.skipSpace()) {
      if (depth === 0 && scanner.sees(']')) return;
      if (scanner.accept('%')) {
        this.include(scanner, depth + 1);
      } else if (scanner.accept('<!--')) {
        scanner.until('--');
        scanner.expect('>');
      } else if (scanner.accept('<?')) {
        if (/^xml$/i.test(scanner.name())) throw malformed('an XML declaration is in the DOCTYPE');
        scanner.until('?>');
      } else {
        this.readDeclaration(scanner);
      }
    }
  }

  private include(scanner: DtdScanner, depth: number): void {
    const name = scanner.name();
    scanner.expect(';');
    if (depth > MAX_ENTITY_NESTING) throw nestedTooDeeply(name);
    const text = this.parameterEntities.get(name)?.text;
    if (text === undefined) {
      this.isIgnoring = !this.isStandalone;
      return;
    }
    this.into.entities.charge(text.length);
    this.read(new DtdScanner(text), depth);
  }

  private readDeclaration(scanner: DtdScanner): void {
    const keyword = scanner.match(/<!(?:ENTITY|ATTLIST|ELEMENT|NOTATION)/y);
    if (keyword === undefined) throw scanner.expected('a declaration');
    scanner.expectSpace();
    if (keyword === '<!ENTITY') {
      this.readEntity(scanner);
    } else if (keyword === '<!ATTLIST') {
      this.readAttributeList(scanner);
    } else {
      scanner.name();
      scanner.expectSpace();
      if (keyword === '<!ELEMENT') skipContentModel(scanner);
      else if (!readExternalId(scanner, true)) throw scanner.expected('SYSTEM or PUBLIC');
    }
    scanner.skipSpace();
    scanner.expect('>');
  }

  private readEntity(scanner: DtdScanner): void {
    const isParameter = scanner.accept('%');
    if (isParameter) scanner.expectSpace();
    const name = scanner.name();
    scanner.expectSpace();
    const entity = readEntityDefinition(scanner);
    if (this.isIgnoring) return;
    if (!isParameter) this.into.entities.declare(name, entity);
    else if (!this.parameterEntities.has(name)) this.parameterEntities.set(name, entity);
  }

  private readAttributeList(scanner: DtdScanner): void {
    const element = scanner.name();
    while (scanner.skipSpace() && !scanner.sees('>')) {
      const name = scanner.name();
      scanner.expectSpace();
      const type = scanner.match(ATTRIBUTE_TYPE);
      if (type === undefined) throw scanner.expected('an attribute type');
      scanner.expectSpace();
      const hasDefault = !scanner.accept('#REQUIRED') && !scanner.accept('#IMPLIED');
      if (hasDefault && scanner.accept('#FIXED')) scanner.expectSpace();
      const literal = hasDefault ? scanner.literal() : undefined;
      if (this.isIgnoring) continue;
      const value = literal && this.into.entities.attributeValue(literal, false);
      this.into.attributeLists.declare(element, name, type !== 'CDATA', value);
    }
  }
}

/** `text` is what stands between `<!DOCTYPE` and the closing `>`. The external subset is not read. */
export function parseDoctype(text: string, into: Declarations, isStandalone: boolean): Doctype {
  const scanner = new DtdScanner(text);
  scanner.expectSpace();
  const name = scanner.name();
  scanner.skipSpace();
  const { publicId = '', systemId = '' } = readExternalId(scanner) ?? {};
  scanner.skipSpace();
  let subset = '';
  if (scanner.accept('[')) {
    const start = scanner.position;
    new SubsetReader(into, isStandalone).read(scanner);
    subset = text.slice(start, scanner.position);
    scanner.expect(']');
    scanner.skipSpace();
  }
  if (!scanner.atEnd) throw scanner.expected('">"');
  return { name, publicId, systemId, internalSubset: isWhitespace(subset) ? '' : subset };
}
