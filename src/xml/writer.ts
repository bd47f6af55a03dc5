import { quote, type XmlError } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { createStack } from '../common/stack.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { Attribute, Doctype, DocumentHandler, StartTag } from '../exi/events.js';
import { describePath } from '../exi/grammar/describe.js';
import type { Name } from '../exi/grammar/names.js';
import { commentMarkup, doctypeMarkup, instructionMarkup, unwritable } from './markup.js';
import { checkDistinctAttributes } from './namespaces.js';
import { XmlOutput } from './output.js';
import { PrefixChooser } from './prefixes.js';
import { checkCharacters, checkLocalName, findInvalidCharacter, withStandIns } from './syntax.js';

export interface InvalidCharacterOptions {
  /**
   * If given, a string with characters that XML cannot hold is written with stand-ins for them,
   * and this is told of the error that it would have been.
   */
  onInvalidCharacter?: (error: XmlError) => void;
}

/** A checked name with the markup around it, so that each use is one concatenation. */
interface NameMarkup {
  readonly prefix: string;
  readonly local: string;
  readonly start: string;
  readonly end: string;
  readonly attribute: string;
}

/** Keeps memory bounded on a stream whose names never repeat. */
const MAX_CACHED_NAMES = 4096;

/** Writes events as XML that reads back to the same events, and refuses those that cannot. */
export class XmlWriter implements DocumentHandler {
  private readonly limits: Readonly<Limits>;
  private readonly output: XmlOutput;
  private readonly prefixes = new PrefixChooser();
  private readonly names = new Map<string, NameMarkup>();
  private readonly open = createStack<NameMarkup>();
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
    const name = this.markupOf(prefixes.enter(tag), tag.local);
    output.markup(name.start);
    this.open.push(name);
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
    this.output.markup(this.isTagOpen ? '/>' : name.end);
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
    this.output.markup('>');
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
    for (const { prefix, uri } of this.prefixes.declarations) {
      this.output.markup(prefix === '' ? ' xmlns="' : ` xmlns:${prefix}="`);
      // A stand-in could make two namespaces one.
      checkCharacters(uri);
      this.output.attributeValue(uri);
      this.output.markup('"');
    }
  }

  private writeAttributes(attributes: readonly Attribute[]): void {
    const { output, prefixes } = this;
    for (const attribute of attributes) {
      const { local, typeName, value } = attribute;
      output.markup(this.markupOf(prefixes.attributePrefix(attribute), local).attribute);
      output.attributeValue(typeName ? prefixes.typeValue(typeName) : value);
      output.markup('"');
    }
  }

  private markupOf(prefix: string, local: string): NameMarkup {
    let markup = this.names.get(local);
    if (markup?.prefix === prefix) return markup;
    if (markup === undefined) checkLocalName(local, 'name');
    const name = prefix === '' ? local : `${prefix}:${local}`;
    markup = { prefix, local, start: `<${name}`, end: `</${name}>`, attribute: ` ${name}="` };
    if (this.names.size === MAX_CACHED_NAMES) this.names.clear();
    this.names.set(local, markup);
    return markup;
  }
}
