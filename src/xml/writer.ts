import { quote, XmlError } from '../common/errors.js';
import { createStack } from '../common/javascript.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { Attribute, Doctype, DocumentHandler, StartTag } from '../exi/events.js';
import { describePath } from '../exi/grammar/describe.js';
import { withPrefix } from '../exi/prefix-bindings.js';
import { createDeclarations, parseDoctype } from './dtd/doctype.js';
import { knownName, type KnownName } from './known-names.js';
import { checkDistinctAttributes } from './namespaces.js';
import { declarationMarkup, XmlOutput } from './output.js';
import { PrefixChooser } from './prefixes.js';
import { checkCharacters, checkLocalName, findInvalidCharacter, withStandIns } from './syntax.js';

export interface InvalidCharacterOptions {
  /**
   * If given, a string with characters that XML cannot hold is written with stand-ins for them,
   * and this is told of the error that it would have been.
   */
  onInvalidCharacter?: (error: XmlError) => void;
}

function unwritable(what: string): XmlError {
  return new XmlError('unwritable-event', `XML cannot hold ${what}`);
}

function checkedName(prefix: string, local: string): KnownName {
  const name = knownName(withPrefix(prefix, local));
  if (name?.prefix !== prefix) checkLocalName(local, 'name');
  return name!;
}

function doctypeMarkup(doctype: Doctype, limits: Readonly<Limits>): string {
  const { name, publicId, systemId, internalSubset } = doctype;
  const system = systemId.includes('"') ? `'${systemId}'` : `"${systemId}"`;
  let text = ` ${name}`;
  if (publicId !== '') text += ` PUBLIC "${publicId}" ${system}`;
  else if (systemId !== '') text += ` SYSTEM ${system}`;
  if (internalSubset !== '') text += ` [${internalSubset}]`;
  checkCharacters(text);
  // Reading it back shows that it is well-formed, and that no part has spilled into another.
  const { doctype: read } = parseDoctype(text, createDeclarations(limits), false);
  if (read.name !== name || read.publicId !== publicId || read.systemId !== systemId) {
    throw unwritable(`the DOCTYPE ${quote(text.trim())}`);
  }
  return `<!DOCTYPE${text}>`;
}

/** Writes events as XML that reads back to the same events, and refuses those that cannot. */
export class XmlWriter implements DocumentHandler {
  private readonly limits: Readonly<Limits>;
  private readonly output: XmlOutput;
  private readonly prefixes = new PrefixChooser();
  private readonly open = createStack<KnownName>();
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
    this.output.closeTag();
    this.writeNameAndDeclarations(tag);
    this.writeAttributes(tag.attributes);
    this.output.isTagOpen = true;
    this.mayHaveDoctype = false;
  }

  endElement(): void {
    const { output } = this;
    const name = this.open.pop();
    if (name === undefined) throw unwritable('an end tag without a start tag');
    if (output.isTagOpen) output.closeEmptyTag();
    else output.packed(name.endTag);
    this.prefixes.scope.leave();
  }

  characters(text: string): void {
    if (this.open.length === 0) {
      if (!isWhitespace(text)) throw unwritable(`the text ${quote(text)} outside any element`);
      return this.output.markup(text);
    }
    this.output.closeTag();
    if (text === '') this.output.markup('<![CDATA[]]>');
    else this.output.text(text);
  }

  comment(given: string): void {
    const text = this.writable(given);
    if (/--|-$|\r/.test(text)) {
      throw unwritable(`a comment with "--", a last "-" or a carriage return: ${quote(text)}`);
    }
    this.markup(`<!--${text}-->`);
  }

  processingInstruction(target: string, given: string): void {
    const data = this.writable(given);
    checkLocalName(target, 'processing instruction target');
    if (/^xml$/i.test(target) || /\?>|\r|^[ \t\n]/.test(data)) {
      throw unwritable(`the processing instruction ${quote(target)} with the data ${quote(data)}`);
    }
    this.markup(data === '' ? `<?${target}?>` : `<?${target} ${data}?>`);
  }

  doctype(doctype: Doctype): void {
    if (!this.mayHaveDoctype) throw unwritable('a DOCTYPE after another, or after an element');
    this.mayHaveDoctype = false;
    this.output.markup(doctypeMarkup(doctype, this.limits));
  }

  entityReference(name: string): void {
    if (this.open.length === 0) throw unwritable('an entity reference outside any element');
    checkLocalName(name, 'entity name');
    this.markup(`&${name};`);
  }

  /** Adds what the caller knows to be well-formed here. */
  markup(text: string): void {
    this.output.closeTag();
    this.output.markup(text);
  }

  endDocument(): void {
    if (this.open.length > 0) throw unwritable('an element that never ends');
    this.output.end();
  }

  private writable(text: string): string {
    const error = findInvalidCharacter(text);
    if (error === undefined) return text;
    const { onInvalidCharacter } = this.options;
    if (onInvalidCharacter === undefined) throw error;
    onInvalidCharacter(error.at({ path: describePath(this.open) }));
    return withStandIns(text);
  }

  private writeNameAndDeclarations(tag: StartTag): void {
    const { output, prefixes } = this;
    const name = checkedName(prefixes.enter(tag), tag.local);
    output.packed(name.startTag);
    this.open.push(name);
    // Declarations go first, where readers expect them, but the attributes may add to them.
    for (const attribute of tag.attributes) {
      if (attribute.uri === '') continue;
      prefixes.attributePrefix(attribute);
      if (attribute.typeName) prefixes.typeValue(attribute.typeName);
    }
    for (const { prefix, uri } of prefixes.declarations)
      output.markup(declarationMarkup(prefix, uri));
  }

  private writeAttributes(attributes: readonly Attribute[]): void {
    const { output, prefixes } = this;
    for (const attribute of attributes) {
      const { typeName, value } = attribute;
      const name = checkedName(prefixes.attributePrefix(attribute), attribute.local);
      if (name.text === 'xmlns') throw unwritable('an attribute called "xmlns"');
      output.packed(name.attribute);
      output.attributeValue(typeName ? prefixes.typeValue(typeName) : value);
      output.quote();
    }
    checkDistinctAttributes(attributes);
  }
}
