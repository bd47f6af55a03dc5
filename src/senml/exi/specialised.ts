/** Runs the generated strict codec, with channels that are kept from one call to the next. */
import type { Limits } from '../../common/limits.js';
import { BitReader } from '../../exi/channel/bit-reader.js';
import { BitWriter } from '../../exi/channel/bit-writer.js';
import { ValueTableReader } from '../../exi/tables/value-table-reader.js';
import { ValueTableWriter } from '../../exi/tables/value-table-writer.js';
import { bareHeader, headers } from '../generated/layout.js';
import { readPack } from '../generated/read-pack.js';
import { writePack } from '../generated/write-pack.js';
import type { Pack } from '../record.js';
import type { HeaderBits } from './layout.js';
import { UNBOUNDED } from './options.js';
import { PackBudget } from './pack-budget.js';

/** A channel that held more than this is let go, so that one large pack pins no memory. */
const MAX_KEPT_BYTES = 2 ** 20;

// A call removes the spare while it works, so one that fails or is re-entered shares nothing.
let spareWriter: BitWriter | undefined;
let spareReader: BitReader | undefined;

function writeHeader(writer: BitWriter, { bytes, bitLength }: HeaderBits): void {
  for (let index = 0, left = bitLength; left > 0; index++, left -= 8) {
    if (left >= 8) writer.writeBits(bytes[index], 8);
    else writer.writeBits(bytes[index] >> (8 - left), left);
  }
}

function startsWith(input: Uint8Array, { bytes, bitLength }: HeaderBits): boolean {
  if (input.length < bytes.length) return false;
  for (let index = 0, left = bitLength; left > 0; index++, left -= 8) {
    if ((input[index] ^ bytes[index]) >> Math.max(8 - left, 0) !== 0) return false;
  }
  return true;
}

/**
 * A writer that holds the stream until the next call, or undefined if the schema excludes a label
 * or a value of the pack.
 */
export function writeSpecialised(
  pack: readonly unknown[],
  byteAligned: boolean,
  includeOptions: boolean,
  limits: Readonly<Limits>,
): BitWriter | undefined {
  const writer = spareWriter ?? new BitWriter();
  spareWriter = undefined;
  writer.reset();
  if (!includeOptions) writeHeader(writer, bareHeader);
  else writeHeader(writer, byteAligned ? headers['byte-aligned'] : headers['bit-packed']);
  if (byteAligned) writer.align();
  writer.byteAligned = byteAligned;
  const written = writePack(writer, new ValueTableWriter(UNBOUNDED, limits), pack);
  writer.align();
  if (writer.bitLength <= MAX_KEPT_BYTES * 8) spareWriter = writer;
  return written ? writer : undefined;
}

/**
 * The pack, or undefined unless the stream starts as those of `writeSpecialised` do.
 * `bareIsByteAligned` says how to read a stream whose header has no options.
 */
export function readSpecialised(
  bytes: Uint8Array,
  bareIsByteAligned: boolean,
  limits: Readonly<Limits>,
): Pack | undefined {
  let header = headers['bit-packed'];
  let byteAligned = false;
  if (!startsWith(bytes, header)) {
    const isBare = startsWith(bytes, bareHeader);
    header = isBare ? bareHeader : headers['byte-aligned'];
    byteAligned = isBare ? bareIsByteAligned : true;
    if (!startsWith(bytes, header)) return undefined;
  }

  const reader = spareReader ?? new BitReader(new Uint8Array(0), limits);
  spareReader = undefined;
  reader.reset(bytes, limits);
  reader.position = header.bitLength;
  if (byteAligned) reader.align();
  reader.byteAligned = byteAligned;
  const strings = new ValueTableReader(UNBOUNDED, limits);
  const pack = readPack(reader, strings, new PackBudget(bytes.length, limits));
  reader.align();
  if (pack !== undefined && reader.bitsLeft > 0) {
    const count = reader.bitsLeft === 8 ? '1 byte is' : `${reader.bitsLeft / 8} bytes are`;
    throw reader.error('trailing-bytes', `${count} left over after the end of the pack`);
  }
  if (bytes.length <= MAX_KEPT_BYTES) spareReader = reader;
  return pack;
}
