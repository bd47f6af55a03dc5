/** CoAP messages (RFC 7252 sections 3 and 5.4) as requests and replies. */

import { generate, parse, type Option, type ParsedPacket } from 'coap-packet';
import { CAUSES, type Refusal } from '../../refusal.js';

/** The part of a message that OSCORE encrypts. */
export interface Content {
  code: string;
  options: Option[];
  payload: Buffer;
}

/** The value of a Block1 or Block2 option (RFC 7959 section 2.2). */
export interface Block {
  number: number;
  more: boolean;
  size: number;
}

export interface Reply {
  code: string;
  options?: Option[];
  payload?: Buffer;
  /** Becomes the diagnostic payload. */
  refusal?: Refusal;
}

/** coap-packet has no names for these. */
export const ECHO = '252';
export const REQUEST_TAG = '292';

/** The longest error answer: what an IEEE 802.15.4 frame leaves for CoAP under 6LoWPAN. */
export const FRAME_BYTES = 80;
export const HEADER_BYTES = 4;
export const EMPTY = Buffer.alloc(0);
const MAX_TOKEN_BYTES = 8;
const MAX_BLOCK_SIZE = 1024;

/** The options that the gateway knows: their least and greatest length, and if they may repeat. */
const KNOWN: Record<string, [min: number, max: number, repeats?: true]> = {
  'Uri-Host': [1, 255],
  'Uri-Port': [0, 2],
  OSCORE: [0, 255],
  'Uri-Path': [0, 255, true],
  'Content-Format': [0, 2],
  'Uri-Query': [0, 255, true],
  Accept: [0, 2],
  Block2: [0, 3],
  Block1: [0, 3],
  Size1: [0, 4],
  [ECHO]: [1, 40],
  'No-Response': [0, 1],
  [REQUEST_TAG]: [0, 8, true],
};

/** The options with an odd number that coap-packet has names for. */
const CRITICAL = /^(If-|Uri-|Proxy-|Q-Block|OCF-|Block|OSCORE$|Accept$)|^\d*[13579]$/;

export function parseStrictly(datagram: Buffer): ParsedPacket | undefined {
  try {
    const packet = parse(datagram);
    // A message has one encoding, so a cut-off token or option does not survive the round trip.
    const whole = generate(packet, Infinity).equals(datagram);
    return whole && packet.token.length <= MAX_TOKEN_BYTES ? packet : undefined;
  } catch {
    return undefined;
  }
}

export function isRequestCode(code: string): boolean {
  return code.startsWith('0.') && code !== '0.00';
}

export function uintOption(name: string, value: number): Option {
  const bytes: number[] = [];
  for (let rest = value; rest > 0; rest = Math.floor(rest / 256)) bytes.unshift(rest % 256);
  return { name, value: Buffer.from(bytes) };
}

export function readUint(bytes: Buffer): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

export function blockOption(name: 'Block1' | 'Block2', { number, more, size }: Block): Option {
  return uintOption(name, (number << 4) | (more ? 8 : 0) | (Math.log2(size) - 4));
}

/** Where a request came from. */
export interface Source {
  address: string;
  /** Tells clients apart: the addresses and ports, or the OSCORE key. */
  client: string;
  messageId: number;
  token: Buffer;
  /** The same datagram has been answered before. */
  isRepeat: boolean;
  /** Of a protected request. */
  sender?: string;
  sequenceNumber?: number;
}

export class Request {
  readonly code: string;
  readonly payload: Buffer;
  /** Without those that are malformed or one too many. */
  readonly options: Option[] = [];
  /** Why the options rule the request out. */
  readonly refusal: Refusal | undefined;

  constructor(
    { code, options, payload }: Content,
    readonly source: Source,
  ) {
    this.code = code;
    this.payload = payload;
    let previous: Option['name'] | undefined;
    for (const option of options) {
      const { name, value } = option;
      const [min, max, repeats] = KNOWN[name] ?? [0, Infinity, true];
      // Any other counts as unrecognized (sections 5.4.3 and 5.4.5).
      const isSound = value.length >= min && value.length <= max && (repeats || name !== previous);
      if (isSound) this.options.push(option);
      if (!isSound || !(name in KNOWN)) this.refusal ??= refusalOfOption(String(name));
      previous = name;
    }
    if ([this.block('Block1'), this.block('Block2')].some((b) => b && b.size > MAX_BLOCK_SIZE)) {
      const reason = `a block may have at most ${MAX_BLOCK_SIZE} bytes`;
      this.refusal ??= { cause: 'bad-block', reason };
    }
  }

  bytes(name: string): Buffer | undefined {
    return this.options.find((option) => option.name === name)?.value;
  }

  uint(name: string): number | undefined {
    const bytes = this.bytes(name);
    return bytes && readUint(bytes);
  }

  texts(name: string): string[] {
    return this.options.filter((option) => option.name === name).map(({ value }) => `${value}`);
  }

  block(name: 'Block1' | 'Block2'): Block | undefined {
    const value = this.uint(name);
    if (value === undefined) return undefined;
    return { number: value >> 4, more: (value & 8) !== 0, size: 16 << (value & 7) };
  }

  /** No-Response has a bit for each class of response (RFC 7967 section 2.1). */
  wants({ code }: Reply): boolean {
    return ((this.uint('No-Response') ?? 0) & (1 << (Number(code[0]) - 1))) === 0;
  }
}

/** An elective option is ignored (section 5.4.1). */
function refusalOfOption(name: string): Refusal | undefined {
  if (name.startsWith('Proxy-')) return { cause: 'not-a-proxy', reason: 'this is not a proxy' };
  if (!CRITICAL.test(name)) return undefined;
  const fault = name in KNOWN ? 'is malformed or repeated' : 'is not supported';
  return { cause: 'bad-option', reason: `option ${name} ${fault}` };
}

export function refuse(refusal: Refusal, ...options: Option[]): Reply {
  // Without Max-Age, a client would try again after 60 seconds.
  if (refusal.retryAfter !== undefined) options.push(uintOption('Max-Age', refusal.retryAfter));
  return { code: CAUSES[refusal.cause][0], options, refusal };
}

export function withOption(reply: Reply, option: Option): Reply {
  return { ...reply, options: [...(reply.options ?? []), option] };
}

/** A refusal is cut so that its options and payload take at most `room` bytes. */
export function contentOf({ code, options = [], payload, refusal }: Reply, room: number): Content {
  if (refusal === undefined) return { code, options, payload: payload ?? EMPTY };
  const used = generate({ code, messageId: 0, options }).length - HEADER_BYTES;
  return { code, options, payload: diagnostic(refusal, room - used - 1) };
}

function diagnostic({ reason, place }: Refusal, room: number): Buffer {
  const whole = Buffer.from(place ? `${reason} (${place})` : reason);
  if (whole.length <= room) return whole;
  const end = place ? `... (${cut(place, Math.floor(room / 2))})` : '...';
  return Buffer.from(cut(reason, room - Buffer.byteLength(end)) + end);
}

function cut(text: string, maxBytes: number): string {
  // This stops before a character that does not fit whole.
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(maxBytes)).read);
}
