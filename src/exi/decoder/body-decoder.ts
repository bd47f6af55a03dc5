import { createStack } from '../../common/javascript.js';
import { limitExceeded } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import { bitWidth } from '../channel/widths.js';
import { parseBoolean } from '../datatype/boolean.js';
import type { ValueInput } from '../datatype/datatype.js';
import { UNTYPED } from '../datatype/string.js';
import type { Name } from '../grammar/names.js';
import { Terminal, type Production, type State } from '../grammar/state.js';
import { StreamGrammars } from '../grammar/stream-grammars.js';
import type { Settings } from '../options.js';
import { PrefixBindings, withPrefix } from '../prefix-bindings.js';
import { ValueTableReader } from '../tables/value-table-reader.js';
import { readString } from '../tables/strings.js';
import type { Trace } from '../trace.js';
import type { BodyOutput } from './event-output.js';

/** What a self-contained element puts aside until its fragment ends. */
interface OuterBody {
  readonly grammars: StreamGrammars;
  readonly values: ValueInput['values'];
  readonly state: State;
}

/**
 * Reads an EXI body event by event. An event that runs out of bytes throws and can be taken back
 * with `rewind`, so each one does all its reading before it changes the grammar or the state.
 */
export class BodyDecoder implements ValueInput {
  partialList: ValueInput['partialList'] = undefined;
  /** The open elements, outermost first. */
  readonly open = createStack<Name>();
  /** Where the block that is being read began, in bits. */
  blockStart: number;
  private grammars: StreamGrammars;
  private state: State;
  private readonly resumeStates = createStack<State>();
  private readonly outerBodies: OuterBody[] = [];
  /** The self-contained element that must start its fragment. */
  private restarting: Name | undefined = undefined;
  /** Kept only where xsi:type arrives as text. */
  private readonly bindings: PrefixBindings | undefined;
  private readonly undoLog: (() => void)[] = [];
  private eventStart = 0;
  private hasEnded = false;

  constructor(
    readonly reader: BitReader,
    private readonly settings: Settings,
    private readonly output: BodyOutput,
    private readonly trace: Trace | undefined,
    public values: ValueInput['values'] = new ValueTableReader(settings, settings.limits),
  ) {
    this.bindings = settings.preserve.lexicalValues ? new PrefixBindings() : undefined;
    this.grammars = new StreamGrammars(settings);
    this.grammars.names.undoLog = this.undoLog;
    this.state = this.grammars.firstState(settings.fragment);
    this.blockStart = reader.position;
  }

  /** Returns at the end of the document. */
  run(): void {
    const { reader, output, undoLog } = this;
    const { block } = output;
    for (;;) {
      this.eventStart = reader.position;
      if (undoLog.length > 0) undoLog.length = 0;
      if (block?.isReadingValues) {
        output.readBlockValue(this);
        if (!block.isReadingValues) this.blockStart = reader.position;
      } else if (this.hasEnded) return;
      else this.readEvent();
    }
  }

  /** Takes back the event that ran out of bytes. */
  rewind(): void {
    while (this.undoLog.length > 0) this.undoLog.pop()!();
    this.reader.position = this.eventStart;
  }

  private readEvent(): void {
    const { state } = this;
    const production = this.readEventCode(state);
    switch (production.terminal) {
      case Terminal.Element:
      case Terminal.ElementInNamespace:
      case Terminal.AnyElement:
        return this.startElement(production);
      case Terminal.EndElement:
        if (state.learns && production.tail !== undefined) this.grammars.learn(state, production);
        this.output.endElement();
        this.open.pop();
        this.bindings?.leave();
        this.state = this.resumeStates.pop()!;
        return;
      case Terminal.Characters:
      case Terminal.UntypedCharacters:
        this.output.readCharacters(
          this,
          production.datatype ?? UNTYPED,
          this.open[this.open.length - 1],
        );
        if (state.learns && production.tail !== undefined) this.grammars.learn(state, production);
        this.state = state.after(production);
        return;
      case Terminal.Attribute:
      case Terminal.AttributeInNamespace:
      case Terminal.AnyAttribute:
      case Terminal.UntypedAttribute:
      case Terminal.AnyUntypedAttribute:
      case Terminal.XsiType:
        return this.attribute(production);
      case Terminal.XsiNil:
        return this.xsiNil();
      case Terminal.Namespace:
        return this.namespace();
      case Terminal.SelfContained:
        return this.startSelfContained();
      default:
        if (this.restarting) throw this.badSelfContained();
        return production.terminal === Terminal.EndDocument
          ? this.endDocument()
          : this.markup(production);
    }
  }

  /** Section 6.2. */
  private readEventCode(state: State): Production {
    const { reader } = this;
    const { learned } = state;
    const code = reader.readBits(state.width) - learned.length;
    let entry = code < 0 ? learned[-1 - code] : state.codes.at(code);
    while (entry?.isPart) entry = entry.at(reader.readBits(bitWidth(entry.length)));
    this.trace?.eventCode(state, entry);
    if (entry) return entry;
    throw reader.error('invalid-event-code', 'an event code matches nothing in the grammar');
  }

