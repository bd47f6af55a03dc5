import { locate, quote, SchemaError, type Position } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import { isWhitespace, normalize } from '../../exi/datatype/whitespace.js';
import { XSD_NAMESPACE, type DocumentHandler, type StartTag } from '../../exi/events.js';
import { joinName } from '../../exi/grammar/names.js';
import { XmlReader } from '../../xml/reader.js';
import type { SchemaSource } from './imports.js';
import { checkSyntax } from './syntax.js';
import { isForOtherVersion } from './versioning.js';
import {
  describe,
  invalid,
  isQualified,
  token,
  type XsdDocument,
  type XsdNode,
} from './xsd-node.js';

/** Holds the files of a schema, and what they expand to, each within the `schemaSize` limit. */
export class SizeBudget {
  private read = 0;
  private expanded = 0;

  constructor(readonly limits: Readonly<Limits>) {}

  countFile(size: number, position: Position): void {
    this.read += size;
    if (this.read > this.limits.schemaSize) {
      throw limitExceeded(this.limits, 'schemaSize', 'the size of the schema files', position);
    }
  }

  /** Entities, inherited attributes and long namespace names let a small file stand for much. */
  countExpansion(size: number, position: Position): void {
    this.expanded += size;
    if (this.expanded > this.limits.schemaSize) {
      throw limitExceeded(this.limits, 'schemaSize', 'the size of the expanded schema', position);
    }
  }
}

/** The attributes whose white space is for a type of the schema to judge. */
const EXACT_VALUES = [
  'pattern/value',
  'enumeration/value',
  'element/default',
  'element/fixed',
  'attribute/default',
  'attribute/fixed',
];

export interface ParsedFile {
  root: XsdNode;
  /** Equal for two files that say the same, however they are saved or annotated. */
  fingerprint: string;
  /** Its root says that it is not for XSD 1.0. */
  isMarked: boolean;
}

/**
 * Reads one schema file. Without a target namespace of its own, it takes `adoptedNamespace`.
 * With `skipsMarked`, a file whose root says that it is not for XSD 1.0 counts as empty.
 */
export function parseFile(
  source: SchemaSource,
  location: string | undefined,
  adoptedNamespace: string,
  budget: SizeBudget,
  skipsMarked = false,
): ParsedFile {
  budget.countFile(source.length + (location?.length ?? 0), { file: location });
  const document: XsdDocument = {
    location,
    targetNamespace: adoptedNamespace,
    chameleon: true,
    qualifiesElements: false,
    qualifiesAttributes: false,
  };
  let file: ParsedFile;
  try {
    file = new TreeBuilder(document, budget, skipsMarked).read(source);
  } catch (error) {
    throw locate(error, { file: location });
  }
  const declared = token(file.root, 'targetNamespace');
  if (declared) Object.assign(document, { targetNamespace: declared, chameleon: false });
  document.qualifiesElements = isQualified(file.root, 'elementFormDefault') ?? false;
  document.qualifiesAttributes = isQualified(file.root, 'attributeFormDefault') ?? false;
  return file;
}

class TreeBuilder implements DocumentHandler {
  private readonly reader: XmlReader;
  private root: XsdNode | undefined;
  private current: XsdNode | undefined;
  private annotationDepth = 0;
  private isInDocumentation = false;
  /** Open elements that are not for XSD 1.0, and those within them. */
  private skippedDepth = 0;
  private isMarked = false;
  /** NUL separates the parts: XML cannot hold it. */
  private readonly parts: string[] = [];

  constructor(
    private readonly document: XsdDocument,
    private readonly budget: SizeBudget,
    private readonly skipsMarked: boolean,
  ) {
    this.reader = new XmlReader(this, { limits: budget.limits });
  }

  read(source: SchemaSource): ParsedFile {
    this.reader.write(source);
    this.reader.end();
    if (!this.root) throw new SchemaError('invalid-schema', 'the schema file has no root element');
    return { root: this.root, fingerprint: this.parts.join('\0'), isMarked: this.isMarked };
  }

  startElement(tag: StartTag): void {
    if (this.skippedDepth > 0) return void this.skippedDepth++;
    if (this.annotationDepth > 0) {
      if (++this.annotationDepth === 2) this.isInDocumentation = tag.local === 'documentation';
      return;
    }
    const node = this.createNode(tag);
    const isMarked = isForOtherVersion(node, tag.attributes);
    if (isMarked && this.root) return void this.skippedDepth++;
    this.checkVocabulary(tag);
    if (tag.local === 'annotation') {
      this.annotationDepth = 1;
      return;
    }
    this.isMarked ||= isMarked;
    if (isMarked && this.skipsMarked) this.skippedDepth++;
    else checkSyntax(node);
    this.record(node);
    this.current?.children.push(node);
    this.root ??= node;
    this.current = node;
  }

  endElement(): void {
    if (this.skippedDepth > 0) {
      this.skippedDepth--;
    } else if (this.annotationDepth > 0) {
      if (--this.annotationDepth !== 1) return;
      this.characters('\n\n');
      this.isInDocumentation = false;
    } else {
      this.current = this.current?.parent;
      this.parts.push('>');
    }
  }

  characters(text: string): void {
    if (this.isInDocumentation && this.current) {
      this.budget.countExpansion(text.length, this.current);
      this.current.documentation += text;
    }
    if (this.annotationDepth + this.skippedDepth > 0 || !this.current || isWhitespace(text)) return;
    throw invalid(this.current, `${describe(this.current)} holds the text ${quote(text.trim())}`);
  }

  comment(): void {}
  processingInstruction(): void {}
  doctype(): void {}
  entityReference(): void {}
  endDocument(): void {}

  private checkVocabulary({ uri, local }: StartTag): void {
    if (uri === XSD_NAMESPACE && (this.root || local === 'schema')) return;
    const name = quote(joinName({ uri, local }));
    if (this.root) {
      const reason = `the element ${name} is not part of XSD; outside xs:annotation it is not allowed`;
      throw new SchemaError('unsupported-construct', reason);
    }
    const reason = `not an XML schema: the root is ${name}, not "{${XSD_NAMESPACE}}schema"`;
    throw new SchemaError('invalid-schema', reason);
  }

  private createNode({ local, attributes, namespaces }: StartTag): XsdNode {
    const isExact = (name: string) => EXACT_VALUES.includes(`${local}/${name}`);
    const own = attributes.filter(({ uri }) => uri === '');
    const prefixes = namespaces.map(({ prefix, uri }) => [prefix, uri] as const);
    const { line, column } = this.reader.place;
    return {
      tag: local,
      attributes: new Map(
        own.map(({ local, value }) => [
          local,
          isExact(local) ? value : normalize(value, 'collapse'),
        ]),
      ),
      prefixes: prefixes.length > 0 ? new Map(prefixes) : undefined,
      children: [],
      parent: this.current,
      document: this.document,
      documentation: '',
      file: this.document.location,
      line,
      column,
    };
  }

  private record(node: XsdNode): void {
    let part = `<${node.tag}`;
    for (const [name, value] of node.attributes) part += `\0${name}=${value}`;
    for (const [prefix, uri] of node.prefixes ?? []) part += `\0:${prefix}=${uri}`;
    this.budget.countExpansion(part.length, node);
    this.parts.push(part);
  }
}
