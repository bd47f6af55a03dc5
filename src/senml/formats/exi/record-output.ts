import { locate } from '../../../common/errors.js';
import type { BitReader } from '../../../exi/channel/bit-reader.js';
import type { Datatype, ValueInput } from '../../../exi/datatype/datatype.js';
import { readDouble } from '../../../exi/datatype/double.js';
import { EventOutput, MARKUP_SIZE } from '../../../exi/decoder/event-output.js';
import type { DocumentHandler, NamespaceDeclaration, QName } from '../../../exi/events.js';
import type { Name } from '../../../exi/grammar/names.js';
import type { Settings } from '../../../exi/options.js';
import { typeOfLabel, type SenmlRecord } from '../../record.js';
import { SENML_NAMESPACE, type RecordHandler } from '../elements.js';

/** About the characters that a record's tag and a number would take as XML. */
const TAG_SIZE = 10 + MARKUP_SIZE;
const NUMBER_SIZE = 8 + MARKUP_SIZE;

/**
 * Fills a record as its strings and numbers are decoded, with no tag and no text for a number.
 * At anything else in a record, it hands what it has to the usual way, which goes on from there.
 */
export class RecordOutput extends EventOutput {
  private depth = 0;
  /** The open record, while it is plain, and its element. */
  private record: SenmlRecord | undefined = undefined;
  private element: Name | undefined = undefined;

  constructor(
    private readonly records: RecordHandler,
    reader: BitReader,
    settings: Settings,
  ) {
    super(records, reader, settings, undefined);
  }

  override startElement(name: Name, prefix: string | undefined): void {
    this.handOver();
    const isRecord = name.local === 'senml' && name.uri === SENML_NAMESPACE;
    if (this.depth++ !== 1 || !isRecord || this.block || prefix !== undefined) {
      return super.startElement(name, prefix);
    }
    this.closeTag();
    this.meter.pass(TAG_SIZE);
    this.element = name;
    this.record = {};
  }

  override readAttribute(input: ValueInput, type: Datatype, name: Name, prefix?: string): void {
    try {
      this.readField(input, type, name, prefix);
    } catch (error) {
      throw locate(error, { record: this.records.count, label: name.local });
    }
  }

  private readField(input: ValueInput, type: Datatype, name: Name, prefix?: string): void {
    const { record } = this;
    const wanted = record && name.uri === '' ? typeOfLabel(name.local) : undefined;
    if (wanted === 'string') {
      const text = type.read(input, name.id);
      this.meter.pass(text.length + MARKUP_SIZE);
      return void (record![name.local] = text);
    }
    if (wanted === 'number' && type.description.kind === 'float') {
      const { position } = input.reader;
      const value = readDouble(input.reader);
      if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) {
        this.meter.pass(NUMBER_SIZE);
        return void (record![name.local] = value);
      }
      input.reader.position = position;
    }
    this.handOver();
    super.readAttribute(input, type, name, prefix);
  }

  override endElement(): void {
    const { record } = this;
    this.depth--;
    if (record === undefined) return super.endElement();
    this.record = undefined;
    this.records.deliver(record);
  }

  override restartElement(prefix: string | undefined): void {
    this.handOver();
    super.restartElement(prefix);
  }

  override namespace(declaration: NamespaceDeclaration, isElementsOwn: boolean): void {
    this.handOver();
    super.namespace(declaration, isElementsOwn);
  }

  override attribute(
    name: Name,
    prefix: string | undefined,
    value: string,
    typeName?: QName,
  ): void {
    this.handOver();
    super.attribute(name, prefix, value, typeName);
  }

  override readCharacters(input: ValueInput, datatype: Datatype, element: Name): void {
    this.handOver();
    super.readCharacters(input, datatype, element);
  }

  override other(strings: string[], deliver: (handler: DocumentHandler) => void): void {
    this.handOver();
    super.other(strings, deliver);
  }

  private handOver(): void {
    const { record } = this;
    if (record === undefined) return;
    this.record = undefined;
    super.startElement(this.element!, undefined);
    for (const [local, value] of Object.entries(record)) {
      super.attribute(
        { uri: '', local } as Name,
        undefined,
        Object.is(value, -0) ? '-0' : `${value}`,
      );
    }
  }
}
