/** Verifies requests and protects responses (RFC 8613 sections 7 and 8). */

import { randomBytes } from 'node:crypto';
import { append } from '../../../common/collections.js';
import type { Ingest } from '../../ingest.js';
import type { Refusal } from '../../refusal.js';
import {
  EMPTY,
  HEADER_BYTES,
  readPlainRequest,
  readUint,
  uintOption,
  writePlaintext,
  type Content,
} from '../coap/message.js';
import {
  contentOf,
  FRAME_BYTES,
  OPTION,
  refuse,
  Request,
  whenSettled,
  type Reply,
  type Source,
} from '../coap/request.js';
import { Uploads } from '../coap/uploads.js';
import {
  additionalData,
  fullIdOf,
  MAX_CIPHERTEXT_BYTES,
  partialIvOf,
  readHeader,
  TAG_BYTES,
  writeResponseHeader,
  type Binding,
  type SecurityContext,
} from './context.js';
import type { Key } from './keys.js';
import type { State } from './state.js';

const WINDOW_SIZE = 32;
const ECHO_BYTES = 8;
/** How many keys a request without a 'kid context' is tried with. */
const MAX_TRIALS = 8;
/** The OSCORE option, an outer Block1, the payload marker, the inner code and the tag. */
const OVERHEAD_BYTES = 1 + 5 + 1 + 1 + TAG_BYTES;
/** Outer options that are discarded (section 8.2, step 1) or ignored (section 4.1.3.6). */
const INNER_ONLY: number[] = (
  [
    'If-Match',
    'If-None-Match',
    'Uri-Path',
    'Content-Format',
    'Uri-Query',
    'Accept',
    'No-Response',
  ] as const
).map((name) => OPTION[name]);

const MALFORMED: Refusal = { cause: 'bad-option', reason: 'Failed to decode COSE' };
const UNKNOWN_KEY: Refusal = { cause: 'unknown-key', reason: 'Security context not found' };
const REPLAYED: Refusal = { cause: 'replayed', reason: 'Replay detected' };
const FORGED: Refusal = { cause: 'forged', reason: 'Decryption failed' };
const NOT_A_REQUEST: Refusal = { cause: 'bad-option', reason: 'the plaintext is not a request' };

/** Nothing stands for no response. */
type Answer = Reply | undefined;
type Serve = (request: Request) => Answer | Promise<Answer>;

/** The sequence numbers that a device has used (section 7.4). */
export class ReplayWindow {
  /** Bit n stands for `highest - n`. All up to the first number count as used. */
  private used = ~0;

  constructor(private highest: number) {}

  has(number: number): boolean {
    const age = this.highest - number;
    return age >= WINDOW_SIZE || (age >= 0 && (this.used & (1 << age)) !== 0);
  }

  add(number: number): void {
    const advance = number - this.highest;
    if (advance > 0) {
      this.used = advance < WINDOW_SIZE ? this.used << advance : 0;
      this.highest = number;
    }
    this.used |= 1 << (this.highest - number);
  }
}

interface Device extends Key {
  /** Random, so only a request made since the key was loaded can hold it. */
  readonly echo: Buffer;
  /** Uploads belong to the key and not to the address, which anyone can claim. */
  readonly client: string;
  /** Absent until the device has sent `echo` back (appendix B.1.2). */
  window?: ReplayWindow;
}

/** A request that has been verified, and what its response needs. */
interface Verified {
  device: Device;
  plaintext: Buffer;
  nonce: Buffer;
  aad: Buffer;
}

export class OscoreServer {
  /** By Recipient ID and ID Context. A whole network may share the first. */
  private devices = new Map<string, Device>();
  private devicesById = new Map<string, Device[]>();
  /** For outer blocks, which are not authentic until they are joined (section 4.1.3.4.2). */
  private readonly uploads = new Uploads(MAX_CIPHERTEXT_BYTES);

  constructor(
    keys: Key[],
    private readonly state: Pick<State, 'takeSequenceNumber'>,
    private readonly ingest: Ingest,
  ) {
    this.setKeys(keys);
  }

  /** A key that stays as it was keeps its replay window. */
  setKeys(keys: Key[]): void {
    const before = this.devices;
    this.devices = new Map();
    this.devicesById = new Map();
    for (const { name, context } of keys) {
      const fullId = fullIdOf(context.recipientId, context.idContext);
      const old = before.get(fullId);
      const known = old && isSame(old.context, context) ? old : undefined;
      const echo = known?.echo ?? randomBytes(ECHO_BYTES);
      const client = `${echo.toString('hex')} ${name}`;
      const device = { name, context, echo, client, window: known?.window };
      this.devices.set(fullId, device);
      append(this.devicesById, context.recipientId.toString('hex'), device);
    }
  }

