import type { ExiErrorCode } from '../../common/error-codes.js';
import { ExiError, quote } from '../../common/errors.js';
import { createStack } from '../../common/javascript.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitWriter } from '../channel/bit-writer.js';
import type { BlockWriter } from '../compression/block-writer.js';
import { parseBoolean } from '../datatype/boolean.js';
import type { Datatype, ValueOutput } from '../datatype/datatype.js';
import { UNTYPED } from '../datatype/string.js';
import type { Attribute, NamespaceDeclaration, QName } from '../events.js';
import {
  describeExpected,
  describeName,
  describePath,
  describeValues,
} from '../grammar/describe.js';
import type { Name } from '../grammar/names.js';
import { Terminal, type Production, type State } from '../grammar/state.js';
import { StreamGrammars } from '../grammar/stream-grammars.js';
import type { Settings } from '../options.js';
import { ValueTableWriter } from '../tables/value-table-writer.js';
import { QNameGuard } from './qname-guard.js';

function tooLong(text: string, limits: Readonly<Limits>): Error {
  return limitExceeded(limits, 'stringLength', `a value of ${text.length} characters`);
}

/** Walks the grammars of one body: picks each event's production and writes its code and content. */
export class GrammarWriter implements ValueOutput {
  readonly values: ValueTableWriter;
  state: State;
  /** When set, values go to its channels. */
  block: BlockWriter | undefined = undefined;
  /** The state to go on in after each open element. */
  private readonly resumeStates = createStack<State>();
  /** Whether the innermost open element has text or a child. */
  hasContent = false;
  private readonly hasPrefixes: boolean;

  constructor(
    readonly writer: BitWriter,
    private readonly settings: Settings,
    private readonly grammars = new StreamGrammars(settings),
    fragment = settings.fragment,
    /** The open elements, outermost first. */
    readonly open = createStack<Name>(),
    readonly qNames = settings.guardsQNames ? new QNameGuard() : undefined,
  ) {
    this.values = new ValueTableWriter(settings, settings.limits);
    this.hasPrefixes = settings.preserve.prefixes;
    this.state = grammars.firstState(fragment);
  }

  /** Open elements of this body; a self-contained one does not count those around it. */
  get depth(): number {
    return this.resumeStates.length;
  }

  startElement(tag: QName): void {
    const { state } = this;
    const { limits } = this.settings;
    if (this.open.length >= limits.depth) throw limitExceeded(limits, 'depth', 'element nesting');
    const production = state.element(tag.uri, tag.local);
    if (production === undefined) return this.startWildcardElement(tag);
    this.writeCode(production);
    if (this.hasPrefixes) this.writePrefix(tag);
    this.enter(production, production.name!);
    this.state = production.start;
  }

  private startWildcardElement(tag: QName): void {
    const { state, grammars } = this;
    const production = state.wildcard(tag.uri);
    if (!production) throw this.notAllowed(`the element ${describeName(tag)}`);
    this.writeCode(production);
    const name = this.writeName(production, tag);
    if (state.learns) grammars.learn(state, production, name);
    this.enter(production, name);
    this.state = grammars.elementStart(name);
  }

  private enter(production: Production, name: Name): void {
    const depth = this.open.push(name);
    this.hasContent = false;
    this.resumeStates.push(this.grammars.afterElement(this.state, production, depth));
  }

  /** Writes SC for the element just started, and returns the body that it starts again in. */
  startSelfContained(): GrammarWriter {
    this.event(Terminal.SelfContained);
    this.writer.align();
    this.open.pop();
    this.hasContent = true;
    this.state = this.resumeStates.pop()!;
    const { writer, settings, grammars, open, qNames } = this;
    return new GrammarWriter(writer, settings, grammars.fresh(), true, open, qNames);
  }

  endElement(): void {
    if (this.state.shortest[Terminal.Characters] && this.needsEmptyValue()) this.characters('');
    this.hasContent = true;
    const { state } = this;
    const production = state.shortest[Terminal.EndElement];
    if (!production) throw this.notAllowed('the end of the element');
    this.writeCode(production);
    if (state.learns && production.tail !== undefined) this.grammars.learn(state, production);
    this.open.pop();
    this.state = this.resumeStates.pop()!;
  }

