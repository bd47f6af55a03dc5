import { quote } from '../../common/errors.js';
import { limitExceeded, type Limits } from '../../common/limits.js';
import type { BitReader } from '../channel/bit-reader.js';
import type { CharacterSet } from '../channel/character-set.js';
import { bitWidth } from '../channel/widths.js';
import {
  GLOBAL_HIT,
  INITIAL_SLOTS,
  isKept,
  LITERAL_OFFSET,
  LOCAL_HIT,
  readSpelled,
  unassigned,
  type ValueBounds,
} from './strings.js';

/** Values are replaced oldest first, so the identifiers still assigned are always one range. */
interface LocalPartition {
  /** `values[0]` has the identifier `base`. */
  values: string[];
  base: number;
  firstAssigned: number;
}

/** The value partitions of a decoder (EXI 1.0 section 7.3.3). */
export class ValueTableReader {
  /** The global partition. */
  private readonly values = new Array<string>(INITIAL_SLOTS);
  private size = 0;
  /** The local partition of each of `values`; filled only when values can be replaced. */
  private readonly owners: LocalPartition[] = [];
  private readonly locals = new Array<LocalPartition | undefined>(INITIAL_SLOTS);
  private nextGlobalId = 0;

  constructor(
    private readonly bounds: ValueBounds,
    private readonly limits: Readonly<Limits>,
  ) {}

  /**
   * `partition` is a small integer that stands for the qname of the attribute or element.
   * The table changes only after the last read, so a truncated read can be tried again.
   */
  read(reader: BitReader, partition: number, characters?: CharacterSet): string {
    const head = reader.readUnsigned();
    if (head === LOCAL_HIT) return this.readLocalHit(reader, partition);
    if (head === GLOBAL_HIT) return this.readGlobalHit(reader);
    const length = head - LITERAL_OFFSET;
    const value = readSpelled(reader, length, 'values', 'miss: a new value', characters);
    if (isKept(this.bounds, length)) this.add(reader, partition, value);
    return value;
  }

  private readLocalHit(reader: BitReader, partition: number): string {
    const local = this.locals[partition];
    if (local === undefined) throw unassigned(reader, 'local', 0);
    const size = local.base + local.values.length;
    const id = reader.readBits(bitWidth(size));
    if (id >= size || id < local.firstAssigned) throw unassigned(reader, 'local', id);
    const value = local.values[id - local.base];
    reader.trace?.field('values', 'local-hit', `value ${id}: ${quote(value)}`);
    return value;
  }

  private readGlobalHit(reader: BitReader): string {
    const id = reader.readBits(bitWidth(this.size));
    if (id >= this.size) throw unassigned(reader, 'global', id);
    reader.trace?.field('values', 'global-hit', `value ${id}: ${quote(this.values[id])}`);
    return this.values[id];
  }

  private add(reader: BitReader, partition: number, value: string): void {
    const { values, locals, nextGlobalId: globalId } = this;
    if (globalId >= this.limits.stringTableSize) {
      throw limitExceeded(this.limits, 'stringTableSize', 'the number of strings', reader.location);
    }
    const local = locals[partition];
    if (local === undefined) locals[partition] = { values: [value], base: 0, firstAssigned: 0 };
    else local.values.push(value);

    const capacity = this.bounds.valuePartitionCapacity;
    if (globalId < this.size) unassignOldest(this.owners[globalId]);
    else this.size++;
    if (capacity !== Infinity) this.owners[globalId] = locals[partition]!;
    values[globalId] = value;
    this.nextGlobalId = globalId + 1 === capacity ? 0 : globalId + 1;
  }
}

function unassignOldest(local: LocalPartition): void {
  const dead = ++local.firstAssigned - local.base;
  if (dead * 2 < local.values.length) return;
  local.values = local.values.slice(dead);
  local.base = local.firstAssigned;
}
