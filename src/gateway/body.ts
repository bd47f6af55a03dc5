/** The body of a request, and the resolved records in it. */

import type { Limits } from '../common/limits.js';
import type { Templates } from '../senml/device/templates.js';
import type { MediaType } from '../senml/formats/media-types.js';
import { parse } from '../senml/formats/parse.js';
import { PackCollector } from '../senml/formats/reader.js';
import { DetectingReader } from '../senml/formats/streams.js';
import type { Format } from '../senml/record.js';
import { expansionMeter } from '../senml/rules/base-fields.js';
import {
  byTime,
  resolve,
  Resolver,
  type ResolvedRecord,
  type ResolveOptions,
} from '../senml/rules/resolve.js';
import { uniqueNow } from './clock.js';

/** The bytes of a body before `end` were there at the time `now`. */
export interface Arrival {
  end: number;
  now: number;
}

/** About the memory that an `Arrival` takes. */
export const ARRIVAL_BYTES = 64;

export interface Body {
  bytes: Buffer;
  /** Absent if it came in one piece. */
  arrivals?: Arrival[];
}

/** A media type of SenML, or the templates under which to read a frame. */
export type BodyType = Pick<MediaType, 'format' | 'stream'> | Templates;

export type Reading = ResolveOptions & { limits: Readonly<Limits> };

/** `options.now` is the time of a whole pack. */
export function readRecords(
  { bytes, arrivals }: Body,
  type: BodyType,
  options: Reading,
): ResolvedRecord[] {
  const { limits, profile, onWarning } = options;
  if ('decode' in type) return resolve(type.decode(bytes, { limits, onWarning }), options);
  const { format, stream } = type;
  if (stream && arrivals) return readStream(bytes, arrivals, format, options);
  return resolve(parse(bytes, { limits, profile, onWarning, format }), options);
}

/** In SenSML, "now" is when each record came (RFC 8428 section 4.8). */
function readStream(bytes: Buffer, arrivals: Arrival[], format: Format, options: Reading) {
  const { limits, profile, onWarning } = options;
  const { pack, addWithText } = new PackCollector(bytes.length, options);
  const reader = new DetectingReader(addWithText, { limits, profile, onWarning, format });
  const times: number[] = [];
  let start = 0;
  for (const { end, now } of arrivals) {
    reader.write(bytes.subarray(start, end));
    while (times.length < pack.length) times.push(now);
    start = end;
  }
  reader.end();

  const resolver = new Resolver(options);
  const count = expansionMeter(limits);
  const records = pack.flatMap((record, index) => {
    const resolved = resolver.resolve(record, times[index]);
    if (resolved !== undefined) count(resolved);
    return resolved ?? [];
  });
  resolver.end();
  return records.sort(byTime);
}

export function arrivalOf(end: number): Arrival {
  return { end, now: uniqueNow() };
}
