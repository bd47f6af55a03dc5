/** A document as events: what the encoder takes and the decoder gives. */

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XSI_NAMESPACE = 'http://www.w3.org/2001/XMLSchema-instance';
export const XSD_NAMESPACE = 'http://www.w3.org/2001/XMLSchema';
export const EXI_NAMESPACE = 'http://www.w3.org/2009/exi';

export interface QName {
  /** Empty for a name in no namespace. */
  readonly uri: string;
  readonly local: string;
  /** Empty for no prefix; undefined when the source does not know it. */
  readonly prefix?: string;
}

export interface Attribute extends QName {
  readonly value: string;
  /**
   * For xsi:type alone: the name that the value stands for. An unbound prefix gives an empty `uri`
   * and the whole value as `local` (EXI 1.0 section 8.4.3). Absent when `value` is to be written
   * as it is.
   */
  readonly typeName?: QName;
}

export interface NamespaceDeclaration {
  readonly prefix: string;
  readonly uri: string;
}

export interface StartTag extends QName {
  /** In document order, without the namespace declarations. */
  readonly attributes: readonly Attribute[];
  readonly namespaces: readonly NamespaceDeclaration[];
}

export interface Doctype {
  readonly name: string;
  /** Each is empty when the declaration lacks it. */
  readonly publicId: string;
  readonly systemId: string;
  readonly internalSubset: string;
}

export interface DocumentHandler {
  /**
   * While true, a source may leave out white space that has a line break and stands between two
   * tags, unless it is all that an element holds.
   */
  readonly dropsIndentation?: boolean;
  startElement(tag: StartTag): void;
  endElement(): void;
  /** One run of text may arrive in several calls. Empty text is an empty CDATA section in XML. */
  characters(text: string): void;
  comment(text: string): void;
  processingInstruction(target: string, data: string): void;
  doctype(doctype: Doctype): void;
  entityReference(name: string): void;
  endDocument(): void;
}
