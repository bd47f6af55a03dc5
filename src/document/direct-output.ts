/**
 * Decodes a whole stream to XML in about half the time that events and `XmlWriter` take, with the
 * same result. It makes no tags and few strings: values are copied from the stream's bits. It judges
 * nothing. At any doubt it gives up, and the stream is decoded again in the general way.
 */

import { ExiguousError } from '../common/errors.js';
import { createStack } from '../common/javascript.js';
import { wordAt } from '../exi/channel/ascii.js';
import type { BitReader } from '../exi/channel/bit-reader.js';
import type { CharacterSet } from '../exi/channel/character-set.js';
import { bitWidth } from '../exi/channel/widths.js';
import type { Datatype, ValueInput } from '../exi/datatype/datatype.js';
import { DECIMAL } from '../exi/datatype/decimal.js';
import { FLOAT } from '../exi/datatype/float.js';
import { UNTYPED } from '../exi/datatype/string.js';
import { BodyDecoder } from '../exi/decoder/body-decoder.js';
import { MARKUP_SIZE, streamMeter, type BodyOutput } from '../exi/decoder/event-output.js';
import { XML_NAMESPACE, type QName } from '../exi/events.js';
import type { Name } from '../exi/grammar/names.js';
import type { Settings } from '../exi/options.js';
import { knownName, PackedText, type KnownName } from '../xml/known-names.js';
import { GLOBAL_HIT, isKept, LITERAL_OFFSET, LOCAL_HIT } from '../exi/tables/strings.js';
import { XMLNS_NAMESPACE } from '../xml/namespaces.js';
import { declarationMarkup, isPlainWord, XmlOutput } from '../xml/output.js';
import { customaryPrefix } from '../xml/prefixes.js';

const SPACE = 0x20;
const MINUS = 0x2d;
const POINT = 0x2e;
const SLASH = 0x2f;
const LESS = 0x3c;
const EQUALS = 0x3d;
const GREATER = 0x3e;
const LETTER_E = 0x45;

const MAX_ATTRIBUTES = 64;
const RECENT_NAMES = 256;
const MAX_SHORT_NUMBER = 2 ** 31 - 1;
const MAX_SHORT_EXPONENT = 999;

function giveUp(): never {
  throw new ExiguousError('unsupported-stream', 'the stream is left to the general decoder');
}

const isShort = (value: number | bigint, max = MAX_SHORT_NUMBER): value is number =>
  typeof value === 'number' && value <= max && value >= -max;

/** A string, or for short ASCII that needs no escape, the bit offset of its literal's one-byte head. */
type Value = string | number;

/** The value partitions of a table without a capacity, in which most values are never strings. */
class ValuePlaces {
  private readonly global = createStack<Value>();
  private readonly locals = new Map<number, Value[]>();

  constructor(private readonly settings: Settings) {}

  /** For the datatypes that need a string. */
  read(reader: BitReader, partition: number, characters?: CharacterSet): string {
    const value = this.readValue(reader, this.local(partition), characters);
    if (typeof value === 'string') return value;
    const { cursor } = reader;
    reader.cursor = value;
    const text = reader.readCharacters(reader.readUnsigned() - LITERAL_OFFSET);
    reader.cursor = cursor;
    return text;
  }

  local(partition: number): Value[] {
    let local = this.locals.get(partition);
    if (local === undefined) this.locals.set(partition, (local = createStack()));
    return local;
  }

  readValue(reader: BitReader, local: Value[], characters?: CharacterSet): Value {
    const { global, settings } = this;
    const start = reader.cursor;
    const head = reader.readUnsigned();
    if (head === LOCAL_HIT || head === GLOBAL_HIT) {
      const values = head === LOCAL_HIT ? local : global;
      return values[reader.readBits(bitWidth(values.length))] ?? giveUp();
    }
    const length = head - LITERAL_OFFSET;
    let value: Value = start;
    if (characters) value = characters.read(reader, length);
    else if (reader.cursor !== start + 8 || !skipPlain(reader, length)) {
      value = reader.readCharacters(length);
    }
    if (isKept(settings, length)) {
      if (global.length >= settings.limits.stringTableSize) giveUp();
      global.push(value);
      local.push(value);
    }
    return value;
  }
}

function skipPlain(reader: BitReader, length: number): boolean {
  reader.expectLength(length, 8, 'stringLength');
  const { view, cursor } = reader;
  for (let index = 0; index < length; index += 4) {
    const word = wordAt(view, (cursor >>> 3) + index, cursor & 7);
    if (!isPlainWord(word, length - index)) return false;
  }
  reader.cursor = cursor + 8 * length;
  return length > 0;
}

/** Without preserved prefixes, `PrefixChooser` gives each namespace one prefix for good. */
interface Namespace {
  readonly prefix: PackedText;
  readonly declaration: PackedText;
  /** Of the open element that declares it; 0 if none does. */
  depth: number;
}

/** What is looked up once for a name. */
interface NameEntry {
  readonly name: Name;
  readonly known: KnownName;
  values: Value[] | undefined;
  namespace: Namespace | undefined;
}

