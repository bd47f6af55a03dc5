/**
 * The format of CoAP messages (RFC 7252 section 3), and of the plaintext that OSCORE makes of one.
 * Reading is strict: a cut-off token or option must not pass for a shorter one.
 */

import { walkCoapOptions } from '../../../common/pasted/framing.js';

export interface Option {
  number: number;
  value: Buffer;
}

/** The part of a message that OSCORE encrypts. */
export interface Content {
  /** Such as `2.04`. */
  code: string;
  options: Option[];
  payload: Buffer;
}

export interface Header {
  type: number;
  messageId: number;
  token: Buffer;
}

export type CoapMessage = Header & Content;

export const TYPE = { confirmable: 0, nonConfirmable: 1, acknowledgement: 2, reset: 3 } as const;
export const HEADER_BYTES = 4;
export const EMPTY = Buffer.alloc(0);
export const EMPTY_CONTENT: Content = { code: '0.00', options: [], payload: EMPTY };

const VERSION = 1;
const MAX_TOKEN_BYTES = 8;
const PAYLOAD_MARKER = 0xff;
/** An option's delta or length from this on goes into a further byte (section 3.1). */
const ONE_MORE = 13;

const CODES = Array.from({ length: 256 }, (_, byte) => {
  return `${byte >> 5}.${String(byte & 0x1f).padStart(2, '0')}`;
});
const CODE_BYTES = new Map(CODES.map((code, byte) => [code, byte]));

/** Gives nothing for what is not a message of this version. */
export function typeOf(datagram: Buffer): number | undefined {
  const isCoap = datagram.length >= HEADER_BYTES && datagram[0] >> 6 === VERSION;
  return isCoap ? (datagram[0] >> 4) & 3 : undefined;
}

/** Gives nothing unless the datagram is a well-formed request. */
export function readRequest(datagram: Buffer): CoapMessage | undefined {
  const type = typeOf(datagram);
  const tokenLength = datagram[0] & 0x0f;
  if (type === undefined || type > TYPE.nonConfirmable || tokenLength > MAX_TOKEN_BYTES) return;
  const content = readContent(datagram[1], datagram, HEADER_BYTES + tokenLength);
  if (content === undefined) return;
  // A copy, so that a pack that waits for its answer does not hold the datagram.
  const token = Buffer.from(datagram.subarray(HEADER_BYTES, HEADER_BYTES + tokenLength));
  return { type, messageId: datagram.readUInt16BE(2), token, ...content };
}

/** A plaintext has the code, the options and the payload (RFC 8613 section 5.3). */
export function readPlainRequest(plaintext: Buffer): Content | undefined {
  return readContent(plaintext[0], plaintext, 1);
}

function readContent(code: number, bytes: Buffer, start: number): Content | undefined {
  if (code === 0 || code >> 5 !== 0) return undefined;
  const options: Option[] = [];
  const offset = walkCoapOptions(bytes, start, (number, from, to) =>
    options.push({ number, value: bytes.subarray(from, to) }),
  );
  // A marker must have a payload behind it.
  if (Number.isNaN(offset) || offset === bytes.length - 1) return undefined;
  return { code: CODES[code], options, payload: bytes.subarray(offset + 1) };
}

export function writeMessage({ type, messageId, token }: Header, content: Content): Buffer {
  const first = (VERSION << 6) | (type << 4) | token.length;
  const head = [first, CODE_BYTES.get(content.code)!, messageId >> 8, messageId & 0xff];
  for (const byte of token) head.push(byte);
  return writeContent(head, content);
}

export function writePlaintext(content: Content): Buffer {
  return writeContent([CODE_BYTES.get(content.code)!], content);
}

/** No option of a response needs two further bytes. */
function writeContent(head: number[], { options, payload }: Content): Buffer {
  let previous = 0;
  for (const { number, value } of options.sort((a, b) => a.number - b.number)) {
    const [delta, length] = [number - previous, value.length];
    head.push((Math.min(delta, ONE_MORE) << 4) | Math.min(length, ONE_MORE));
    if (delta >= ONE_MORE) head.push(delta - ONE_MORE);
    if (length >= ONE_MORE) head.push(length - ONE_MORE);
    for (const byte of value) head.push(byte);
    previous = number;
  }
  if (payload.length > 0) head.push(PAYLOAD_MARKER);
  const bytes = Buffer.allocUnsafe(head.length + payload.length);
  bytes.set(head);
  bytes.set(payload, head.length);
  return bytes;
}

export function uintOption(number: number, value: number): Option {
  const bytes: number[] = [];
  for (let rest = value; rest > 0; rest = Math.floor(rest / 256)) bytes.unshift(rest % 256);
  return { number, value: Buffer.from(bytes) };
}

export function readUint(bytes: Buffer): number {
  let value = 0;
  for (let index = 0; index < bytes.length; index++) value = value * 256 + bytes[index];
  return value;
}
