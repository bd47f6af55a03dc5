import { randomInt } from 'node:crypto';
import { generate, type ParsedPacket } from 'coap-packet';
import { LRUCache } from 'lru-cache';
import type { Ingest } from '../../ingest.js';
import { internalError } from '../../refusal.js';
import type { OscoreServer } from '../oscore/server.js';
import { digestOf, Exchanges } from './exchanges.js';
import {
  contentOf,
  FRAME_BYTES,
  HEADER_BYTES,
  isRequestCode,
  parseStrictly,
  refuse,
  Request,
  type Reply,
} from './message.js';
import { Resources } from './resources.js';

/** The top four bits of a message: version 1, type 0. */
const CONFIRMABLE = 0b0100;
const MAX_COUNTED_CLIENTS = 2 ** 14;

/** The other end of a datagram. */
export interface Peer {
  address: string;
  /** The addresses and ports of both ends. */
  key: string;
  send(datagram: Buffer): void;
}

export function isConfirmable(datagram: Buffer): boolean {
  return datagram.length >= HEADER_BYTES && datagram[0] >> 4 === CONFIRMABLE;
}

/**
 * CoAP's message layer (RFC 7252 section 4). Every response to a confirmable request is
 * piggybacked: an early empty ACK would stop the retransmissions before the records were safe.
 */
export class Endpoint {
  private readonly exchanges = new Exchanges();
  private readonly resources: Resources;
  /** For each client, the message ID of the last non-confirmable response. */
  private readonly messageIds = new LRUCache<string, number>({ max: MAX_COUNTED_CLIENTS });

  constructor(
    private readonly ingest: Ingest,
    private readonly oscore?: OscoreServer,
  ) {
    this.resources = new Resources(ingest, oscore !== undefined);
  }

  receive(datagram: Buffer, peer: Peer): void {
    const packet = parseStrictly(datagram);
    if (packet === undefined || !isRequestCode(packet.code) || packet.ack || packet.reset) {
      // Sections 4.2 and 4.3. The reset is also the answer to a ping.
      if (!isConfirmable(datagram)) return;
      return peer.send(
        generate({ code: '0.00', reset: true, messageId: datagram.readUInt16BE(2) }),
      );
    }
    const { messageId, token } = packet;
    const key = digestOf(`${peer.key} `, datagram);
    const earlier = this.exchanges.answerTo(key);
    const isRepeat = earlier !== undefined;
    const source = { address: peer.address, client: peer.key, messageId, token, isRepeat };
    const request = new Request(packet, source);
    const isPending = this.exchanges.pending.has(key);
    if (isPending || (isRepeat && (this.oscore || !this.resources.uploads.needsAgain(request)))) {
      this.ingest.metrics.retransmissions++;
      if (!isPending && earlier?.length) peer.send(earlier);
      return;
    }

    const answer = (reply: Reply | undefined) => {
      const response = this.responseTo(packet, reply, peer);
      const wasWrite = this.exchanges.pending.delete(key);
      this.exchanges.add(key, packet.confirmable ? response : undefined, wasWrite);
      if (response !== undefined) peer.send(response);
    };
    const reply = this.serve(request, packet);
    if (!(reply instanceof Promise)) return answer(reply);
    this.exchanges.pending.add(key);
    void reply.then(answer);
  }

  /** Gives nothing if the client is to get no response. */
  private serve(request: Request, packet: ParsedPacket) {
    const finish = (served: Request, reply: Reply): Reply | undefined => {
      if (reply.refusal !== undefined) this.ingest.report(reply.refusal, served.source);
      // A bad option in a non-confirmable message gets no answer (section 5.4.1).
      const isRejected = !packet.confirmable && served.refusal?.cause === 'bad-option';
      return isRejected || !served.wants(reply) ? undefined : reply;
    };
    const serve = (served: Request) => {
      const reply = this.resources.serve(served);
      if (reply instanceof Promise) return reply.then((settled) => finish(served, settled));
      return finish(served, reply);
    };
    try {
      const isProtected = packet.options.some(({ name }) => name === 'OSCORE');
      return this.oscore && isProtected
        ? this.oscore.serve(packet, request.source, serve)
        : serve(request);
    } catch (error) {
      return finish(request, refuse(internalError(error)));
    }
  }

  private responseTo(packet: ParsedPacket, reply: Reply | undefined, peer: Peer) {
    const { confirmable, messageId, token } = packet;
    if (reply === undefined) {
      return confirmable ? generate({ code: '0.00', ack: true, messageId }) : undefined;
    }
    const { code, options, payload } = contentOf(reply, FRAME_BYTES - HEADER_BYTES - token.length);
    const id = confirmable ? messageId : this.nextMessageId(peer);
    return generate({ code, options, payload, token, ack: confirmable, messageId: id });
  }

  private nextMessageId({ key }: Peer): number {
    const messageId = ((this.messageIds.get(key) ?? randomInt(0x10000)) + 1) & 0xffff;
    this.messageIds.set(key, messageId);
    return messageId;
  }
}