  /** Hands the request inside `message` to `serve`. */
  serve(message: Content, source: Source, serve: Serve): Answer | Promise<Answer> {
    const options = message.options.filter(({ number }) => !INNER_ONLY.includes(number));
    const outer = new Request({ code: message.code, options, payload: message.payload }, source);
    if (outer.refusal !== undefined) return serve(outer);
    const reply = this.uploads.receive<Answer>(outer, ({ bytes: ciphertext }) => {
      const { kid, partialIv, kidContext } = readHeader(outer.bytes('OSCORE')!) ?? {};
      if (!kid || !partialIv || ciphertext.length === 0) return reject(MALFORMED);
      const verified = this.verify(ciphertext, { kid, partialIv }, kidContext);
      if ('cause' in verified) return reject(verified);
      return this.answer(verified, readUint(partialIv), source, serve);
    });
    if (!(reply instanceof Promise) && reply?.refusal) this.ingest.report(reply.refusal, source);
    return reply;
  }

  private verify(ciphertext: Buffer, binding: Binding, kidContext?: Buffer): Verified | Refusal {
    const { kid, partialIv } = binding;
    let refusal = UNKNOWN_KEY;
    for (const device of this.candidates(kid, kidContext)) {
      if (device.window?.has(readUint(partialIv))) {
        refusal = REPLAYED;
        continue;
      }
      const nonce = device.context.nonce(kid, partialIv);
      const aad = additionalData(binding);
      const plaintext = device.context.open(ciphertext, nonce, aad);
      if (plaintext !== undefined) return { device, plaintext, nonce, aad };
      if (refusal === UNKNOWN_KEY) refusal = FORGED;
    }
    return refusal;
  }

  /** A request need not name its ID Context (section 5.1), unless too many keys share its ID. */
  private candidates(kid: Buffer, kidContext: Buffer | undefined): Device[] {
    const devices = this.devicesById.get(kid.toString('hex')) ?? [];
    if (kidContext === undefined && devices.length <= MAX_TRIALS) return devices;
    const device = this.devices.get(fullIdOf(kid, kidContext));
    return device ? [device] : [];
  }

  private answer(verified: Verified, sequenceNumber: number, outer: Source, serve: Serve) {
    const { device, plaintext, nonce, aad } = verified;
    const content = readPlainRequest(plaintext);
    const { address, messageId, token, isRepeat } = outer;
    const { client, name: sender } = device;
    const source = { address, client, messageId, token, isRepeat, sender, sequenceNumber };
    const request = content && new Request(content, source);

    if (device.window !== undefined) device.window.add(sequenceNumber);
    else if (request?.bytes('Echo')?.equals(device.echo)) {
      device.window = new ReplayWindow(sequenceNumber);
    } else return this.challenge(verified);

    // The window now rules out this request, so its nonce protects one response and no other.
    const room = FRAME_BYTES - HEADER_BYTES - outer.token.length - OVERHEAD_BYTES;
    const protect = protector(device.context, nonce, aad, room);
    if (request === undefined) {
      this.ingest.report(NOT_A_REQUEST, source);
      return protect(refuse(NOT_A_REQUEST));
    }
    return whenSettled(serve(request), protect);
  }

  /**
   * The request may be a replay from before a restart, whose nonce has been used, so this response
   * has its own (appendix B.1.2). No-Response does not hold it back, or the device would stay mute.
   */
  private challenge({ device: { context, echo }, aad }: Verified): Reply {
    const partialIv = partialIvOf(this.state.takeSequenceNumber());
    const nonce = context.nonce(context.senderId, partialIv);
    const content = {
      code: '4.01',
      options: [{ number: OPTION.Echo, value: echo }],
      payload: EMPTY,
    };
    this.ingest.metrics.challenges++;
    return protectResponse(context, content, nonce, aad, partialIv);
  }
}

/** Such errors are not protected, and not to be cached (section 8.2). */
function reject(refusal: Refusal): Reply {
  return refuse(refusal, uintOption(OPTION['Max-Age'], 0));
}

function isSame(a: SecurityContext, b: SecurityContext): boolean {
  return a.recipientKey.equals(b.recipientKey) && a.senderKey.equals(b.senderKey);
}

/** Apart from the request, so that a queued pack does not hold it. */
function protector(context: SecurityContext, nonce: Buffer, aad: Buffer, room: number) {
  return (reply: Answer) => reply && protectResponse(context, contentOf(reply, room), nonce, aad);
}

/** Section 8.3. `partialIv` is given if the nonce is not that of the request. */
export function protectResponse(
  context: SecurityContext,
  content: Content,
  nonce: Buffer,
  aad: Buffer,
  partialIv?: Buffer,
): Content {
  return {
    code: '2.04',
    options: [{ number: OPTION.OSCORE, value: writeResponseHeader(partialIv) }],
    payload: context.seal(writePlaintext(content), nonce, aad),
  };
}
