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

/** Up to this many entries, a search costs less than setting up and filling a Map. */
const SEARCHED_ENTRIES = 8;

interface Entry {
  value: string;
  readonly partition: number;
  readonly localId: number;
  readonly globalId: number;
}

/** The value partitions of an encoder (EXI 1.0 section 7.3.3). */
export class ValueTableWriter {
  private readonly bounds: ValueBounds;
  private readonly limits: Readonly<Limits>;
  /** The global partition. */
  private readonly entries = new Array<Entry>(SEARCHED_ENTRIES);
  private size = 0;
  private byValue: Map<string, Entry> | undefined = undefined;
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

  private find(value: string): Entry | undefined {
    if (this.byValue !== undefined) return this.byValue.get(value);
    const entries = this.entries;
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
    const entry = { value, partition, localId, globalId };
    if (globalId < this.size) this.byValue?.delete(entries[globalId].value);
    else this.size++;
    entries[globalId] = entry;
    this.nextGlobalId = globalId + 1 === this.bounds.valuePartitionCapacity ? 0 : globalId + 1;

    if (this.byValue !== undefined) {
      entry.value = detach(value);
      this.byValue.set(entry.value, entry);
    } else if (this.size > SEARCHED_ENTRIES) {
      this.byValue = new Map();
      for (const each of entries) this.byValue.set(each.value, each);
    }
  }
}

/** A copy. In V8 a substring of 13 or more characters keeps the whole of its parent alive. */
function detach(value: string): string {
  return value.length < 13 ? value : ` ${value}`.slice(1);
}
