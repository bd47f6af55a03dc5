import type { Datatype } from '../datatype/datatype.js';
import type { Name } from '../grammar/names.js';

/** The values of one name in a block: for each its datatype, and what a coder keeps of it. */
export interface Channel<Item> {
  readonly name: Name;
  readonly datatypes: Datatype[];
  readonly items: Item[];
}

/** Section 9.3 combines channels that hold at most this many values. */
const SMALL_CHANNEL = 100;

/** Sorts the values of a block into channels (section 9.2.2). */
export class Channels<Item> {
  private readonly byName = new Map<Name, Channel<Item>>();
  private valueCount = 0;

  constructor(private readonly blockSize: number) {}

  /** Returns whether the block is full. */
  add(name: Name, datatype: Datatype, item: Item): boolean {
    let channel = this.byName.get(name);
    if (!channel) this.byName.set(name, (channel = { name, datatypes: [], items: [] }));
    channel.datatypes.push(datatype);
    channel.items.push(item);
    return ++this.valueCount === this.blockSize;
  }

  /**
   * Ends the block. Returns its channels as the streams that are compressed one by one. The first
   * stream starts with the structure channel.
   */
  takeStreams(): Channel<Item>[][] {
    const { valueCount } = this;
    const channels = [...this.byName.values()];
    this.byName.clear();
    this.valueCount = 0;
    if (valueCount <= SMALL_CHANNEL) return [channels];
    const small = channels.filter(({ items }) => items.length <= SMALL_CHANNEL);
    const large = channels.filter(({ items }) => items.length > SMALL_CHANNEL);
    return [[], ...(small.length > 0 ? [small] : []), ...large.map((channel) => [channel])];
  }
}
