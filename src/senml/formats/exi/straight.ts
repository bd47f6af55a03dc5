/** SenML on the straight functions that are generated from senml.xsd. */
import type { CodePart } from '../../../codegen/model/model.js';
import type { Bytes } from '../../../common/bytes.js';
import { locate } from '../../../common/errors.js';
import { resolveOptions, type ExiOptions } from '../../../exi/options.js';
import { StraightPath } from '../../../runtime/straight.js';
import { Writer } from '../../../runtime/writer.js';
import { codec as nonStrictPacked } from '../../generated/non-strict-bit-packed.js';
import { codec as nonStrictAligned } from '../../generated/non-strict-byte-aligned.js';
import { codec as strictPacked } from '../../generated/strict-bit-packed.js';
import { codec as strictAligned } from '../../generated/strict-byte-aligned.js';
import type { Pack, SenmlRecord } from '../../record.js';
import type { OnWarning } from '../../warnings.js';
import { fieldText } from '../elements.js';
import { encoderOptions } from './general.js';
import { isStraight, requiresStrict, type DecodeOptions, type EncodeOptions } from './options.js';
import type { PackCodec } from './runtime.js';
import { isSchemaLabel } from './schema.js';

/** What tells one path from another, as the bits of its index. */
const NON_STRICT = 1;
const BYTE_ALIGNED = 2;
const NO_OPTIONS_IN_HEADER = 4;
const COOKIE = 8;

const CODECS = [strictPacked, nonStrictPacked, strictAligned, nonStrictAligned];
const paths: StraightPath[] = [];

function createPath(kind: number): StraightPath {
  const options: EncodeOptions = {
    alignment: kind & BYTE_ALIGNED ? 'byte-aligned' : 'bit-packed',
    strict: !(kind & NON_STRICT),
    includeOptions: !(kind & NO_OPTIONS_IN_HEADER),
    includeCookie: (kind & COOKIE) !== 0,
  };
  const { body } = CODECS[kind % CODECS.length];
  // The general coder warns of a number that may have been rounded, and refuses an infinite one.
  return new StraightPath(body, encoderOptions(options, true), Number.MAX_SAFE_INTEGER);
}

const pathOf = (kind: number) => (paths[kind] ??= createPath(kind));

function kindOf({ strict, alignment }: DecodeOptions): number {
  return (strict === false ? NON_STRICT : 0) | (alignment === 'byte-aligned' ? BYTE_ALIGNED : 0);
}

/** A program's packs are mostly alike, so what held for the last is tried first. */
let wasOpen = false;

/** Returns a writer that holds the stream until the next call. */
export function writeStraight(pack: unknown, options: EncodeOptions): Writer | undefined {
  if (!isStraight(options)) return undefined;
  const kind =
    kindOf(options) |
    (options.includeOptions === false ? NO_OPTIONS_IN_HEADER : 0) |
    (options.includeCookie ? COOKIE : 0);
  const document = { sensml: { senml: pack } };
  if (kind & NON_STRICT || requiresStrict(options)) return pathOf(kind).write(document, options);
  return (
    writeAs(wasOpen, kind, document, options) ??
    writeAs((wasOpen = !wasOpen), kind, document, options)
  );
}

function writeAs(isOpen: boolean, kind: number, document: object, options: EncodeOptions) {
  const written = pathOf(isOpen ? kind | NON_STRICT : kind).write(document, options);
  // Only a label outside the schema makes a pack non-strict.
  return isOpen && !written?.names ? undefined : written;
}

export function readStraight(bytes: Uint8Array, options: DecodeOptions): Pack | undefined {
  if (!isStraight(options)) return undefined;
  let document;
  // Options in the header win.
  for (let kind = 0; kind < CODECS.length && document === undefined; kind++)
    document = pathOf(kind).read(bytes, options);
  document ??= pathOf(kindOf(options) | NO_OPTIONS_IN_HEADER).read(bytes, options);
  return (document as { sensml: { senml: Pack } } | undefined)?.sensml.senml;
}

/** As `RecordEncoder`, for a stream. That cannot start again, so its records are checked first. */
export class StraightEncoder {
  written = 0;
  private readonly out = new Writer();

  private constructor(
    private readonly codec: PackCodec,
    private readonly onWarning: OnWarning | undefined,
  ) {}

  /** Undefined for options that need the general coder. */
  static create(coding: ExiOptions, onWarning?: OnWarning): StraightEncoder | undefined {
    const { hasChannels, limits } = resolveOptions(coding);
    const codec = CODECS[kindOf(coding)];
    const path = new StraightPath(codec.body, coding);
    if (hasChannels || !path.fits(limits)) return undefined;
    const encoder = new StraightEncoder(codec, onWarning);
    path.begin(encoder.out, limits);
    encoder.code(codec.startPack);
    return encoder;
  }

  writeRecord(record: SenmlRecord): void {
    const { codec, out, written } = this;
    this.code(written === 0 ? codec.firstRecord : codec.nextRecord);
    try {
      if (!codec.writeRecord(out, record)) codec.writeRecord(out, this.plain(record));
    } catch (error) {
      throw locate(error, { record: written });
    }
    this.written++;
  }

  take(): Bytes {
    return this.out.take();
  }

  endPack(): void {
    this.code(this.codec.endPack);
    this.out.align();
  }

  private code({ code, width }: CodePart): void {
    this.out.writeBits(code, width);
  }

  /** A copy without a class, whose labels outside the schema hold text. */
  private plain(record: SenmlRecord): SenmlRecord {
    const fields = Object.entries(record).map(([label, value]) => {
      const isReady = value === undefined || isSchemaLabel(label);
      return [label, isReady ? value : fieldText(label, value, this.written, this.onWarning)];
    });
    return Object.setPrototypeOf(Object.fromEntries(fields), null);
  }
}
