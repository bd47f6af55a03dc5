/** The messages of a pcap or pcapng file: V2GTP frames in TCP and TLS, and SenML in CoAP. */

import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { counted, InputError, listSome } from '../../common/errors.js';
import { OutputMeter, type Limits } from '../../common/limits.js';
import { faulty, type Message, type Packet } from '../../common/message.js';
import { isDiscovery, MESSAGE_SIZE } from '../../common/messages.js';
import { tryTo } from '../failure.js';
import { collect, statsOf, type Source } from '../io/input.js';
import { say } from '../io/messages.js';
import { CoapFinder } from './coap.js';
import { readPackets } from './tshark.js';
import { V2gtpFinder } from './v2gtp.js';

interface CaptureOptions {
  limits: Readonly<Limits>;
  /** The path of a file with the secrets of TLS. */
  keyLog?: string;
}

const CARRIERS = ['tcp', 'udp', 'ip', 'ipv6', '6lowpan', 'wpan', 'ethertype'];

/** The protocol that says most about a packet: the one above its transport, or else its last. */
function protocolOf(protocols: readonly string[]): string {
  const named = protocols.filter((name) => name !== 'data');
  const icmp = named.find((name) => name.startsWith('icmp'));
  const carrier = Math.max(...CARRIERS.map((name) => named.lastIndexOf(name)));
  return icmp ?? (carrier < 0 ? undefined : named[carrier + 1]) ?? named.at(-1) ?? 'data';
}

function describeContents(counts: ReadonlyMap<string, number>): string {
  if (counts.size === 0) return 'it has no packets';
  const sorted = [...counts].sort(([, a], [, b]) => b - a);
  return `it holds ${listSome(sorted, 8, 'and', ([name, count]) => `${counted(count, 'packet')} of ${name}`)}`;
}

/** What may hold messages, but was not read. */
function omissions({ encrypted }: V2gtpFinder, { others }: CoapFinder, keyLog?: string): string[] {
  const remarks = [];
  if (encrypted.size > 0) {
    const remedy = keyLog
      ? 'the key log must have the secrets, and the capture the whole handshake'
      : 'give the secrets with --key-log FILE';
    remarks.push(`TLS hides the data of ${counted(encrypted.size, 'connection')}: ${remedy}`);
  }
  if (others.size > 0) {
    remarks.push(
      `CoAP payloads that are not SenML are passed over (${listSome([...others], 8, 'and')})`,
    );
  }
  return remarks;
}

async function readFile(path: string, { limits, keyLog }: CaptureOptions): Promise<Message[]> {
  const messages: Message[] = [];
  const meter = new OutputMeter(limits, 'the list of messages');
  const add = (message: Message) => {
    meter.hold(MESSAGE_SIZE + message.bytes.length);
    if (!isDiscovery(message)) messages.push(message);
  };
  const [v2gtp, coap] = [new V2gtpFinder(add), new CoapFinder(add, limits)];
  const counts = new Map<string, number>();
  let damage: InputError | undefined;
  let latest: Packet | undefined;
  try {
    for await (const { packet, protocols, segment, datagram } of readPackets(path, keyLog)) {
      const protocol = protocolOf(protocols);
      counts.set(protocol, (counts.get(protocol) ?? 0) + 1);
      if (segment) v2gtp.add(segment, (latest = packet));
      if (datagram) coap.add(datagram, (latest = packet));
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    damage = error;
  }
  v2gtp.end();
  coap.end();
  const remarks = omissions(v2gtp, coap, keyLog);
  if (messages.length === 0) {
    const lead = 'the capture has no V2GTP frame in TCP and no SenML in CoAP';
    const reason = [lead, describeContents(counts), ...remarks].join('; ');
    throw damage ?? new InputError('empty-input', reason);
  }
  for (const remark of remarks) say(`exi: warning: ${remark}`);
  if (damage) messages.push(faulty(damage, latest));
  return messages.sort((a, b) => a.packet!.frame - b.packet!.frame);
}

/** In the order of their frames. There is at least one. */
export async function readCapture(source: Source, options: CaptureOptions): Promise<Message[]> {
  const { keyLog, limits } = options;
  // tshark passes over a key log that it cannot open.
  if (keyLog !== undefined) tryTo('read', keyLog, () => closeSync(openSync(keyLog, 'r')));
  const { name } = source;
  if (name !== undefined && !name.startsWith('/dev/') && statsOf(name)?.isFile()) {
    return readFile(name, options);
  }
  // The start of a pipe has been read already, so tshark is given a copy.
  const bytes = await collect(source.chunks, limits);
  const folder = tryTo('write', tmpdir(), () => mkdtempSync(join(tmpdir(), 'exi-')));
  try {
    const path = join(folder, 'capture');
    tryTo('write', path, () => writeFileSync(path, bytes));
    return await readFile(path, options);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
