/** The V2GTP frames among the TCP segments of a capture. */

import { cached } from '../../common/collections.js';
import { counted, InputError } from '../../common/errors.js';
import { faulty, type Message, type Packet } from '../../common/message.js';
import { isV2gtpHeader, V2gtpReader } from '../../common/v2gtp.js';
import type { Segment } from './tshark.js';

/** Once this many segments wait behind a hole, the capture has missed it for good. */
const MOST_WAITING = 1024;

type OnMessage = (message: Message) => void;

/** What a connection carries, in the plain or within TLS. Until it proves to be V2GTP, losses wait. */
class Channel {
  isV2gtp = false;
  private readonly losses: [reason: string, packet: Packet][] = [];

  constructor(readonly onMessage: OnMessage) {}

  prove(): void {
    this.isV2gtp = true;
    for (const loss of this.losses.splice(0)) this.report(...loss);
  }

  report(reason: string, packet: Packet): void {
    if (this.isV2gtp) this.onMessage(faulty(new InputError('incomplete-message', reason), packet));
    else this.losses.push([reason, packet]);
  }
}

/** Takes one direction's bytes in their order. */
class Framer {
  private reader: V2gtpReader | undefined;
  /** No bytes have come since the start of the capture, or since a loss. */
  private isFirst = true;
  private latest: Packet | undefined;

  constructor(private readonly channel: Channel) {}

  /** The capture has the start of the connection, so a frame must come first. */
  open(): void {
    if (!this.latest) this.reader = new V2gtpReader();
  }

  write(bytes: Uint8Array, packet: Packet): void {
    const { channel } = this;
    this.latest = packet;
    const start = this.reader ? 0 : this.findHeader(bytes);
    this.isFirst = false;
    if (start < 0) return;
    if (isV2gtpHeader(bytes, start)) channel.prove();
    const reader = (this.reader ??= new V2gtpReader());
    const origin = reader.offset - start;
    try {
      for (const { payload, payloadType } of reader.read(bytes.subarray(start))) {
        if (payloadType >= 0x8000) channel.prove();
        if (channel.isV2gtp) channel.onMessage({ bytes: payload, payloadType, packet });
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.lose(error.reason, packet);
      this.write(bytes.subarray(reader.offset - origin), packet);
    }
  }

  /** The frame that is open cannot be finished, and the next one must be searched for. */
  lose(reason: string, packet: Packet): void {
    this.reader = undefined;
    this.isFirst = true;
    this.channel.report(reason, packet);
  }

  end(): void {
    try {
      this.reader?.end();
    } catch (error) {
      this.lose((error as InputError).reason, this.latest!);
    }
  }

  /** Other traffic may hold a header by chance, so within a segment it is seldom looked for. */
  private findHeader(bytes: Uint8Array): number {
    if (!this.channel.isV2gtp && !this.isFirst) return isV2gtpHeader(bytes, 0) ? 0 : -1;
    const start = bytes.findIndex((_, at) => isV2gtpHeader(bytes, at));
    // The first header may itself be split.
    const isSplit = bytes.length < 6 && bytes[0] === 0x01 && (bytes[1] ?? 0xfe) === 0xfe;
    return start < 0 && this.isFirst && isSplit ? 0 : start;
  }
}

/** One direction of a connection. It puts segments in order, and takes each byte once. */
class Direction {
  private readonly plain: Framer;
  private readonly decrypted: Framer;
  /** Sorted by their sequence numbers. */
  private readonly waiting: { segment: Segment; packet: Packet }[] = [];
  private latest: Packet | undefined;
  /** How far the sender is known to have come, and the packet that shows it. */
  private sent: { end: number; packet: Packet } | undefined;
  /** The bytes that the capture has, and that tshark has not read as records of TLS. */
  private unread = 0;

  constructor(
    private next: number,
    { plain, decrypted }: Connection,
  ) {
    this.plain = new Framer(plain);
    this.decrypted = new Framer(decrypted);
    this.decrypted.open();
  }

