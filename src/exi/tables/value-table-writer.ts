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

/** Up to this many entries, a search costs less than setting up and filling an index. */
const SEARCHED_ENTRIES = 8;

interface Entry extends ValueEntry {
  readonly value: string;
}

/** The value partitions of an encoder (EXI 1.0 section 7.3.3). */
export class ValueTableWriter {
  /** The global partition, until `index` takes over. */
  private readonly entries = new Array<Entry>(SEARCHED_ENTRIES);
  private index: ValueIndex | undefined = undefined;
  private size = 0;
  /** Identifiers given out in each local partition. Those of replaced values still count. */
  readonly localSizes = new Array<number | undefined>(INITIAL_SLOTS);
  private nextGlobalId = 0;

  constructor(
    private readonly bounds: ValueBounds,
    private readonly limits: Readonly<Limits>,
  ) {}

  /** `partition` is a small integer that stands for the qname of the attribute or element. */
  write(writer: BitWriter, partition: number, value: string, characters?: CharacterSet): void {
    const { index, limits } = this;
    const entry = this.find(value);
    if (entry !== undefined) return this.writeHit(writer, partition, entry);
    const isWritten =
      index !== undefined &&
      !characters &&
      value.length <= limits.stringLength &&
      index.writeMissed(writer, LITERAL_OFFSET);
    const length = isWritten ? value.length : writeLiteral(writer, value, characters, limits);
    if (isKept(this.bounds, length)) this.add(partition, value);
  }

  /** The result is valid until the next call. */
  find(value: string): ValueEntry | undefined {
    const { index, entries, size } = this;
    if (index !== undefined) return index.find(value);
    for (let id = 0; id < size; id++) {
      const candidate = entries[id].value;
      if (candidate.length === value.length && candidate === value) return entries[id];
    }
    return undefined;
  }

  private writeHit(writer: BitWriter, partition: number, entry: ValueEntry): void {
    const isLocal = entry.partition === partition;
    writer.put(isLocal ? LOCAL_HIT : GLOBAL_HIT, 8);
    const count = isLocal ? this.localSizes[partition]! : this.size;
    writer.writeBits(isLocal ? entry.localId : entry.globalId, bitWidth(count));
  }

  private add(partition: number, value: string): void {
    const { index, entries, localSizes, nextGlobalId: globalId } = this;
    if (globalId >= this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the number of distinct strings');
    }
    const localId = localSizes[partition] ?? 0;
    localSizes[partition] = localId + 1;
    if (globalId === this.size) this.size++;
    this.nextGlobalId = globalId + 1 === this.bounds.valuePartitionCapacity ? 0 : globalId + 1;
    if (index !== undefined) return index.addMissed(partition, localId, globalId);
    entries[globalId] = { value, partition, localId, globalId };
    if (this.size > SEARCHED_ENTRIES) this.startIndex();
  }

  private startIndex(): void {
    const index = (this.index = new ValueIndex());
    for (const { value, partition, localId, globalId } of this.entries.splice(0)) {
      index.find(value);
      index.addMissed(partition, localId, globalId);
    }
  }
}
