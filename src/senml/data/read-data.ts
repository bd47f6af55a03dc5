import { Inflate } from 'pako';
import { checkFlag } from '../../common/arguments.js';
import { concatBytes, type Bytes } from '../../common/bytes.js';
import { locate, quote, SenmlError } from '../../common/errors.js';
import {
  limitExceeded,
  resolveLimits,
  type LimitOptions,
  type Limits,
} from '../../common/limits.js';
import { checkRecord, dataBytes } from '../checks.js';
import { checkOptions } from '../options.js';
import type { RecordInput } from '../record.js';
import { parseContentFormat, type ContentFormat } from './content-format.js';

export interface DataOptions extends LimitOptions {
  /** Undo the `deflate` and `gzip` codings, up to `limits.inflatedSize` bytes in all. */
  inflate?: boolean;
}

export interface Data {
  bytes: Bytes;
  /** Describes `bytes`: after inflating it has no codings. Absent if the record has no format. */
  format?: ContentFormat;
}

function inflate(bytes: Uint8Array, coding: string, limits: Limits, spent: number): Bytes {
  if (coding !== 'deflate' && coding !== 'gzip' && coding !== 'x-gzip') {
    const reason = `cannot undo the content coding ${quote(coding)}; only deflate and gzip`;
    throw new SenmlError('unsupported-coding', reason);
  }
  // HTTP's deflate is the zlib format, but some senders leave its wrapper out (RFC 9110 8.4.1.2).
  const wrapped = (bytes[0] & 0x0f) === 8 && ((bytes[0] << 8) | bytes[1]) % 31 === 0;
  const inflater = new Inflate({ windowBits: coding !== 'deflate' ? 31 : wrapped ? 15 : -15 });
  const chunks: Uint8Array[] = [];
  let size = spent;
  inflater.onData = (chunk) => {
    size += chunk.length;
    if (size > limits.inflatedSize)
      throw limitExceeded(limits, 'inflatedSize', 'the inflated data');
    chunks.push(chunk);
  };
  let stream = { avail_in: 0 };
  inflater.onStart = (started) => (stream = started);
  inflater.push(bytes);
  if (inflater.err || !inflater.ended || stream.avail_in > 0) {
    const cause = inflater.msg || (inflater.ended ? 'more bytes follow it' : 'it is cut off');
    const reason = `the data is not valid ${coding}: ${cause}`;
    throw new SenmlError('invalid-coding', reason);
  }
  return concatBytes(chunks) as Bytes;
}

function undoCodings(data: Bytes, format: ContentFormat, limits: Limits): Data {
  const codings = format.codings.filter((coding) => coding !== 'identity');
  if (codings.length === 0) return { bytes: data, format: { ...format, codings } };
  let bytes = data;
  let spent = 0;
  for (const coding of codings.reverse()) {
    bytes = inflate(bytes, coding, limits, spent);
    spent += bytes.length;
  }
  const { mediaType, parameters } = format;
  return { bytes, format: { mediaType, parameters, codings: [] } };
}

/** The bytes of a record's `vd`, and their format. Resolve first, so that `bct` has been applied. */
export function readData(record: RecordInput, options: DataOptions = {}): Data {
  checkOptions(options);
  checkFlag('inflate', options.inflate);
  const limits = resolveLimits(options.limits);
  checkRecord(record, undefined, limits);
  const spec = record.ct ?? record.bct;
  const format = spec === undefined ? undefined : parseContentFormat(spec);
  try {
    if (record.vd === undefined) throw new SenmlError('missing-value', 'the record has no data');
    const bytes = dataBytes(record.vd) as Bytes;
    if (format === undefined) return { bytes };
    return options.inflate ? undoCodings(bytes, format, limits) : { bytes, format };
  } catch (error) {
    throw locate(error, { label: 'vd' });
  }
}
