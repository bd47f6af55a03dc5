import type { AddressInfo } from 'node:net';
import { resolveLimits, type LimitOptions } from '../common/limits.js';
import type { ProfileOptions } from '../senml/options.js';
import type { WarningOptions } from '../senml/record.js';
import { bindSockets } from './bind.js';
import { discover } from './discovery.js';
import { Endpoint, type Request } from './endpoint.js';
import { Exchanges } from './exchanges.js';
import { refusal, type Reply } from './reply.js';
import { SenmlResource } from './senml-resource.js';
import type { Sink } from './sink.js';
import { WriteQueue } from './write-queue.js';

export const DEFAULT_PORT = 5683;
export const DEFAULT_MAX_QUEUE = 1024;

/** Lower than the library's, as one large pack holds up every other client while it is read. */
export const GATEWAY_LIMITS = { inputSize: 2 ** 20, outputSize: 16 * 2 ** 20 };

export interface GatewayOptions extends LimitOptions, ProfileOptions, WarningOptions {
  sink: Sink;
  /** The default is the loopback address, of IPv4 and of IPv6. */
  host?: string;
  /** 0 picks a free port. */
  port?: number;
  /** How many packs may wait for the sink. */
  maxQueue?: number;
  /** Told of each failed write, and of each fault that is not a client's. */
  onError(error: Error): void;
}

export interface Gateway {
  /** The resource's URL at each address. */
  readonly urls: string[];
  /** Refuses new packs, and resolves once the accepted ones are written and answered. */
  close(): Promise<void>;
}

export async function startGateway(options: GatewayOptions): Promise<Gateway> {
  const { sink, host, port = DEFAULT_PORT, maxQueue = DEFAULT_MAX_QUEUE, onError } = options;
  const { profile, onWarning } = options;
  const limits = resolveLimits({ ...GATEWAY_LIMITS, ...options.limits });
  const queue = new WriteQueue(sink, maxQueue, onError);
  const resource = new SenmlResource(queue, { limits, profile, onWarning });
  const exchanges = new Exchanges();

  function route(request: Request): Reply | Promise<Reply> {
    try {
      if (request.path === '/senml') return resource.serve(request);
      if (request.path === '/.well-known/core') return discover(request);
      return refusal('4.04', 'send packs to /senml');
    } catch (error) {
      onError(error as Error);
      return refusal('5.00', 'internal error');
    }
  }

  const sockets = await bindSockets(host, port);
  const endpoints = sockets.map((socket) => {
    return new Endpoint(socket.on('error', onError), exchanges, route);
  });
  return {
    urls: sockets.map((socket) => urlOf(socket.address())),
    async close() {
      queue.close();
      await exchanges.settled();
      await Promise.all(endpoints.map((endpoint) => endpoint.close()));
    },
  };
}

function urlOf({ address, family, port }: AddressInfo): string {
  return `coap://${family === 'IPv6' ? `[${address}]` : address}:${port}/senml`;
}
