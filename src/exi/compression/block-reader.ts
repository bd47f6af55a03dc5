import { OutputMeter, type Limits } from '../../common/limits.js';
import type { Datatype, ValueInput } from '../datatype/datatype.js';
import type { Name } from '../grammar/names.js';
import type { Trace } from '../trace.js';

interface Channel {
  readonly name: Name;
  readonly datatypes: Datatype[];
  readonly receivers: ((value: string) => void)[];
}

/** What one held event is charged against `outputSize`: about the bytes that it takes. */
const HELD_EVENT_SIZE = 64;

/** Section 9.3 combines channels that hold at most this many values. */
const SMALL_CHANNEL = 100;

/**
 * The value channels of a block, given in order of first use, as the streams that are compressed
 * one by one. The first stream starts with the structure channel.
 */
export function groupIntoStreams<Channel extends { readonly datatypes: readonly unknown[] }>(
  channels: Channel[],
  valueCount: number,
): Channel[][] {
  if (valueCount <= SMALL_CHANNEL) return [channels];
  const small = channels.filter(({ datatypes }) => datatypes.length <= SMALL_CHANNEL);
  const large = channels.filter(({ datatypes }) => datatypes.length > SMALL_CHANNEL);
  return [[], ...(small.length > 0 ? [small] : []), ...large.map((channel) => [channel])];
}

/** Holds a block's events until its value channels have been read (section 9). */
export class BlockReader {
  /** The channels in stream order, once the structure channel has ended. */
  private unread: Channel[] | undefined;
  private readonly channels = new Map<Name, Channel>();
  private deliveries: (() => void)[] = [];
  private valueCount = 0;
  private channelIndex = 0;
  private valueIndex = 0;
  private readonly meter: OutputMeter;

  constructor(
    private readonly blockSize: number,
    limits: Readonly<Limits>,
  ) {
    this.meter = new OutputMeter(limits, 'a block');
  }

  get isReadingValues(): boolean {
    return this.unread !== undefined;
  }

  /** Runs `deliver` when the block is complete. */
  hold(deliver: () => void): void {
    this.meter.hold(HELD_EVENT_SIZE);
    this.deliveries.push(deliver);
  }

  /** Notes a value that the structure channel announces. */
  expect(name: Name, datatype: Datatype, receiver: (value: string) => void): void {
    this.meter.hold(HELD_EVENT_SIZE / 2);
    let channel = this.channels.get(name);
    if (!channel) this.channels.set(name, (channel = { name, datatypes: [], receivers: [] }));
    channel.datatypes.push(datatype);
    channel.receivers.push(receiver);
    if (++this.valueCount === this.blockSize) this.endStructure();
  }

  endStructure(): void {
    this.unread = groupIntoStreams([...this.channels.values()], this.valueCount).flat();
  }

  /** Reads the next value and returns its length. After the last, delivers the block. */
  readValue(input: ValueInput, trace: Trace | undefined): number {
    const channel = this.unread!.at(this.channelIndex);
    if (!channel) {
      this.deliver();
      return 0;
    }
    trace?.resume(channel.name);
    const value = channel.datatypes[this.valueIndex].read(input, channel.name.id);
    trace?.content([value]);
    this.meter.hold(value.length);
    channel.receivers[this.valueIndex](value);
    if (++this.valueIndex === channel.datatypes.length) {
      this.channelIndex++;
      this.valueIndex = 0;
    }
    return value.length;
  }

  private deliver(): void {
    const { deliveries } = this;
    this.deliveries = [];
    this.unread = undefined;
    this.channels.clear();
    this.valueCount = this.channelIndex = 0;
    this.meter.release();
    for (const deliver of deliveries) deliver();
  }
}