class DirectOutput implements BodyOutput {
  readonly block = undefined;
  readonly values: ValuePlaces;
  readonly xml: XmlOutput;
  private readonly meter;
  private readonly recent = new Array<NameEntry | undefined>(RECENT_NAMES);
  private readonly open = createStack<NameEntry>();
  private readonly openPrefixes = createStack<PackedText | undefined>();
  private readonly namespaces = new Map<string, Namespace>();
  private readonly declared = createStack<Namespace>();
  private inventedCount = 0;
  /** The root's namespace is the default, except within the element at `undefaultDepth`. */
  private rootUri = '';
  private defaultUri = '';
  private undefaultDepth = 0;
  private readonly attributes = createStack<Name>();
  private attributeCount = 0;
  private attributeBits = 0;

  constructor(
    private readonly reader: BitReader,
    private readonly settings: Settings,
  ) {
    this.values = new ValuePlaces(settings);
    this.xml = new XmlOutput(settings.limits);
    this.meter = streamMeter(reader, settings);
  }

  startElement(name: Name): void {
    const { xml } = this;
    const entry = this.entryOf(name);
    xml.closeTag();
    this.meter.pass(2 * entry.known.length + MARKUP_SIZE);
    const depth = this.open.push(entry);
    if (name.uri === this.defaultUri) {
      xml.packed(entry.known.startTag);
      this.openPrefixes.push(undefined);
    } else this.startForeignElement(entry, depth);
    xml.mark();
    xml.isTagOpen = true;
    this.attributeCount = this.attributeBits = 0;
  }

  endElement(): void {
    const { xml, declared } = this;
    const depth = this.open.length;
    const { known } = this.open.pop()!;
    const prefix = this.openPrefixes.pop();
    if (xml.isTagOpen) xml.closeEmptyTag();
    else if (prefix === undefined) xml.packed(known.endTag);
    else {
      xml.byte(LESS);
      xml.byte(SLASH);
      xml.packed(prefix);
      xml.packed(known);
      xml.byte(GREATER);
    }
    while (declared.length > 0 && declared[declared.length - 1].depth === depth) {
      declared.pop()!.depth = 0;
    }
    if (depth === 1) this.defaultUri = '';
    else if (depth === this.undefaultDepth) {
      this.undefaultDepth = 0;
      this.defaultUri = this.rootUri;
    }
  }

  /** xsi:type or xsi:nil. */
  attribute(name: Name, _prefix: undefined, value: string, type?: QName): void {
    const { known } = this.startAttribute(name);
    this.meter.pass(known.length + value.length + MARKUP_SIZE);
    if (type && (type.uri === '' || type.local.includes(':'))) giveUp();
    if (type && type.uri !== this.defaultUri) this.writePrefix(this.namespaceOf(type.uri));
    this.xml.attributeValue(value);
    this.xml.quote();
  }

  readAttribute(input: ValueInput, datatype: Datatype, name: Name): void {
    const { xml } = this;
    const entry = this.startAttribute(name);
    let length = this.copyNumber(datatype);
    if (length === 0) {
      const value = this.readValue(input, datatype, entry);
      if (typeof value === 'number') length = this.copyLiteral(value);
      else {
        xml.attributeValue(value);
        length = value.length;
      }
    }
    xml.quote();
    this.meter.pass(entry.known.length + length + MARKUP_SIZE);
  }

  readCharacters(input: ValueInput, datatype: Datatype): void {
    if (datatype === FLOAT || datatype === DECIMAL) this.xml.closeTag();
    let length = this.copyNumber(datatype);
    if (length === 0) {
      const value = this.readValue(input, datatype, this.open[this.open.length - 1]);
      if (typeof value === 'number') {
        this.xml.closeTag();
        length = this.copyLiteral(value);
      } else if ((length = value.length) > 0) {
        this.xml.closeTag();
        this.xml.text(value);
      }
    }
    this.meter.pass(length + 1);
  }

  /** Under these options, only the end of the document. */
  other(): void {
    this.meter.pass(MARKUP_SIZE);
    this.xml.end();
  }

  restartElement = giveUp;
  namespace = giveUp;
  readBlockValue = giveUp;

  private entryOf(name: Name): NameEntry {
    const entry = this.recent[name.id % RECENT_NAMES];
    return entry?.name === name ? entry : this.createEntry(name);
  }

  private createEntry(name: Name): NameEntry {
    const known = knownName(name.local);
    if (known?.prefix !== '' || known.text === 'xmlns') giveUp();
    const entry = { name, known, values: undefined, namespace: undefined };
    return (this.recent[name.id % RECENT_NAMES] = entry);
  }

  private startForeignElement(entry: NameEntry, depth: number): void {
    const { xml } = this;
    const { uri } = entry.name;
    if (uri === '' || depth === 1) {
      if (uri === XML_NAMESPACE || uri === XMLNS_NAMESPACE) giveUp();
      if (depth === 1) this.rootUri = uri;
      else this.undefaultDepth = depth;
      this.defaultUri = uri;
      xml.packed(entry.known.startTag);
      xml.packed(new PackedText(declarationMarkup('', uri)));
      this.openPrefixes.push(undefined);
      return;
    }
    const namespace = (entry.namespace ??= this.namespaceOf(uri));
    xml.byte(LESS);
    xml.packed(namespace.prefix);
    xml.packed(entry.known);
    if (this.declares(namespace)) xml.packed(namespace.declaration);
    this.openPrefixes.push(namespace.prefix);
  }

