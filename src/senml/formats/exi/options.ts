import type { LimitOptions } from '../../../common/limits.js';
import type { DecodeOptions as GeneralOptions, ExiOptions } from '../../../exi/options.js';
import { checkOptions } from '../../options.js';
import type { WarningOptions } from '../../warnings.js';

/** RFC 8428 section 8 gives its schema this identifier. */
export const SENML_SCHEMA_ID = 'a';

/** What a header carries. A decoder uses these only for a stream whose header has no options. */
type CodingOptions = Pick<
  ExiOptions,
  'alignment' | 'strict' | 'compression' | 'blockSize' | 'valueMaxLength' | 'valuePartitionCapacity'
>;

export interface DecodeOptions
  extends
    CodingOptions,
    LimitOptions,
    WarningOptions,
    Pick<GeneralOptions, 'trailingBytes' | 'onEnd'> {}

export interface EncodeOptions extends CodingOptions, LimitOptions, WarningOptions {
  /** `false` gives a one-byte header, which RFC 8428 does not allow. The default is `true`. */
  includeOptions?: boolean;
  includeCookie?: boolean;
}

/** The options of EXI that a pack may have. RFC 8428 fixes the others. */
export const PACK_OPTIONS: readonly string[] = [
  'alignment',
  'strict',
  'compression',
  'blockSize',
  'valueMaxLength',
  'valuePartitionCapacity',
  'includeOptions',
  'includeCookie',
];

export const NO_OPTIONS = {};

function isFlag(value: unknown): boolean {
  return value === undefined || typeof value === 'boolean';
}

/** Whether the straight path takes these options. The general coder reports bad EXI options. */
export function isStraight(options: EncodeOptions): boolean {
  if (options === NO_OPTIONS) return true;
  checkOptions(options);
  const { alignment } = options;
  return (
    (alignment === undefined || alignment === 'bit-packed' || alignment === 'byte-aligned') &&
    isFlag(options.strict) &&
    isFlag(options.includeOptions) &&
    isFlag(options.includeCookie) &&
    (options.compression === undefined || options.compression === false) &&
    options.blockSize === undefined &&
    options.valueMaxLength === undefined &&
    options.valuePartitionCapacity === undefined
  );
}

/** Without options in the header a decoder assumes strict, so only a caller may depart from it. */
export function requiresStrict({ strict, includeOptions }: EncodeOptions): boolean {
  return strict ?? includeOptions === false;
}
