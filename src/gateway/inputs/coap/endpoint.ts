import { randomInt } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { Ingest } from '../../ingest.js';
import { internalError } from '../../refusal.js';
import type { OscoreServer } from '../oscore/server.js';
import { digestOf, Exchanges } from './exchanges.js';
import {
  EMPTY,
  EMPTY_CONTENT,
  HEADER_BYTES,
  readRequest,
  TYPE,
  typeOf,
  writeMessage,
  type CoapMessage,
  type Header,
} from './message.js';
import {
  contentOf,
  FRAME_BYTES,
  OPTION,
  refuse,
  Request,
  whenSettled,
  type Reply,
  type Source,
} from './request.js';
import { Resources } from './resources.js';

const MAX_COUNTED_CLIENTS = 2 ** 14;

/** The other end of a datagram. */
interface Peer {
  address: string;
  /** The addresses and ports of both ends. */
  key: string;
  send(datagram: Buffer): void;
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
    const message = readRequest(datagram);
    if (message === undefined) {
      // Sections 4.2 and 4.3. The reset is also the answer to a ping.
      if (typeOf(datagram) !== TYPE.confirmable) return;
      return peer.send(emptyMessage(TYPE.reset, datagram.readUInt16BE(2)));
    }
    const { messageId, token } = message;
    const key = digestOf(peer.key, datagram);
    const earlier = this.exchanges.answerTo(key);
    const isRepeat = earlier !== undefined;
    const source = { address: peer.address, client: peer.key, messageId, token, isRepeat };
    const isPending = this.exchanges.pending.has(key);
    if (isPending || (isRepeat && !this.needsAgain(message, source))) {
      this.ingest.metrics.retransmissions++;
      if (!isPending && earlier?.length) peer.send(earlier);
      return;
    }

    const answer = this.answerer({ type: message.type, messageId, token }, key, peer);
    const reply = this.serve(message, source);
    if (!(reply instanceof Promise)) return answer(reply);
    this.exchanges.pending.add(key);
    void reply.then(answer);
  }

  /** An OSCORE client never makes the same datagram twice. */
  private needsAgain(message: CoapMessage, source: Source): boolean {
    return !this.oscore && this.resources.uploads.needsAgain(new Request(message, source));
  }

  /** Gives nothing if the client is to get no response. */
  private serve(message: CoapMessage, source: Source) {
    const serve = (served: Request) =>
      whenSettled(this.resources.serve(served), this.finisher(served, message.type));
    try {
      const isProtected = message.options.some(({ number }) => number === OPTION.OSCORE);
      return this.oscore && isProtected
        ? this.oscore.serve(message, source, serve)
        : serve(new Request(message, source));
    } catch (error) {
      const finish = this.finisher(new Request(message, source), message.type);
      return finish(refuse(internalError(error)));
    }
  }

  // These two make their functions apart from the request, so that a queued pack does not hold it.

  private finisher(request: Request, type: number) {
    const { address, sender } = request.source;
    const unwanted = request.uint('No-Response') ?? 0;
    // A bad option in a non-confirmable message gets no answer (section 5.4.1).
    const isRejected = type !== TYPE.confirmable && request.refusal?.cause === 'bad-option';
    return (reply: Reply): Reply | undefined => {
      if (reply.refusal !== undefined) this.ingest.report(reply.refusal, { address, sender });
      // No-Response has a bit for each class of response (RFC 7967 section 2.1).
      return isRejected || unwanted & (1 << (Number(reply.code[0]) - 1)) ? undefined : reply;
    };
  }

  private answerer(header: Header, key: string, peer: Peer) {
    return (reply: Reply | undefined) => {
      const response = this.responseTo(header, reply, peer);
      this.exchanges.settle(key, header.type === TYPE.confirmable ? response : undefined);
      if (response !== undefined) peer.send(response);
    };
  }

  private responseTo({ type, messageId, token }: Header, reply: Reply | undefined, peer: Peer) {
    const isAcknowledged = type === TYPE.confirmable;
    if (reply === undefined)
      return isAcknowledged ? emptyMessage(TYPE.acknowledgement, messageId) : undefined;
    const header = isAcknowledged
      ? { type: TYPE.acknowledgement, messageId, token }
      : { type, messageId: this.nextMessageId(peer), token };
    return writeMessage(header, contentOf(reply, FRAME_BYTES - HEADER_BYTES - token.length));
  }

  private nextMessageId({ key }: Peer): number {
    const messageId = ((this.messageIds.get(key) ?? randomInt(0x10000)) + 1) & 0xffff;
    this.messageIds.set(key, messageId);
    return messageId;
  }
}

function emptyMessage(type: number, messageId: number): Buffer {
  return writeMessage({ type, messageId, token: EMPTY }, EMPTY_CONTENT);
}
