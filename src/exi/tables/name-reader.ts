/** Bits to URIs, local names and prefixes (sections 7.1.7, 7.3.2 and 7.3.3). */

import { quote } from '../../common/errors.js';
import type { BitReader, FieldCategory } from '../channel/bit-reader.js';
import { bitWidth } from '../channel/widths.js';
import type { Name } from '../grammar/names.js';
import type { NameTable, UriEntry } from './name-table.js';

function readLiteral(reader: BitReader, length: number, category: FieldCategory, what: string) {
  reader.trace?.field(category, 'string-length', `${what} of length ${length}`);
  const text = reader.readCharacters(length);
  reader.trace?.field(category, 'characters', text);
  return text;
}

/** Section 7.1.10, outside the string table. */
export function readString(reader: BitReader, category: FieldCategory, what: string): string {
  return readLiteral(reader, reader.readUnsigned(), category, what);
}

function unassigned(reader: BitReader, what: string, id: number): Error {
  return reader.error('invalid-string-id', `the string table has no ${what} number ${id}`);
}

export function readUri(reader: BitReader, table: NameTable): UriEntry {
  const id = reader.readBits(bitWidth(table.uriCount + 1)) - 1;
  if (id >= table.uriCount) throw unassigned(reader, 'URI', id);
  if (id < 0) {
    reader.trace?.field('names', 'uri-miss', 'a new URI');
    return table.addUri(readString(reader, 'names', 'a URI'));
  }
  const entry = table.entry(id);
  reader.trace?.field('names', 'uri-hit', `URI ${id}: ${quote(entry.uri)}`);
  return entry;
}

export function readLocalName(reader: BitReader, table: NameTable, entry: UriEntry): Name {
  const length = reader.readUnsigned() - 1;
  if (length >= 0) return table.addName(entry, readLiteral(reader, length, 'names', 'a new name'));
  const id = reader.readBits(bitWidth(entry.nameCount));
  const name = entry.name(id);
  if (!name) throw unassigned(reader, 'local name', id);
  reader.trace?.field('names', 'name-hit', `name ${id}: ${quote(name.local)}`);
  return name;
}

/** Undefined when it is left to an NS event. */
export function readNamePrefix(reader: BitReader, entry: UriEntry): string | undefined {
  const prefix = entry.prefixes.at(reader.readBits(bitWidth(entry.prefixes.length)));
  reader.trace?.field('names', 'prefix', prefix === undefined ? 'declared later' : quote(prefix));
  return prefix;
}

export function readDeclaredPrefix(reader: BitReader, table: NameTable, entry: UriEntry): string {
  const id = reader.readBits(bitWidth(entry.prefixes.length + 1)) - 1;
  if (id >= entry.prefixes.length) throw unassigned(reader, 'prefix', id);
  if (id >= 0) {
    reader.trace?.field('names', 'prefix-hit', `prefix ${id}: ${quote(entry.prefixes[id])}`);
    return entry.prefixes[id];
  }
  reader.trace?.field('names', 'prefix-miss', 'a new prefix');
  const prefix = readString(reader, 'names', 'a prefix');
  table.addPrefix(entry, prefix);
  return prefix;
}
