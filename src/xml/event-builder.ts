import { quote } from '../common/errors.js';
import { amplifiedSize, limitExceeded, type Limits } from '../common/limits.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import type { DocumentHandler } from '../exi/events.js';
import { AttributeLists } from './dtd/attribute-lists.js';
import { parseDoctype, type Declarations } from './dtd/doctype.js';
import { Entities, type ExternalEntities } from './dtd/entities.js';
import { Parser, REFERENCE_MARK } from './parser.js';
import { StartTagResolver, type RawAttribute } from './start-tags.js';
import { checkLocalName, malformed } from './syntax.js';

export interface EventOptions {
  /** Allows any number of top-level elements, and no DOCTYPE. */
  fragment?: boolean;
  /** Reports references in content as events, in place of what they stand for. */
  keepEntityReferences?: boolean;
  externalEntities?: ExternalEntities;
}

/** Turns what saxes reports into document events, with namespaces and the DTD applied. */
export class EventBuilder {
  readonly parser: Parser;
  /** Set by every event, for the owner to clear. */
  hasAdvanced = false;
  private readonly tags = new StartTagResolver();
  private attributes: RawAttribute[] = [];
  /** Present once there is a DOCTYPE, or when references are kept. */
  private dtd: Declarations | undefined;
  private entityDepth = 0;
  private defaultedLength = 0;

  constructor(
    private readonly handler: DocumentHandler,
    private readonly options: EventOptions,
    private readonly limits: Readonly<Limits>,
  ) {
    this.parser = this.createParser(options.fragment === true);
    this.parser.on('doctype', (text) => {
      const isStandalone = this.parser.xmlDecl.standalone === 'yes';
      handler.doctype(parseDoctype(text, this.startDtd(), isStandalone));
    });
    if (options.keepEntityReferences) this.startDtd();
  }

  private startDtd(): Declarations {
    this.parser.markReferences();
    const entities = new Entities(this.limits, this.options.externalEntities);
    return (this.dtd = { entities, attributeLists: new AttributeLists() });
  }

  private createParser(fragment: boolean): Parser {
    const parser = new Parser(fragment);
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
    return parser;
  }

  private startElement(name: string): void {
    const { attributes, limits, tags } = this;
    this.hasAdvanced = true;
    if (tags.scope.depth >= limits.depth) {
      throw limitExceeded(limits, 'depth', 'the nesting of elements');
    }
    if (this.dtd) this.applyDtd(this.dtd, name);
    const tag = tags.resolve(name, attributes);
    if (attributes.length > 0) this.attributes = [];
    this.handler.startElement(tag);
  }

  private endElement(): void {
    this.hasAdvanced = true;
    this.tags.scope.leave();
    this.handler.endElement();
  }

  private applyDtd({ entities, attributeLists }: Declarations, element: string): void {
    for (const attribute of this.attributes) {
      if (!attribute.value.includes(REFERENCE_MARK)) continue;
      attribute.value = attribute.value
        .split(REFERENCE_MARK)
        .map((part, index) =>
          index % 2 ? entities.attributeText(part, this.entityDepth > 0) : part,
        )
        .join('');
    }
    this.defaultedLength += attributeLists.apply(element, this.attributes);
    if (this.defaultedLength > amplifiedSize(this.limits, this.parser.position)) {
      throw limitExceeded(this.limits, 'amplification', 'the text of default attributes');
    }
  }

  private text(text: string): void {
    this.hasAdvanced = true;
    if (this.tags.scope.depth === 0) {
      if (isWhitespace(text)) return;
      const shown = quote(text.replaceAll(REFERENCE_MARK, '').trim());
      throw malformed(`the text ${shown} is outside any element; is this XML?`);
    }
    if (this.dtd === undefined || text === '') return this.handler.characters(text);
    for (const [index, part] of text.split(REFERENCE_MARK).entries()) {
      if (index % 2) this.reference(this.dtd.entities, part);
      else if (part !== '') this.handler.characters(part);
    }
  }

  private reference(entities: Entities, name: string): void {
    if (this.options.keepEntityReferences) return this.handler.entityReference(name);
    if (this.entityDepth === 0) entities.admit(name);
    const text = entities.replacementText(name);
    if (!/[<&]/.test(text)) return this.text(text);
    const parser = this.createParser(true);
    parser.markReferences();
    this.entityDepth++;
    // A carriage return here came from a character reference, and must not become a newline.
    parser.write(text.replace(/<[^<>]*>|\r/g, (part) => (part === '\r' ? '&#13;' : part))).close();
    this.entityDepth--;
  }
}
