import { limitExceeded, resolveLimits, type LimitOptions } from '../common/limits.js';
import { XML_NAMESPACE, type DocumentHandler, type StartTag } from '../exi/events.js';
import { XmlReader } from './reader.js';
import { XmlWriter } from './writer.js';

/** Markup between whose children whitespace may go. Without children, `start` is all of it. */
export interface OutlineNode {
  readonly start: string;
  readonly end: string;
  readonly children: readonly OutlineNode[];
}

interface OpenElement {
  readonly start: string;
  readonly children: OutlineNode[];
  content: string;
  hasElements: boolean;
  keepsSpace: boolean;
}

/** Indentation is counted as this many characters for each level. */
const INDENT_WIDTH = 2;

function leaf(markup: string): OutlineNode {
  return { start: markup, end: '', children: [] };
}

function open(start: string, keepsSpace: boolean): OpenElement {
  return { start, children: [], content: '', hasElements: false, keepsSpace };
}

function preservesSpace({ attributes }: StartTag): boolean {
  return attributes.some(
    ({ uri, local, value }) => uri === XML_NAMESPACE && local === 'space' && value === 'preserve',
  );
}

/** Splits a document or fragment into the pieces of markup that may each stand on a line. */
export function outline(xml: string, options: LimitOptions): OutlineNode[] {
  const limits = resolveLimits(options?.limits);
  const writer = new XmlWriter({ limits });
  const parents: OpenElement[] = [];
  let current = open('', false);
  let size = 0;
  // The writer holds back a start tag's ">" until it knows that the element has content.
  const take = () => writer.take().replace(/^>/, '');
  const add = (node: OutlineNode, markup = node.start) => {
    size += node.start.length + node.end.length + 2 * INDENT_WIDTH * parents.length;
    if (size > limits.outputSize) throw limitExceeded(limits, 'outputSize', 'the indented XML');
    current.children.push(node);
    current.content += markup;
  };
  const addText = (isSignificant: boolean) => {
    current.keepsSpace ||= isSignificant;
    current.content += take();
  };
  const handler: DocumentHandler = {
    startElement(tag) {
      writer.startElement(tag);
      current.hasElements = true;
      parents.push(current);
      current = open(take(), preservesSpace(tag));
    },
    endElement() {
      writer.endElement();
      const { children, content, hasElements, keepsSpace } = current;
      const start = content === '' ? current.start : `${current.start}>`;
      const end = take();
      const whole = start + content + end;
      current = parents.pop() ?? current;
      add(hasElements && !keepsSpace ? { start, end, children } : leaf(whole), whole);
    },
    characters(text) {
      writer.characters(text);
      // A space between two elements on one line may well separate words.
      addText(/[^ \t\n]/.test(text) || !text.includes('\n'));
    },
    entityReference(name) {
      writer.entityReference(name);
      addText(true);
    },
    comment(text) {
      writer.comment(text);
      add(leaf(take()));
    },
    processingInstruction(target, data) {
      writer.processingInstruction(target, data);
      add(leaf(take()));
    },
    doctype(doctype) {
      writer.doctype(doctype);
      add(leaf(take()));
    },
    endDocument: () => writer.endDocument(),
  };
  // Only a document may have a DOCTYPE, and only a fragment several roots.
  const fragment = !hasDoctype(xml);
  const reader = new XmlReader(handler, { fragment, keepEntityReferences: true, limits });
  reader.write(xml);
  reader.end();
  return current.children;
}

function hasDoctype(xml: string): boolean {
  if (typeof xml !== 'string') return false;
  for (const [markup] of xml.matchAll(/<!--[^]*?(?:-->|$)|<\?[^]*?(?:\?>|$)|<!DOCTYPE|</g)) {
    if (markup === '<' || markup === '<!DOCTYPE') return markup !== '<';
  }
  return false;
}
