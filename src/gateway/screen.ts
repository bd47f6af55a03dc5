import { generate, parse, type ParsedPacket } from 'coap-packet';
import { MAX_BLOCK_SIZE, readUint, unpackBlock, type Block } from './option-values.js';
import { refusal, type Reply } from './reply.js';

/** The parts of a request that the gateway acts on itself. */
export interface Transfer {
  block1?: Block;
  block2?: Block;
  /** The size of the whole body, if the client announces it. */
  size1?: number;
  /** Tells one client's concurrent uploads apart (RFC 9175 section 3). */
  requestTag: string;
  token: string;
}

export type Verdict =
  | { action: 'ignore' }
  | { action: 'answer'; datagram: Buffer }
  | { action: 'serve'; datagram: Buffer; confirmable: boolean; transfer: Transfer };

const HEADER_BYTES = 4;
const MAX_TOKEN_BYTES = 8;
/** The top four bits of a message: version 1, type 0. */
const CONFIRMABLE = 0b0100;
const GET_POST_PUT = ['0.01', '0.02', '0.03'];
const REQUEST_TAG = '292';

/** The options that the coap package is left to interpret. */
const PASSED_ON = ['Uri-Path', 'Content-Format', 'Accept'];
/** The critical options that coap-packet has names for and the gateway does not implement. */
const UNSUPPORTED = [
  'If-Match',
  'If-None-Match',
  'OSCORE',
  'Q-Block1',
  'Q-Block2',
  'OCF-Accept-Content-Format-Version',
  'OCF-Content-Format-Version',
];

/**
 * Decides what becomes of a datagram, before the coap package sees it. That package would send its
 * errors to the local host instead of the peer, take a ping or a cut-off message for a request,
 * overlook critical options, and buffer blocks without bound, keyed by a token that may change.
 */
export function screen(datagram: Buffer): Verdict {
  const packet = parseStrictly(datagram);
  if (packet === undefined || !isRequest(packet)) return reject(datagram);

  const refused = checkRequest(packet);
  const { code, confirmable, messageId, token, payload } = packet;
  if (refused !== undefined) {
    // A bad option in a non-confirmable message gets no answer (RFC 7252 section 5.4.1).
    if (!confirmable && refused.code === '4.02') return { action: 'ignore' };
    const answer = { code: refused.code, payload: refused.payload, ack: confirmable };
    return { action: 'answer', datagram: generate({ ...answer, messageId, token }) };
  }
  const options = packet.options.filter(({ name }) => PASSED_ON.includes(String(name)));
  return {
    action: 'serve',
    datagram: generate({ code, confirmable, messageId, token, options, payload }, Infinity),
    confirmable,
    transfer: readTransfer(packet),
  };
}

function parseStrictly(datagram: Buffer): ParsedPacket | undefined {
  try {
    const packet = parse(datagram);
    // A message has one encoding, so a cut-off token or option does not survive the round trip.
    const whole = generate(packet, Infinity).equals(datagram);
    return whole && packet.token.length <= MAX_TOKEN_BYTES ? packet : undefined;
  } catch {
    return undefined;
  }
}

function isRequest({ code, ack, reset }: ParsedPacket): boolean {
  return code.startsWith('0.') && code !== '0.00' && !ack && !reset;
}

/** RFC 7252 sections 4.2 and 4.3. The reset is also the answer to a ping. */
function reject(datagram: Buffer): Verdict {
  if (datagram.length < HEADER_BYTES || datagram[0] >> 4 !== CONFIRMABLE) {
    return { action: 'ignore' };
  }
  const messageId = datagram.readUInt16BE(2);
  return { action: 'answer', datagram: generate({ code: '0.00', reset: true, messageId }) };
}

function checkRequest({ code, options }: ParsedPacket): Reply | undefined {
  let previous: string | number | undefined;
  for (const { name, value } of options) {
    if (name === 'Proxy-Uri' || name === 'Proxy-Scheme') {
      return refusal('5.05', 'this server is not a proxy');
    }
    if (UNSUPPORTED.includes(String(name)) || Number(name) % 2 === 1) {
      return refusal('4.02', `the critical option ${name} is not supported`);
    }
    if (name === 'Block1' || name === 'Block2') {
      if (value.length > 3 || name === previous) return refusal('4.02', `${name} is malformed`);
      if (unpackBlock(readUint(value)).size > MAX_BLOCK_SIZE) {
        return refusal('4.00', `a block may have at most ${MAX_BLOCK_SIZE} bytes`);
      }
    }
    previous = name;
  }
  return GET_POST_PUT.includes(code) ? undefined : refusal('4.05', 'use POST or PUT on /senml');
}

function readTransfer({ options, token }: ParsedPacket): Transfer {
  const transfer: Transfer = { requestTag: '', token: token.toString('hex') };
  for (const { name, value } of options) {
    if (name === 'Block1') transfer.block1 = unpackBlock(readUint(value));
    else if (name === 'Block2') transfer.block2 = unpackBlock(readUint(value));
    else if (name === 'Size1' && value.length <= 4) transfer.size1 ??= readUint(value);
    else if (String(name) === REQUEST_TAG && value.length <= MAX_TOKEN_BYTES) {
      transfer.requestTag = `#${value.toString('hex')}`;
    }
  }
  return transfer;
}