  private startAttribute(name: Name): NameEntry {
    const { xml } = this;
    const entry = this.entryOf(name);
    const { known } = entry;
    const count = this.attributeCount++;
    if ((this.attributeBits & known.bit) !== 0 || count >= this.settings.limits.listLength) {
      this.checkAttribute(name, count);
    }
    this.attributes[count] = name;
    this.attributeBits |= known.bit;
    if (name.uri === '') xml.packed(known.attribute);
    else {
      xml.byte(SPACE);
      this.writePrefix((entry.namespace ??= this.namespaceOf(name.uri)));
      xml.packed(known);
      xml.byte(EQUALS);
      xml.quote();
    }
    return entry;
  }

  private checkAttribute({ uri, local }: Name, count: number): void {
    if (count >= Math.min(MAX_ATTRIBUTES, this.settings.limits.listLength)) giveUp();
    for (let index = 0; index < count; index++) {
      if (this.attributes[index].local === local && this.attributes[index].uri === uri) giveUp();
    }
  }

  /** Among the attributes, before which any declaration has to go. */
  private writePrefix(namespace: Namespace): void {
    if (this.declares(namespace) && !this.xml.insertAtMark(namespace.declaration)) giveUp();
    this.xml.packed(namespace.prefix);
  }

  /** Whether the open element has to declare it. */
  private declares(namespace: Namespace): boolean {
    if (namespace.depth !== 0) return false;
    namespace.depth = this.open.length;
    this.declared.push(namespace);
    return true;
  }

  private namespaceOf(uri: string): Namespace {
    let namespace = this.namespaces.get(uri);
    if (namespace) return namespace;
    if (uri === XMLNS_NAMESPACE) giveUp();
    const isXml = uri === XML_NAMESPACE;
    const prefix = isXml ? 'xml' : (customaryPrefix(uri) ?? `ns${++this.inventedCount}`);
    const declaration = new PackedText(declarationMarkup(prefix, uri));
    namespace = { prefix: new PackedText(`${prefix}:`), declaration, depth: isXml ? -1 : 0 };
    this.namespaces.set(uri, namespace);
    return namespace;
  }

  private readValue(input: ValueInput, datatype: Datatype, entry: NameEntry): Value {
    if (datatype !== UNTYPED && !datatype.isString) return datatype.read(input, entry.name.id);
    entry.values ??= this.values.local(entry.name.id);
    return this.values.readValue(this.reader, entry.values, datatype.characters);
  }

  /** Returns the length. */
  private copyLiteral(start: number): number {
    const { view } = this.reader;
    const length = (wordAt(view, start >>> 3, start & 7) >> 24) - LITERAL_OFFSET;
    this.xml.copyBits(view, start + 8, length);
    return length;
  }

  /** Writes a short float or decimal as its datatype does. Returns the length, or else 0. */
  private copyNumber(datatype: Datatype): number {
    if (datatype !== FLOAT && datatype !== DECIMAL) return 0;
    const { reader } = this;
    const { cursor } = reader;
    const length = datatype === FLOAT ? this.copyFloat() : this.copyDecimal();
    if (length === 0) reader.cursor = cursor;
    return length;
  }

  private copyFloat(): number {
    const { reader, xml } = this;
    const mantissa = reader.readBigInteger();
    const exponent = reader.readBigInteger();
    if (!isShort(mantissa) || !isShort(exponent, MAX_SHORT_EXPONENT)) return 0;
    const length = xml.integer(mantissa);
    xml.byte(LETTER_E);
    return length + 1 + xml.integer(exponent);
  }

  private copyDecimal(): number {
    const { reader, xml } = this;
    const sign = reader.readBits(1);
    const integral = reader.readBigUnsigned();
    const fraction = reader.readBigUnsigned();
    if (!isShort(integral) || !isShort(fraction)) return 0;
    if (sign === 1) xml.byte(MINUS);
    const length = xml.integer(integral);
    xml.byte(POINT);
    return sign + length + 1 + xml.reversedDigits(fraction);
  }
}

/** Reads the body that `reader` holds whole. Undefined, with nothing read, if it gives up. */
export function decodeDirectly(reader: BitReader, settings: Settings): string | undefined {
  const { preserve, valuePartitionCapacity: capacity } = settings;
  if (settings.hasChannels || settings.hasSelfContained) return undefined;
  if (Object.values(preserve).includes(true) || (capacity > 0 && capacity < Infinity)) {
    return undefined;
  }
  const { cursor } = reader;
  try {
    const output = new DirectOutput(reader, settings);
    new BodyDecoder(reader, settings, output, undefined, output.values).run();
    return output.xml.take();
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    reader.cursor = cursor;
    return undefined;
  }
}
