import type { Bytes } from '../common/bytes.js';
import { badInput, checkFlag } from '../common/arguments.js';
import { ExiError, InputError, quote } from '../common/errors.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import { EventEncoder } from '../exi/encoder/event-encoder.js';
import {
  XML_NAMESPACE,
  XSI_NAMESPACE,
  type Attribute,
  type Doctype,
  type DocumentHandler,
  type NamespaceDeclaration,
  type QName,
} from '../exi/events.js';
import { describeName, describePath } from '../exi/grammar/describe.js';
import { parseName } from '../exi/grammar/names.js';
import type { ExiOptions } from '../exi/options.js';
import { Validator } from '../objects/validator.js';
import { checkDistinctAttributes, namespaceError } from '../xml/namespaces.js';
import { PrefixChooser } from '../xml/prefixes.js';
import { checkLocalName } from '../xml/syntax.js';
import type { ExiEvent } from './reader.js';

interface OpenTag extends QName {
  readonly attributes: Attribute[];
  readonly namespaces: NamespaceDeclaration[];
}

function checkStrings(role: string, ...values: unknown[]): void {
  for (const value of values) {
    if (typeof value !== 'string') throw badInput(role, 'a string', value);
  }
}

function toQName(name: string | QName): QName {
  if (typeof name === 'string') return parseName(name);
  checkStrings('a name, or its uri and local,', name?.uri, name?.local, name?.prefix ?? '');
  return { uri: name.uri, local: name.local, prefix: name.prefix };
}

/** Writes one EXI stream. Names are `local`, `{uri}local` or `{ uri, local, prefix? }`. */
export class EventWriter {
  private readonly encoder: EventEncoder;
  /** The encoder, or the checks before it. */
  private readonly handler: DocumentHandler;
  private readonly prefixes = new PrefixChooser();
  private readonly open: QName[] = [];
  /** The start tag that may still get attributes. The encoder takes it whole. */
  private tag: OpenTag | undefined = undefined;
  private stage: 'start' | 'after doctype' | 'after root' | 'ended' = 'start';
  private failure: unknown = undefined;

  /** With `validate`, an event that the schema does not allow throws a `ValidationError`. */
  constructor(options: ExiOptions & { validate?: boolean } = {}) {
    const encoder = (this.encoder = new EventEncoder(options, DEFLATE));
    this.handler = checkFlag('validate', options.validate)
      ? new Validator(encoder, 'document').begin(encoder.settings)
      : encoder;
  }

  startElement(name: string | QName): this {
    return this.content(() => {
      const qname = toQName(name);
      checkLocalName(qname.local, 'element name');
      const isSecondRoot = this.open.length === 0 && this.stage === 'after root';
      if (isSecondRoot && !this.encoder.settings.fragment) {
        throw this.misplaced('a second root element needs the option fragment');
      }
      this.stage = 'after root';
      this.open.push(qname);
      this.tag = { ...qname, attributes: [], namespaces: [] };
    });
  }

  namespace(prefix: string, uri: string): this {
    return this.run(() => {
      checkStrings('a prefix or a namespace', prefix, uri);
      const { namespaces } = this.openTag('a namespace declaration');
      // That prefix is always declared, and EXI has no event for it.
      if (prefix !== 'xml' || uri !== XML_NAMESPACE) namespaces.push({ prefix, uri });
    });
  }

  attribute(name: string | QName, value: string): this {
    return this.run(() => this.addAttribute(toQName(name), value));
  }

  /** The attribute xsi:type, with the name of the type. */
  xsiType(name: string | QName): this {
    return this.run(() => this.addAttribute({ uri: XSI_NAMESPACE, local: 'type' }, '', name));
  }

  characters(text: string): this {
    return this.content(() => {
      checkStrings('text', text);
      if (this.open.length === 0) throw this.misplaced('text must stand within an element');
      this.handler.characters(text);
    });
  }

  endElement(): this {
    return this.content(() => {
      if (!this.open.pop()) throw this.misplaced('there is no open element to end');
      this.handler.endElement();
      this.prefixes.scope.leave();
    });
  }

