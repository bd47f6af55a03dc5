import type { BitWriter } from '../../../exi/channel/bit-writer.js';
import { senmlLayout } from '../../generated/layout.js';
import type { PlainAlignment } from './layout.js';

/** The header of a strict pack, for templates. */
export function writeHeader(
  writer: BitWriter,
  _: true,
  { alignment = 'bit-packed' }: { alignment?: PlainAlignment },
): void {
  const { bytes, bitLength } = senmlLayout.headers[alignment];
  for (let bit = 0; bit < bitLength; bit++)
    writer.writeBits((bytes[bit >> 3] >> (~bit & 7)) & 1, 1);
  writer.byteAligned = alignment === 'byte-aligned';
}
