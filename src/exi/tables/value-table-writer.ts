import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitWriter } from '../channel/bit-writer.js';
import type { CharacterSet } from '../channel/character-set.js';
import { bitWidth, codePointLength } from '../channel/widths.js';
import type { AsciiSpan } from '../events.js';
import {
  INITIAL_SLOTS,
  GLOBAL_HIT,
  isKept,
  LITERAL_OFFSET,
  LOCAL_HIT,
  type ValueBounds,
} from './value-bounds.js';
import { ValueIndex, type ValueEntry } from './value-index.js';

/** Up to this many entries, a search costs less than setting up and filling a Map. */
const SEARCHED_ENTRIES = 8;
/** A Map hashes a string object only once, but past this many its cache misses count for more. */
const MAPPED_ENTRIES = 256;

interface Entry extends ValueEntry {
  readonly value: string;
}

/** The value partitions of an encoder (EXI 1.0 section 7.3.3). */
export class ValueTableWriter {
  private readonly bounds: ValueBounds;
  private readonly limits: Readonly<Limits>;
  /** The global partition, until `index` takes over. */
  private readonly entries = new Array<Entry>(SEARCHED_ENTRIES);
  private size = 0;
  private map: Map<string, Entry> | undefined = undefined;
  private index: ValueIndex | undefined = undefined;
  /** Identifiers given out in each local partition. Those of replaced values still count. */
  private readonly localSizes = new Array<number | undefined>(INITIAL_SLOTS);
  private nextGlobalId = 0;

  private readonly mappedEntries: number;

  /** `areFresh` says that each value is a new string, as a parser's are, so that a Map gains nothing. */
  constructor(bounds: ValueBounds, limits: Readonly<Limits>, areFresh = false) {
    this.mappedEntries = areFresh ? SEARCHED_ENTRIES : MAPPED_ENTRIES;
    this.bounds = bounds;
    this.limits = limits;
  }

  /** `partition` is a small integer that stands for the qname of the attribute or element. */
  write(writer: BitWriter, partition: number, value: string, characters?: CharacterSet): void {
    this.writeFound(writer, partition, value, this.find(value), characters);
  }

  /** `write`, without reading the string. The caller has checked its length. */
  writeAscii(writer: BitWriter, partition: number, value: string, ascii: AsciiSpan): void {
    const { index } = this;
    if (index === undefined) return this.write(writer, partition, value);
    const entry = index.find(value, ascii);
    if (entry !== undefined) return this.writeFound(writer, partition, value, entry);
    index.writeMissed(writer, LITERAL_OFFSET);
    if (isKept(this.bounds, ascii.length)) this.add(partition, value);
  }

  /** The result is valid until the next call. */
  find(value: string): ValueEntry | undefined {
    const { entries, size } = this;
    if (size > SEARCHED_ENTRIES) return this.index ? this.index.find(value) : this.map!.get(value);
    for (let id = 0; id < size; id++) {
      const candidate = entries[id].value;
      if (candidate.length === value.length && candidate === value) return entries[id];
    }
    return undefined;
  }

  /** The number of identifiers in a local partition that has any. */
  localSize(partition: number): number {
    return this.localSizes[partition]!;
  }

  /** `write`, given what `find` last returned for the value. */
  writeFound(
    writer: BitWriter,
    partition: number,
    value: string,
    entry: ValueEntry | undefined,
    characters?: CharacterSet,
  ): void {
    if (entry === undefined) {
      this.writeLiteral(writer, partition, value, characters);
    } else if (entry.partition === partition) {
      writer.writeUnsigned(LOCAL_HIT);
      writer.writeBits(entry.localId, bitWidth(this.localSize(partition)));
    } else {
      writer.writeUnsigned(GLOBAL_HIT);
      writer.writeBits(entry.globalId, bitWidth(this.size));
    }
  }

  private writeLiteral(
    writer: BitWriter,
    partition: number,
    value: string,
    characters: CharacterSet | undefined,
  ): void {
    const { limits } = this;
    if (value.length > limits.stringLength && codePointLength(value) > limits.stringLength) {
      throw limitExceeded(
        limits,
        'stringLength',
        `a string of ${codePointLength(value)} characters`,
      );
    }
    let { length } = value;
    if (characters === undefined) {
      if (!this.index?.writeMissed(writer, LITERAL_OFFSET)) {
        length = writer.writeString(value, LITERAL_OFFSET);
      }
    } else {
      length = codePointLength(value);
      writer.writeUnsigned(length + LITERAL_OFFSET);
      characters.write(writer, value);
    }
    if (isKept(this.bounds, length)) this.add(partition, value);
  }

  private add(partition: number, value: string): void {
    const { entries, localSizes, nextGlobalId: globalId } = this;
    if (globalId >= this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the number of distinct strings');
    }
    const localId = localSizes[partition] ?? 0;
    localSizes[partition] = localId + 1;
    const { index } = this;
    if (globalId === this.size) this.size++;
    this.nextGlobalId = globalId + 1 === this.bounds.valuePartitionCapacity ? 0 : globalId + 1;
    if (index !== undefined) return index.addMissed(partition, localId, globalId);
    const entry = { value, partition, localId, globalId };
    const isFull = this.size > this.mappedEntries;
    if (this.size > SEARCHED_ENTRIES && !isFull) this.addToMap(entry);
    entries[globalId] = entry;
    if (isFull) this.startIndex();
  }

  private addToMap(entry: Entry): void {
    const map = (this.map ??= new Map(this.entries.map((each) => [each.value, each])));
    if (entry.globalId < this.entries.length) map.delete(this.entries[entry.globalId].value);
    map.set(entry.value, entry);
  }

  private startIndex(): void {
    const index = (this.index = new ValueIndex());
    this.map = undefined;
    for (const { value, partition, localId, globalId } of this.entries.splice(0)) {
      index.find(value);
      index.addMissed(partition, localId, globalId);
    }
  }
}
