/** What the options of a request mean (RFC 7252 section 5.4), and the replies to it. */

import { utf8Encoder } from '../../../common/text-encodings.js';
import { CAUSES, describeRefusal, type Refusal } from '../../refusal.js';
import {
  EMPTY,
  readUint,
  uintOption,
  writePlaintext,
  type Content,
  type Option,
} from './message.js';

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

export const OPTION = {
  'If-Match': 1,
  'Uri-Host': 3,
  'If-None-Match': 5,
  Observe: 6,
  'Uri-Port': 7,
  OSCORE: 9,
  'Uri-Path': 11,
  'Content-Format': 12,
  'Max-Age': 14,
  'Uri-Query': 15,
  'Hop-Limit': 16,
  Accept: 17,
  Block2: 23,
  Block1: 27,
  'Proxy-Uri': 35,
  'Proxy-Scheme': 39,
  Size1: 60,
  Echo: 252,
  'No-Response': 258,
  'Request-Tag': 292,
} as const;

type OptionName = keyof typeof OPTION;

/** The longest error answer: what an IEEE 802.15.4 frame leaves for CoAP under 6LoWPAN. */
export const FRAME_BYTES = 80;
const MAX_BLOCK_SIZE = 1024;

/** The options that the gateway acts on: their least and greatest length, and if they may repeat. */
const SUPPORTED = new Map<number, [min: number, max: number, repeats?: true]>([
  [OPTION['Uri-Host'], [1, 255]],
  [OPTION['Uri-Port'], [0, 2]],
  [OPTION.OSCORE, [0, 255]],
  [OPTION['Uri-Path'], [0, 255, true]],
  [OPTION['Content-Format'], [0, 2]],
  [OPTION['Uri-Query'], [0, 255, true]],
  [OPTION.Accept, [0, 2]],
  [OPTION.Block2, [0, 3]],
  [OPTION.Block1, [0, 3]],
  [OPTION.Size1, [0, 4]],
  [OPTION.Echo, [1, 40]],
  [OPTION['No-Response'], [0, 1]],
  [OPTION['Request-Tag'], [0, 8, true]],
]);

export function blockOption(name: 'Block1' | 'Block2', { number, more, size }: Block): Option {
  return uintOption(OPTION[name], (number << 4) | (more ? 8 : 0) | (Math.log2(size) - 4));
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
    let previous: number | undefined;
    for (const option of options) {
      const { number, value } = option;
      const [min, max, repeats] = SUPPORTED.get(number) ?? [0, Infinity, true];
      // Any other counts as unrecognized (sections 5.4.3 and 5.4.5).
      const isSound =
        value.length >= min && value.length <= max && (repeats || number !== previous);
      if (isSound) this.options.push(option);
      if (!isSound || !SUPPORTED.has(number)) this.refusal ??= refusalOfOption(number);
      previous = number;
    }
    if (
      Math.max(this.block('Block1')?.size ?? 0, this.block('Block2')?.size ?? 0) > MAX_BLOCK_SIZE
    ) {
      const reason = `a block may have at most ${MAX_BLOCK_SIZE} bytes`;
      this.refusal ??= { cause: 'bad-block', reason };
    }
  }

  bytes(name: OptionName): Buffer | undefined {
    const wanted = OPTION[name];
    for (const { number, value } of this.options) if (number === wanted) return value;
    return undefined;
  }

  uint(name: OptionName): number | undefined {
    const bytes = this.bytes(name);
    return bytes && readUint(bytes);
  }

  texts(name: OptionName): string[] {
    const wanted = OPTION[name];
    return this.options
      .filter(({ number }) => number === wanted)
      .map(({ value }) => value.toString());
  }

  block(name: 'Block1' | 'Block2'): Block | undefined {
    const value = this.uint(name);
    if (value === undefined) return undefined;
    return { number: value >> 4, more: (value & 8) !== 0, size: 16 << (value & 7) };
  }
}

/** An elective option, which has an even number, is ignored (section 5.4.1). */
function refusalOfOption(number: number): Refusal | undefined {
  if (number % 2 === 0) return undefined;
  const name = Object.entries(OPTION).find((entry) => entry[1] === number)?.[0] ?? `${number}`;
  if (name.startsWith('Proxy-')) return { cause: 'not-a-proxy', reason: 'this is not a proxy' };
  const fault = SUPPORTED.has(number) ? 'is malformed or repeated' : 'is not supported';
  return { cause: 'bad-option', reason: `option ${name} ${fault}` };
}

export function refuse(refusal: Refusal, ...options: Option[]): Reply {
  // Without Max-Age, a client would try again after 60 seconds.
  if (refusal.retryAfter !== undefined)
    options.push(uintOption(OPTION['Max-Age'], refusal.retryAfter));
  return { code: CAUSES[refusal.cause][0], options, refusal };
}

/** Stays synchronous if it can, as a promise is what marks a write. */
export function whenSettled<From, To>(value: From | Promise<From>, next: (value: From) => To) {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function withOption(reply: Reply, option: Option): Reply {
  return { ...reply, options: [...(reply.options ?? []), option] };
}

/** A refusal is cut so that its options and payload take at most `room` bytes. */
export function contentOf({ code, options = [], payload, refusal }: Reply, room: number): Content {
  if (refusal === undefined) return { code, options, payload: payload ?? EMPTY };
  // The code stands in for the payload marker.
  const used = writePlaintext({ code, options, payload: EMPTY }).length;
  return { code, options, payload: diagnostic(refusal, room - used) };
}

function diagnostic(refusal: Refusal, room: number): Buffer {
  const { reason, place } = refusal;
  const whole = Buffer.from(describeRefusal(refusal));
  if (whole.length <= room) return whole;
  const end = place ? `... (${cut(place, Math.floor(room / 2))})` : '...';
  return Buffer.from(cut(reason, room - Buffer.byteLength(end)) + end);
}

function cut(text: string, maxBytes: number): string {
  // This stops before a character that does not fit whole.
  return text.slice(0, utf8Encoder.encodeInto(text, new Uint8Array(maxBytes)).read);
}
