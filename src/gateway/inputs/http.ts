import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { ARRIVAL_BYTES, arrivalOf, type Arrival, type Body } from '../body.js';
import type { Ingest, Outcome } from '../ingest.js';
import type { Log } from '../log.js';
import { plainAddress } from '../origin.js';
import {
  CAUSES,
  describeRefusal,
  internalError,
  NOT_FOUND,
  NOT_POST,
  tooLarge,
  type Refusal,
} from '../refusal.js';
import { isLoopback, type Listener } from './bind.js';

const MAX_CLIENT_CONNECTIONS = 1024;
const MAX_BUFFERED_BYTES = 64 * 2 ** 20;
/** About the memory of a chunk beside its data. */
const CHUNK_BYTES = 128 + ARRIVAL_BYTES;
const TIMEOUTS = {
  headersTimeout: 10_000,
  requestTimeout: 30_000,
  connectionsCheckingInterval: 5000,
};
const PLAIN_TEXT = 'text/plain; charset=utf-8';
const BUSY: Refusal = { cause: 'queue-full', reason: 'too many uploads', retryAfter: 5 };

interface Answer {
  status: number;
  headers?: Record<string, string | number>;
  text?: string;
}

const digest = (text: string) => createHash('sha256').update(text).digest();

/** `POST /senml`, `GET /health` and `GET /metrics`. */
export class HttpInput {
  private readonly tokenDigest: Buffer | undefined;
  private bufferedBytes = 0;

  /** With `needsToken` and no token, nobody may post. */
  constructor(
    private readonly ingest: Ingest,
    private readonly log: Log,
    token: string | undefined,
    private needsToken: boolean,
  ) {
    this.tokenDigest = token === undefined ? undefined : digest(token);
  }

  async listen(address: string, port: number): Promise<Listener> {
    if (!isLoopback(address)) this.needsToken = true;
    const server = createServer(TIMEOUTS, (request, response) => this.respond(request, response));
    server.maxConnections = MAX_CLIENT_CONNECTIONS;
    await once(server.listen(port, address), 'listening');
    server.on('error', (error) => this.log.report(`HTTP: ${error.message}`));
    return {
      ...(server.address() as AddressInfo),
      close: async () => {
        const closed = once(server.close(), 'close');
        server.closeAllConnections();
        await closed;
      },
    };
  }

  async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const address = plainAddress(request.socket.remoteAddress ?? '');
    const hangUp = new AbortController();
    response.on('close', () => response.writableEnded || hangUp.abort());
    const { status, headers, text } = await this.serve(request, address, hangUp.signal);
    response.writeHead(status, { ...headers, 'X-Content-Type-Options': 'nosniff' }).end(text);
    // Closing on an unread body would cost the client its answer. The request's timeout bounds this.
    request.resume();
  }

  private async serve(
    request: IncomingMessage,
    address: string,
    hangUp: AbortSignal,
  ): Promise<Answer> {
    const [, path, search] = /^(?:https?:\/\/[^/]*)?([^?]*)(.*)$/s.exec(request.url ?? '')!;
    if (path === '/health' || path === '/metrics') return this.describe(path, request.method);
    const refusal = await this.post(request, path, search, address, hangUp).catch(internalError);
    if (refusal === undefined) return { status: 204 };
    this.ingest.report(refusal, { address });
    const status = CAUSES[refusal.cause][1];
    const headers: Answer['headers'] = { 'Content-Type': PLAIN_TEXT };
    if (status === 401) headers['WWW-Authenticate'] = 'Bearer';
    if (status === 405) headers.Allow = 'POST, PUT';
    if (refusal.retryAfter !== undefined) headers['Retry-After'] = refusal.retryAfter;
    return { status, headers, text: `${describeRefusal(refusal)}\n` };
  }

  private describe(path: string, method: string | undefined): Answer {
    if (method !== 'GET' && method !== 'HEAD') {
      return { status: 405, headers: { Allow: 'GET, HEAD' } };
    }
    const { trouble, metrics, queueDepth } = this.ingest;
    if (path === '/health') {
      const headers = { 'Content-Type': PLAIN_TEXT };
      return { status: trouble ? 503 : 200, headers, text: `${trouble ?? 'ok'}\n` };
    }
    const headers = { 'Content-Type': 'text/plain; version=0.0.4; charset=utf-8' };
    return { status: 200, headers, text: metrics.render(queueDepth, !trouble) };
  }

  private async post(
    request: IncomingMessage,
    path: string,
    search: string,
    address: string,
    hangUp: AbortSignal,
  ) {
    const { method, headers } = request;
    const below = this.ingest.takesPath ? /^\/senml\/(.*)$/s.exec(path)?.[1] : undefined;
    if (path !== '/senml' && below === undefined) return NOT_FOUND;
    if (method !== 'POST' && method !== 'PUT') return NOT_POST;
    const origin = {
      address,
      path: below && decodePath(below),
      query: new URLSearchParams(search),
    };
    const refusal = this.authorize(request) ?? this.ingest.admit(origin);
    if (refusal !== undefined) return refusal;
    const type = this.ingest.typeOf(headers['content-type'] ?? '');
    if (type === undefined) {
      const reason = 'set Content-Type to that of SenML, such as application/senml+json';
      return { cause: 'bad-format', reason } satisfies Refusal;
    }
    if ((headers['content-encoding'] ?? 'identity') !== 'identity') {
      return { cause: 'bad-format', reason: 'send the pack uncompressed' } satisfies Refusal;
    }
    const body = await this.readBody(request);
    return 'bytes' in body ? this.ingest.accept(body, type, origin, hangUp) : body;
  }

  private authorize({ headers }: IncomingMessage): Outcome {
    if (this.tokenDigest !== undefined) {
      const token = /^Bearer +(.*)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
      if (timingSafeEqual(digest(token), this.tokenDigest)) return undefined;
      return { cause: 'unauthorized', reason: 'send the token as "Authorization: Bearer TOKEN"' };
    }
    // Only browsers send Origin, and any site can point its name at the loopback address.
    if (!this.needsToken && headers.origin === undefined) return undefined;
    return { cause: 'unauthorized', reason: 'posting needs a token; set one with --http-token' };
  }

  private async readBody(request: IncomingMessage): Promise<Body | Refusal> {
    const { maxBytes } = this.ingest;
    if (Number(request.headers['content-length']) > maxBytes) return tooLarge(maxBytes);
    const chunks: Buffer[] = [];
    const arrivals: Arrival[] = [];
    let [size, held] = [0, 0];
    try {
      for await (const chunk of request.iterator({ destroyOnReturn: false })) {
        chunks.push(chunk);
        size += chunk.length;
        arrivals.push(arrivalOf(size));
        held += chunk.length + CHUNK_BYTES;
        this.bufferedBytes += chunk.length + CHUNK_BYTES;
        if (size > maxBytes) return tooLarge(maxBytes);
        if (this.bufferedBytes - held > MAX_BUFFERED_BYTES) return BUSY;
      }
      return { bytes: Buffer.concat(chunks), arrivals };
    } catch {
      return { cause: 'invalid-pack', reason: 'the request is cut off' };
    } finally {
      this.bufferedBytes -= held;
    }
  }
}

/** What is not UTF-8 becomes U+FFFD, which no part may hold. */
function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return '\ufffd';
  }
}
