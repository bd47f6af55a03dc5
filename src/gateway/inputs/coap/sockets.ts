import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import type { Log } from '../../log.js';
import { plainAddress } from '../../origin.js';
import { closeAll, type Listener } from '../bind.js';
import type { Endpoint } from './endpoint.js';
import { TYPE, typeOf } from './message.js';

/** Room for a burst from a field of sensors. The system may grant less. */
const RECEIVE_BUFFER_BYTES = 4 * 2 ** 20;
const MIN_SCAN_INTERVAL_MS = 1000;
/** Linux answers on all of 127.0.0.0/8 but lists one address. Debian names the host 127.0.1.1. */
const LOOPBACK_ALIASES = [
  ...Array.from({ length: 253 }, (_, n) => `127.0.0.${n + 2}`),
  '127.0.1.1',
];

type Receiver = Pick<Endpoint, 'receive'>;

export function listenUdp(address: string, port: number, endpoint: Receiver, log: Log) {
  const isWildcard = /^[0.:]+$/.test(address);
  return (isWildcard ? listenEverywhere : listenAt)(address, port, endpoint, log);
}

async function listenAt(
  address: string,
  port: number,
  receiver: Receiver,
  log: Log,
  reuseAddr = false,
): Promise<Listener> {
  const socket = createSocket({ type: isIPv6(address) ? 'udp6' : 'udp4', reuseAddr });
  try {
    await once(socket.bind(port, address), 'listening');
  } catch (error) {
    socket.close();
    throw error;
  }
  widenBuffer(socket);
  let isOpen = true;
  socket.on('error', (error) => log.report(`CoAP: ${error.message}`));
  socket.on('message', (datagram, remote) => {
    // UDP allows source port 0, but nothing can be sent there.
    if (remote.port === 0) return;
    receiver.receive(datagram, {
      address: plainAddress(remote.address),
      key: `${address} ${remote.address} ${remote.port}`,
      // Without a callback, a failed send is a lost datagram like any other.
      send: (answer) => void (isOpen && socket.send(answer, remote.port, remote.address)),
    });
  });
  return {
    ...socket.address(),
    async close() {
      isOpen = false;
      // Lets the last answers leave.
      await new Promise(setImmediate);
      await new Promise<void>((resolve) => socket.close(resolve));
    },
  };
}

function widenBuffer(socket: Socket): void {
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // The default size will do.
  }
}

/**
 * A response must come from the address that was asked (RFC 7252 section 5.3.2), and Node cannot
 * tell which that was on a wildcard socket. So each address of the machine gets its own socket,
 * and the wildcard is left with multicast and with addresses that have only just appeared.
 */
async function listenEverywhere(wildcard: string, wanted: number, endpoint: Receiver, log: Log) {
  // The sockets share their port, so this one alone would notice that it is taken.
  const probe = await listenAt(wildcard, wanted, { receive() {} }, log);
  const { port } = probe;
  await probe.close();

  const listeners = new Map<string, Listener>();
  let scanned = -Infinity;
  let scanning = Promise.resolve();
  const scan = async () => {
    const addresses = localAddresses().filter((address) => isIPv6(wildcard) || !isIPv6(address));
    for (const address of addresses.filter((each) => !listeners.has(each))) {
      const listener = await listenAt(address, port, endpoint, log, true).catch(() => undefined);
      if (listener !== undefined) listeners.set(address, listener);
    }
    for (const [address, listener] of listeners) {
      if (!addresses.includes(address) && listeners.delete(address)) await listener.close();
    }
  };
  const receive: Receiver['receive'] = (datagram, peer) => {
    if (performance.now() - scanned > MIN_SCAN_INTERVAL_MS) {
      scanned = performance.now();
      scanning = scanning.then(scan).catch((error) => log.report(`CoAP: ${error.message}`));
    }
    // A confirmable message is never multicast, and its retransmission finds the new socket.
    if (typeOf(datagram) !== TYPE.confirmable) return endpoint.receive(datagram, peer);
    log.report(`${peer.address} sent to an address that has no socket yet`, 'no socket');
  };
  await scan();
  const rest = await listenAt(wildcard, port, { receive }, log, true).catch(async (error) => {
    await closeAll(listeners.values());
    throw error;
  });
  const close = async () => {
    await rest.close();
    await scanning;
    await closeAll(listeners.values());
  };
  return { ...rest, close };
}

function localAddresses(): string[] {
  const listed = Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
    entries.map(({ address, scopeid }) => (scopeid ? `${address}%${name}` : address)),
  );
  return [...new Set([...listed, ...LOOPBACK_ALIASES])];
}
