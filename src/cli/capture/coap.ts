/** The SenML packs among the UDP datagrams of a capture, on any port. */

import { toHex } from '../../common/bytes.js';
import { cached } from '../../common/collections.js';
import { ExiguousError, InputError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { faulty, type Message, type Packet } from '../../common/message.js';
import { coapOptionsEnd, COAP_PORT } from '../../common/pasted/framing.js';
import { DEVICE_FRAME, findMediaType } from '../../senml/formats/media-types.js';
import { parse } from '../../senml/formats/parse.js';
import { BlockJoiner, LIFETIME_SECONDS, wholePayload, type Payload } from './blocks.js';
import type { Datagram } from './tshark.js';

const OPTION = {
  etag: 4,
  oscore: 9,
  path: 11,
  format: 12,
  query: 15,
  block2: 23,
  block1: 27,
  tag: 292,
};
const VALUE_LABELS = ['v', 'vs', 'vb', 'vd', 'vlo', 's'];

interface Coap {
  readonly code: number;
  readonly id: number;
  readonly token: string;
  readonly etag?: string;
  /** The options that tell one resource or upload from another. */
  readonly resource: string;
  readonly numbers: ReadonlyMap<number, number>;
  readonly payload: Buffer;
}

function readCoap(bytes: Buffer): Coap | undefined {
  const numbers = new Map<number, number>();
  let resource = '';
  let etag: string | undefined;
  const end = coapOptionsEnd(bytes, 0, (number, from, to) => {
    const value = bytes.subarray(from, to);
    if ([OPTION.path, OPTION.query, OPTION.tag].includes(number)) resource += `/${toHex(value)}`;
    else if (number === OPTION.etag) etag = toHex(value);
    else numbers.set(number, Number(`0x0${toHex(value)}`));
  });
  // An empty message belongs to no request, though it has the empty token.
  if (Number.isNaN(end) || bytes[1] === 0) return undefined;
  const token = toHex(bytes.subarray(4, 4 + (bytes[0] & 15)));
  const id = bytes.readUint16BE(2);
  return { code: bytes[1], id, token, etag, resource, numbers, payload: bytes.subarray(end + 1) };
}

function isLabelled(format: number | undefined): boolean {
  return format === DEVICE_FRAME.contentFormat || findMediaType(format ?? NaN) !== undefined;
}

export class CoapFinder {
  /** For each payload that is not SenML, what it is. */
  readonly others = new Set<string>();
  /** When each datagram was first seen. */
  private readonly seen = new Map<string, number>();
  /** By their endpoints and token. */
  private readonly requests = new Map<string, { resource: string; packet: Packet }>();
  /** By their endpoints, for requests and responses apart. */
  private readonly joiners = new Map<string, BlockJoiner>();

  constructor(
    private readonly onMessage: (message: Message) => void,
    private readonly limits: Readonly<Limits>,
  ) {}

  add(datagram: Datagram, packet: Packet): void {
    const coap = readCoap(datagram.payload);
    if (!coap || this.isDuplicate(datagram, packet)) return;
    const { code, id, token, etag, numbers, payload } = coap;
    const { from, to } = packet;
    const isRequest = code >> 5 === 0;
    const exchange = isRequest ? `${from} ${to} ${token}` : `${to} ${from} ${token}`;
    if (isRequest) this.requests.set(exchange, { resource: coap.resource, packet });
    const request = this.requests.get(exchange);
    if (code >> 5 >= 4) {
      if (request) request.packet.refusal = `${code >> 5}.${String(code & 31).padStart(2, '0')}`;
      return;
    }
    if (numbers.has(OPTION.oscore)) return this.passOver('protected with OSCORE', packet);
    const option = numbers.get(isRequest ? OPTION.block1 : OPTION.block2);
    if (payload.length === 0 && !option) return;
    const marks = { resource: request?.resource, etag, format: numbers.get(OPTION.format) };
    const block = {
      ...marks,
      option: option ?? 0,
      id,
      token,
      payload,
      isCut: datagram.isCut,
      packet,
    };
    if (option === undefined) return this.finish(wholePayload(block));
    const create = () => new BlockJoiner((joined) => this.finish(joined));
    cached(this.joiners, `${from} ${to} ${isRequest}`, create).add(block);
  }

  end(): void {
    for (const joiner of this.joiners.values()) joiner.end();
  }

  private isDuplicate({ payload }: Datagram, { from, to, time }: Packet): boolean {
    for (const [key, first] of this.seen) {
      if (time - first < LIFETIME_SECONDS) break;
      this.seen.delete(key);
    }
    const key = `${from} ${to} ${payload.toString('latin1')}`;
    if (this.seen.has(key)) return true;
    this.seen.set(key, time);
    return false;
  }

  private finish({ bytes, format, packet, fault }: Payload): void {
    if (!isLabelled(format) && (fault || !this.isPack(bytes))) {
      this.passOver(
        format === undefined ? 'no Content-Format' : `Content-Format ${format}`,
        packet,
      );
    } else if (!fault) this.onMessage({ bytes, packet });
    else this.onMessage(faulty(new InputError('incomplete-message', fault), packet));
  }

  /** On another port, a datagram that reads as CoAP may well be something else. */
  private passOver(what: string, { from, to }: Packet): void {
    if ([from, to].some((end) => end.endsWith(`:${COAP_PORT}`))) this.others.add(what);
  }

  /** Many devices label a pack as plain JSON or CBOR, or not at all. */
  private isPack(bytes: Uint8Array): boolean {
    try {
      const pack = parse(bytes, { limits: this.limits, trailingBytes: 'zeros' });
      return pack.some((record) => VALUE_LABELS.some((label) => label in record));
    } catch (error) {
      if (error instanceof ExiguousError) return false;
      throw error;
    }
  }
}
