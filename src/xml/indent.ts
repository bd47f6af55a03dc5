/**
 * Indented output. It stands apart because xmlbuilder2 is large and slow to load.
 *
 * xmlbuilder2 builds and lays out the plain data, a batch of elements at a time. It would indent
 * mixed content, move namespace declarations and leave some `&` unescaped, so what it cannot keep
 * as it is goes through `XmlWriter`, as do the tags of elements that are too large for a batch.
 */

import { fragment } from 'xmlbuilder2';
import { withRoom } from '../common/bytes.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import { isWhitespace } from '../exi/datatype/whitespace.js';
import { XML_NAMESPACE, type Doctype, type DocumentHandler, type StartTag } from '../exi/events.js';
import { withPrefix } from '../exi/prefix-bindings.js';
import { XmlReader } from './reader.js';
import { XmlWriter } from './writer.js';

const INDENT = '  ';
/** Counted in elements, attributes and every 100 characters. */
const BATCH_SIZE = 500;
/** xmlbuilder2 calls itself for each level. */
const MAX_BATCH_DEPTH = 64;

/** What an element holds, in bits. */
const ELEMENTS = 1;
/** A space between two elements on one line may well separate words, so it counts too. */
const SIGNIFICANT_TEXT = 2;
const NOT_FOR_BATCH = 4;

const hasLines = (traits: number) => (traits & (ELEMENTS | SIGNIFICANT_TEXT)) === ELEMENTS;

/** The first pass, since only an element's end shows whether its content may be indented. */
class Survey implements DocumentHandler {
  /** Of each element, in document order. */
  traits: Uint8Array = new Uint8Array(256);
  count = 0;
  private size = 0;
  private readonly open: { index: number; sizeBefore: number }[] = [];

  startElement({ attributes, namespaces }: StartTag): void {
    this.mark(ELEMENTS);
    this.traits = withRoom(this.traits, this.count + 1);
    this.open.push({ index: this.count++, sizeBefore: this.size++ });
    if (namespaces.length > 0 || this.open.length > MAX_BATCH_DEPTH) this.mark(NOT_FOR_BATCH);
    for (const { uri, local, value } of attributes) {
      this.size += 1 + value.length / 100;
      if (uri !== '' || value.includes('&') || value.includes('>')) this.mark(NOT_FOR_BATCH);
      if (uri === XML_NAMESPACE && local === 'space' && value === 'preserve') {
        this.mark(SIGNIFICANT_TEXT);
      }
    }
  }

  endElement(): void {
    const { index, sizeBefore } = this.open[this.open.length - 1];
    const isMixed = this.traits[index] & ELEMENTS && this.traits[index] & SIGNIFICANT_TEXT;
    if (isMixed || this.size - sizeBefore > BATCH_SIZE) this.mark(NOT_FOR_BATCH);
    this.open.pop();
    this.mark(this.traits[index] & NOT_FOR_BATCH);
  }

  characters(text: string): void {
    this.size += text.length / 100;
    const isLayout = isWhitespace(text) && text.includes('\n') && !text.includes('\r');
    if (!isLayout) this.mark(SIGNIFICANT_TEXT);
    if (text === '' || text.includes('&')) this.mark(NOT_FOR_BATCH);
  }

  entityReference = () => this.mark(SIGNIFICANT_TEXT | NOT_FOR_BATCH);
  comment = () => this.mark(NOT_FOR_BATCH);
  processingInstruction = this.comment;
  doctype(): void {}
  endDocument(): void {}

  private mark(traits: number): void {
    if (this.open.length > 0) this.traits[this.open[this.open.length - 1].index] |= traits;
  }
}

/** The second pass. */
class Indenter implements DocumentHandler {
  private readonly writer: XmlWriter;
  private count = 0;
  /** For each open element, whether its children stand on lines of their own. */
  private readonly open: boolean[] = [];
  private batch = fragment();
  private batchSize = 0;
  /** The open elements that are in the batch. */
  private readonly batched: ReturnType<typeof fragment>[] = [];
  private isEmpty = true;

