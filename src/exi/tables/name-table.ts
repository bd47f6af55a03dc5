/** The URI and local-name partitions of a stream, and qnames in bits (sections 7.1.7 and 7.3). */

import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import type { BitWriter } from '../channel/bit-writer.js';
import { bitWidth } from '../channel/widths.js';
import { unassigned } from './strings.js';

/** A qname in the string table. There is one object for each, so they compare by identity. */
export interface Name {
  readonly uri: string;
  readonly local: string;
  /** Index in the URI partition. */
  readonly uriId: number;
  /** Index in the local-name partition of its URI. */
  readonly localId: number;
  /** Unique in a stream; numbers the name's local value partition. */
  readonly id: number;
}

/** What an addition counts toward `stringTableSize`: its memory, in table values. */
const WEIGHTS = { prefix: 1, name: 2, URI: 8 };

/** Items by compact identifier and by text. It goes on from `shared`, which is not copied. */
export class Partition<Item = string> {
  readonly items: Item[] = [];
  /** A Map costs more than a short stream's one or two names, so the first stands apart. */
  private first: string | undefined = undefined;
  private ids: Map<string, number> | undefined = undefined;
  size: number;

  constructor(
    readonly kind: keyof typeof WEIGHTS,
    private readonly shared?: Partition<Item>,
  ) {
    this.size = shared?.size ?? 0;
  }

  /** -1 if it lacks the text. */
  find(text: string): number {
    if (text === this.first) return this.size - this.items.length;
    return this.ids?.get(text) ?? this.shared?.find(text) ?? -1;
  }

  at(id: number): Item {
    const own = id - (this.shared?.size ?? 0);
    return own < 0 ? this.shared!.items[id] : this.items[own];
  }

  /** Returns the identifier. A text that is there twice is found by its first. */
  add(text: string, item: Item): number {
    if (this.find(text) < 0) {
      if (this.items.length === 0) this.first = text;
      else (this.ids ??= new Map()).set(text, this.size);
    }
    this.items.push(item);
    return this.size++;
  }

  /** Undoes the latest `add`, and returns whether that had made the text known. */
  takeBack(text: string): boolean {
    const wasNew = this.find(text) === this.size - 1;
    if (this.items.length === 1) this.first = undefined;
    else if (wasNew) this.ids!.delete(text);
    this.items.pop();
    this.size--;
    return wasNew;
  }
}

export class NameTable {
  readonly uris: Partition;
  protected count: number;
  protected weight = 0;
  private readonly names: Partition<Name>[] = [];

  /** A stream's table goes on from the `initial` one of its schema, which has no limits. */
  constructor(
    readonly initial?: NameTable,
    private readonly limits?: Readonly<Limits>,
  ) {
    this.uris = new Partition('URI', initial?.uris);
    this.count = initial?.count ?? 0;
  }

  /** Fills an initial table. */
  declare(uri: string, locals: readonly string[]): Name[] {
    const uriId = this.add(this.uris, uri, uri);
    return locals.map((local) => this.addName(uriId, local));
  }

  namesIn(uriId: number): Partition<Name> {
    return (this.names[uriId] ??= new Partition('name', this.initial?.names[uriId]));
  }

  /** `hasUri` says that the event code has told the URI. */
  write(writer: BitWriter, uri: string, local: string, hasUri?: boolean): Name {
    const uriId = hasUri ? this.uris.find(uri) : this.writeId(writer, this.uris, uri);
    const names = this.namesIn(uriId);
    const id = names.find(local);
    if (id < 0) {
      writer.writeString(local, 1);
      return this.addName(uriId, local);
    }
    writer.writeUnsigned(0);
    writer.writeBits(id, bitWidth(names.size));
    return names.at(id);
  }

  /** `uri` is given if the event code has told it. */
  read(reader: BitReader, uri: string | undefined): Name {
    const uriId = uri === undefined ? this.readId(reader, this.uris) : this.uris.find(uri);
    const names = this.namesIn(uriId);
    const length = reader.readUnsigned() - 1;
    return length < 0
      ? names.at(this.hit(reader, names, reader.readBits(bitWidth(names.size))))
      : this.addName(uriId, this.miss(reader, names, length));
  }

  /** Counts an addition. Learned productions hold memory for the rest of the stream too. */
  weigh(weight: number): void {
    if (this.limits && (this.weight += weight) > this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the table of names');
    }
  }

  /** A URI or a prefix (section 7.3.2). Returns its identifier. */
  protected writeId(writer: BitWriter, partition: Partition, text: string): number {
    const id = partition.find(text);
    writer.writeBits(id + 1, bitWidth(partition.size + 1));
    if (id >= 0) return id;
    writer.writeString(text, 0);
    return this.add(partition, text, text);
  }

  protected readId(reader: BitReader, partition: Partition): number {
    const id = reader.readBits(bitWidth(partition.size + 1)) - 1;
    if (id >= 0) return this.hit(reader, partition, id);
    const text = this.miss(reader, partition);
    return this.add(partition, text, text);
  }

  /** Checks an identifier that has been read. */
  protected hit(reader: BitReader, partition: Partition<string | Name>, id: number): number {
    if (id >= partition.size) throw unassigned(reader, partition.kind, id);
    return id;
  }

  /** Reads a text that is spelled out. A name's `length` is given, since it told of the miss. */
  protected miss(reader: BitReader, _: Partition<unknown>, length = reader.readUnsigned()): string {
    return reader.readCharacters(length);
  }

  protected add<Item>(partition: Partition<Item>, text: string, item: Item): number {
    this.weigh(WEIGHTS[partition.kind]);
    return partition.add(text, item);
  }

  private addName(uriId: number, local: string): Name {
    const names = this.namesIn(uriId);
    // A peer may spell out a name that the table holds; it is still the same name.
    const id = names.find(local);
    const name =
      id < 0
        ? { uri: this.uris.at(uriId), local, uriId, localId: names.size, id: this.count++ }
        : names.at(id);
    this.add(names, local, name);
    return name;
  }
}