  endDocument(): void {
    this.event(Terminal.EndDocument);
    this.writer.align();
    this.block?.endBlock();
  }

  namespace(declaration: NamespaceDeclaration, isElementsOwn: boolean): void {
    this.event(Terminal.Namespace);
    this.grammars.names.writeDeclaration(this.writer, declaration);
    this.writer.writeBoolean(isElementsOwn);
  }

  knowsPrefix(name: QName): boolean {
    return this.grammars.names.hasPrefix(name);
  }

  attribute(attribute: Attribute): void {
    const production = this.state.attribute(attribute.uri, attribute.local);
    if (production === undefined) return this.undeclaredAttribute(attribute);
    const value = this.parse(production.datatype!, attribute.value);
    if (value === undefined) return this.undeclaredAttribute(attribute, production);
    this.writeCode(production);
    if (this.hasPrefixes) this.writePrefix(attribute);
    this.state = production.next;
    this.writeValue(production.name!, production.datatype!, value);
  }

  /** An attribute that no production names, or whose value the `named` one cannot carry. */
  private undeclaredAttribute(attribute: Attribute, named?: Production): void {
    const { state, grammars } = this;
    const { uri, local } = attribute;
    let production = named;
    let datatype = production?.datatype;
    if (!production) {
      production =
        state.search(Terminal.AttributeInNamespace, uri) ?? state.shortest[Terminal.AnyAttribute];
      if (!production) throw this.notAllowed(`the attribute ${describeName(attribute)}`);
      datatype = grammars.attributeDatatype(state, grammars.declared.find(uri, local));
      const value = this.parse(datatype, attribute.value);
      if (value !== undefined) return this.writeAttribute(production, attribute, datatype, value);
    }
    const untyped = production.name
      ? state.search(Terminal.UntypedAttribute, production.name)
      : state.shortest[Terminal.AnyUntypedAttribute];
    if (!untyped)
      throw this.invalid(`attribute ${describeName(attribute)}`, attribute.value, datatype!);
    this.writeAttribute(untyped, attribute, UNTYPED, attribute.value);
  }

  xsiType(attribute: Attribute): void {
    const { state, grammars, writer } = this;
    const { preserve } = this.settings;
    const production = state.learns
      ? (state.attribute(attribute.uri, attribute.local) ?? state.shortest[Terminal.AnyAttribute])
      : state.shortest[Terminal.XsiType];
    if (!production) throw this.notAllowed('xsi:type');
    this.writeCode(production);
    this.writeName(production, attribute);
    if (!production.name) grammars.learn(state, production, grammars.xsiType);

    const typeName = attribute.typeName ?? { uri: '', local: attribute.value };
    if (!preserve.lexicalValues) this.writeName(undefined, typeName);
    else if (preserve.prefixes || typeName.uri === '') {
      this.values.write(writer, grammars.xsiType.id, attribute.value);
    } else {
      // Section 6.3: the text would reach the decoder without the namespace that it stands for.
      const reason = 'xsi:type with preserve.lexicalValues needs preserve.prefixes too';
      throw this.error('prefixes-needed', reason);
    }
    const type = grammars.declared.find(typeName.uri, typeName.local);
    this.state = grammars.typeStart(type) ?? state;
  }

  xsiNil(attribute: Attribute): void {
    const { state, grammars } = this;
    if (state.learns) return this.attribute(attribute);
    const nil = parseBoolean(attribute.value);
    const production =
      state.shortest[nil === undefined ? Terminal.AnyUntypedAttribute : Terminal.XsiNil];
    if (!production) throw this.notAllowed(`xsi:nil=${quote(attribute.value)}`);
    if (nil === undefined)
      return this.writeAttribute(production, attribute, UNTYPED, attribute.value);
    this.writeCode(production);
    this.writeName(production, attribute);
    const datatype = grammars.nilDatatype();
    datatype.write(this.parse(datatype, attribute.value), this, grammars.xsiNil.id);
    if (nil) this.state = state.emptied!();
  }

