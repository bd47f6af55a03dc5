import { LRUCache } from 'lru-cache';
import { ARRIVAL_BYTES, arrivalOf, type Arrival, type Body } from '../../body.js';
import { tooLarge } from '../../refusal.js';
import { digestOf, EXCHANGE_LIFETIME_MS } from './exchanges.js';
import { EMPTY, uintOption } from './message.js';
import {
  blockOption,
  OPTION,
  refuse,
  whenSettled,
  withOption,
  type Block,
  type Reply,
  type Request,
} from './request.js';

interface Upload {
  buffer: Buffer;
  length: number;
  arrivals: Arrival[];
  /** Those of the first block. */
  token: string;
  firstMessageId: number;
  /** Its latest block, which was not the first, had that token too. */
  keepsToken: boolean;
  /** Since it began, the client has sent a block of another upload. */
  hasRival: boolean;
  /** A block that may have been its next was refused, so it goes on only under its own token. */
  isDisputed: boolean;
  /** It began with a repeated datagram, which may be a late duplicate and no restart. */
  isDoubtful: boolean;
  /** That of the latest block. */
  messageId: number;
  /** No block with a lower one is taken. */
  sequenceNumber: number;
}

const MAX_OPERATIONS = 4096;
const MAX_UPLOADS_OF_AN_OPERATION = 64;
const MAX_BUFFERED_BYTES = 64 * 2 ** 20;
/** An upload in blocks of 16 bytes takes up to so many times its size. */
const MAX_OVERHEAD = 2 + ARRIVAL_BYTES / 16;
const MAX_FINISHED = 2 ** 14;
/** These may differ between the blocks of one body. */
const PER_BLOCK: number[] = [
  OPTION.Block1,
  OPTION.Block2,
  OPTION.Observe,
  OPTION['Hop-Limit'],
  OPTION['No-Response'],
];
const HALF_OF_THE_IDS = 2 ** 15;

/** Blocks belong together only if all their other options are equal (RFC 9175 section 3.3). */
function operationOf({ source, code, options }: Request): string {
  const isNoCacheKey = (number: number) => (number & 0x1e) === 0x1c;
  const shared = options.filter(
    ({ number }) => !PER_BLOCK.includes(number) && !isNoCacheKey(number),
  );
  const text = shared.map(({ number, value }) => `${number}=${value.toString('hex')}`).join();
  return digestOf(`${source.client} ${code} ${text}`, EMPTY);
}

/** How many messages after the upload's latest block this one came, if the client counts them. */
function distance(upload: Upload, { source }: Request): number {
  return (source.messageId - upload.messageId) & 0xffff;
}

function memoryOf({ buffer, arrivals }: Upload): number {
  return buffer.length + arrivals.length * ARRIVAL_BYTES;
}

function startAgain(reason: string): Reply {
  return refuse({ cause: 'missing-block', reason: `${reason}; start again` });
}

/** Joins the blocks of request bodies (RFC 7959 section 2.5). When full, it drops the idlest. */
export class Uploads {
  /** The uploads of each operation, the newest first. */
  private readonly operations: LRUCache<string, Upload[]>;
  /** Digests of recent bodies, each with the message that completed it. */
  private readonly finished = new LRUCache<string, true>({
    max: MAX_FINISHED,
    ttl: EXCHANGE_LIFETIME_MS,
  });
  /** For each OSCORE key, the sequence number of its latest first block. */
  private readonly latestStarts = new Map<string, number>();

  constructor(private readonly maxBytes: number) {
    this.operations = new LRUCache({
      max: MAX_OPERATIONS,
      ttl: EXCHANGE_LIFETIME_MS,
      maxSize: Math.max(MAX_BUFFERED_BYTES, MAX_OVERHEAD * maxBytes),
      sizeCalculation: (uploads) => uploads.reduce((sum, upload) => sum + memoryOf(upload), 0),
    });
  }

  /** Gives the whole body to `serve` once it is there, and otherwise answers the block. */
  receive<Answer extends Reply | undefined>(
    request: Request,
    serve: (body: Body) => Answer | Promise<Answer>,
  ): Reply | Answer | Promise<Reply | Answer> {
    const block = request.block('Block1');
    const end = (block ? block.number * block.size : 0) + request.payload.length;
    if (Math.max(request.uint('Size1') ?? 0, end) > this.maxBytes) {
      return refuse(tooLarge(this.maxBytes), uintOption(OPTION.Size1, this.maxBytes));
    }
    if (block === undefined) return serve({ bytes: request.payload });
    const body = this.add(request, block);
    if ('code' in body) return body;
    const echoBlock = (reply: Answer) => reply && withOption(reply, blockOption('Block1', block));
    return whenSettled(serve(body), echoBlock);
  }

  /**
   * Whether a repeated datagram must be served again. A sensor that restarts uses its message IDs
   * anew, so blocks of its next upload can equal those of its last, byte for byte.
   */
  needsAgain(request: Request): boolean {
    const block = request.block('Block1');
    if (block === undefined || block.number === 0) return block?.more ?? false;
    const operation = operationOf(request);
    const upload = choose(this.operations.peek(operation) ?? [], request, block);
    if (upload?.length !== block.number * block.size) return false;
    if (distance(upload, request) >= HALF_OF_THE_IDS) return false;
    if (block.more) return true;
    const body = Buffer.concat([upload.buffer.subarray(0, upload.length), request.payload]);
    return !this.finished.has(digestOf(`${operation} ${request.source.messageId}`, body));
  }

