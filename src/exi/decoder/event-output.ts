import { limitExceeded, OutputMeter } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import { BlockReader } from '../compression/block-reader.js';
import type { Datatype, ValueInput } from '../datatype/datatype.js';
import type { Attribute, DocumentHandler, NamespaceDeclaration, QName } from '../events.js';
import type { Name } from '../grammar/names.js';
import type { Settings } from '../options.js';
import type { Trace } from '../trace.js';

interface OpenTag extends QName {
  prefix: string | undefined;
  attributes: Attribute[];
  namespaces: NamespaceDeclaration[];
}

/** Shared by the tags that have no attributes or declarations; never added to. */
const NONE: never[] = [];
/** About the characters that markup adds to a name or value. */
export const MARKUP_SIZE = 8;

/** String-table hits and productions that take no bits let a few bytes expand without end. */
export function streamMeter(reader: BitReader, { limits }: Settings): OutputMeter {
  const bytesRead = () => Math.ceil(reader.position / 8);
  return new OutputMeter(limits, 'the output for each byte of the stream', bytesRead);
}

/** Where a `BodyDecoder` sends what it reads. */
export type BodyOutput = Pick<EventOutput, keyof EventOutput>;

/** Gathers decoded events into start tags, and hands them on: at once, or when their block ends. */
export class EventOutput {
  readonly block: BlockReader | undefined;
  protected readonly meter: OutputMeter;
  private tag: OpenTag | undefined = undefined;

  constructor(
    private readonly handler: DocumentHandler,
    reader: BitReader,
    private readonly settings: Settings,
    private readonly trace: Trace | undefined,
  ) {
    this.meter = streamMeter(reader, settings);
    this.block = settings.hasChannels
      ? new BlockReader(settings.blockSize, settings.limits)
      : undefined;
  }

  startElement({ uri, local }: Name, prefix: string | undefined): void {
    this.closeTag();
    this.meter.pass(2 * local.length + MARKUP_SIZE);
    this.tag = { uri, local, prefix, attributes: NONE, namespaces: NONE };
  }

  /** A self-contained element starts a second time, in its own fragment. */
  restartElement(prefix: string | undefined): void {
    this.tag!.prefix = prefix ?? this.tag!.prefix;
  }

  namespace(declaration: NamespaceDeclaration, isElementsOwn: boolean): void {
    const tag = this.tag!;
    this.meter.pass(declaration.uri.length + declaration.prefix.length + MARKUP_SIZE);
    if (tag.namespaces === NONE) tag.namespaces = [];
    // In a self-contained element, EXIficient writes the element's own declaration twice.
    const isRepeat = isElementsOwn && tag.namespaces[0]?.prefix === declaration.prefix;
    if (!isRepeat || tag.namespaces[0].uri !== declaration.uri) {
      this.checkTagSize(tag.namespaces.push(declaration));
    }
    if (isElementsOwn) tag.prefix = declaration.prefix;
  }

  /** An attribute whose value has been read. */
  attribute(name: Name, prefix: string | undefined, value: string, typeName?: QName): void {
    this.addAttribute(name, prefix, value, typeName);
  }

  private addAttribute(
    { uri, local }: Name,
    prefix: string | undefined,
    value: string,
    typeName?: QName,
  ) {
    const tag = this.tag!;
    const attribute = { uri, local, prefix, value, typeName };
    this.trace?.content([value]);
    this.meter.pass(local.length + value.length + MARKUP_SIZE);
    if (tag.attributes === NONE) tag.attributes = [attribute];
    else this.checkTagSize(tag.attributes.push(attribute));
    return attribute;
  }

  readAttribute(
    input: ValueInput,
    datatype: Datatype,
    name: Name,
    prefix: string | undefined,
  ): void {
    const attribute = this.addAttribute(
      name,
      prefix,
      this.block ? '' : datatype.read(input, name.id),
    );
    if (this.block) this.expectAttribute(this.block, name, datatype, attribute);
  }

  readCharacters(input: ValueInput, datatype: Datatype, element: Name): void {
    this.closeTag();
    if (this.block) return this.expectCharacters(this.block, element, datatype);
    const text = datatype.read(input, element.id);
    this.trace?.content([text]);
    this.meter.pass(text.length + 1);
    this.deliverText(text);
  }

  readBlockValue(input: ValueInput): void {
    this.meter.pass(this.block!.readValue(input, this.trace));
  }

  endElement(): void {
    this.closeTag();
    if (this.block) this.block.hold(this.deliverEnd);
    else this.handler.endElement();
  }

  /** The rarer events; `strings` is their content. */
  other(strings: string[], deliver: (handler: DocumentHandler) => void): void {
    this.closeTag();
    this.trace?.content(strings);
    this.meter.pass(strings.join('').length + MARKUP_SIZE);
    if (this.block) this.block.hold(() => deliver(this.handler));
    else deliver(this.handler);
  }

  private deliverText(text: string): void {
    if (text !== '' || this.settings.keepsEmptyText) this.handler.characters(text);
  }

  private readonly deliverEnd = () => this.handler.endElement();

  // The closures for blocks have methods of their own, so that other streams do not pay for them.
  private expectAttribute(
    block: BlockReader,
    name: Name,
    type: Datatype,
    target: { value: string },
  ) {
    this.trace?.defer(name);
    block.expect(name, type, (value) => (target.value = value));
  }

  private expectCharacters(block: BlockReader, element: Name, datatype: Datatype): void {
    let text = '';
    block.hold(() => this.deliverText(text));
    this.trace?.defer(element);
    block.expect(element, datatype, (value) => (text = value));
  }

  private holdTag(block: BlockReader, tag: OpenTag): void {
    block.hold(() => this.handler.startElement(tag));
  }

  protected closeTag(): void {
    const { tag } = this;
    if (tag === undefined) return;
    this.tag = undefined;
    if (this.block) this.holdTag(this.block, tag);
    else this.handler.startElement(tag);
  }

  private checkTagSize(count: number): void {
    const { limits } = this.settings;
    if (count > limits.listLength)
      throw limitExceeded(limits, 'listLength', 'a list of attributes');
  }
}
