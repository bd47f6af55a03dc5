/** The 32 bits that start `shift` bits into the byte at `offset`. */
export function wordAt(view: DataView, offset: number, shift: number): number {
  return (view.getInt32(offset) << shift) | (view.getUint8(offset + 4) >> (8 - shift));
}

/**
 * The `count` octets at the bit offset `cursor` as text, or undefined unless all are ASCII.
 * `view` must go on for 8 bytes after them.
 */
export function readAscii(view: DataView, cursor: number, count: number): string | undefined {
  const shift = cursor & 7;
  let offset = cursor >>> 3;
  let text = '';
  let left = count;
  for (; left >= 16; left -= 16, offset += 16) {
    const a = wordAt(view, offset, shift);
    const b = wordAt(view, offset + 4, shift);
    const c = wordAt(view, offset + 8, shift);
    const d = wordAt(view, offset + 12, shift);
    if (((a | b | c | d) & 0x80808080) !== 0) return undefined;
    // prettier-ignore
    text += String.fromCharCode(
      a >> 24, (a >> 16) & 0x7f, (a >> 8) & 0x7f, a & 0x7f,
      b >> 24, (b >> 16) & 0x7f, (b >> 8) & 0x7f, b & 0x7f,
      c >> 24, (c >> 16) & 0x7f, (c >> 8) & 0x7f, c & 0x7f,
      d >> 24, (d >> 16) & 0x7f, (d >> 8) & 0x7f, d & 0x7f,
    );
  }
  for (; left >= 8; left -= 8, offset += 8) {
    const a = wordAt(view, offset, shift);
    const b = wordAt(view, offset + 4, shift);
    if (((a | b) & 0x80808080) !== 0) return undefined;
    // prettier-ignore
    text += String.fromCharCode(
      a >> 24, (a >> 16) & 0x7f, (a >> 8) & 0x7f, a & 0x7f,
      b >> 24, (b >> 16) & 0x7f, (b >> 8) & 0x7f, b & 0x7f,
    );
  }
  for (; left > 0; left -= 4, offset += 4) {
    const word = wordAt(view, offset, shift) >> (left < 4 ? 32 - left * 8 : 0);
    if ((word & 0x80808080) !== 0) return undefined;
    const b = (word >> 16) & 0x7f;
    const c = (word >> 8) & 0x7f;
    const d = word & 0x7f;
    if (left === 1) text += String.fromCharCode(d);
    else if (left === 2) text += String.fromCharCode(c, d);
    else if (left === 3) text += String.fromCharCode(b, c, d);
    else text += String.fromCharCode(word >> 24, b, c, d);
  }
  return text;
}
