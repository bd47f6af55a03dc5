import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitWriter } from '../channel/bit-writer.js';
import type { CharacterSet } from '../channel/character-set.js';
import { bitWidth, codePointLength } from '../channel/widths.js';
import {
  INITIAL_SLOTS,
  GLOBAL_HIT,
  isKept,
  LITERAL_OFFSET,
  LOCAL_HIT,
  type ValueBounds,
} from './value-bounds.js';
import { ValueIndex, type ValueEntry } from './value-index.js';

/** Up to this many entries, a search costs less than setting up and filling an index. */
const SEARCHED_ENTRIES = 8;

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
  private index: ValueIndex | undefined = undefined;
  /** Identifiers given out in each local partition. Those of replaced values still count. */
  private readonly localSizes = new Array<number | undefined>(INITIAL_SLOTS);
  private nextGlobalId = 0;

  constructor(bounds: ValueBounds, limits: Readonly<Limits>) {
    this.bounds = bounds;
    this.limits = limits;
  }

  /** `partition` is a small integer that stands for the qname of the attribute or element. */
  write(writer: BitWriter, partition: number, value: string, characters?: CharacterSet): void {
    const entry = this.find(value);
    if (entry === undefined) {
      this.writeLiteral(writer, partition, value, characters);
    } else if (entry.partition === partition) {
      writer.writeUnsigned(LOCAL_HIT);
      writer.writeBits(entry.localId, bitWidth(this.localSizes[partition]!));
    } else {
      writer.writeUnsigned(GLOBAL_HIT);
      writer.writeBits(entry.globalId, bitWidth(this.size));
    }
  }

  private find(value: string): ValueEntry | undefined {
    const { entries, index } = this;
    if (index !== undefined) return index.find(value);
    for (let id = 0; id < this.size; id++) {
      const candidate = entries[id].value;
      if (candidate.length === value.length && candidate === value) return entries[id];
    }
    return undefined;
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
    let length;
    if (characters === undefined) length = writer.writeString(value, LITERAL_OFFSET);
    else {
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
    entries[globalId] = { value, partition, localId, globalId };
    if (this.size > SEARCHED_ENTRIES) this.startIndex();
  }

  private startIndex(): void {
    const index = (this.index = new ValueIndex());
    for (const { value, partition, localId, globalId } of this.entries) {
      index.find(value);
      index.addMissed(partition, localId, globalId);
    }
  }
}
