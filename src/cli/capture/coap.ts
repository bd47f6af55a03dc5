/** The SenML packs among the UDP datagrams of a capture, on any port. */

import { concatBytes, toHex } from '../../common/bytes.js';
import { ExiguousError, InputError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { faulty, type Message, type Packet } from '../../common/message.js';
import { coapOptionsEnd, COAP_PORT } from '../../common/pasted/framing.js';
import { findMediaType } from '../../senml/formats/media-types.js';
import { parse } from '../../senml/formats/parse.js';
import type { Datagram } from './tshark.js';

const OPTION = { oscore: 9, path: 11, format: 12, query: 15, block2: 23, block1: 27, tag: 292 };
const APPLICATION_EXI = 47;
const VALUE_LABELS = ['v', 'vs', 'vb', 'vd', 'vlo', 's'];

/** EXCHANGE_LIFETIME of RFC 7252, 4.8.2: within it, a datagram that comes again is a duplicate. */
const LIFETIME_SECONDS = 247;

interface Coap {
  readonly code: number;
  readonly token: string;
  /** The options that tell one resource or upload from another. */
  readonly resource: string;
  readonly numbers: ReadonlyMap<number, number>;
  readonly payload: Uint8Array;
}

/** A payload, which may come in blocks (RFC 7959). */
interface Body {
  readonly blocks: Uint8Array[];
  readonly format: number | undefined;
  length: number;
  packet: Packet;
  fault?: string;
}

function readCoap(bytes: Buffer): Coap | undefined {
  const numbers = new Map<number, number>();
  let resource = '';
  const end = coapOptionsEnd(bytes, 0, (number, from, to) => {
    const value = bytes.subarray(from, to);
    if ([OPTION.path, OPTION.query, OPTION.tag].includes(number)) resource += `/${toHex(value)}`;
    else numbers.set(number, Number(`0x0${toHex(value)}`));
  });
  if (Number.isNaN(end)) return undefined;
  const token = toHex(bytes.subarray(4, 4 + (bytes[0] & 15)));
  return { code: bytes[1], token, resource, numbers, payload: bytes.subarray(end + 1) };
}

function isLabelled(format: number | undefined): boolean {
  return format === APPLICATION_EXI || findMediaType(format ?? NaN) !== undefined;
}

export class CoapFinder {
  /** For each payload that is not SenML, what it is. */
  readonly others = new Set<string>();
  /** When each datagram was first seen. */
  private readonly seen = new Map<string, number>();
  /** By their endpoints and token. */
  private readonly requests = new Map<string, { resource: string; packet: Packet }>();
  /** Those whose last block is still to come. */
  private readonly bodies = new Map<string, Body>();

  constructor(
    private readonly onMessage: (message: Message) => void,
    private readonly limits: Readonly<Limits>,
  ) {}

  add(datagram: Datagram, packet: Packet): void {
    const coap = readCoap(datagram.payload);
    if (!coap || this.isDuplicate(datagram, packet)) return;
    const { code, token, numbers, payload } = coap;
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
    const block = numbers.get(isRequest ? OPTION.block1 : OPTION.block2);
    if (payload.length === 0 && !block) return;
    // The token may change from block to block, so the resource holds them together.
    const key = block === undefined ? '' : `${from} ${to} ${request?.resource}`;
    this.addBlock(key, block ?? 0, coap, packet, datagram.isCut);
  }

  end(): void {
    for (const key of this.bodies.keys()) this.finish(key, 'the last block');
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

  /** `block` is the option's value: the number, a bit for more, and the size (RFC 7959, 2.2). */
  private addBlock(key: string, block: number, coap: Coap, packet: Packet, isCut: boolean): void {
    const number = block >> 4;
    const offset = number * 2 ** (4 + (block & 7));
    if (number === 0) this.finish(key, 'the last block');
    const format = coap.numbers.get(OPTION.format);
    const body = this.bodies.get(key) ?? { blocks: [], format, length: 0, packet };
    this.bodies.set(key, body);
    body.packet = packet;
    // A block may be sent again, and in a smaller size.
    while (body.length > offset) {
      const last = body.blocks.pop()!;
      body.length -= last.length;
      if (body.length >= offset) continue;
      body.blocks.push(last.subarray(0, offset - body.length));
      body.length = offset;
    }
    if (isCut) body.fault ??= 'the end of a packet';
    if (offset > body.length) body.fault ??= `a block before block ${number}`;
    body.blocks.push(coap.payload);
    body.length += coap.payload.length;
    if ((block & 8) === 0) this.finish(key);
  }

  private finish(key: string, lack?: string): void {
    const body = this.bodies.get(key);
    if (!body) return;
    this.bodies.delete(key);
    const { format, packet, fault = lack } = body;
    const bytes = concatBytes(body.blocks);
    if (!isLabelled(format) && (fault || !this.isPack(bytes))) {
      this.passOver(
        format === undefined ? 'no Content-Format' : `Content-Format ${format}`,
        packet,
      );
    } else if (!fault) this.onMessage({ bytes, packet });
    else {
      const reason = `the capture lacks ${fault} of this CoAP payload`;
      this.onMessage(faulty(new InputError('incomplete-message', reason), packet));
    }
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