  constructor(
    private readonly traits: Uint8Array,
    limits: Readonly<Limits>,
  ) {
    this.writer = new XmlWriter({ limits });
  }

  take(): string {
    return this.writer.take();
  }

  startElement(tag: StartTag): void {
    const { batched, isOnLines } = this;
    const traits = this.traits[this.count++];
    if (isOnLines && !(traits & NOT_FOR_BATCH)) {
      const element = (batched.at(-1) ?? this.batch).ele(null, withPrefix(tag.prefix, tag.local));
      for (const { local, value } of tag.attributes) {
        element.att(local, value);
        this.batchSize += 1 + value.length / 100;
      }
      batched.push(element);
      this.batchSize++;
    } else {
      this.startLine();
      this.writer.startElement(tag);
    }
    this.open.push(isOnLines && hasLines(traits));
  }

  endElement(): void {
    if (this.batched.pop()) {
      this.open.pop();
      if (this.batched.length === 0 && this.batchSize > BATCH_SIZE) this.writeBatch();
    } else {
      this.startLine(this.open.length - 1);
      this.open.pop();
      this.writer.endElement();
    }
  }

  characters(text: string): void {
    if (this.isOnLines) return;
    if (this.batched.length === 0) return this.writer.characters(text);
    this.batched[this.batched.length - 1].txt(text);
    this.batchSize += text.length / 100;
  }

  entityReference(name: string): void {
    this.writer.entityReference(name);
  }

  comment(text: string): void {
    this.startLine();
    this.writer.comment(text);
  }

  processingInstruction(target: string, data: string): void {
    this.startLine();
    this.writer.processingInstruction(target, data);
  }

  doctype(doctype: Doctype): void {
    this.startLine();
    this.writer.doctype(doctype);
  }

  endDocument(): void {
    this.writeBatch();
  }

  private get isOnLines(): boolean {
    return this.open.at(-1) ?? true;
  }

  private startLine(level = this.open.length): void {
    if (!this.isOnLines) return;
    this.writeBatch();
    this.writeLines(INDENT.repeat(level));
  }

  private writeBatch(): void {
    if (this.batchSize === 0) return;
    const offset = this.open.length;
    this.writeLines(this.batch.end({ prettyPrint: true, headless: true, indent: INDENT, offset }));
    this.batch = fragment();
    this.batchSize = 0;
  }

  private writeLines(markup: string): void {
    this.writer.markup(this.isEmpty ? markup : `\n${markup}`);
    this.isEmpty = false;
  }
}

/**
 * `indentXml` for XML of any size, which takes a byte of memory for each element. `read` gives the
 * XML in chunks, and is called two or three times. All is checked before the first result.
 */
export function* indentChunks(
  read: () => Iterable<string>,
  options: LimitOptions = {},
): Generator<string, void> {
  const limits = resolveLimits(options?.limits);
  const readerOptions = { fragment: true, keepEntityReferences: true, limits };
  const survey = new Survey();
  for (;;) {
    try {
      const reader = new XmlReader(survey, readerOptions);
      for (const chunk of read()) reader.write(chunk);
      reader.end();
      break;
    } catch (error) {
      // Only a fragment may have several roots, and only a document a DOCTYPE before its root.
      if (survey.count > 0 || !readerOptions.fragment) throw error;
      readerOptions.fragment = false;
    }
  }
  const indenter = new Indenter(survey.traits, limits);
  const reader = new XmlReader(indenter, readerOptions);
  for (const chunk of read()) {
    reader.write(chunk);
    yield indenter.take();
  }
  reader.end();
  yield indenter.take();
}

/**
 * Puts each element on a line of its own. Elements that hold text, or that set
 * `xml:space="preserve"`, keep all their content as it is.
 */
export function indentXml(xml: string, options: LimitOptions = {}): string {
  return [...indentChunks(() => [xml], options)].join('');
}