  private add(request: Request, block: Block): Body | Reply {
    const { payload, source } = request;
    // The size does not govern the last block (RFC 7959 section 2.3).
    if (block.more && payload.length !== block.size) {
      const reason = `a block of size ${block.size} has ${payload.length} bytes`;
      return refuse({ cause: 'bad-block', reason });
    }
    const operation = operationOf(request);
    const uploads = this.operations.get(operation) ?? [];
    // OSCORE does not protect the token, nor stop someone from holding a block back to have it
    // joined to another pack. So uploads must begin in order, and each ends those before it.
    if (block.number === 0 && source.sequenceNumber !== undefined) {
      if (source.sequenceNumber < (this.latestStarts.get(source.client) ?? 0)) {
        return startAgain('a later upload has begun');
      }
      this.latestStarts.set(source.client, source.sequenceNumber);
      for (const other of uploads) other.sequenceNumber = Infinity;
    }
    const upload = block.number === 0 ? begin(request) : choose(uploads, request, block);
    if (upload === undefined) {
      for (const other of uploads.filter(({ token }) => token !== source.token.toString('hex'))) {
        other.hasRival = true;
        other.isDisputed ||= other.length === block.number * block.size;
      }
      return startAgain(`no upload clearly leads up to block ${block.number}`);
    }

    const body = this.append(upload, request, block);
    for (const other of uploads) other.hasRival ||= other !== upload && !upload.isDoubtful;
    const others = uploads.filter((other) => !replaces(upload, other, block));
    const remaining = body === undefined ? [upload, ...others] : others;
    // An upload keeps its place, as only a first block makes it the newest.
    if (block.number > 0) remaining.sort((a, b) => uploads.indexOf(a) - uploads.indexOf(b));
    if (remaining.length === 0) this.operations.delete(operation);
    else this.operations.set(operation, remaining.slice(0, MAX_UPLOADS_OF_AN_OPERATION));

    if (body !== undefined && 'bytes' in body) {
      const digest = digestOf(`${operation} ${source.messageId}`, body.bytes);
      this.finished.set(digest, true);
    }
    return body ?? { code: '2.31', options: [blockOption('Block1', block)] };
  }

  /** Gives the body after the last block, or a refusal. Either ends the upload. */
  private append(upload: Upload, request: Request, block: Block): Body | Reply | undefined {
    const { payload, source } = request;
    const start = block.number * block.size;
    const end = start + payload.length;
    if (block.number > 0) {
      upload.isDoubtful = false;
      upload.keepsToken = upload.token === source.token.toString('hex');
    }
    const known = upload.buffer.subarray(start, Math.min(end, upload.length));
    if (!known.equals(payload.subarray(0, known.length)) || (!block.more && end < upload.length)) {
      return startAgain('the blocks are of two packs');
    }
    if (end > upload.buffer.length) {
      const grown = Buffer.alloc(Math.min(2 * end, this.maxBytes));
      upload.buffer.copy(grown);
      upload.buffer = grown;
    }
    payload.copy(upload.buffer, start);
    if (end > upload.length) upload.arrivals.push(arrivalOf(end));
    upload.length = Math.max(upload.length, end);
    upload.messageId = source.messageId;
    upload.sequenceNumber = source.sequenceNumber ?? 0;
    return block.more
      ? undefined
      : { bytes: upload.buffer.subarray(0, end), arrivals: upload.arrivals };
  }
}

function begin({ source }: Request): Upload {
  return {
    buffer: EMPTY,
    length: 0,
    arrivals: [],
    token: source.token.toString('hex'),
    firstMessageId: source.messageId,
    keepsToken: false,
    hasRival: false,
    isDisputed: false,
    isDoubtful: source.isRepeat,
    messageId: 0,
    sequenceNumber: 0,
  };
}

/** RFC 7959 section 2.5: a new upload replaces the old, unless their tokens keep them apart. */
function replaces(upload: Upload, other: Upload, block: Block): boolean {
  if (upload.isDoubtful && !other.isDoubtful) return false;
  const changesToken = block.number > 0 && !upload.keepsToken;
  return other.token === upload.token || (changesToken && !other.keepsToken);
}

/**
 * The upload that a later block continues. A client may change the token with any block (RFC 7959
 * section 3.4), but some keep it, and rely on it to run several uploads from one socket.
 */
function choose(uploads: Upload[], request: Request, block: Block): Upload | undefined {
  const { token, messageId, sequenceNumber = 0 } = request.source;
  const start = block.number * block.size;
  // An older upload that began with this very message ID is from before the client's restart.
  const current = uploads.filter((upload, age) => age === 0 || upload.firstMessageId !== messageId);
  const own = current.filter((upload) => upload.token === token.toString('hex'));
  const [newest, older] = own.length > 0 ? own : openToNewToken(current, start);
  if (newest === undefined) return undefined;
  const wasLateDuplicate =
    newest.isDoubtful &&
    older?.length === start &&
    (newest.length < start || distance(older, request) < distance(newest, request));
  const upload = wasLateDuplicate ? older : newest;
  return sequenceNumber >= upload.sequenceNumber && start <= upload.length ? upload : undefined;
}

/** An upload that has kept its token may go on under another only if no other can be meant. */
function openToNewToken(uploads: Upload[], start: number): Upload[] {
  const open = uploads.filter(({ isDisputed }) => !isDisputed);
  const waiting = open.filter(({ length }) => length === start);
  if (!waiting.some(({ keepsToken }) => keepsToken))
    return open.filter(({ keepsToken }) => !keepsToken);
  return waiting.length === 1 && !waiting[0].hasRival ? waiting : [];
}
