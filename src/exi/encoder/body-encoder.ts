import { sorted } from '../../common/collections.js';
import { limitExceeded } from '../../common/limits.js';
import { TextBuilder } from '../../common/text.js';
import { isWhitespace } from '../datatype/whitespace.js';
import {
  XML_NAMESPACE,
  XSI_NAMESPACE,
  type Attribute,
  type Doctype,
  type DocumentHandler,
  type StartTag,
} from '../events.js';
import { compareNames, compareText, joinName } from '../grammar/names.js';
import { Terminal } from '../grammar/state.js';
import type { Settings } from '../options.js';
import type { GrammarWriter } from './grammar-writer.js';

const hasNamespace = ({ uri }: Attribute) => uri.length > 0;

/** Decides which of a document's events go into an EXI body, and in what order (section 4). */
export class BodyEncoder implements DocumentHandler {
  /** The bodies around the self-contained element that is being written. */
  private readonly outerBodies: GrammarWriter[] = [];
  /** False under `lexicalValues`, and where xml:space="preserve" is in force. */
  private dropsSpace: boolean;
  /** The depths of the open elements that changed `dropsSpace`. */
  private readonly spaceChanges = [-1];
  /** The text so far, or its first part if there are `laterParts`. */
  private text: string | undefined = undefined;
  private laterParts: TextBuilder | undefined = undefined;
  private hasChildElement = false;
  /** Whether the innermost element has had text other than white space, and those around it. */
  private hasWords = false;
  private readonly outerHasWords: boolean[] = [];

  constructor(
    protected body: GrammarWriter,
    readonly settings: Settings,
  ) {
    this.dropsSpace = !settings.preserve.lexicalValues;
  }

  get dropsIndentation(): boolean {
    return this.dropsSpace && !this.hasWords;
  }

  startElement(tag: StartTag): void {
    const { settings } = this;
    this.hasChildElement = true;
    this.flushText();
    this.hasChildElement = false;
    this.outerHasWords.push(this.hasWords);
    this.hasWords = false;
    this.body.qNames?.enter(tag);
    this.body.startElement(tag);
    if (settings.hasSelfContained && settings.selfContained.includes(joinName(tag))) {
      this.outerBodies.push(this.body);
      this.body = this.body.startSelfContained();
      this.body.startElement(tag);
    }
    if (settings.preserve.prefixes) this.writeNamespaces(tag);
    if (tag.attributes.length > 0) this.writeAttributes(tag.attributes);
  }

  endElement(): void {
    this.flushText();
    if (this.spaceChanges[this.spaceChanges.length - 1] === this.body.open.length) {
      this.spaceChanges.pop();
      this.dropsSpace = !this.dropsSpace;
    }
    this.body.endElement();
    this.body.qNames?.leave();
    this.hasWords = this.outerHasWords.pop()!;
    this.hasChildElement = true;
    if (this.outerBodies.length > 0 && this.body.depth === 0) {
      this.body.endDocument();
      this.body = this.outerBodies.pop()!;
    }
  }

  characters(text: string): void {
    const { limits, keepsEmptyText } = this.settings;
    let { length } = text;
    if (this.text !== undefined) {
      (this.laterParts ??= new TextBuilder()).add(text);
      length = this.text.length + this.laterParts.length;
    } else if (length > 0 || keepsEmptyText) this.text = text;
    if (length > limits.stringLength) throw limitExceeded(limits, 'stringLength', 'text');
  }

  comment(text: string): void {
    if (this.settings.preserve.comments) this.markup(Terminal.Comment, text);
  }

  processingInstruction(target: string, data: string): void {
    if (this.settings.preserve.pis) this.markup(Terminal.ProcessingInstruction, target, data);
  }

  doctype({ name, publicId, systemId, internalSubset }: Doctype): void {
    // A fragment's grammar has no DT.
    if (!this.settings.preserve.dtd || this.settings.fragment) return;
    this.markup(Terminal.Doctype, name, publicId, systemId, internalSubset);
  }

  entityReference(name: string): void {
    this.hasWords ||= this.allowsText;
    this.markup(Terminal.EntityReference, name);
  }

  endDocument(): void {
    this.flushText();
    this.body.endDocument();
  }

