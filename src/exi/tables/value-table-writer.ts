import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitWriter } from '../channel/bit-writer.js';
import type { CharacterSet } from '../channel/character-set.js';
import { bitWidth } from '../channel/widths.js';
import {
  GLOBAL_HIT,
  INITIAL_SLOTS,
  isKept,
  LITERAL_OFFSET,
  LOCAL_HIT,
  writeLiteral,
  type ValueBounds,
} from './strings.js';
import { ValueIndex, type ValueEntry } from './value-index.js';

/** Up to this many entries, a search costs less than setting up and filling a Map. */
const SEARCHED_ENTRIES = 16;

interface Entry extends ValueEntry {
  readonly value: string;
}

/** The value partitions of an encoder (EXI 1.0 section 7.3.3). */
export class MappedValueWriter {
  /** The global partition. */
  protected readonly entries = new Array<Entry>(SEARCHED_ENTRIES);
  protected size = 0;
  private map: Map<string, Entry> | undefined = undefined;
  /** Identifiers given out in each local partition. Those of replaced values still count. */
  readonly localSizes = new Array<number | undefined>(INITIAL_SLOTS);
  private nextGlobalId = 0;

  constructor(
    protected readonly bounds: ValueBounds,
    protected readonly limits: Readonly<Limits>,
  ) {}

  /** `partition` is a small integer that stands for the qname of the attribute or element. */
  write(writer: BitWriter, partition: number, value: string, characters?: CharacterSet): void {
    const entry = this.find(value);
    if (entry !== undefined) return this.writeHit(writer, partition, entry);
    const length = writeLiteral(writer, value, characters, this.limits);
    if (isKept(this.bounds, length)) this.add(partition, value);
  }

  protected writeHit(writer: BitWriter, partition: number, entry: ValueEntry): void {
    const isLocal = entry.partition === partition;
    const hit = isLocal ? LOCAL_HIT : GLOBAL_HIT;
    const id = isLocal ? entry.localId : entry.globalId;
    const width = bitWidth(isLocal ? this.localSizes[partition]! : this.size);
    if (width <= 16 && !writer.byteAligned) return writer.put((hit << width) | id, 8 + width);
    writer.put(hit, 8);
    writer.writeBits(id, width);
  }

  protected add(partition: number, value: string): void {
    const { entries, localSizes, nextGlobalId: globalId } = this;
    if (globalId >= this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the number of distinct strings');
    }
    const localId = localSizes[partition] ?? 0;
    localSizes[partition] = localId + 1;
    if (globalId === this.size) this.size++;
    this.nextGlobalId = globalId + 1 === this.bounds.valuePartitionCapacity ? 0 : globalId + 1;
    if (this.size > SEARCHED_ENTRIES) this.addPastSearch(value, partition, localId, globalId);
    else entries[globalId] = { value, partition, localId, globalId };
  }

  protected addPastSearch(
    value: string,
    partition: number,
    localId: number,
    globalId: number,
  ): void {
    const { entries } = this;
    const map = (this.map ??= new Map(entries.map((each) => [each.value, each])));
    if (globalId < entries.length) map.delete(entries[globalId].value);
    map.set(value, (entries[globalId] = { value, partition, localId, globalId }));
  }

  /** The result is valid until the next call. */
  find(value: string): ValueEntry | undefined {
    const { entries, size } = this;
    if (size > SEARCHED_ENTRIES) return this.map!.get(value);
    for (let id = 0; id < size; id++) {
      const candidate = entries[id].value;
      if (candidate.length === value.length && candidate === value) return entries[id];
    }
    return undefined;
  }
}

/**
 * With a `ValueIndex` in place of the Map, which is slow to hash a parser's fresh strings. The
 * strings of objects mostly recur and keep their hash, so generated code is quicker with the Map.
 */
export class ValueTableWriter extends MappedValueWriter {
  /** Takes over from `entries`. */
  private index: ValueIndex | undefined = undefined;

  override write(
    writer: BitWriter,
    partition: number,
    value: string,
    characters?: CharacterSet,
  ): void {
    const { index, limits } = this;
    if (index === undefined) return super.write(writer, partition, value, characters);
    const entry = index.find(value);
    if (entry !== undefined) return this.writeHit(writer, partition, entry);
    const isWritten =
      !characters &&
      value.length <= limits.stringLength &&
      index.writeMissed(writer, LITERAL_OFFSET);
    const length = isWritten ? value.length : writeLiteral(writer, value, characters, limits);
    if (isKept(this.bounds, length)) this.add(partition, value);
  }

  override find(value: string): ValueEntry | undefined {
    return this.index ? this.index.find(value) : super.find(value);
  }

  protected override addPastSearch(
    value: string,
    partition: number,
    localId: number,
    globalId: number,
  ): void {
    if (this.index) return this.index.addMissed(partition, localId, globalId);
    const index = (this.index = new ValueIndex());
    this.entries[globalId] = { value, partition, localId, globalId };
    for (const { value, partition, localId, globalId } of this.entries.splice(0)) {
      index.find(value);
      index.addMissed(partition, localId, globalId);
    }
  }
}
