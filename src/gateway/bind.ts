import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { OptionError, quote } from '../common/errors.js';

const LOOPBACK = ['127.0.0.1', '::1'];
/** How a machine without IPv4 or without IPv6 refuses an address of that family. */
const NO_SUCH_FAMILY = ['EADDRNOTAVAIL', 'EAFNOSUPPORT'];
/** A port that the system picks for one address may be taken on the next. */
const ATTEMPTS_AT_A_FREE_PORT = 10;
const CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'it is not an address of this machine',
  ENOTFOUND: 'no such host',
};

/** Binds one port on every address of `host`, or on both loopback addresses. */
export async function bindSockets(host: string | undefined, port: number): Promise<Socket[]> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await bindAll(host === undefined ? LOOPBACK : await addressesOf(host), port);
    } catch (error) {
      const code = codeOf(error);
      if (code === 'EADDRINUSE' && port === 0 && attempt < ATTEMPTS_AT_A_FREE_PORT) continue;
      const place = `port ${port} of ${host === undefined ? 'the loopback address' : quote(host)}`;
      throw new OptionError('cannot-listen', `cannot listen on ${place}: ${CAUSES[code] ?? code}`);
    }
  }
}

async function addressesOf(host: string): Promise<string[]> {
  const found = await lookup(host.replace(/^\[(.*)\]$/, '$1'), { all: true });
  return [...new Set(found.map(({ address }) => address))];
}

async function bindAll(addresses: string[], port: number): Promise<Socket[]> {
  const sockets: Socket[] = [];
  let failure: unknown = { code: 'ENOTFOUND' };
  for (const address of addresses) {
    const socket = createSocket(isIPv6(address) ? 'udp6' : 'udp4');
    try {
      await once(socket.bind(sockets[0]?.address().port ?? port, address), 'listening');
      sockets.push(socket);
    } catch (error) {
      socket.close();
      failure = error;
      if (NO_SUCH_FAMILY.includes(codeOf(error))) continue;
      for (const bound of sockets) bound.close();
      throw error;
    }
  }
  if (sockets.length === 0) throw failure;
  return sockets;
}

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? 'unknown error';
}
