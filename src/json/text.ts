/** EXI for JSON from and to JSON text, in which a large integer keeps its digits. */

import type { Bytes } from '../common/bytes.js';
import { resolveLimits } from '../common/limits.js';
import { decodeText } from '../common/text.js';
import { JsonReader, writeJson } from '../objects/json.js';
import { decode, encode, type DecodeValueOptions, type EncodeValueOptions } from './index.js';

class ValueReader extends JsonReader {
  protected override readonly isMapped = false;

  protected override number(word: string): number | bigint {
    return word === '-0' ? -0 : super.number(word);
  }
}

export function encodeValueText(text: string | Uint8Array, options: EncodeValueOptions): Bytes {
  const limits = resolveLimits(options.limits);
  return encode(new ValueReader(decodeText(text, limits), limits).read(), options);
}

/** `indent` counts spaces. */
export function decodeValueText(
  bytes: Uint8Array,
  options: DecodeValueOptions & { indent: number },
): string {
  const { indent, ...coding } = options;
  return writeJson(decode(bytes, coding), indent, resolveLimits(options.limits));
}