  characters(text: string): void {
    const { state } = this;
    const name = this.open[this.open.length - 1];
    const typed = state.shortest[Terminal.Characters];
    const datatype = typed?.datatype;
    const value = datatype && this.parse(datatype, datatype.normalize?.(text) ?? text);
    const production = value === undefined ? state.shortest[Terminal.UntypedCharacters] : typed;
    if (!production) {
      throw typed
        ? this.invalid(`element ${describeName(name)}`, text, typed.datatype!)
        : this.notAllowed(`the text ${quote(text)}`);
    }
    this.writeCode(production);
    if (state.learns && production.tail !== undefined) this.grammars.learn(state, production);
    this.state = state.after(production);
    this.hasContent = true;
    this.writeValue(name, production.datatype ?? UNTYPED, value ?? text);
  }

  /** An event whose content is plain strings, or nothing. */
  event(terminal: Terminal, ...strings: string[]): void {
    const production = this.state.shortest[terminal];
    if (!production) throw this.error('misplaced-event', 'the events do not form a document');
    this.writeCode(production);
    for (const text of strings) this.writer.writeString(text, 0);
    this.state = this.state.after(production);
  }

  /** Whether an element that ends where its value should stand gets an empty one. */
  private needsEmptyValue(): boolean {
    const { shortest } = this.state;
    // A strict grammar has no other way to end it.
    if (!shortest[Terminal.EndElement]) return true;
    if (this.hasContent || this.settings.emptyValues !== 'characters') return false;
    return this.parse(shortest[Terminal.Characters]!.datatype!, '') !== undefined;
  }

  private parse(datatype: Datatype, text: string): unknown {
    const { limits, strict } = this.settings;
    if (text.length > limits.stringLength) throw tooLong(text, limits);
    if (datatype.holdsQNames) this.checkQNames(text);
    return datatype.parse(text, limits) ?? (strict ? datatype.approximate?.(text) : undefined);
  }

  private checkQNames(text: string): void {
    const name = this.qNames?.findChanged(text);
    if (name === undefined) return;
    const keep = `preserve.prefixes (--preserve prefixes)${this.settings.strict ? ' in place of strict' : ''}`;
    const reason =
      `the xs:QName ${quote(name)} would come back without its namespace; keep that with ${keep}, ` +
      'or accept the loss with preserve.prefixes set to false (--no-prefixes)';
    throw this.error('prefixes-needed', reason);
  }

  private writeAttribute(production: Production, qname: QName, datatype: Datatype, value: unknown) {
    const { state } = this;
    this.writeCode(production);
    const name = this.writeName(production, qname);
    if (state.learns && !production.name) this.grammars.learn(state, production, name);
    this.state = state.after(production);
    this.writeValue(name, datatype, value);
  }

  private writeValue(name: Name, datatype: Datatype, value: unknown): void {
    if (this.block) this.block.add(name, datatype, value);
    else datatype.write(value, this, name.id);
  }

  private writeCode({ code, tail }: Production): void {
    const { writer, state } = this;
    writer.writeBits(code + state.learned.length, state.width);
    if (tail !== undefined) this.writeTail(tail);
  }

  private writeTail(tail: readonly number[]): void {
    for (let at = 0; at < tail.length; at += 2) this.writer.writeBits(tail[at], tail[at + 1]);
  }

  /** Writes the parts of a qname that the production does not imply (section 7.1.7). */
  private writeName(production: Production | undefined, qname: QName): Name {
    const name =
      production?.name ??
      this.grammars.names.write(this.writer, qname.uri, qname.local, production?.uri !== undefined);
    if (this.hasPrefixes) this.writePrefix(qname);
    return name;
  }

  private writePrefix(name: QName): void {
    this.grammars.names.writePrefix(this.writer, name);
  }

  private notAllowed(what: string): ExiError {
    if (this.open.length === 0) {
      return this.error('misplaced-event', `${what} cannot stand outside the root element`);
    }
    const expected = describeExpected(this.state);
    const reason = `strict mode cannot carry ${what} here: the schema expects ${expected}`;
    return this.error('not-in-schema', reason);
  }

  private invalid(owner: string, text: string, { description }: Datatype): ExiError {
    const reason = `${quote(text)} is not ${describeValues(description)}, as ${owner} needs in strict mode`;
    return this.error('invalid-value', reason);
  }

  private error(code: ExiErrorCode, reason: string): ExiError {
    return new ExiError(code, reason, { path: describePath(this.open) });
  }
}
