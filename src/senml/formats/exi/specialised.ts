/** Runs the codec derived from the XSD, with channels that are kept from one call to the next. */
import type { Limits } from '../../../common/limits.js';
import { BitReader } from '../../../exi/channel/bit-reader.js';
import { BitWriter } from '../../../exi/channel/bit-writer.js';
import { ValueTableReader } from '../../../exi/tables/value-table-reader.js';
import { ValueTableWriter } from '../../../exi/tables/value-table-writer.js';
import { writeRecord } from '../elements.js';
import { readPack } from '../../generated/read-pack.js';
import { writePack } from '../../generated/write-pack.js';
import { checkPack, type Pack } from '../../record.js';
import { readHeader, writeHeader } from './headers.js';
import { NonStrictReader } from './non-strict-reader.js';
import { NonStrictWriter } from './non-strict-writer.js';
import { requiresStrict, UNBOUNDED, type DecodeOptions, type EncodeOptions } from './options.js';
import { PackBudget } from './pack-budget.js';
import { checkWritable } from './writable.js';

/** A channel that held more than this is let go, so that one large pack pins no memory. */
const MAX_KEPT_BYTES = 2 ** 20;

// A call removes the spare while it works, so one that fails or is re-entered shares nothing.
let spareWriter: BitWriter | undefined;
let spareReader: BitReader | undefined;

function startStream(
  writer: BitWriter,
  strict: boolean,
  options: EncodeOptions,
  limits: Readonly<Limits>,
): ValueTableWriter {
  writer.reset();
  writeHeader(writer, strict, options);
  return new ValueTableWriter(UNBOUNDED, limits);
}

/** Its checks also say why the strict writer gave up, when that is a fault. */
function writeNonStrict(
  writer: BitWriter,
  pack: Readonly<Pack>,
  options: EncodeOptions,
  limits: Readonly<Limits>,
): void {
  checkPack(pack, limits);
  const handler = new NonStrictWriter(writer, startStream(writer, false, options, limits), limits);
  pack.forEach((record, index) => {
    checkWritable(record, index, requiresStrict(options));
    writeRecord(handler, record, index, options.onWarning);
  });
  handler.endDocument();
}

/** Returns a writer that holds the stream until the next call. */
export function writeSpecialised(
  pack: Readonly<Pack>,
  options: EncodeOptions,
  limits: Readonly<Limits>,
): BitWriter {
  const writer = spareWriter ?? new BitWriter();
  spareWriter = undefined;
  const isWritten =
    options.strict !== false && writePack(writer, startStream(writer, true, options, limits), pack);
  if (!isWritten) writeNonStrict(writer, pack, options, limits);
  writer.align();
  if (writer.bitLength <= MAX_KEPT_BYTES * 8) spareWriter = writer;
  return writer;
}

/** Undefined for a stream that uses more of EXI than `writeSpecialised` does. */
export function readSpecialised(
  bytes: Uint8Array,
  options: DecodeOptions,
  limits: Readonly<Limits>,
): Pack | undefined {
  const reader = spareReader ?? new BitReader(new Uint8Array(0), limits);
  spareReader = undefined;
  reader.reset(bytes, limits);
  const strict = readHeader(reader, bytes, options);
  const strings = new ValueTableReader(UNBOUNDED, limits);
  const budget = new PackBudget(bytes.length, limits);
  let pack: Pack | undefined;
  if (strict === true) pack = readPack(reader, strings, budget);
  else if (strict === false) pack = new NonStrictReader(reader, strings, budget).readPack();
  reader.align();
  if (pack !== undefined && reader.bitsLeft > 0) {
    const count = reader.bitsLeft === 8 ? '1 byte is' : `${reader.bitsLeft / 8} bytes are`;
    throw reader.error('trailing-bytes', `${count} left over after the end of the pack`);
  }
  if (bytes.length <= MAX_KEPT_BYTES) spareReader = reader;
  return pack;
}
