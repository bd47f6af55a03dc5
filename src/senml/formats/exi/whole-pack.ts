/**
 * The fast path of the generated codec, which browsers go without for the size of a bundle. Each
 * function gives undefined for whatever is not plain, and `specialised.ts` then finds the cause.
 */
import { AMPLIFICATION_GRACE, DEFAULT_LIMITS, OBJECT_SIZE } from '../../../common/limits.js';
import { BitReader } from '../../../exi/channel/bit-reader.js';
import { BitWriter } from '../../../exi/channel/bit-writer.js';
import { ValueTableReader } from '../../../exi/tables/value-table-reader.js';
import { UNBOUNDED } from '../../../exi/tables/strings.js';
import { MappedValueWriter } from '../../../exi/tables/value-table-writer.js';
import { MAX_KEPT_BYTES } from '../../../runtime/codec.js';
import * as withFormats from '../../generated/content-format-pack.js';
import * as strict from '../../generated/strict-pack.js';
import type { Pack } from '../../record.js';

class CountingReader extends BitReader {
  size = 0;
}

// A getter in a record may call back in, so a call takes the writer away while it works.
let spareWriter: BitWriter | undefined;
// Reading runs none of the caller's code.
let spareReader: CountingReader | undefined;

/** Returns the string table of the new stream. */
function restart(writer: BitWriter): MappedValueWriter {
  writer.reset();
  return new MappedValueWriter(UNBOUNDED, DEFAULT_LIMITS);
}

/** Returns a writer that holds the stream until the next call. */
export function writeWholePack(pack: readonly unknown[]): BitWriter | undefined {
  const writer = spareWriter ?? new BitWriter();
  spareWriter = undefined;
  let isWritten;
  try {
    isWritten =
      strict.writeList(writer, restart(writer), pack) ||
      withFormats.writeList(writer, restart(writer), pack);
  } catch {
    return undefined;
  }
  writer.align();
  if (writer.bitLength <= MAX_KEPT_BYTES * 8) spareWriter = writer;
  return isWritten ? writer : undefined;
}

export function readWholePack(bytes: Uint8Array): Pack | undefined {
  if (bytes.length > MAX_KEPT_BYTES) return undefined;
  const reader = (spareReader ??= new CountingReader(bytes, DEFAULT_LIMITS));
  reader.reset(bytes, DEFAULT_LIMITS);
  reader.size = 0;
  const strings = new ValueTableReader(UNBOUNDED, DEFAULT_LIMITS);
  try {
    const pack = strict.readList(reader, strings, OBJECT_SIZE, AMPLIFICATION_GRACE);
    if (pack) return pack;
    // At most one of the two gets past the header.
    reader.position = 0;
    return withFormats.readList(reader, strings, OBJECT_SIZE, AMPLIFICATION_GRACE);
  } catch {
    return undefined;
  }
}