  /** Any event, as `readEvents` gives it. */
  write(event: ExiEvent): this {
    switch (event?.type) {
      case 'startElement':
        return this.startElement(event);
      case 'namespace':
        return this.namespace(event.prefix, event.uri);
      case 'attribute':
        return this.run(() => this.addAttribute(toQName(event), event.value, event.typeName));
      case 'characters':
        return this.characters(event.text);
      case 'endElement':
        return this.endElement();
      default:
        return this.content(() => this.markup(event));
    }
  }

  /** The bytes that are ready, for a document that is sent as it is written. */
  take(): Bytes {
    if (this.failure) throw this.failure;
    return this.encoder.take();
  }

  /** Ends the document, and returns the bytes that `take` has not. */
  end(): Bytes {
    return this.content(() => {
      const unended = this.open.at(-1);
      if (unended) throw this.misplaced(`the element ${describeName(unended)} has not been ended`);
      if (this.stage !== 'after root' && !this.encoder.settings.fragment) {
        throw this.misplaced('a document needs a root element');
      }
      this.stage = 'ended';
      this.handler.endDocument();
    }).take();
  }

  /** An event that fails may be half written, so nothing can follow it. */
  private run(write: () => void): this {
    if (this.failure) throw this.failure;
    try {
      if (this.stage === 'ended') throw this.misplaced('the document has ended');
      write();
      return this;
    } catch (error) {
      throw (this.failure = error);
    }
  }

  /** For the events that end a start tag. */
  private content(write: () => void): this {
    return this.run(() => {
      if (this.tag) this.writeTag(this.tag);
      this.tag = undefined;
      write();
    });
  }

  private openTag(what: string): OpenTag {
    if (this.tag) return this.tag;
    throw this.misplaced(`${what} must follow the start of its element, before any content`);
  }

  private addAttribute(name: QName, value: string, type?: string | QName): void {
    checkLocalName(name.local, 'attribute name');
    checkStrings(`the value of ${quote(name.local)}`, value);
    if (name.uri === '' && name.local === 'xmlns') {
      throw namespaceError('xmlns is no attribute: declare a namespace with namespace()');
    }
    const typeName = type === undefined ? undefined : toQName(type);
    const { attributes } = this.openTag(`the attribute ${describeName(name)}`);
    attributes.push({ ...name, value, typeName });
  }

  /** Every name gets a prefix that is declared, which counts under `preserve.prefixes`. */
  private writeTag(tag: OpenTag): void {
    checkDistinctAttributes(tag.attributes);
    this.handler.startElement(this.prefixes.complete(tag));
  }

  private markup(event: ExiEvent): void {
    const { encoder, handler } = this;
    switch (event?.type) {
      case 'comment':
        checkStrings('a comment', event.text);
        return handler.comment(event.text);
      case 'processingInstruction':
        checkStrings('a processing instruction', event.target, event.data);
        return handler.processingInstruction(event.target, event.data);
      case 'doctype':
        return this.doctype(event);
      case 'entityReference':
        checkStrings('the name of an entity', event.name);
        if (this.open.length > 0 && encoder.settings.preserve.dtd)
          return handler.entityReference(event.name);
        throw this.misplaced(
          'an entity reference must stand within an element, under preserve.dtd',
        );
      default:
        throw new InputError(
          'invalid-input',
          `there is no event of the type ${quote(String(event?.type))}`,
        );
    }
  }

  private doctype(doctype: Doctype): void {
    const { name, publicId, systemId, internalSubset } = doctype;
    checkStrings('each part of a DOCTYPE', name, publicId, systemId, internalSubset);
    if (this.stage !== 'start' || this.encoder.settings.fragment) {
      throw this.misplaced('a DOCTYPE may stand once, before the root element of a document');
    }
    this.stage = 'after doctype';
    this.handler.doctype(doctype);
  }

  private misplaced(reason: string): ExiError {
    return new ExiError('misplaced-event', reason, { path: describePath(this.open) });
  }
}
