import { limitExceeded } from '../../common/limits.js';
import { createStack } from '../../common/stack.js';
import { isWhitespace } from '../datatype/whitespace.js';
import {
  XML_NAMESPACE,
  XSI_NAMESPACE,
  type Attribute,
  type Doctype,
  type DocumentHandler,
  type StartTag,
} from '../events.js';
import { compareNames, compareText } from '../grammar/names.js';
import { Terminal } from '../grammar/state.js';
import type { Settings } from '../options.js';
import type { GrammarWriter } from './grammar-writer.js';

function isSorted(attributes: readonly Attribute[]): boolean {
  for (let index = 1; index < attributes.length; index++) {
    if (compareNames(attributes[index - 1], attributes[index]) > 0) return false;
  }
  return true;
}

/** Decides which of a document's events go into an EXI body, and in what order (section 4). */
export class BodyEncoder implements DocumentHandler {
  /** The bodies around the self-contained element that is being written. */
  private readonly outerBodies: GrammarWriter[] = [];
  /** For each open element, whether xml:space="preserve" is in force. */
  private readonly keepsSpace = createStack<boolean>();
  private text = '';
  private hasEmptyText = false;
  private hasChildElement = false;

  constructor(
    protected body: GrammarWriter,
    readonly settings: Settings,
  ) {}

  startElement(tag: StartTag): void {
    const { settings, keepsSpace } = this;
    this.hasChildElement = true;
    this.flushText();
    this.hasChildElement = false;
    this.body.startElement(tag);
    keepsSpace.push(keepsSpace.length > 0 && keepsSpace[keepsSpace.length - 1]);
    if (settings.hasSelfContained && settings.selfContained.includes(`{${tag.uri}}${tag.local}`)) {
      this.outerBodies.push(this.body);
      this.body = this.body.startSelfContained();
      this.body.startElement(tag);
    }
    if (settings.preserve.prefixes) this.writeNamespaces(tag);
    if (tag.attributes.length > 0) this.writeAttributes(tag.attributes);
  }

  endElement(): void {
    this.flushText();
    this.body.endElement();
    this.keepsSpace.pop();
    this.hasChildElement = true;
    if (this.outerBodies.length > 0 && this.body.depth === 0) {
      this.body.endDocument();
      this.body = this.outerBodies.pop()!;
    }
  }

  characters(text: string): void {
    const { limits } = this.settings;
    if (text === '') this.hasEmptyText = this.settings.keepsEmptyText;
    this.text += text;
    if (this.text.length > limits.stringLength) throw limitExceeded(limits, 'stringLength', 'text');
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
    const { text } = this;
    if (this.hasEmptyText) {
      this.hasEmptyText = false;
      if (text === '' && this.body.depth > 0) this.body.characters('');
    }
    if (text === '') return;
    this.text = '';
    if (!isWhitespace(text) || this.isSignificantSpace(text)) this.body.characters(text);
  }

  private isSignificantSpace(text: string): boolean {
    const { keepsSpace, settings } = this;
    const isKept = settings.preserve.lexicalValues || keepsSpace[keepsSpace.length - 1];
    if (this.hasChildElement && !isKept) return false;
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
    for (const namespace of ordered) this.body.namespace(namespace, namespace.prefix === prefix);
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
    if (attributes.some(({ uri }) => uri === XSI_NAMESPACE)) rest = this.writeXsi(attributes);
    const needsOrder = settings.schema !== undefined || settings.canonical;
    if (needsOrder && !isSorted(rest)) rest = [...rest].sort(compareNames);
    for (const attribute of rest) {
      if (attribute.uri === XML_NAMESPACE && attribute.local === 'space') {
        this.keepsSpace[this.keepsSpace.length - 1] = attribute.value === 'preserve';
      }
      body.attribute(attribute);
    }
  }

  /** xsi:type and xsi:nil come first. Returns the attributes that are left. */
  private writeXsi(attributes: readonly Attribute[]): Attribute[] {
    const find = (name: string) =>
      attributes.find(({ uri, local }) => uri === XSI_NAMESPACE && local === name);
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
