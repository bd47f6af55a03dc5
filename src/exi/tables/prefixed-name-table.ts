/** What the general coder adds to a table of names: prefixes, a trace, and taking an event back. */

import { quote } from '../../common/errors.js';
import type { BitReader } from '../channel/bit-reader.js';
import type { BitWriter } from '../channel/bit-writer.js';
import { bitWidth } from '../channel/widths.js';
import type { NamespaceDeclaration, QName } from '../events.js';
import { NameTable, Partition, type Name } from './name-table.js';
import { readSpelled, readString } from './strings.js';

/** Appendix D.2, by the compact identifier of the URI. */
const INITIAL_PREFIXES = ['', 'xml', 'xsi'];

function initialPrefixes(uriId: number): Partition {
  const prefixes = new Partition('prefix');
  if (uriId < INITIAL_PREFIXES.length)
    prefixes.add(INITIAL_PREFIXES[uriId], INITIAL_PREFIXES[uriId]);
  return prefixes;
}

export class PrefixedNameTable extends NameTable {
  /** Set by a decoder: gets a way to take back each addition, should the event run out of bytes. */
  undoLog: (() => void)[] | undefined = undefined;
  private readonly prefixes: Partition[] = [];

  hasPrefix({ uri, prefix = '' }: QName): boolean {
    const uriId = this.uris.find(uri);
    return uriId >= 0 && this.prefixesOf(uriId).find(prefix) >= 0;
  }

  /** A prefix that the table lacks is declared by an NS event that follows, and is written as 0. */
  writePrefix(writer: BitWriter, { uri, prefix = '' }: QName): void {
    const prefixes = this.prefixesOf(this.uris.find(uri));
    writer.writeBits(Math.max(prefixes.find(prefix), 0), bitWidth(prefixes.size));
  }

  /** Undefined when it is left to an NS event. */
  readPrefix(reader: BitReader, uri: string): string | undefined {
    const { items } = this.prefixesOf(this.uris.find(uri));
    const prefix = items.at(reader.readBits(bitWidth(items.length)));
    reader.trace?.field('names', 'prefix', prefix === undefined ? 'declared later' : quote(prefix));
    return prefix;
  }

  writeDeclaration(writer: BitWriter, { uri, prefix }: NamespaceDeclaration): void {
    this.writeId(writer, this.prefixesOf(this.writeId(writer, this.uris, uri)), prefix);
  }

  readDeclaration(reader: BitReader): NamespaceDeclaration {
    const uriId = this.readId(reader, this.uris);
    const prefixes = this.prefixesOf(uriId);
    return { uri: this.uris.at(uriId), prefix: prefixes.at(this.readId(reader, prefixes)) };
  }

  protected override hit(
    reader: BitReader,
    partition: Partition<string | Name>,
    id: number,
  ): number {
    super.hit(reader, partition, id);
    if (reader.trace) {
      const { kind } = partition;
      const item = partition.at(id);
      const text = quote(typeof item === 'string' ? item : item.local);
      reader.trace.field('names', `${kind.toLowerCase()}-hit`, `${kind} ${id}: ${text}`);
    }
    return id;
  }

  protected override miss(
    reader: BitReader,
    { kind }: Partition<unknown>,
    length?: number,
  ): string {
    if (length !== undefined) return readSpelled(reader, length, 'names', 'a new name');
    reader.trace?.field('names', `${kind.toLowerCase()}-miss`, `a new ${kind}`);
    return readString(reader, 'names', `a ${kind}`);
  }

  protected override add<Item>(partition: Partition<Item>, text: string, item: Item): number {
    const { weight } = this;
    const id = super.add(partition, text, item);
    this.undoLog?.push(() => {
      this.weight = weight;
      if (partition.takeBack(text) && partition.kind === 'name') this.count--;
    });
    return id;
  }

  private prefixesOf(uriId: number): Partition {
    return (this.prefixes[uriId] ??= initialPrefixes(uriId));
  }
}
