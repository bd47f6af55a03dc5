/** One message of an input, and the line of text that a captured message is written as. */

import { toHex } from './bytes.js';
import type { InputError } from './errors.js';
import { encodeV2gtp } from './v2gtp.js';

/** The packet of a capture in which a message ends. */
export interface Packet {
  /** Counted from 1, as Wireshark does. */
  readonly frame: number;
  /** In seconds since 1970. */
  readonly time: number;
  /** An address with its port, as `[fe80::1]:49152`. */
  readonly from: string;
  readonly to: string;
  /** For a CoAP request, the code of an error that it was answered with, as `4.15`. */
  refusal?: string;
}

export interface Message {
  readonly bytes: Uint8Array;
  /** From the V2GTP header, if there was one. */
  readonly payloadType?: number;
  readonly packet?: Packet;
  /** Why the message's bytes cannot be had. `bytes` is then empty. */
  readonly fault?: InputError;
}

export function faulty(fault: InputError, packet?: Packet): Message {
  return { bytes: new Uint8Array(), fault, packet };
}

/** In UTC, to the microsecond. */
export function describeTime(time: number): string {
  const microseconds = Math.round(time * 1e6);
  const fraction = String(microseconds % 1000).padStart(3, '0');
  return new Date(Math.floor(microseconds / 1000)).toISOString().replace('Z', `${fraction}Z`);
}

export function describePacket({ frame, time, from, to, refusal }: Packet): string {
  const answer = refusal ? `, answered ${refusal}` : '';
  return `frame ${frame}, ${describeTime(time)}, ${from} > ${to}${answer}`;
}

/** Hex, with the packet and any fault in a comment that `readMessages` reads back. */
export function capturedLine({ bytes, payloadType, packet, fault }: Message): string {
  if (fault) return `# ${describePacket(packet!)}: ${fault.reason}`;
  const sent = payloadType === undefined ? bytes : encodeV2gtp({ payloadType, payload: bytes });
  return `${toHex(sent)} # ${describePacket(packet!)}`;
}

const PACKET_COMMENT =
  /# frame (\d+), (\d{4}-[\dT:-]{14})(\.\d+)Z, (\S+) > (\S+:\d+)(?:, answered ([\d.]+))?(?:: (.*))?/;

/** What `capturedLine` has put in the first such comment of a text. */
export function readPacketComment(text: string): { packet: Packet; reason?: string } | undefined {
  const [, frame, date, fraction, from, to, refusal, reason] = PACKET_COMMENT.exec(text) ?? [];
  const time = Date.parse(`${date}Z`) / 1000 + Number(fraction);
  return time >= 0
    ? { packet: { frame: Number(frame), time, from, to, refusal }, reason }
    : undefined;
}