  add(segment: Segment, packet: Packet): void {
    const { waiting } = this;
    const { sequence, length, payload, plaintext } = segment;
    if (segment.isOpening) this.plain.open();
    this.reach(sequence + length, packet);
    if (payload.length === 0) return;
    let at = waiting.length;
    while (at > 0 && waiting[at - 1].segment.sequence > sequence) at--;
    waiting.splice(at, 0, { segment, packet });
    while (waiting[0]?.segment.sequence <= this.next || waiting.length > MOST_WAITING) this.pass();
    this.unread -= segment.recordBytes;
    if (plaintext?.length) this.decrypted.write(plaintext, packet);
    else if (plaintext) this.decrypted.lose('a record of TLS could not be decrypted', packet);
  }

  reach(end: number, packet: Packet): void {
    if (!this.sent || end > this.sent.end) this.sent = { end, packet };
  }

  end(): void {
    while (this.waiting.length > 0) this.pass();
    if (this.unread > 0) {
      const unread = counted(this.unread, 'byte');
      this.decrypted.lose(
        `${unread} of TLS could not be decrypted, as a record is incomplete`,
        this.latest!,
      );
    }
    // A FIN takes one sequence number, and no message is as short as that.
    if (this.sent!.end > this.next + 1) this.miss('the last bytes', this.sent!.packet);
    this.plain.end();
    this.decrypted.end();
  }

  private miss(what: string, packet: Packet): void {
    for (const framer of [this.plain, this.decrypted]) {
      framer.lose(`the capture lacks ${what} of this connection`, packet);
    }
  }

  private pass(): void {
    const { segment, packet } = this.waiting.shift()!;
    const { sequence, payload } = segment;
    if (sequence + payload.length <= this.next) return;
    // A message that had to wait for a retransmission arrives with that.
    if (!this.latest || packet.frame > this.latest.frame) this.latest = packet;
    // If the capture starts with a keep-alive, tshark counts from the byte before the first.
    if (sequence > this.next && sequence !== 2)
      this.miss(counted(sequence - this.next, 'byte'), this.latest);
    const fresh = payload.subarray(Math.max(0, this.next - sequence));
    this.plain.write(fresh, this.latest);
    this.unread += fresh.length;
    this.next = sequence + payload.length;
  }
}

class Connection {
  readonly plain: Channel;
  readonly decrypted: Channel;
  /** By their senders. */
  private readonly directions = new Map<string, Direction>();
  private hasSecrets = false;
  private hasRecords = false;

  constructor(onMessage: OnMessage) {
    this.plain = new Channel(onMessage);
    this.decrypted = new Channel(onMessage);
  }

  add(segment: Segment, packet: Packet): void {
    const { from, to } = packet;
    const create = () => new Direction(segment.isOpening ? 1 : Math.min(segment.sequence, 1), this);
    cached(this.directions, from, create).add(segment, packet);
    this.directions.get(to)?.reach(segment.acknowledged, { ...packet, from: to, to: from });
    this.hasSecrets ||= segment.hasSecrets;
    this.hasRecords ||= segment.plaintext !== undefined;
  }

  end(): void {
    for (const direction of this.directions.values()) direction.end();
    // The user has given its secrets, and a loss has left nothing that shows other traffic.
    if (this.hasSecrets && !this.hasRecords) this.decrypted.prove();
  }
}

export class V2gtpFinder {
  /** The connections of TLS that have records which were not decrypted. */
  readonly encrypted = new Set<string>();
  private readonly connections = new Map<string, Connection>();

  constructor(private readonly onMessage: OnMessage) {}

  add(segment: Segment, packet: Packet): void {
    const { stream, sequence, length, isOpening, plaintext } = segment;
    // What was sent before the capture began, and again within it, stands apart.
    const isEarlier = sequence < 1 && !isOpening;
    if (isEarlier && length === 0) return;
    const create = () => new Connection(this.onMessage);
    cached(this.connections, isEarlier ? `${stream} ${packet.from}` : stream, create).add(
      segment,
      packet,
    );
    if (plaintext?.length === 0) this.encrypted.add(stream);
  }

  end(): void {
    for (const connection of this.connections.values()) connection.end();
  }
}
