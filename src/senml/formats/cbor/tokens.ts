import { Token, Tokenizer, Type } from 'cborg';
import { concatBytes } from '../../../common/bytes.js';
import { SenmlError } from '../../../common/errors.js';
import { limitExceeded, type Limits } from '../../../common/limits.js';
import { LABELS } from '../../record.js';

const TOKENIZER_OPTIONS = { allowBigInt: true, strictUtf8: true };
const INDEFINITE_BYTES = 0x5f;
const INDEFINITE_TEXT = 0x7f;

export function invalidCbor(reason: string): SenmlError {
  return new SenmlError('invalid-cbor', reason);
}

/**
 * Gives cborg's tokenizer whole tokens only, wherever the chunks split. The start of a string of
 * indefinite length, which cborg does not read, is a string or bytes token without a value.
 */
export class TokenSource {
  /** Offset in the stream of the token being read. */
  offset = 0;
  /** Bytes that the current item may still take. */
  private allowance = 0;
  private held: Uint8Array[] = [];
  private missing = 0;

  constructor(
    private readonly limits: Limits,
    private readonly onToken: (token: Token) => void,
  ) {
    this.startItem();
  }

  get inToken(): boolean {
    return this.held.length > 0;
  }

  /** Starts counting anew toward the limit on input size. */
  startItem(): void {
    this.allowance = this.limits.inputSize;
  }

  write(chunk: Uint8Array): void {
    if (chunk.length < this.missing) {
      this.held.push(new Uint8Array(chunk));
      this.missing -= chunk.length;
      return;
    }
    // A Buffer's subarrays are slow, and its slices are no copies.
    const bytes = this.inToken
      ? concatBytes([...this.held, chunk])
      : new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length);
    this.held = [];
    this.missing = 0;
    let tokenizer: Tokenizer | undefined;
    for (let at = 0; at < bytes.length;) {
      const size = this.tokenSize(bytes, at);
      if (size > this.allowance) {
        throw limitExceeded(this.limits, 'inputSize', 'the size of a record');
      }
      if (at + size > bytes.length) {
        this.held = [bytes.slice(at)];
        this.missing = at + size - bytes.length;
        return;
      }
      this.allowance -= size;
      if (bytes[at] === INDEFINITE_BYTES || bytes[at] === INDEFINITE_TEXT) {
        tokenizer = undefined;
        this.onToken(new Token(bytes[at] === INDEFINITE_TEXT ? Type.string : Type.bytes));
      } else {
        tokenizer ??= new Tokenizer(bytes.subarray(at), TOKENIZER_OPTIONS);
        this.onToken(nextToken(tokenizer));
      }
      at += size;
      this.offset += size;
    }
  }

  /** The size of the token at `at`, or of its head while that is incomplete (RFC 8949 section 3). */
  private tokenSize(bytes: Uint8Array, at: number): number {
    const major = bytes[at] >> 5;
    const minor = bytes[at] & 31;
    if (minor > 27) return 1;
    const head = minor < 24 ? 1 : 1 + (1 << (minor - 24));
    if ((major !== 2 && major !== 3) || at + head > bytes.length) return head;
    let length = minor < 24 ? minor : 0;
    for (let index = 1; index < head; index++) length = length * 256 + bytes[at + index];
    if (length > this.limits.stringLength) {
      throw limitExceeded(this.limits, 'stringLength', `a string of ${length} bytes`);
    }
    return head + length;
  }
}

function nextToken(tokenizer: Tokenizer): Token {
  try {
    return tokenizer.next();
  } catch (error) {
    throw invalidCbor(
      `invalid CBOR: ${(error as Error).message.replace(/^CBOR decode error: /, '')}`,
    );
  }
}

const EPOCH_TIME = 1;
const BIGNUM = 2;
const NEGATIVE_BIGNUM = 3;
export const DECIMAL_FRACTION = 4;
export const SELF_DESCRIBED = 55799;

/** Hints on how to show bytes as text, and the marks of a URI and of CBOR itself. */
const MEANINGLESS: readonly number[] = [21, 22, 23, 32, SELF_DESCRIBED];

const DIGITS_PER_BYTE = 2.41;

function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isSafeInteger(value);
}

function bignum(bytes: unknown, limits: Limits): bigint {
  if (!(bytes instanceof Uint8Array)) throw invalidCbor('a bignum must hold a byte string');
  if (bytes.length * DIGITS_PER_BYTE > limits.digits) {
    throw limitExceeded(limits, 'digits', `a bignum of ${bytes.length} bytes`);
  }
  return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
}

/** The value of a tagged item (RFC 8949 section 3.4); undefined if the tag is not understood. */
export function untag(tag: number, content: unknown, limits: Limits): unknown {
  switch (tag) {
    case EPOCH_TIME:
      if (typeof content === 'number' || typeof content === 'bigint') return content;
      throw invalidCbor('tag 1 must hold a number of seconds');
    case BIGNUM:
      return bignum(content, limits);
    case NEGATIVE_BIGNUM:
      return -1n - bignum(content, limits);
    case DECIMAL_FRACTION:
      if (Array.isArray(content) && content.length === 2 && content.every(isInteger)) {
        return Number(`${content[1]}e${content[0]}`);
      }
      throw invalidCbor('a decimal fraction must hold two integers: exponent and mantissa');
    default:
      return MEANINGLESS.includes(tag) ? content : undefined;
  }
}

/** The key of the first label in a table. */
export const FIRST_KEY = -6;

/** The labels of RFC 8428 Table 4, by their integer keys less `FIRST_KEY`. */
export const CBOR_LABELS: (string | undefined)[] = [];
for (const [label, { cborKey }] of Object.entries(LABELS))
  if (cborKey !== undefined) CBOR_LABELS[cborKey - FIRST_KEY] = label;
