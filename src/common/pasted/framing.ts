/** The packets that may carry a message. They are only named, so that an error can say what to give. */

import { fromCodeUnits } from '../text-encodings.js';
import { isV2gtpHeader, startsAsV2gtp } from '../v2gtp.js';

const ETHER_TYPES: Readonly<Record<number, number>> = { 4: 0x0800, 6: 0x86dd };
const SELF_DESCRIBED_CBOR = 0xd9d9;
const HOMEPLUG = 0x88e1;
const [TCP, UDP] = [6, 17];
export const COAP_PORT = 5683;
const GZIP_MAGIC = 0x1f8b;
const CAPTURE_MAGIC = [0xa1b2c3d4, 0xd4c3b2a1, 0xa1b23c4d, 0x4d3cb2a1, 0x0a0d0d0a];

const uint16 = (bytes: Uint8Array, at: number) => bytes[at] * 256 + bytes[at + 1];
const uint32 = (bytes: Uint8Array, at: number) =>
  uint16(bytes, at) * 65_536 + uint16(bytes, at + 2);

/** Whether the bytes start as a pcap or pcapng file does. */
export function isCapture(bytes: Uint8Array): boolean {
  // The first four bytes of pcapng are line breaks, so its mark of the byte order counts too.
  return CAPTURE_MAGIC.includes(uint32(bytes, 0)) && (bytes[0] !== 0x0a || bytes[9] > 0x20);
}

/** Whether the bytes start as EXI, a pack in CBOR, JSON, XML or a V2GTP frame do. */
export function startsAsMessage(bytes: Uint8Array): boolean {
  const [first] = bytes;
  // The two headers of EXI, and the map that is a pack in the 2015 draft.
  if (first === 0x80 || (first >= 0xa0 && first <= 0xa5)) return true;
  // An array of CBOR, whose first record comes after its length.
  const lengthBytes = first >= 0x98 && first <= 0x9b ? 2 ** (first - 0x98) : 0;
  if (first >> 5 === 4) return bytes[1 + lengthBytes] >> 5 === 5;
  if (uint16(bytes, 0) === SELF_DESCRIBED_CBOR || startsAsV2gtp(bytes)) return true;
  const start = fromCodeUnits(bytes.subarray(0, 40));
  return /^(?:\$EXI|(?:\xef\xbb\xbf)?\s*(?:\[\s*\{|\{\s*"|<[?!A-Z_a-z]))/.test(start);
}

type OnOption = (number: number, start: number, end: number) => void;

/** Where the options end, if the bytes from `start` on are a CoAP message (RFC 7252, 3); or NaN. */
export function coapOptionsEnd(bytes: Uint8Array, start: number, onOption?: OnOption): number {
  const tokenLength = bytes[start] & 15;
  const code = bytes[start + 1];
  const isCode = (code > 0 && code < 8) || [2, 4, 5].includes(code >> 5);
  if (bytes[start] >> 6 !== 1 || tokenLength > 8 || !isCode) return NaN;
  return walkCoapOptions(bytes, start + 4 + tokenLength, onOption);
}

function coapPayload(bytes: Uint8Array, start: number): number | undefined {
  const end = coapOptionsEnd(bytes, start);
  return end < bytes.length ? end + 1 : undefined;
}

/** RFC 7252, 3.1. Returns where the options end, at a payload marker or not; NaN if one is bad. */
export function walkCoapOptions(bytes: Uint8Array, start: number, onOption?: OnOption): number {
  let at = start;
  // The reserved value 15, or the end of the bytes, gives NaN.
  const extended = (nibble: number) => {
    if (nibble < 13) return nibble;
    if (nibble === 13) return 13 + bytes[at++];
    return nibble === 14 ? 269 + bytes[at++] * 256 + bytes[at++] : NaN;
  };
  for (let number = 0; at < bytes.length && bytes[at] !== 0xff;) {
    const head = bytes[at++];
    number += extended(head >> 4);
    const length = extended(head & 15);
    if (Number.isNaN(number + length)) return NaN;
    onOption?.(number, at, at + length);
    at += length;
  }
  return at > bytes.length ? NaN : at;
}

/** Where the payload starts, if a TCP or UDP packet of IP starts at `start`. */
function ipPayload(bytes: Uint8Array, start: number): number | undefined {
  const version = bytes[start] >> 4;
  const isLinked = start > 4;
  if (!(version in ETHER_TYPES) || (isLinked && uint16(bytes, start - 2) !== ETHER_TYPES[version]))
    return;
  const [headerLength, protocol, length] =
    version === 6
      ? [40, bytes[start + 6], 40 + uint16(bytes, start + 4)]
      : [(bytes[start] & 15) * 4, bytes[start + 9], uint16(bytes, start + 2)];
  // A frame may be cut or padded, but only its length tells it from a message that starts alike.
  const isSure = start + length === bytes.length || (isLinked && !startsAsMessage(bytes));
  const transport = start + headerLength;
  if (!isSure && Math.abs(start + length - bytes.length) > 4) return undefined;
  if (protocol === TCP) return transport + ((bytes[transport + 12] ?? 0) >> 4) * 4;
  return protocol === UDP ? (coapPayload(bytes, transport + 8) ?? transport + 8) : undefined;
}

/** Names the packet or file that the bytes are, if they are more than a message. */
export function describeCarrier(bytes: Uint8Array): string | undefined {
  const whole = (what: string, start: number) =>
    start < bytes.length
      ? `${what}; give its payload alone, which starts at byte ${start}`
      : `${what} with no payload`;
  if (isCapture(bytes)) {
    return 'a packet capture, which exi decode, exi resolve, exi inspect and exi web read from a file';
  }
  if (uint16(bytes, 0) === GZIP_MAGIC) return 'compressed with gzip; unpack it first, as zcat does';
  // After Ethernet's header, Linux's "cooked" one, Ethernet's with a VLAN tag, loopback's, or none.
  for (const start of startsAsMessage(bytes) ? [14, 16, 18] : [14, 16, 18, 4, 0]) {
    const payload = ipPayload(bytes, start);
    const what = start === 14 || start === 18 ? 'a whole Ethernet frame' : 'a whole IP packet';
    if (payload !== undefined) return whole(what, payload);
  }
  if (uint16(bytes, 4) === bytes.length && [0, 2].some((at) => uint16(bytes, at) === COAP_PORT)) {
    return whole('a whole UDP datagram', coapPayload(bytes, 8) ?? 8);
  }
  if (startsAsMessage(bytes)) return undefined;
  if (uint16(bytes, 12) === HOMEPLUG)
    return 'an Ethernet frame of HomePlug, whose payload is not EXI';
  const payload = coapPayload(bytes, 0);
  if (payload !== undefined) return whole('a whole CoAP message', payload);
  const header = bytes.subarray(0, 256).findIndex((_, at) => isV2gtpHeader(bytes, at));
  return header > 0 ? whole('a packet around a V2GTP frame', header) : undefined;
}
