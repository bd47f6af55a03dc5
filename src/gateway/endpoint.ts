import type { RemoteInfo, Socket } from 'node:dgram';
import { EventEmitter } from 'node:events';
import { Server, type IncomingMessage, type OutgoingMessage } from 'coap';
import { exchangeKey, type Exchanges } from './exchanges.js';
import { writeUint } from './option-values.js';
import type { Reply } from './reply.js';
import { screen, type Transfer } from './screen.js';

export interface Request extends Transfer {
  /** The client's address and port. */
  peer: string;
  method: string;
  path: string;
  /** A media type, or the number of a content format that the coap package has no name for. */
  contentFormat?: string;
  accept?: string;
  payload: Buffer;
}

export type Handler = (request: Request) => Reply | Promise<Reply>;

/**
 * The longest delay that a timer takes. Every response is then piggybacked: an early empty ACK would
 * stop the client's retransmissions before its records were safe.
 */
const NEVER_MS = 2 ** 31 - 1;
/** The package's response cache goes unused, but evicting an entry is what clears its timer. */
const RESPONSE_CACHE_BYTES = 4096;

/** A coap package server on one socket, which it reaches only through `screen` and `Exchanges`. */
export class Endpoint {
  readonly #socket: Socket;
  readonly #exchanges: Exchanges;
  readonly #handler: Handler;
  readonly #server = new Server({ piggybackReplyMs: NEVER_MS, cacheSize: RESPONSE_CACHE_BYTES });
  /** What the server takes for its socket. */
  readonly #wire = Object.assign(new EventEmitter(), {
    send: (datagram: Buffer, _offset: number, _length: number, port: number, address: string) =>
      this.#send(datagram, port, address),
  });
  readonly #arrivals = new WeakMap<object, { key: string; peer: string; transfer: Transfer }>();
  readonly #sending = new Set<Promise<unknown>>();

  constructor(socket: Socket, exchanges: Exchanges, handler: Handler) {
    this.#socket = socket;
    this.#exchanges = exchanges;
    this.#handler = handler;
    this.#server.on('request', (request, response) => this.#respond(request, response));
    this.#server.listen(this.#wire);
    socket.on('message', (datagram, remote) => this.#receive(datagram, remote));
  }

  /** Stops reading, and closes the socket once the last answers have left. */
  async close(): Promise<void> {
    this.#socket.removeAllListeners('message');
    await new Promise(setImmediate);
    await Promise.all(this.#sending);
    this.#server.close();
    await new Promise<void>((resolve) => this.#socket.close(resolve));
  }

  #receive(datagram: Buffer, remote: RemoteInfo): void {
    // UDP allows source port 0, but nothing can be sent there.
    if (remote.port === 0) return;
    const verdict = screen(datagram);
    if (verdict.action === 'answer') this.#send(verdict.datagram, remote.port, remote.address);
    if (verdict.action !== 'serve') return;

    const peer = `${remote.address} ${remote.port}`;
    const key = exchangeKey(peer, datagram);
    if (this.#exchanges.isPending(key)) return;
    if (!verdict.confirmable && this.#exchanges.replyTo(key) !== undefined) return;
    this.#arrivals.set(remote, { key, peer, transfer: verdict.transfer });
    this.#wire.emit('message', verdict.datagram, remote);
  }

  async #respond(incoming: IncomingMessage, response: OutgoingMessage): Promise<void> {
    const { key, peer, transfer } = this.#arrivals.get(incoming.rsinfo)!;
    const request: Request = {
      ...transfer,
      peer,
      method: incoming.method,
      path: incoming.url,
      contentFormat: incoming.headers['Content-Format']?.toString(),
      accept: incoming.headers.Accept?.toString(),
      payload: incoming.payload,
    };
    const reply = await this.#exchanges.run(key, () => this.#handler(request));
    response.code = reply.code;
    for (const { name, value } of reply.options ?? []) response.setOption(name, writeUint(value));
    response.end(reply.payload);
  }

  #send(datagram: Buffer, port: number, address: string): void {
    // A failed send is a lost datagram like any other: the client retransmits.
    const sent = new Promise((resolve) => this.#socket.send(datagram, port, address, resolve));
    this.#sending.add(sent);
    void sent.then(() => this.#sending.delete(sent));
  }
}
