/**
 * Chooses the way to and from EXI. The generated codec (`specialised.ts`, with its fast path
 * `whole-pack.ts`) takes what it can, and the general coder (`general.ts`) takes the rest.
 */
import type { Bytes } from '../../../common/bytes.js';
import { DEFAULT_LIMITS, resolveLimits } from '../../../common/limits.js';
import { checkExiInput } from '../../../common/text.js';
import type { BitWriter } from '../../../exi/channel/bit-writer.js';
import { encodeHeader } from '../../../exi/header/write-header.js';
import { resolveOptions, type ExiOptions } from '../../../exi/options.js';
import { checkRoom, checkTarget, takeInto } from '../../../runtime/codec.js';
import { checkPack, checkPackArray } from '../../checks.js';
import type { Pack, PackInput } from '../../record.js';
import { checkWritable, decodeGeneral, encoderOptions, RecordEncoder } from './general.js';
import { isSpecialised, NO_OPTIONS, type DecodeOptions, type EncodeOptions } from './options.js';
import { isSchemaLabel } from './schema.js';
import { packFormat, PackWriter, readSpecialised, writeSpecialised } from './specialised.js';
import { readWholePack, writeWholePack } from './whole-pack.js';

export type { DecodeOptions, EncodeOptions };

/**
 * A pack as EXI (RFC 8428 section 8): strict if the schema has all its labels, unless `strict` says
 * otherwise. Outside Node, compression, pre-compression and bounded tables need `serialize`.
 */
export function encode(pack: PackInput, options: EncodeOptions = NO_OPTIONS): Bytes {
  return writeGenerated(pack, options)?.take() ?? writeByRecord(pack, options);
}

/**
 * Like `encode`, but to the start of `target`. Returns the number of bytes written, and changes no
 * others; if the stream does not fit, it throws and changes none.
 */
export function encodeInto(
  pack: PackInput,
  target: Uint8Array,
  options: EncodeOptions = NO_OPTIONS,
): number {
  checkTarget(target);
  const writer = writeGenerated(pack, options);
  if (writer !== undefined) return takeInto(target, writer);
  const bytes = writeByRecord(pack, options);
  checkRoom(bytes.length, target);
  target.set(bytes);
  return bytes.length;
}

/**
 * The pack in an EXI stream. Options in its header win; without any it is taken to be strict and
 * bit-packed unless `options` say otherwise. Outside Node, EXI options other than `strict` and byte
 * alignment need `parse`.
 */
export function decode(bytes: Uint8Array, options: DecodeOptions = NO_OPTIONS): Pack {
  return readGenerated(bytes, options) ?? decodeGeneral(bytes, options);
}

function writeGenerated(pack: PackInput, options: EncodeOptions): BitWriter | undefined {
  checkPackArray(pack);
  if (!isSpecialised(options)) return undefined;
  const limits = resolveLimits(options.limits);
  // The fast path has one coding. It takes no field that is warned of.
  const isPlain =
    limits === DEFAULT_LIMITS &&
    options.strict === undefined &&
    options.alignment !== 'byte-aligned' &&
    options.includeOptions !== false &&
    !options.includeCookie;
  return (isPlain ? writeWholePack(pack) : undefined) ?? writeSpecialised(pack, options, limits);
}

/** The generated codec, with the header and bounds of these options, unless they ask for channels. */
export function createWriter(
  options: EncodeOptions,
  coding: ExiOptions,
): PackWriter | RecordEncoder {
  const { hasChannels, strict, alignment, valueMaxLength, valuePartitionCapacity, limits } =
    resolveOptions(coding);
  if (hasChannels) return new RecordEncoder(coding, options.onWarning);
  const { bytes, bitLength } = encodeHeader({ ...coding, includeCookie: false });
  const header = [[...bytes], bitLength] as const;
  const usual = packFormat(strict, alignment === 'byte-aligned');
  const writer = new PackWriter();
  writer.startPack(
    { ...usual, valueMaxLength, valuePartitionCapacity, headers: [header, header] },
    options,
    limits,
  );
  return writer;
}

/** For options whose header the generated codec does not hold. */
function writeByRecord(pack: unknown, options: EncodeOptions): Bytes {
  checkPack(pack, resolveLimits(options.limits));
  const fitsSchema = pack.every((record) =>
    Object.keys(record).every((key) => record[key] === undefined || isSchemaLabel(key)),
  );
  const coding = encoderOptions(options, fitsSchema);
  const writer = createWriter(options, coding);
  for (const record of pack) {
    checkWritable(record, writer.written, coding.strict!);
    writer.writeRecord(record);
  }
  writer.endPack();
  return writer.take();
}

function readGenerated(bytes: Uint8Array, options: DecodeOptions): Pack | undefined {
  const isCovered = isSpecialised(options);
  const limits = resolveLimits(options.limits);
  checkExiInput(bytes, limits);
  if (!isCovered) return undefined;
  // The fast path takes only headers with options, which win. It rounds numbers without a word.
  const isPlain =
    limits === DEFAULT_LIMITS &&
    options.onWarning === undefined &&
    options.trailingBytes === undefined &&
    options.onEnd === undefined;
  return (isPlain ? readWholePack(bytes) : undefined) ?? readSpecialised(bytes, options, limits);
}
