/** The DOCTYPE as a processor that does not validate must read it (XML 1.0 section 5.1). */

import { quote } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { isWhitespace } from '../../exi/datatype/whitespace.js';
import type { Doctype } from '../../exi/events.js';
import { malformed } from '../syntax.js';
import { AttributeLists } from './attribute-lists.js';
import { Entities, replaceReferences, type Entity, type ExternalEntities } from './entities.js';
import { ParameterEntities } from './parameter-entities.js';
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

/** `parameters` are given outside the document itself, where a value may refer to them. */
function readEntityDefinition(scanner: DtdScanner, parameters?: ParameterEntities): Entity {
  const systemId = readExternalId(scanner)?.systemId;
  if (systemId === undefined) {
    const literal = parameters ? parameters.expandValue(scanner.literal()) : scanner.literal();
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

/** After `<![IGNORE[`. Such sections nest. */
function skipIgnored(scanner: DtdScanner): void {
  for (let open = 1; open > 0;) {
    const passed = scanner.match(/[^]*?(?:<!\[|\]\]>)/y);
    if (passed === undefined) throw scanner.expected('a closing ]]>');
    open += passed.endsWith('>') ? -1 : 1;
  }
}

class SubsetReader {
  constructor(
    private readonly into: Declarations,
    private readonly parameters: ParameterEntities,
  ) {}

  /** Stops at the end of the text, or at the `]` that ends the internal subset. */
  read(scanner: DtdScanner, isExternal: boolean, depth = 0): void {
    const { parameters } = this;
    let openSections = 0;
    for (scanner.skipSpace(); !scanner.atEnd; scanner.skipSpace()) {
      if (isExternal ? parameters.unread : depth === 0 && scanner.sees(']')) return;
      if (scanner.accept('%')) {
        this.include(scanner, isExternal, depth + 1);
      } else if (scanner.accept('<!--')) {
        scanner.until('--');
        scanner.expect('>');
      } else if (scanner.accept('<?')) {
        if (/^xml$/i.test(scanner.name())) throw malformed('an XML declaration is in the DOCTYPE');
        scanner.until('?>');
      } else if (!isExternal) {
        this.readDeclaration(scanner, false);
      } else if (scanner.accept('<![')) {
        if (this.isIncluded(scanner)) openSections++;
        else skipIgnored(scanner);
      } else if (openSections > 0 && scanner.accept(']]>')) {
        openSections--;
      } else {
        const text = parameters.expandTokens(scanner.declaration());
        if (!parameters.unread) this.readDeclaration(new DtdScanner(text, scanner.source), true);
      }
    }
    if (openSections > 0) throw scanner.expected('a closing ]]>');
  }

  private include(scanner: DtdScanner, isExternal: boolean, depth: number): void {
    const name = scanner.name();
    scanner.expect(';');
    const included = new DtdScanner(this.parameters.textOf(name, depth), quote(`%${name};`));
    this.read(included, isExternal || this.parameters.isExternal(name), depth);
  }

  /** Reads the keyword of a conditional section (XML 1.0 section 3.4). */
  private isIncluded(scanner: DtdScanner): boolean {
    const keyword = this.parameters.expandTokens(scanner.until('[')).trim();
    if (keyword === 'INCLUDE' || keyword === 'IGNORE' || this.parameters.unread) {
      return keyword === 'INCLUDE';
    }
    throw malformed(`a section of ${scanner.source} is ${quote(keyword)}, not INCLUDE or IGNORE`);
  }

  private readDeclaration(scanner: DtdScanner, isExternal: boolean): void {
    const keyword = scanner.match(/<!(?:ENTITY|ATTLIST|ELEMENT|NOTATION)/y);
    if (keyword === undefined) throw scanner.expected('a declaration');
    scanner.expectSpace();
    if (keyword === '<!ENTITY') {
      this.readEntity(scanner, isExternal);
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

  private readEntity(scanner: DtdScanner, isExternal: boolean): void {
    const isParameter = scanner.accept('%');
    if (isParameter) scanner.expectSpace();
    const name = scanner.name();
    scanner.expectSpace();
    const entity = readEntityDefinition(scanner, isExternal ? this.parameters : undefined);
    if (this.parameters.unread) return;
    (isParameter ? this.parameters : this.into.entities).declare(name, entity);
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
      if (this.parameters.unread) continue;
      const value = literal && this.into.entities.attributeValue(literal, false);
      this.into.attributeLists.declare(element, name, type !== 'CDATA', value);
    }
  }
}

/**
 * `text` is what stands between `<!DOCTYPE` and the closing `>`. `unread` says in words which part
 * of the DTD is missing, if any.
 */
export function parseDoctype(
  text: string,
  into: Declarations,
  isStandalone: boolean,
): { doctype: Doctype; unread: string | undefined } {
  const parameters = new ParameterEntities(into.entities, isStandalone);
  const reader = new SubsetReader(into, parameters);
  const scanner = new DtdScanner(text);
  scanner.expectSpace();
  const name = scanner.name();
  scanner.skipSpace();
  const { publicId = '', systemId = '' } = readExternalId(scanner) ?? {};
  scanner.skipSpace();
  let subset = '';
  if (scanner.accept('[')) {
    const start = scanner.position;
    reader.read(scanner, false);
    subset = text.slice(start, scanner.position);
    scanner.expect(']');
    scanner.skipSpace();
  }
  if (!scanner.atEnd) throw scanner.expected('">"');
  if (systemId !== '') {
    reader.read(new DtdScanner(parameters.externalText(systemId), quote(systemId)), true);
  }
  const internalSubset = isWhitespace(subset) ? '' : subset;
  return { doctype: { name, publicId, systemId, internalSubset }, unread: parameters.unread };
}
