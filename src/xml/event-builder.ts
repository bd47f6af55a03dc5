import { quote } from '../common/errors.js';
import { OutputMeter, type Limits } from '../common/limits.js';
import { replaceInPieces, type Place } from '../common/text.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { DocumentHandler } from '../exi/events.js';
import type { RawAttribute } from './dtd/attribute-lists.js';
import { createDeclarations, parseDoctype, type Declarations } from './dtd/doctype.js';
import type { Entities, ExternalEntities, XmlWarning } from './dtd/entities.js';
import { Parser, REFERENCE_MARK } from './parser.js';
import { splitPrefix, writtenAttribute, type StartTagResolver } from './start-tags.js';
import { checkLocalName, malformed } from './syntax.js';

export interface EventOptions {
  /** Allows any number of top-level elements, and no DOCTYPE. */
  fragment?: boolean;
  /** Reports references in content as events, in place of what they stand for. */
  keepEntityReferences?: boolean;
  externalEntities?: ExternalEntities;
  onWarning?: (warning: XmlWarning) => void;
}

const MARKED_REFERENCE = /* @__PURE__ */ new RegExp(`${REFERENCE_MARK}.*?${REFERENCE_MARK}`, 'g');

/** Turns what saxes reports into document events, with namespaces and the DTD applied. */
export class EventBuilder {
  readonly parser: Parser;
  /** Set by every event, for the owner to clear. */
  hasAdvanced = false;
  private attributes: RawAttribute[] = [];
  /** Present once there is a DOCTYPE, or when references are kept. */
  private dtd: Declarations | undefined;
  private entityDepth = 0;
  private readonly defaults: OutputMeter;

  /** `context` is markup whose events the handler has had; what follows it stands at `place`. */
  constructor(
    private readonly handler: DocumentHandler,
    private readonly tags: StartTagResolver,
    private readonly options: EventOptions,
    private readonly limits: Readonly<Limits>,
    context: string,
    place: Place,
  ) {
    this.parser = new Parser(options.fragment === true, limits);
    Object.assign(this.parser.write(context), place);
    this.listen(this.parser);
    this.defaults = new OutputMeter(
      limits,
      'the text of default attributes',
      () => this.parser.position,
    );
    this.parser.on('doctype', (text) => {
      const isStandalone = this.parser.xmlDecl.standalone === 'yes';
      const { doctype, unread } = parseDoctype(text, this.startDtd(), isStandalone);
      // Where references are kept the DOCTYPE is too, so the next reader can still apply the DTD.
      if (unread && !options.keepEntityReferences) {
        options.onWarning?.({ code: 'unread-dtd', message: unread });
      }
      handler.doctype(doctype);
    });
    if (options.keepEntityReferences) this.startDtd();
  }

  get place(): Place {
    return this.parser;
  }

  private startDtd(): Declarations {
    this.parser.markReferences();
    return (this.dtd = createDeclarations(this.limits, this.options.externalEntities));
  }

  private listen(parser: Parser): void {
    parser.on('attribute', (attribute) => {
      // Most elements have one attribute or none, and growing an empty array reserves 17.
      if (this.attributes.length === 0) this.attributes = [attribute];
      else this.attributes.push(attribute);
    });
    parser.on('opentag', (tag) => this.startElement(tag.name));
    parser.on('closetag', () => this.endElement());
    parser.on('text', (text) => this.text(text));
    parser.on('cdata', (text) => this.text(text));
    parser.on('comment', (text) => {
      this.hasAdvanced = true;
      this.handler.comment(text);
    });
    parser.on('processinginstruction', ({ target, body }) => {
      this.hasAdvanced = true;
      checkLocalName(target, 'processing instruction target');
      this.handler.processingInstruction(target, body);
    });
  }

  private startElement(name: string): void {
    const { attributes } = this;
    this.hasAdvanced = true;
    if (this.dtd) this.applyDtd(this.dtd, name);
    const written = attributes.map(({ name, value }) => writtenAttribute(splitPrefix(name), value));
    if (attributes.length > 0) this.attributes = [];
    this.handler.startElement(this.tags.resolve(splitPrefix(name), written));
  }

  private endElement(): void {
    this.hasAdvanced = true;
    this.tags.scope.leave();
    this.handler.endElement();
  }

  private applyDtd({ entities, attributeLists }: Declarations, element: string): void {
    for (const attribute of this.attributes) {
      if (!attribute.value.includes(REFERENCE_MARK)) continue;
      attribute.value = replaceInPieces(attribute.value, MARKED_REFERENCE, (marked) =>
        entities.attributeText(marked.slice(1, -1), this.entityDepth > 0),
      );
    }
    this.defaults.pass(attributeLists.apply(element, this.attributes));
  }

  private text(text: string): void {
    this.hasAdvanced = true;
    if (this.tags.scope.depth === 0) {
      if (isWhitespace(text)) return;
      const shown = quote(text.trim().slice(0, 400).replaceAll(REFERENCE_MARK, ''));
      throw malformed(`the text ${shown} is outside any element; is this XML?`);
    }
    if (this.dtd === undefined || text === '') return this.handler.characters(text);
    let end = 0;
    for (let start; (start = text.indexOf(REFERENCE_MARK, end)) >= 0;) {
      if (start > end) this.handler.characters(text.slice(end, start));
      end = text.indexOf(REFERENCE_MARK, start + 1) + 1;
      this.reference(this.dtd.entities, text.slice(start + 1, end - 1));
    }
    if (end < text.length) this.handler.characters(text.slice(end));
  }

  private reference(entities: Entities, name: string): void {
    if (this.options.keepEntityReferences) return this.handler.entityReference(name);
    if (this.entityDepth === 0) entities.admit(name);
    const text = entities.replacementText(name);
    if (!/[<&]/.test(text)) return this.text(text);
    const parser = new Parser(true, this.limits);
    this.listen(parser);
    parser.markReferences();
    this.entityDepth++;
    // A carriage return here came from a character reference, and must not become a newline.
    parser.read(replaceInPieces(text, /<[^<>]*>|\r/g, (part) => (part === '\r' ? '&#13;' : part)));
    parser.close();
    this.entityDepth--;
  }
}
