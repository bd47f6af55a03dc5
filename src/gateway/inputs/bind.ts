import { lookup } from 'node:dns/promises';
import { BlockList, isIPv6 } from 'node:net';
import { OptionError, quote } from '../../common/errors.js';
import { describeCause, systemCode } from '../../node/system.js';
import { withoutBrackets } from '../origin.js';

const BOTH_LOOPBACKS = ['127.0.0.1', '::1'];
/** How a machine without IPv4 or without IPv6 refuses an address of that family. */
const NO_SUCH_FAMILY = ['EADDRNOTAVAIL', 'EAFNOSUPPORT'];
/** A port that the system picks for one address may be taken on the next. */
const ATTEMPTS_AT_A_FREE_PORT = 10;

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

export interface Listener {
  readonly address: string;
  readonly port: number;
  close(): Promise<void>;
}

export type Listen = (address: string, port: number) => Promise<Listener>;

export function isLoopback(address: string): boolean {
  return LOOPBACK.check(address, isIPv6(address) ? 'ipv6' : 'ipv4');
}

export function urlOf(scheme: string, { address, port }: Listener): string {
  return `${scheme}://${isIPv6(address) ? `[${address}]` : address}:${port}/senml`;
}

export async function closeAll(listeners: Iterable<Listener>): Promise<void> {
  await Promise.all(Array.from(listeners, (listener) => listener.close()));
}

/** Listens at one port on every address of `host`, or on both loopback addresses. */
export async function bind(
  host: string | undefined,
  port: number,
  listen: Listen,
): Promise<Listener[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      const addresses = host === undefined ? BOTH_LOOPBACKS : await addressesOf(host);
      return await bindAll(addresses, port, listen);
    } catch (error) {
      if (error instanceof OptionError) throw error;
      const isTaken = systemCode(error) === 'EADDRINUSE';
      if (isTaken && port === 0 && attempt < ATTEMPTS_AT_A_FREE_PORT) continue;
      const place = `port ${port} of ${host === undefined ? 'the loopback address' : quote(host)}`;
      throw new OptionError('cannot-listen', `cannot listen on ${place}: ${describeCause(error)}`);
    }
  }
}

async function addressesOf(host: string): Promise<string[]> {
  const found = await lookup(withoutBrackets(host), { all: true });
  return [...new Set(found.map(({ address }) => address))];
}

async function bindAll(addresses: string[], port: number, listen: Listen): Promise<Listener[]> {
  const listeners: Listener[] = [];
  let failure: unknown = { code: 'ENOTFOUND' };
  for (const address of addresses) {
    try {
      listeners.push(await listen(address, listeners[0]?.port ?? port));
    } catch (error) {
      failure = error;
      if (NO_SUCH_FAMILY.includes(systemCode(error)!)) continue;
      await closeAll(listeners);
      throw error;
    }
  }
  if (listeners.length === 0) throw failure;
  return listeners;
}
