import { concatBytes } from '../common/bytes.js';
import { ExiError, withPlace } from '../common/errors.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import { checkExiInput } from '../common/text.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import { createInflater, type Inflater } from '../exi/compression/inflater.js';
import { describeChanges, faultOf, otherOptions } from '../exi/decoder/trial.js';
import {
  DEFAULT_BLOCK_SIZE,
  resolveOptions,
  resolveTrailingBytes,
  type DecodeOptions,
  type Settings,
} from '../exi/options.js';
import type { Inspection, InspectionError } from './inspection.js';
import { Recorder } from './recorder.js';

/** Keeps the inflated bytes. */
class RecordingInflater implements Inflater {
  private readonly pieces: Uint8Array[] = [];
  private compressedLength = 0;
  private inflatedLength = 0;

  constructor(
    private readonly inflater: Inflater,
    private readonly limits: Readonly<Limits>,
  ) {}

  push(chunk: Uint8Array): void {
    this.compressedLength += chunk.length;
    this.inflater.push(chunk);
  }

  pull(): Uint8Array | undefined {
    const piece = this.inflater.pull();
    if (!piece) return undefined;
    this.inflatedLength += piece.length;
    if (this.inflatedLength > this.limits.inflatedSize) {
      throw limitExceeded(this.limits, 'inflatedSize', 'the inflated stream');
    }
    this.pieces.push(piece.slice());
    return piece;
  }

  isComplete(): boolean {
    return this.inflater.isComplete();
  }

  /** The stream with its body inflated. */
  inflated(stream: Uint8Array): Uint8Array {
    return concatBytes([stream.subarray(0, stream.length - this.compressedLength), ...this.pieces]);
  }
}

/** Leaves out those at their default. */
function optionsInForce(settings: Settings): NonNullable<Inspection['options']> {
  const { alignment, blockSize, datatypeRepresentationMap: map } = settings;
  const preserved = Object.entries(settings.preserve).filter(([, isOn]) => isOn);
  const options = {
    schemaId: settings.schemaId,
    strict: settings.strict,
    alignment: alignment !== 'bit-packed' && alignment,
    compression: settings.compression,
    fragment: settings.fragment,
    preserve: preserved.length > 0 && Object.fromEntries(preserved),
    selfContained: settings.hasSelfContained && [...settings.selfContained],
    blockSize: blockSize !== DEFAULT_BLOCK_SIZE && blockSize,
    valueMaxLength: settings.valueMaxLength,
    valuePartitionCapacity: settings.valuePartitionCapacity,
    datatypeRepresentationMap: map.length > 0 && [...map],
  };
  const defaults: unknown[] = [undefined, false, Infinity];
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => !defaults.includes(value)),
  );
}

/** A stream, with what it was read under and what that gave. */
export interface Inspected {
  stream: Uint8Array;
  options: DecodeOptions;
  inspection: Inspection;
}

/** Decodes a stream and lists its fields. A broken stream gives what decoded, and `error`. */
export function inspectStream(stream: Uint8Array, options: DecodeOptions): Inspection {
  const { limits } = resolveOptions(options);
  resolveTrailingBytes(options);
  checkExiInput(stream, limits);

  const recorder = new Recorder(limits);
  let inflater: RecordingInflater | undefined;
  let inForce: Inspection['options'];
  const fault = faultOf(stream, options, {
    trace: recorder,
    inflater: (onEnd) => (inflater = new RecordingInflater(createInflater(onEnd), limits)),
    onHeader(settings) {
      recorder.endHeader();
      inForce = optionsInForce(settings);
    },
  });

  const bytes = inflater?.inflated(stream) ?? new Uint8Array(stream);
  if (fault === undefined) recorder.skipRest(bytes);
  const inspection: Inspection = { bytes, options: inForce, ...recorder.finish(bytes) };
  if (fault === undefined) return inspection;
  const { code, reason } = fault;
  const undecoded = recorder.undecoded(bytes);
  // The decoder tells how far it had read; the field at fault starts before that.
  const place = { byte: undecoded.byte, bit: undecoded.bit, path: fault.path };
  const decodesWith = fault instanceof ExiError && otherOptions(stream, options, DEFLATE);
  const error: InspectionError = decodesWith
    ? { code, message: withPlace(describeChanges(reason, decodesWith), place), decodesWith }
    : { code, message: withPlace(reason, place) };
  return { ...inspection, error, undecoded };
}