  private startElement(production: Production): void {
    const { state, grammars, open } = this;
    const name = production.name ?? this.readName(production.uri);
    const prefix = this.readPrefix(name);
    this.checkDepth(open.length);
    if (this.restarting === undefined) this.output.startElement(name, prefix);
    else {
      const { uri, local } = this.restarting;
      if (name.uri !== uri || name.local !== local) throw this.badSelfContained();
      this.restarting = undefined;
      this.output.restartElement(prefix);
    }
    if (state.learns && !production.name) grammars.learn(state, production, name);
    this.bindings?.enter();
    open.push(name);
    this.resumeStates.push(grammars.afterElement(state, production, open.length));
    this.state = production.name ? production.start : grammars.elementStart(name);
  }

  private attribute(production: Production): void {
    const { state, grammars } = this;
    const { terminal } = production;
    const name = production.name ?? this.readName(production.uri);
    const prefix = this.readPrefix(name);
    let typeStart;
    if (name === grammars.xsiType) typeStart = grammars.typeStart(this.xsiType(prefix));
    else {
      const isWildcard =
        terminal === Terminal.AnyAttribute || terminal === Terminal.AttributeInNamespace;
      const datatype = isWildcard ? grammars.attributeDatatype(state, name) : production.datatype;
      this.output.readAttribute(this, datatype ?? UNTYPED, name, prefix);
    }
    if (state.learns && !production.name) grammars.learn(state, production, name);
    this.state = typeStart ?? state.after(production);
  }

  /** Returns the name of the type. Its value stays in the structure channel, as does xsi:nil's. */
  private xsiType(prefix: string | undefined): Name | undefined {
    const { xsiType, declared } = this.grammars;
    if (this.bindings) {
      const text = UNTYPED.read(this, xsiType.id);
      this.output.attribute(xsiType, prefix, text);
      const { uri, local } = this.bindings.typeName(text);
      return declared.find(uri, local);
    }
    const type = this.readName(undefined);
    const typeName = { uri: type.uri, local: type.local, prefix: this.readPrefix(type) };
    const text = withPrefix(typeName.prefix, type.local);
    this.output.attribute(xsiType, prefix, text, typeName);
    return type;
  }

  private xsiNil(): void {
    const { xsiNil } = this.grammars;
    const prefix = this.readPrefix(xsiNil);
    const text = this.grammars.nilDatatype().read(this, xsiNil.id);
    this.output.attribute(xsiNil, prefix, text);
    if (parseBoolean(text)) this.state = this.state.emptied!();
  }

  private namespace(): void {
    const { reader } = this;
    const declaration = this.grammars.names.readDeclaration(reader);
    const { uri, prefix } = declaration;
    const isElementsOwn = reader.readBoolean();
    reader.trace?.field('names', 'local-element-ns', `${isElementsOwn}`);
    this.trace?.content([prefix, uri]);
    this.output.namespace(declaration, isElementsOwn);
    this.bindings?.declare(prefix, uri);
  }

  private markup(production: Production): void {
    const { terminal } = production;
    const read = (...parts: string[]) =>
      parts.map((part) => readString(this.reader, 'values', part));
    if (terminal === Terminal.Comment) {
      const strings = read('a comment');
      this.output.other(strings, (handler) => handler.comment(strings[0]));
    } else if (terminal === Terminal.EntityReference) {
      const strings = read('an entity name');
      this.output.other(strings, (handler) => handler.entityReference(strings[0]));
    } else if (terminal === Terminal.ProcessingInstruction) {
      const strings = read('a target', 'an instruction');
      this.output.other(strings, (handler) =>
        handler.processingInstruction(strings[0], strings[1]),
      );
    } else {
      const strings = read('a root name', 'a public id', 'a system id', 'an internal subset');
      const [name, publicId, systemId, internalSubset] = strings;
      this.output.other(strings, (handler) =>
        handler.doctype({ name, publicId, systemId, internalSubset }),
      );
    }
    this.state = this.state.after(production);
  }

  private startSelfContained(): void {
    const { settings, grammars, values } = this;
    this.checkDepth(this.outerBodies.length);
    this.skipPadding();
    this.restarting = this.open.pop();
    this.bindings?.leave();
    this.outerBodies.push({ grammars, values, state: this.resumeStates.pop()! });
    this.values = new ValueTableReader(settings, settings.limits);
    this.grammars = grammars.fresh();
    this.grammars.names.undoLog = this.undoLog;
    this.state = this.grammars.firstState(true);
  }

  private endDocument(): void {
    const outer = this.outerBodies.pop();
    if (outer) {
      this.skipPadding();
      ({ grammars: this.grammars, values: this.values, state: this.state } = outer);
      return;
    }
    this.hasEnded = true;
    this.output.other([], (handler) => handler.endDocument());
    this.output.block?.endStructure();
  }

  private skipPadding(): void {
    this.reader.align();
    this.reader.trace?.field('structure', 'padding', 'to the next byte');
  }

  private readName(impliedUri: string | undefined): Name {
    const name = this.grammars.names.read(this.reader, impliedUri);
    this.trace?.name(name);
    return name;
  }

  private readPrefix({ uri }: Name): string | undefined {
    if (!this.settings.preserve.prefixes) return undefined;
    return this.grammars.names.readPrefix(this.reader, uri);
  }

  private checkDepth(depth: number): void {
    const { limits } = this.settings;
    if (depth >= limits.depth) throw limitExceeded(limits, 'depth', 'element nesting');
  }

  private badSelfContained(): Error {
    return this.reader.error(
      'invalid-self-contained',
      'a self-contained fragment lacks its element',
    );
  }
}
