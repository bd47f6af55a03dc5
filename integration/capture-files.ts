/** Captures for tests: packets are laid out here, and Wireshark's text2pcap writes the file. */

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** 2023-11-14T22:13:20Z */
export const START = 1_700_000_000;

const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const uint16 = (value) => [value >> 8, value & 255];
const uint32 = (value) => [...uint16(value >>> 16), ...uint16(value & 0xffff)];

/** An end is `[host, port]`, and stands for `[fe80::host]:port`. */
function ethernet([from], [to], protocol, payload) {
  const address = (host) => [0xfe, 0x80, ...Array(13).fill(0), host];
  const link = [2, 0, 0, 0, 0, to, 2, 0, 0, 0, 0, from, 0x86, 0xdd];
  const header = [0x60, 0, 0, 0, ...uint16(payload.length), protocol, 64];
  return bytes(link, header, address(from), address(to), payload);
}

export function udp(from, to, payload) {
  const header = [from[1], to[1], payload.length + 8, 1].flatMap(uint16);
  return ethernet(from, to, 17, bytes(header, payload));
}

/** `up` and `down` give the next segment from the client and from the server. */
export function tcp(client, server) {
  const ends = [client, server];
  // The client's numbers wrap around within the first message.
  const next = [2 ** 32 - 12, 5000];
  const segment = (side, payload, flags = 0x18) => {
    const [from, to] = [ends[side], ends[1 - side]];
    const numbers = [next[side], flags === 2 ? 0 : next[1 - side]].flatMap(uint32);
    const header = [...uint16(from[1]), ...uint16(to[1]), ...numbers, 0x50, flags, 255, 255];
    next[side] = (next[side] + payload.length + (flags & 3 ? 1 : 0)) >>> 0;
    return ethernet(from, to, 6, bytes(header, [0, 0, 0, 0], payload));
  };
  return {
    opening: [segment(0, [], 2), segment(1, [], 0x12), segment(0, [], 0x10)],
    up: (payload) => segment(0, payload),
    down: (payload) => segment(1, payload),
    /** A segment of the client without data: 0x10 is ACK, 0x11 FIN and 0x14 RST. */
    empty: (flags) => segment(0, [], flags),
    keepAlive() {
      next[0]--;
      const packet = segment(0, [], 0x10);
      next[0]++;
      return packet;
    },
  };
}

/** A datagram to port 5683 as frames of IEEE 802.15.4, compressed (RFC 6282) and in fragments. */
export function lowpan(payload, tag) {
  const link = [0x41, 0x88, tag, 0xcd, 0xab, 1, 0, 2, 0];
  const compressed = [0x7e, 0x33, 0xf0, ...[49152, 5683, 1].flatMap(uint16)];
  if (payload.length <= 80) return [bytes(link, compressed, payload)];
  // Sizes and offsets count the 48 bytes that the headers of IPv6 and UDP stand for.
  const fragment = (dispatch) => [...uint16(dispatch | (48 + payload.length)), ...uint16(tag)];
  const frames = [bytes(link, fragment(0xc000), compressed, payload.subarray(0, 80))];
  for (let at = 80; at < payload.length; at += 80) {
    frames.push(bytes(link, fragment(0xe000), [(48 + at) / 8], payload.subarray(at, at + 80)));
  }
  return frames;
}

export const LOWPAN_LINK = 230;

/** Packets are 10 ms apart. A number among them is a further pause, in seconds. */
export function capture(packets, { format = 'pcapng', link = 1 } = {}) {
  let milliseconds = START * 1000 - 10;
  const lines = packets.flat().map((packet) => {
    milliseconds += typeof packet === 'number' ? packet * 1000 : 10;
    if (typeof packet === 'number') return '';
    const hex = packet.toString('hex').replace(/../g, ' $&');
    return `${new Date(milliseconds).toISOString()}\n000000${hex}\n`;
  });
  const folder = mkdtempSync(join(tmpdir(), 'exi-capture-'));
  try {
    const path = join(folder, 'capture');
    const args = ['-q', '-t', 'ISO', '-F', format, '-l', `${link}`, '-', path];
    execFileSync('text2pcap', args, { input: lines.join(''), stdio: 'pipe' });
    return readFileSync(path);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
