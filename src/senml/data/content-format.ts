import { mustBe } from '../../common/arguments.js';
import { SenmlError } from '../../common/errors.js';
import { setKey } from '../../common/javascript.js';
import { findMediaType } from '../formats/media-types.js';

/** A Content-Format-Spec of RFC 9193. Names are in lower case. */
export interface ContentFormat {
  /** The CoAP Content-Format number, when the format was given as one. */
  number?: number;
  /** As `text/csv`. Absent for a number that this library does not know. */
  mediaType?: string;
  parameters: Record<string, string>;
  /** In the order in which they were applied. */
  codings: string[];
}

/** The entries of the CoAP Content-Formats registry that sensors are likely to use. */
const NUMBERED: Readonly<Record<number, string>> = {
  0: 'text/plain; charset=utf-8',
  21: 'image/gif',
  22: 'image/jpeg',
  23: 'image/png',
  40: 'application/link-format',
  41: 'application/xml',
  42: 'application/octet-stream',
  47: 'application/exi',
  50: 'application/json',
  60: 'application/cbor',
  63: 'application/cbor-seq',
  11050: 'application/json@deflate',
  11060: 'application/cbor@deflate',
};

// The ABNF of RFC 9193 section 6.
const MEDIA_TYPE = /^[a-z\d][\w!#$&^.+-]{0,126}\/[a-z\d][\w!#$&^.+-]{0,126}/i;
const PARAMETER =
  /^ *; *([\w!#$%&'*+.^`|~-]+)=(?:([\w!#$%&'*+.^`|~-]+)|"((?:[ !#-[\]-~]|\\[ -~])*)")/;
const CODING = /^@([\w!#$%&'*+.^`|~-]+)/;

/** Far beyond any real format, and short enough for the patterns above. */
const MAX_LENGTH = 8192;

function parseString(spec: string): ContentFormat | undefined {
  let rest = spec;
  const take = (pattern: RegExp) => {
    const match = pattern.exec(rest);
    if (match) rest = rest.slice(match[0].length);
    return match;
  };
  const mediaType = take(MEDIA_TYPE)?.[0].toLowerCase();
  if (mediaType === undefined) return undefined;
  const format: ContentFormat = { mediaType, parameters: {}, codings: [] };
  for (let match; (match = take(PARAMETER));) {
    const value = match[2] ?? match[3].replace(/\\(.)/g, '$1');
    setKey(format.parameters, match[1].toLowerCase(), value);
  }
  for (let match; (match = take(CODING));) format.codings.push(match[1].toLowerCase());
  return rest === '' ? format : undefined;
}

function parseNumber(spec: string): ContentFormat | undefined {
  const number = Number(spec);
  if (number > 0xffff || spec !== String(number)) return undefined;
  const known = NUMBERED[number] ?? findMediaType(number)?.name ?? '';
  return { number, parameters: {}, codings: [], ...parseString(known) };
}

/** Parses the value of `ct` or `bct`. */
export function parseContentFormat(spec: string): ContentFormat {
  if (typeof spec === 'string' && spec.length <= MAX_LENGTH) {
    const format = /^\d+$/.test(spec) ? parseNumber(spec) : parseString(spec);
    if (format) return format;
  }
  throw new SenmlError(
    'invalid-content-format',
    mustBe(
      'a content format',
      'a string that holds a number from 0 to 65535 without leading zeros, or type/subtype;name=value@coding',
      spec,
    ),
  );
}
