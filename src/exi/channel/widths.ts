/** The bits that tell `count` things apart: ceil(log2(count)), and 0 for one thing or none. */
export function bitWidth(count: number): number {
  if (count <= 1) return 0;
  if (count <= 2 ** 32) return 32 - Math.clz32(count - 1);
  return 32 + bitWidth(Math.ceil(count / 2 ** 32));
}

/** The bits that an n-bit Unsigned Integer takes in the stream (section 7.1.9). */
export function storedWidth(width: number, byteAligned: boolean): number {
  return byteAligned ? 8 * Math.ceil(width / 8) : width;
}

/** The bits of an Unsigned Integer (section 7.1.6). */
export function unsignedBits(value: number | bigint): number {
  if (typeof value === 'bigint') return 8 * Math.ceil(value.toString(2).length / 7);
  if (value === Infinity) return value;
  let bits = 8;
  for (let limit = 128; value >= limit; limit *= 128) bits += 8;
  return bits;
}

/** The length that EXI gives a string. A lone surrogate counts as one. */
export function codePointLength(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    if ((text.charCodeAt(index) & 0xfc00) !== 0xd800) continue;
    if ((text.charCodeAt(index + 1) & 0xfc00) === 0xdc00) length--;
  }
  return length;
}
