/** The V2GTP frames among the TCP segments of a capture. */

import { cached } from '../../common/collections.js';
import { counted, InputError } from '../../common/errors.js';
import { faulty, type Message, type Packet } from '../../common/message.js';
import { isV2gtpHeader, V2gtpReader } from '../../common/v2gtp.js';
import type { Segment } from './tshark.js';

/** Once this many segments wait behind a hole, the capture has missed it for good. */
const MOST_WAITING = 1024;

type OnMessage = (message: Message) => void;

/** Takes one direction's bytes in their order. Until they prove to be V2GTP, no fault counts. */
class Framer {
  private reader: V2gtpReader | undefined;
  private isV2gtp = false;
  private isFirst = true;
  private latest: Packet | undefined;

  constructor(private readonly onMessage: OnMessage) {}

  write(bytes: Uint8Array, packet: Packet): void {
    this.latest = packet;
    const start = this.reader ? 0 : this.findHeader(bytes);
    this.isFirst = false;
    if (start < 0) return;
    this.isV2gtp ||= isV2gtpHeader(bytes, start);
    const reader = (this.reader ??= new V2gtpReader());
    const origin = reader.offset - start;
    try {
      for (const { payload, payloadType } of reader.read(bytes.subarray(start))) {
        this.isV2gtp ||= payloadType >= 0x8000;
        if (this.isV2gtp) this.onMessage({ bytes: payload, payloadType, packet });
      }
    } catch (error) {
      this.lose((error as InputError).reason, packet);
      if (this.isV2gtp) this.write(bytes.subarray(reader.offset - origin), packet);
    }
  }

  /** The frame that is open cannot be finished, and the next one must be searched for. */
  lose(reason: string, packet: Packet): void {
    this.reader = undefined;
    if (this.isV2gtp) this.onMessage(faulty(new InputError('incomplete-message', reason), packet));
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
    if (!this.isV2gtp && !this.isFirst) return isV2gtpHeader(bytes, 0) ? 0 : -1;
    const start = bytes.findIndex((_, at) => isV2gtpHeader(bytes, at));
    // The first header may itself be split.
    return start < 0 && this.isFirst && bytes.length < 6 ? 0 : start;
  }
}

/** One direction of a connection. It puts segments in order, and takes each byte once. */
class Direction {
  private readonly plain: Framer;
  readonly decrypted: Framer;
  /** Sorted by their sequence numbers. */
  private readonly waiting: { segment: Segment; packet: Packet }[] = [];
  private latest: Packet | undefined;

  constructor(
    private next: number,
    onMessage: OnMessage,
  ) {
    this.plain = new Framer(onMessage);
    this.decrypted = new Framer(onMessage);
  }

  add(segment: Segment, packet: Packet): void {
    const { waiting } = this;
    let at = waiting.length;
    while (at > 0 && waiting[at - 1].segment.sequence > segment.sequence) at--;
    waiting.splice(at, 0, { segment, packet });
    while (waiting[0]?.segment.sequence <= this.next || waiting.length > MOST_WAITING) this.pass();
  }

  end(): void {
    while (this.waiting.length > 0) this.pass();
    this.plain.end();
    this.decrypted.end();
  }

  private pass(): void {
    const { segment, packet } = this.waiting.shift()!;
    const { sequence, payload } = segment;
    if (sequence + payload.length <= this.next) return;
    // A message that had to wait for a retransmission arrives with that.
    if (!this.latest || packet.frame > this.latest.frame) this.latest = packet;
    if (sequence > this.next) {
      const missing = counted(sequence - this.next, 'byte');
      this.plain.lose(`the capture lacks ${missing} of this connection`, this.latest);
    }
    this.plain.write(payload.subarray(Math.max(0, this.next - sequence)), this.latest);
    this.next = sequence + payload.length;
  }
}

export class V2gtpFinder {
  /** The connections of TLS that have records which were not decrypted. */
  readonly encrypted = new Set<string>();
  private readonly directions = new Map<string, Direction>();

  constructor(private readonly onMessage: OnMessage) {}

  add(segment: Segment, packet: Packet): void {
    const { stream, sequence, payload, isLast, plaintext } = segment;
    if (payload.length === 0 && !isLast) return;
    // What was sent before the capture began, and again within it, stands apart.
    const key = `${stream} ${packet.from} ${sequence < 1}`;
    const create = () => new Direction(Math.min(sequence, 1), this.onMessage);
    const direction = cached(this.directions, key, create);
    direction.add(segment, packet);
    if (!plaintext) return;
    if (plaintext.length > 0) return direction.decrypted.write(plaintext, packet);
    this.encrypted.add(stream);
    direction.decrypted.lose('a record of TLS could not be decrypted', packet);
  }

  end(): void {
    for (const direction of this.directions.values()) direction.end();
  }
}
