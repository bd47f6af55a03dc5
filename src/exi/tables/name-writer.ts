/** URIs, local names and prefixes to bits (sections 7.1.7, 7.3.2 and 7.3.3). */

import type { BitWriter } from '../channel/bit-writer.js';
import { bitWidth } from '../channel/widths.js';
import type { Name } from '../grammar/names.js';
import type { NameTable, UriEntry } from './name-table.js';

export function writeUri(writer: BitWriter, table: NameTable, uri: string): UriEntry {
  const entry = table.findUri(uri);
  writer.writeBits(entry ? entry.id + 1 : 0, bitWidth(table.uriCount + 1));
  if (entry) return entry;
  writer.writeString(uri, 0);
  return table.addUri(uri);
}

export function writeLocalName(
  writer: BitWriter,
  table: NameTable,
  entry: UriEntry,
  local: string,
): Name {
  const name = entry.find(local);
  if (!name) {
    writer.writeString(local, 1);
    return table.addName(entry, local);
  }
  writer.writeUnsigned(0);
  writer.writeBits(name.localId, bitWidth(entry.nameCount));
  return name;
}

/** A prefix that the table lacks is declared by an NS event that follows, and is written as 0. */
export function writeNamePrefix(writer: BitWriter, entry: UriEntry, prefix = ''): void {
  writer.writeBits(entry.prefixIds.get(prefix) ?? 0, bitWidth(entry.prefixes.length));
}

export function writeDeclaredPrefix(
  writer: BitWriter,
  table: NameTable,
  entry: UriEntry,
  prefix: string,
): void {
  const id = entry.prefixIds.get(prefix);
  writer.writeBits(id === undefined ? 0 : id + 1, bitWidth(entry.prefixes.length + 1));
  if (id !== undefined) return;
  writer.writeString(prefix, 0);
  table.addPrefix(entry, prefix);
}
