/** The cryptography of OSCORE (RFC 8613), with its default algorithms. */

import {
  createCipheriv,
  createDecipheriv,
  createSecretKey,
  hkdfSync,
  type KeyObject,
} from 'node:crypto';
import { encode } from 'cborg';
import { EMPTY } from '../coap/message.js';

/** AES-CCM-16-64-128. */
const ALGORITHM = 10;
const CIPHER = 'aes-128-ccm';
const KEY_BYTES = 16;
const NONCE_BYTES = 13;
const MAX_PARTIAL_IV_BYTES = 5;
export const TAG_BYTES = 8;
export const MAX_ID_BYTES = NONCE_BYTES - 6;
/** A nonce of 13 bytes leaves CCM two for the length. */
export const MAX_CIPHERTEXT_BYTES = 0xffff + TAG_BYTES;

const HAS_KID = 0x08;
const HAS_KID_CONTEXT = 0x10;
const PARTIAL_IV_LENGTH = 0x07;
const RESERVED_FLAGS = 0xe0;

interface ContextInputs {
  secret: Buffer;
  salt?: Buffer;
  idContext?: Buffer;
  senderId: Buffer;
  recipientId: Buffer;
}

/** The value of the OSCORE option (section 6.1). */
interface CoseHeader {
  partialIv?: Buffer;
  kidContext?: Buffer;
  kid?: Buffer;
}

/** What ties a response to its request (section 7.1). */
export interface Binding {
  kid: Buffer;
  partialIv: Buffer;
}

/** Gives nothing if the value is malformed. */
export function readHeader(value: Buffer): CoseHeader | undefined {
  if (value.length === 0) return {};
  const flags = value[0];
  const length = flags & PARTIAL_IV_LENGTH;
  if (flags === 0 || flags & RESERVED_FLAGS || length > MAX_PARTIAL_IV_BYTES) return undefined;
  let offset = 1;
  const take = (count: number) => value.subarray(offset, (offset += count));
  const header: CoseHeader = {};
  if (length > 0) header.partialIv = take(length);
  if (flags & HAS_KID_CONTEXT) header.kidContext = take(take(1)[0] ?? 0);
  if (flags & HAS_KID) header.kid = take(Math.max(0, value.length - offset));
  return offset === value.length ? header : undefined;
}

/** The option of a response, which has no more than a Partial IV. */
export function writeResponseHeader(partialIv?: Buffer): Buffer {
  return partialIv ? Buffer.from([partialIv.length, ...partialIv]) : EMPTY;
}

export function partialIvOf(sequenceNumber: number): Buffer {
  const bytes = Buffer.alloc(MAX_PARTIAL_IV_BYTES);
  bytes.writeUIntBE(sequenceNumber, 0, bytes.length);
  return bytes.subarray(sequenceNumber === 0 ? -1 : bytes.findIndex((byte) => byte > 0));
}

/** Section 5.4. The last field is empty, as there are no class I options. */
export function additionalData({ kid, partialIv }: Binding): Buffer {
  return Buffer.from(encode(['Encrypt0', EMPTY, encode([1, [ALGORITHM], kid, partialIv, EMPTY])]));
}

/** Tells the keys of one gateway apart. */
export function fullIdOf(recipientId: Buffer, idContext: Buffer | undefined): string {
  return `${recipientId.toString('hex')} ${idContext?.toString('hex')}`;
}

/** The parts of a security context that never change (section 3.1). */
export class SecurityContext {
  readonly senderId: Buffer;
  readonly recipientId: Buffer;
  readonly idContext: Buffer | undefined;
  readonly senderKey: KeyObject;
  readonly recipientKey: KeyObject;
  readonly commonIv: Buffer;

  constructor({ secret, salt = EMPTY, idContext, senderId, recipientId }: ContextInputs) {
    const derive = (id: Buffer, type: string, length: number) => {
      const info = encode([id, idContext ?? null, ALGORITHM, type, length]);
      return Buffer.from(hkdfSync('sha256', secret, salt, info, length));
    };
    this.senderId = senderId;
    this.recipientId = recipientId;
    this.idContext = idContext;
    this.senderKey = createSecretKey(derive(senderId, 'Key', KEY_BYTES));
    this.recipientKey = createSecretKey(derive(recipientId, 'Key', KEY_BYTES));
    this.commonIv = derive(EMPTY, 'IV', NONCE_BYTES);
  }

  /** Section 5.2. `id` is that of whoever chose the Partial IV. */
  nonce(id: Buffer, partialIv: Buffer): Buffer {
    const nonce = Buffer.allocUnsafe(NONCE_BYTES).fill(0);
    nonce[0] = id.length;
    nonce.set(id, 1 + MAX_ID_BYTES - id.length);
    nonce.set(partialIv, NONCE_BYTES - partialIv.length);
    for (let index = 0; index < NONCE_BYTES; index++) nonce[index] ^= this.commonIv[index];
    return nonce;
  }

  seal(plaintext: Buffer, nonce: Buffer, aad: Buffer): Buffer {
    const cipher = createCipheriv(CIPHER, this.senderKey, nonce, { authTagLength: TAG_BYTES });
    cipher.setAAD(aad, { plaintextLength: plaintext.length });
    return Buffer.concat([cipher.update(plaintext), cipher.final(), cipher.getAuthTag()]);
  }

  /** Gives nothing unless the ciphertext is authentic. A plaintext has at least its code. */
  open(ciphertext: Buffer, nonce: Buffer, aad: Buffer): Buffer | undefined {
    const length = ciphertext.length - TAG_BYTES;
    if (length < 1 || ciphertext.length > MAX_CIPHERTEXT_BYTES) return undefined;
    const cipher = createDecipheriv(CIPHER, this.recipientKey, nonce, { authTagLength: TAG_BYTES });
    cipher.setAuthTag(ciphertext.subarray(length));
    cipher.setAAD(aad, { plaintextLength: length });
    try {
      const plaintext = cipher.update(ciphertext.subarray(0, length));
      cipher.final();
      return plaintext;
    } catch {
      return undefined;
    }
  }
}