  private markup(terminal: Terminal, ...strings: string[]): void {
    this.flushText();
    this.body.event(terminal, ...strings);
  }

  private flushText(): void {
    if (this.text !== undefined) this.writeText(this.text);
  }

  private writeText(first: string): void {
    const { laterParts, body } = this;
    const text = laterParts ? first + laterParts.take() : first;
    this.text = this.laterParts = undefined;
    if (!isWhitespace(text)) this.hasWords = true;
    else if (text === '' ? body.depth === 0 : !this.isSignificantSpace(text)) return;
    body.characters(text);
  }

  /** Whether the element's type has text here, or it has no type. */
  private get allowsText(): boolean {
    const { learns, shortest } = this.body.state;
    // The productions that a schema declares are those whose event code has one part.
    const text = shortest[Terminal.Characters] ?? shortest[Terminal.UntypedCharacters];
    return learns || (text !== undefined && text.tail === undefined);
  }

  private isLayout(space: string): boolean {
    const { canonical, whiteSpace } = this.settings;
    if (this.hasChildElement) {
      if (canonical || whiteSpace === 'drop') return true;
      return !this.hasWords && (!this.allowsText || space.includes('\n'));
    }
    // Canonical EXI keeps all that an element without children holds, whatever its type.
    return !canonical && !this.allowsText && !this.body.hasContent;
  }

  private isSignificantSpace(text: string): boolean {
    if (this.dropsSpace && this.isLayout(text)) return false;
    const { shortest } = this.body.state;
    // A type that collapses white space makes the element empty.
    const typed = shortest[Terminal.Characters];
    if (typed) return typed.datatype!.normalize?.(text) !== '';
    return shortest[Terminal.UntypedCharacters] !== undefined;
  }

  private writeNamespaces(tag: StartTag): void {
    const { namespaces, prefix = '' } = tag;
    const ordered = this.settings.canonical
      ? [...namespaces].sort((a, b) => compareText(a.prefix, b.prefix))
      : namespaces;
    for (const namespace of ordered) {
      // The prefix xml is always bound, so peers write no NS event for a declaration of it.
      if (namespace.prefix !== 'xml') this.body.namespace(namespace, namespace.prefix === prefix);
    }
    if (this.outerBodies.length === 0) return;
    // A self-contained element starts with empty tables, so it declares again what it inherits.
    const typeNames = tag.attributes.flatMap(({ typeName }) => typeName ?? []);
    for (const name of [tag, ...tag.attributes, ...typeNames]) {
      if (this.body.knowsPrefix(name)) continue;
      this.body.namespace({ uri: name.uri, prefix: name.prefix ?? '' }, name === tag);
    }
  }

  private writeAttributes(attributes: readonly Attribute[]): void {
    const { body, settings } = this;
    let rest = attributes;
    if (attributes.some(hasNamespace)) rest = this.writeSpecialAttributes(attributes);
    if (rest.length > 1 && (settings.schema !== undefined || settings.canonical))
      rest = sorted(rest, compareNames);
    for (let index = 0; index < rest.length; index++) body.attribute(rest[index]);
  }

  /** Heeds xml:space, and writes xsi:type and xsi:nil, which come first. Returns what is left. */
  private writeSpecialAttributes(attributes: readonly Attribute[]): readonly Attribute[] {
    const find = (name: string, namespace = XSI_NAMESPACE) =>
      attributes.find(({ uri, local }) => uri === namespace && local === name);
    const space = find('space', XML_NAMESPACE);
    if (
      space &&
      !this.settings.preserve.lexicalValues &&
      this.dropsSpace === (space.value === 'preserve')
    ) {
      this.spaceChanges.push(this.body.open.length);
      this.dropsSpace = !this.dropsSpace;
    }
    const type = find('type');
    const nil = find('nil');
    if (type) this.body.xsiType(type);
    if (nil) this.body.xsiNil(nil);
    const done = [type, nil];
    // Location hints are valid on any element, yet a strict grammar has no production for them.
    if (this.settings.strict && !this.body.state.shortest[Terminal.AnyAttribute]) {
      done.push(find('schemaLocation'), find('noNamespaceSchemaLocation'));
    }
    return attributes.filter((attribute) => !done.includes(attribute));
  }
}
