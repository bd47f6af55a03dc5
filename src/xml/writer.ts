import { quote, type XmlError } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { createStack } from '../common/stack.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { Attribute, Doctype, DocumentHandler, StartTag } from '../exi/events.js';
import { describePath } from '../exi/grammar/describe.js';
import type { Name } from '../exi/grammar/names.js';
import { knownName, PackedText, type KnownName } from './known-names.js';
import {
  commentMarkup,
  declarationMarkup,
  doctypeMarkup,
  instructionMarkup,
  unwritable,
} from './markup.js';
import { checkDistinctAttributes } from './namespaces.js';
import { XmlOutput } from './output.js';
import { PrefixChooser } from './prefixes.js';
import { checkLocalName, findInvalidCharacter, withStandIns } from './syntax.js';

export interface InvalidCharacterOptions {
  /**
   * If given, a string with characters that XML cannot hold is written with stand-ins for them,
   * and this is told of the error that it would have been.
   */
  onInvalidCharacter?: (error: XmlError) => void;
}

const SPACE = 0x20;
const QUOTE = 0x22;
const SLASH = 0x2f;
const COLON = 0x3a;
const LESS = 0x3c;
const EQUALS = 0x3d;
const GREATER = 0x3e;

/** Keeps memory bounded on a stream whose namespaces never repeat. */
const MAX_PACKED_DECLARATIONS = 64;

function checkedName(local: string): KnownName {
  const name = knownName(local);
  if (name === undefined || name.prefix !== '') checkLocalName(local, 'name');
  return name!;
}

/** Writes events as XML that reads back to the same events, and refuses those that cannot. */
export class XmlWriter implements DocumentHandler {
  private readonly limits: Readonly<Limits>;
  private readonly output: XmlOutput;
  private readonly prefixes = new PrefixChooser();
  /** The local names of the open elements, and their prefixes. */
  private readonly open = createStack<KnownName>();
  private readonly openPrefixes = createStack<KnownName | undefined>();
  /** Without preserved prefixes, many elements may each declare the same namespace. */
  private readonly declarations = new Map<string, { prefix: string; markup?: PackedText }>();
  /** The last start tag lacks its `>`, in case the element is empty. */
  private isTagOpen = false;
  private mayHaveDoctype = true;

  constructor(private readonly options: LimitOptions & InvalidCharacterOptions = {}) {
    this.limits = resolveLimits(options.limits);
    this.output = new XmlOutput(this.limits, (text) => this.writable(text));
  }

  /** The text written since the last call. */
  take(): string {
    return this.output.take();
  }

  startElement(tag: StartTag): void {
    const { output, prefixes } = this;
    this.closeTag();
    const prefix = prefixes.enter(tag);
    const prefixName = prefix === '' ? undefined : knownName(prefix);
    const name = checkedName(tag.local);
    output.byte(LESS);
    this.writeName(prefixName, name);
    this.open.push(name);
    this.openPrefixes.push(prefixName);
    // Declarations go first, where readers expect them, but the attributes may add to them.
    if (tag.attributes.length > 0) this.claimPrefixes(tag.attributes);
    if (prefixes.declarations.length > 0) this.writeDeclarations();
    if (tag.attributes.length > 0) this.writeAttributes(tag.attributes);
    this.isTagOpen = true;
    this.mayHaveDoctype = false;
  }

  endElement(): void {
    const name = this.open.pop();
    if (name === undefined) throw unwritable('an end tag without a start tag');
    const { output } = this;
    const prefix = this.openPrefixes.pop();
    if (!this.isTagOpen) output.byte(LESS);
    output.byte(SLASH);
    if (!this.isTagOpen) this.writeName(prefix, name);
    output.byte(GREATER);
    this.isTagOpen = false;
    this.prefixes.scope.leave();
  }

  characters(text: string): void {
    if (this.open.length === 0) {
      if (!isWhitespace(text)) throw unwritable(`the text ${quote(text)} outside any element`);
      return this.output.markup(text);
    }
    this.closeTag();
    if (text === '') this.output.markup('<![CDATA[]]>');
    else this.output.text(text);
  }

  comment(text: string): void {
    this.closeTag();
    this.output.markup(commentMarkup(this.writable(text)));
  }

  processingInstruction(target: string, data: string): void {
    this.closeTag();
    this.output.markup(instructionMarkup(target, this.writable(data)));
  }

  doctype(doctype: Doctype): void {
    if (!this.mayHaveDoctype) throw unwritable('a DOCTYPE after another, or after an element');
    this.mayHaveDoctype = false;
    this.output.markup(doctypeMarkup(doctype, this.limits));
  }

  entityReference(name: string): void {
    if (this.open.length === 0) throw unwritable('an entity reference outside any element');
    checkLocalName(name, 'entity name');
    this.closeTag();
    this.output.markup(`&${name};`);
  }

  /** Adds what the caller knows to be well-formed here. */
  markup(text: string): void {
    this.closeTag();
    this.output.markup(text);
  }

  endDocument(): void {
    if (this.open.length > 0) throw unwritable('an element that never ends');
  }

  private writable(text: string): string {
    const error = findInvalidCharacter(text);
    if (error === undefined) return text;
    const { onInvalidCharacter } = this.options;
    if (onInvalidCharacter === undefined) throw error;
    onInvalidCharacter(error.at({ path: describePath(this.open as unknown as Name[]) }));
    return withStandIns(text);
  }

  private closeTag(): void {
    if (!this.isTagOpen) return;
    this.isTagOpen = false;
    this.output.byte(GREATER);
  }

  private claimPrefixes(attributes: readonly Attribute[]): void {
    checkDistinctAttributes(attributes);
    for (const attribute of attributes) {
      if (attribute.uri === '') {
        if (attribute.local === 'xmlns') throw unwritable('an attribute called "xmlns"');
        continue;
      }
      this.prefixes.attributePrefix(attribute);
      if (attribute.typeName) this.prefixes.typeValue(attribute.typeName);
    }
  }

  private writeDeclarations(): void {
    const { output, declarations } = this;
    for (const { prefix, uri } of this.prefixes.declarations) {
      const last = declarations.get(uri);
      if (last?.prefix === prefix) {
        output.packed((last.markup ??= new PackedText(declarationMarkup(prefix, uri))));
        continue;
      }
      output.markup(declarationMarkup(prefix, uri));
      if (declarations.size < MAX_PACKED_DECLARATIONS) declarations.set(uri, { prefix });
    }
  }

  private writeAttributes(attributes: readonly Attribute[]): void {
    const { output, prefixes } = this;
    for (const attribute of attributes) {
      const { uri, local, typeName, value } = attribute;
      const prefix = uri === '' ? undefined : knownName(prefixes.attributePrefix(attribute));
      output.byte(SPACE);
      this.writeName(prefix, checkedName(local));
      output.byte(EQUALS);
      output.byte(QUOTE);
      output.attributeValue(typeName ? prefixes.typeValue(typeName) : value);
      output.byte(QUOTE);
    }
  }

  private writeName(prefix: KnownName | undefined, local: KnownName): void {
    const { output } = this;
    if (prefix !== undefined) {
      output.packed(prefix);
      output.byte(COLON);
    }
    output.packed(local);
  }
}
