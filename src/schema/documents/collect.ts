import { ExiguousError, locate, quote, SchemaError } from '../../common/errors.js';
import { cached, closure } from '../../common/collections.js';
import { XML_NAMESPACE, XSI_NAMESPACE } from '../../exi/events.js';
import {
  isUrl,
  resolveLocation,
  XML_NAMESPACE_SCHEMA,
  XSI_NAMESPACE_SCHEMA,
  type ImportResolver,
  type SchemaSource,
} from './imports.js';
import { parseFile, type SizeBudget } from './parse.js';
import { invalid, requiredToken, resolveQName, token, type XsdNode } from './xsd-node.js';

export interface SchemaFiles {
  /** Each distinct file once, after those it refers to. */
  roots: XsdNode[];
  /** Imports that no file answered and that need none, unless something refers to them. */
  openImports: Map<string, XsdNode>;
}

/** Follows every import, include and redefine from the main file. */
export class FileCollector {
  private readonly files: SchemaFiles = { roots: [], openImports: new Map() };
  /** By target namespace, since a chameleon counts once for each: locations and fingerprints. */
  private readonly seen = new Map<string, { locations: Set<string>; contents: Set<string> }>();
  private readonly stack: { root: XsdNode; next: number; isCopy: boolean }[] = [];
  /** Editors mark every file of a schema as XSD 1.1. If the main file is read, so are the others. */
  private skipsMarked: boolean | undefined;

  constructor(
    private readonly resolve: ImportResolver,
    private readonly budget: SizeBudget,
  ) {}

  collect(source: SchemaSource, location: string | undefined): SchemaFiles {
    this.open(source, location, '');
    this.drain();
    if (this.lacksFile(XML_NAMESPACE)) this.open(XML_NAMESPACE_SCHEMA, undefined, '');
    // Declarations add to EXI's tables, so a mere import must not bring these in.
    if (this.lacksFile(XSI_NAMESPACE) && refersToXsi(this.files.roots)) {
      this.open(XSI_NAMESPACE_SCHEMA, undefined, '');
    }
    this.drain();
    return this.files;
  }

  private lacksFile(namespace: string): boolean {
    return this.files.openImports.has(namespace) && !this.seen.has(namespace);
  }

  private drain(): void {
    for (let top = this.stack.at(-1); top; top = this.stack.at(-1)) {
      const node = top.root.children.at(top.next++);
      if (!node) {
        this.stack.pop();
        if (!top.isCopy) this.files.roots.push(top.root);
      } else if (node.tag === 'import' || node.tag === 'include' || node.tag === 'redefine') {
        this.follow(node);
      }
    }
  }

  private open(source: SchemaSource, location: string | undefined, adopted: string): XsdNode {
    const file = parseFile(source, location, adopted, this.budget, this.skipsMarked);
    const { root, fingerprint } = file;
    this.skipsMarked ??= !file.isMarked;
    const namespace = root.document.targetNamespace;
    const seen = cached(this.seen, namespace, () => ({
      locations: new Set<string>(),
      contents: new Set<string>(),
    }));
    // A copy adds no definitions, but its relative locations may lead to other files.
    this.stack.push({ root, next: 0, isCopy: seen.contents.has(fingerprint) });
    seen.contents.add(fingerprint);
    if (location !== undefined) seen.locations.add(location);
    return root;
  }

  private follow(node: XsdNode): void {
    const isImport = node.tag === 'import';
    const namespace = isImport ? (token(node, 'namespace') ?? '') : node.document.targetNamespace;
    const written = isImport
      ? token(node, 'schemaLocation') || undefined
      : requiredToken(node, 'schemaLocation');
    const from = node.document.location;
    const location = written === undefined ? namespace : resolveLocation(written, from);
    this.budget.countExpansion(namespace.length + (from?.length ?? 0), node);
    if (this.seen.get(namespace)?.locations.has(location)) return;

    let source: SchemaSource | undefined;
    let failure: unknown;
    try {
      const request = {
        schemaLocation: written,
        namespace: isImport ? namespace : undefined,
        from,
      };
      source = this.resolve(location, request);
    } catch (error) {
      if (error instanceof ExiguousError) throw locate(error, node);
      failure = error;
    }

    if (source !== undefined) {
      checkNamespace(node, namespace, this.open(source, location, isImport ? '' : namespace));
    } else if (written === undefined || (isImport && this.isAtHand(namespace))) {
      this.files.openImports.set(namespace, node);
    } else {
      throw missingFile(node, written, location, failure);
    }
  }

  /** The built-in xml: and xsi: attributes, or the main file when it was given without a location. */
  private isAtHand(namespace: string): boolean {
    if (namespace === XML_NAMESPACE || namespace === XSI_NAMESPACE) return true;
    const main = this.stack[0].root.document;
    return this.stack.length > 1 && !main.location && main.targetNamespace === namespace;
  }
}

function refersToXsi(roots: readonly XsdNode[]): boolean {
  return [...closure(roots, (node) => node.children)].some((node) => {
    const name = token(node, 'ref');
    return name !== undefined && resolveQName(node, name).uri === XSI_NAMESPACE;
  });
}

function checkNamespace(node: XsdNode, expected: string, { document }: XsdNode): void {
  if (document.targetNamespace === expected) return;
  const found = `${document.location} has the target namespace ${quote(document.targetNamespace)}`;
  throw invalid(node, `xs:${node.tag} expects the namespace ${quote(expected)}, but ${found}`);
}

function missingFile(node: XsdNode, written: string, location: string, failure: unknown) {
  const asker = node.document.location ?? 'the main schema';
  let reason = `cannot find ${quote(written)}, which ${asker} ${node.tag}s`;
  if (failure instanceof Error) reason += `: ${failure.message}`;
  else if (isUrl(location)) reason += '; the network is never used, so supply a local copy';
  const error = new SchemaError('missing-import', reason, node);
  if (failure !== undefined) error.cause = failure;
  return error;
}
