import { NODE_SIZE, OBJECT_SIZE, OutputMeter, type Limits } from '../../common/limits.js';
import type { Datatype, ValueInput } from '../datatype/datatype.js';
import type { Name } from '../grammar/names.js';
import type { Trace } from '../trace.js';
import { Channels, type Channel } from './channels.js';

type Receiver = (value: string) => void;

/** Holds a block's events until its value channels have been read (section 9). */
export class BlockReader {
  /** The channels in stream order, once the structure channel has ended. */
  private unread: Channel<Receiver>[] | undefined;
  private readonly channels: Channels<Receiver>;
  private deliveries: (() => void)[] = [];
  private channelIndex = 0;
  private valueIndex = 0;
  private readonly meter: OutputMeter;

  constructor(blockSize: number, limits: Readonly<Limits>) {
    this.channels = new Channels(blockSize);
    this.meter = new OutputMeter(limits, 'a block');
  }

  get isReadingValues(): boolean {
    return this.unread !== undefined;
  }

  /** Runs `deliver` when the block is complete. */
  hold(deliver: () => void): void {
    this.meter.hold(NODE_SIZE);
    this.deliveries.push(deliver);
  }

  /** Notes a value that the structure channel announces. */
  expect(name: Name, datatype: Datatype, receiver: Receiver): void {
    this.meter.hold(OBJECT_SIZE);
    if (this.channels.add(name, datatype, receiver)) this.endStructure();
  }

  endStructure(): void {
    this.unread = this.channels.takeStreams().flat();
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
    channel.items[this.valueIndex](value);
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
    this.channelIndex = 0;
    this.meter.release();
    for (const deliver of deliveries) deliver();
  }
}
