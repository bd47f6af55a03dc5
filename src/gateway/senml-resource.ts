import { ExiguousError, LimitError } from '../common/errors.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import { findMediaType, MEDIA_TYPES } from '../senml/formats/media-types.js';
import type { ProfileOptions } from '../senml/options.js';
import { parse } from '../senml/formats/parse.js';
import type { Format, WarningOptions } from '../senml/record.js';
import { resolve } from '../senml/rules/resolve.js';
import type { Request } from './endpoint.js';
import { packBlock } from './option-values.js';
import { refusal, tooLarge, type Reply } from './reply.js';
import { Uploads } from './uploads.js';
import type { WriteQueue } from './write-queue.js';

/** As much as the Block1 option can number. */
const MAX_BODY_BYTES = 2 ** 30;

interface ReadSettings extends ProfileOptions, WarningOptions {
  limits: Readonly<Limits>;
}

/** `/senml`: takes a pack, and queues its resolved records. */
export class SenmlResource {
  readonly #queue: WriteQueue;
  readonly #settings: ReadSettings;
  readonly #maxBytes: number;
  readonly #uploads: Uploads;

  constructor(queue: WriteQueue, settings: ReadSettings) {
    this.#queue = queue;
    this.#settings = settings;
    this.#maxBytes = Math.floor(Math.min(settings.limits.inputSize, MAX_BODY_BYTES));
    this.#uploads = new Uploads(this.#maxBytes);
  }

  serve(request: Request): Reply | Promise<Reply> {
    const { method, contentFormat, payload, size1 = 0, block1 } = request;
    if (method !== 'POST' && method !== 'PUT') return refusal('4.05', 'use POST or PUT');
    const format = findMediaType(contentFormat ?? '')?.format;
    if (format === undefined) {
      const numbers = MEDIA_TYPES.map((type) => type.contentFormat).join(', ');
      return refusal('4.15', `set Content-Format to one of ${numbers}`);
    }
    if (Math.max(size1, payload.length) > this.#maxBytes) return tooLarge(this.#maxBytes);
    if (block1 === undefined) return this.#accept(payload, format);

    const body = this.#uploads.add(request, block1);
    if (!Buffer.isBuffer(body)) return body;
    const echoBlock = (reply: Reply): Reply => ({
      ...reply,
      options: [...(reply.options ?? []), { name: 'Block1', value: packBlock(block1) }],
    });
    const outcome = this.#accept(body, format);
    return outcome instanceof Promise ? outcome.then(echoBlock) : outcome;
  }

  #accept(body: Buffer, format: Format): Reply | Promise<Reply> {
    try {
      return this.#queue.add(this.#read(body, format));
    } catch (error) {
      if (!(error instanceof ExiguousError)) throw error;
      return refusal(error instanceof LimitError ? '4.13' : '4.00', error.message);
    }
  }

  #read(body: Buffer, format: Format): string[] {
    const now = Date.now() / 1000;
    const { limits } = this.#settings;
    const pack = parse(body, { ...this.#settings, format });
    let characters = 0;
    return resolve(pack, { ...this.#settings, now }).map((record) => {
      const text = JSON.stringify(record);
      characters += text.length;
      if (characters > limits.outputSize) {
        throw limitExceeded(limits, 'outputSize', 'the resolved pack');
      }
      return text;
    });
  }
}
