/** The packets of a capture file, as Wireshark's tshark takes them apart. */

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { sum } from '../../common/collections.js';
import { InputError } from '../../common/errors.js';
import type { Packet } from '../../common/message.js';
import { describeCause, systemCode } from '../../node/system.js';

const FIELDS = [
  'frame.number',
  'frame.time_epoch',
  'frame.protocols',
  'ip.src',
  'ip.dst',
  'ipv6.src',
  'ipv6.dst',
  'tcp.srcport',
  'tcp.dstport',
  'tcp.stream',
  'tcp.seq',
  'tcp.len',
  'tcp.ack',
  'tcp.flags',
  'tcp.payload',
  'tls.record.length',
  'tls.handshake.type',
  'tls.app_data',
  'data.data',
  'udp.srcport',
  'udp.dstport',
  'udp.length',
  'udp.payload',
] as const;

/** They override the user's own preferences of Wireshark. */
const PREFERENCES = [
  'tcp.analyze_sequence_numbers:TRUE',
  'tcp.relative_sequence_numbers:TRUE',
  'tcp.desegment_tcp_streams:TRUE',
  'tcp.reassemble_out_of_order:TRUE',
  // A charger picks its port at random, and tshark may know that port for another protocol.
  'tcp.try_heuristic_first:TRUE',
];

const UDP_HEADER_LENGTH = 8;
const TLS_HEADER_LENGTH = 5;
const TLS_FINISHED = '20';
const [SYN, ACK] = [0x02, 0x10];

export interface Segment {
  /** tshark's number for the connection. */
  readonly stream: string;
  /** The place of the payload in its direction's bytes, which count from 1. */
  readonly sequence: number;
  readonly payload: Buffer;
  /** The length of the payload as it was sent, of which the capture may have kept less. */
  readonly length: number;
  /** The place up to which the other direction's bytes have arrived; 0 if it does not say. */
  readonly acknowledged: number;
  readonly isOpening: boolean;
  /** The bytes of all records of TLS that end here. */
  readonly recordBytes: number;
  /** The end of a handshake of TLS was decrypted here, so the key log has the secrets. */
  readonly hasSecrets: boolean;
  /** Set if records of TLS with application data end here. Empty if they were not decrypted. */
  readonly plaintext?: Buffer;
}

export interface Datagram {
  readonly payload: Buffer;
  /** The capture kept only its start. */
  readonly isCut: boolean;
}

export interface CapturedPacket {
  readonly packet: Packet;
  /** tshark's names of the layers, from the link upward. */
  readonly protocols: readonly string[];
  readonly segment?: Segment;
  readonly datagram?: Datagram;
}

function readRow(row: string): CapturedPacket {
  const cells = row.split('\t');
  const all = (name: (typeof FIELDS)[number]) => cells[FIELDS.indexOf(name)] ?? '';
  // In a tunnel a field has several values, and the innermost is the last.
  const field: typeof all = (name) => all(name).slice(all(name).lastIndexOf(',') + 1);
  const bytes = (hex: string) => Buffer.from(hex.replace(/[,:]/g, ''), 'hex');
  const protocols = all('frame.protocols').split(':');
  const isTcp = protocols.lastIndexOf('tcp') > protocols.lastIndexOf('udp');
  const isIpv6 = protocols.lastIndexOf('ipv6') > protocols.lastIndexOf('ip');
  const endpoint = (end: 'src' | 'dst') =>
    `${isIpv6 ? `[${field(`ipv6.${end}`)}]` : field(`ip.${end}`)}:${field(`${isTcp ? 'tcp' : 'udp'}.${end}port`)}`;
  const packet = {
    frame: Number(field('frame.number')),
    time: Number(field('frame.time_epoch')),
    from: endpoint('src'),
    to: endpoint('dst'),
  };
  // An error of ICMP quotes a packet that was sent before.
  if (protocols.some((name) => name.startsWith('icmp'))) return { packet, protocols };
  if (isTcp) {
    const flags = Number(field('tcp.flags'));
    const records = all('tls.record.length').match(/\d+/g) ?? [];
    const segment = {
      stream: field('tcp.stream'),
      // Bytes from before the first that tshark saw have numbers just below 2^32.
      sequence: Number(field('tcp.seq')) | 0,
      payload: bytes(field('tcp.payload')),
      length: Number(field('tcp.len')),
      acknowledged: flags & ACK ? Number(field('tcp.ack')) | 0 : 0,
      isOpening: (flags & SYN) !== 0,
      recordBytes: sum(records.map((length) => TLS_HEADER_LENGTH + Number(length))),
      hasSecrets: all('tls.handshake.type').split(',').includes(TLS_FINISHED),
      plaintext: all('tls.app_data') ? bytes(all('data.data')) : undefined,
    };
    return { packet, protocols, segment };
  }
  if (!protocols.includes('udp')) return { packet, protocols };
  const payload = bytes(field('udp.payload'));
  const isCut = payload.length < Number(field('udp.length')) - UDP_HEADER_LENGTH;
  return { packet, protocols, datagram: { payload, isCut } };
}

function cannotRun(error: unknown): InputError {
  const reason =
    systemCode(error) === 'ENOENT'
      ? 'a packet capture is read with tshark, which is not on the PATH; install it with "apt install tshark" on Debian and Ubuntu, or with Wireshark elsewhere'
      : `cannot run tshark, which reads packet captures: ${describeCause(error)}`;
  return new InputError('unreadable-capture', reason);
}

/** If the file is damaged, it throws after the packets before the damage. */
export async function* readPackets(path: string, keyLog?: string): AsyncGenerator<CapturedPacket> {
  const preferences = keyLog ? [...PREFERENCES, `tls.keylog_file:${resolve(keyLog)}`] : PREFERENCES;
  const args = [
    // Without -n, the addresses in the file could be looked up in the DNS.
    ...['-n', '-r', resolve(path), '-T', 'fields'],
    // Decrypted data must stay as it is, also on a port that tshark knows, such as 443.
    ...(keyLog ? ['-d', 'tls.port==1-65535,data'] : []),
    ...preferences.flatMap((preference) => ['-o', preference]),
    ...FIELDS.flatMap((field) => ['-e', field]),
  ];
  const child = spawn('tshark', args, { stdio: ['ignore', 'pipe', 'pipe'] });
  await once(child, 'spawn').catch((error) => Promise.reject(cannotRun(error)));
  const closed = once(child, 'close');
  let complaint = '';
  child.stderr
    .setEncoding('utf8')
    .on('data', (text) => (complaint = (complaint + text).slice(-2000)));
  try {
    for await (const row of createInterface({ input: child.stdout })) yield readRow(row);
    const [status, signal] = await closed;
    if (status === 0) return;
    const cause = /tshark: ([^]*)/.exec(complaint)?.[1].trim().replace(/\s+/g, ' ');
    const reason = `tshark cannot read the whole capture: ${cause ?? `it ended with ${signal ?? `status ${status}`}`}`;
    throw new InputError('unreadable-capture', reason);
  } finally {
    child.kill();
  }
}
