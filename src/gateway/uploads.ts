import { parameters } from 'coap';
import { LRUCache } from 'lru-cache';
import type { Request } from './endpoint.js';
import { packBlock, type Block } from './option-values.js';
import { refusal, tooLarge, type Reply } from './reply.js';

interface Upload {
  buffer: Buffer;
  length: number;
  contentFormat?: string;
}

const MAX_UPLOADS = 4096;
const MAX_BUFFERED_BYTES = 64 * 2 ** 20;

/** Joins the blocks of request bodies (RFC 7959 section 2.5). When full, it drops the idlest. */
export class Uploads {
  readonly #maxBytes: number;
  readonly #uploads: LRUCache<string, Upload>;
  /** For each client, the key of the upload that it began last. */
  readonly #latest: LRUCache<string, string>;

  constructor(maxBytes: number) {
    const bounds = { max: MAX_UPLOADS, ttl: parameters.exchangeLifetime * 1000 };
    this.#maxBytes = maxBytes;
    this.#latest = new LRUCache({ ...bounds, updateAgeOnGet: true });
    this.#uploads = new LRUCache({
      ...bounds,
      maxSize: Math.max(MAX_BUFFERED_BYTES, 2 * maxBytes),
      sizeCalculation: (upload) => upload.buffer.length,
    });
  }

  /** Returns the whole body after its last block, and otherwise the answer to this block. */
  add(request: Request, block: Block): Buffer | Reply {
    const { payload, contentFormat } = request;
    const key = this.#keyOf(request, block);
    const upload: Upload | undefined =
      block.number === 0
        ? { buffer: Buffer.alloc(0), length: 0, contentFormat }
        : this.#uploads.get(key);
    this.#uploads.delete(key);

    const start = block.number * block.size;
    const end = start + payload.length;
    if (end > this.#maxBytes) return tooLarge(this.#maxBytes);
    if (block.more ? payload.length !== block.size : payload.length > block.size) {
      return refusal('4.00', `a block of size ${block.size} has ${payload.length} bytes`);
    }
    if (upload === undefined || start > upload.length) {
      return refusal('4.08', `a block before block ${block.number} is missing; start again`);
    }
    if (upload.contentFormat !== contentFormat) {
      return refusal('4.08', 'the blocks differ in their Content-Format; start again');
    }

    const buffer = this.#withRoom(upload.buffer, end);
    payload.copy(buffer, start);
    if (!block.more) return buffer.subarray(0, end);
    this.#uploads.set(key, { buffer, length: Math.max(upload.length, end), contentFormat });
    return { code: '2.31', options: [{ name: 'Block1', value: packBlock(block) }] };
  }

  /**
   * Some clients change the token with every block. Others keep it, and rely on it to run several
   * uploads from one socket.
   */
  #keyOf({ peer, requestTag, token }: Request, block: Block): string {
    const client = `${peer} ${requestTag}`;
    const key = `${client} ${token}`;
    if (block.number === 0) this.#latest.set(client, key);
    return this.#uploads.has(key) ? key : (this.#latest.get(client) ?? key);
  }

  #withRoom(buffer: Buffer, length: number): Buffer {
    if (length <= buffer.length) return buffer;
    const grown = Buffer.alloc(Math.min(2 * length, this.#maxBytes));
    buffer.copy(grown);
    return grown;
  }
}
