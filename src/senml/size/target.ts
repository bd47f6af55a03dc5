/** The format whose size counts: its encoder, and what fields cost in it. */
import { checkChoice, checkFlag } from '../../common/arguments.js';
import { cached } from '../../common/collections.js';
import { utf8 } from '../../common/text-encodings.js';
import { bitWidth, codePointLength, storedWidth, unsignedBits } from '../../exi/channel/widths.js';
import type { Decimal } from '../../exi/datatype/double.js';
import type { EncodeOptions } from '../formats/exi/options.js';
import { isSchemaLabel } from '../formats/exi/schema.js';
import { WRITERS } from '../formats/serialize.js';
import { checkOptions, type ProfileOptions } from '../options.js';
import { SIZED_FORMATS, typeOfLabel, type PackInput, type SenmlRecord } from '../record.js';
import { decimalOf } from '../rules/decimal.js';
import type { OnWarning } from '../warnings.js';
import type { Reading } from './readings.js';

/** For EXI, the options of `encode` say how the result is, or will be, encoded. */
export interface SizeOptions extends EncodeOptions, ProfileOptions {
  /** The format whose size counts. The default is `exi`. */
  format?: 'exi' | 'cbor' | 'json';
  /** Allows records to change places, as long as `resolve` puts them back. */
  reorder?: boolean;
}

export function checkSizeOptions(options: SizeOptions): void {
  checkOptions(options);
  checkChoice('format', options.format, SIZED_FORMATS);
  checkFlag('reorder', options.reorder);
}

/** What values cost in one format, in bits. */
interface ValueCosts {
  /** Whether a number's cost is independent of its decimal digits. */
  readonly hasBinaryNumbers: boolean;
  number(decimal: Decimal): number;
  /** A string that is spelled out. */
  text(text: string): number;
  /** A repeated string, among so many entries of the string table, if the format has one. */
  readonly hit?: (entries: number) => number;
}

/** What a field costs apart from its value, in bits. */
export interface LabelCost {
  readonly each: number;
  /** Once more for its first use: EXI spells out a label that its schema lacks. */
  readonly first: number;
}

export interface CostModel extends ValueCosts {
  label(label: string): LabelCost;
}

/** The model guides the search. The encoder has the last word on every size. */
export interface Target {
  readonly model: CostModel;
  encode(pack: PackInput, onWarning?: OnWarning): Uint8Array;
}

export function targetOf(readings: Reading[], options: SizeOptions): Target {
  const quiet = { ...options, onWarning: undefined };
  return {
    model: modelOf(readings, options),
    encode: (pack, onWarning) => encodeAs(pack, onWarning ? { ...quiet, onWarning } : quiet),
  };
}

function encodeAs(pack: PackInput, options: SizeOptions): Uint8Array {
  const written = WRITERS[options.format ?? 'exi'].whole(pack, options);
  return typeof written === 'string' ? utf8(written) : written;
}

function modelOf(readings: Reading[], options: SizeOptions): CostModel {
  const { format = 'exi', alignment = 'bit-packed', compression } = options;
  if (format !== 'exi')
    return withLabelCosts(format === 'cbor' ? CBOR_COSTS : JSON_COSTS, { format });
  const isByteAligned = alignment !== 'bit-packed' || compression === true;
  return withLabelCosts(exiCosts(isByteAligned), {
    alignment: isByteAligned ? 'byte-aligned' : 'bit-packed',
    strict: options.strict !== false && hasOnlySchemaLabels(readings),
  });
}

function hasOnlySchemaLabels(readings: Reading[]): boolean {
  return readings.every(
    ({ otherLabels, unknownBases }) => !unknownBases && otherLabels.every(isSchemaLabel),
  );
}

/** EXI 1.0 sections 7.1.4 (Float), 7.1.10 (String) and 7.3.3 (string table). */
function exiCosts(isByteAligned: boolean): ValueCosts {
  const signBits = isByteAligned ? 8 : 1;
  return {
    hasBinaryNumbers: false,
    number: ({ mantissa, exponent }) =>
      2 * signBits + magnitudeBits(mantissa) + magnitudeBits(exponent),
    text(text) {
      let bits = unsignedBits(codePointLength(text) + 2);
      for (const character of text) bits += unsignedBits(character.codePointAt(0) ?? 0);
      return bits;
    },
    hit: (entries) => 8 + storedWidth(bitWidth(entries), isByteAligned),
  };
}

function magnitudeBits(value: number): number {
  return unsignedBits(value < 0 ? -value - 1 : value);
}

/** RFC 8949 section 3, with each number in its shortest exact form. */
const CBOR_COSTS: ValueCosts = {
  hasBinaryNumbers: true,
  number({ value }) {
    const floatBits = Math.fround(value) === value ? 40 : 72;
    if (!Number.isSafeInteger(value)) return isHalfFloat(value) ? 24 : floatBits;
    return Math.min(floatBits, headBits(value < 0 ? -value - 1 : value));
  },
  text(text) {
    const { length } = utf8(text);
    return headBits(length) + 8 * length;
  },
};

function headBits(argument: number): number {
  if (argument < 24) return 8;
  if (argument < 2 ** 8) return 16;
  if (argument < 2 ** 16) return 24;
  return argument < 2 ** 32 ? 40 : 72;
}

/** A half float has 11 significant bits. Of the subnormal ones, cborg writes only powers of two. */
function isHalfFloat(value: number): boolean {
  const magnitude = Math.abs(value);
  if (magnitude >= 2 ** 16 || !Number.isInteger(magnitude * 2 ** 24)) return false;
  const precision = magnitude < 2 ** -14 ? 1 : 11;
  return Number.isInteger(magnitude * 2 ** (precision - 1 - Math.floor(Math.log2(magnitude))));
}

const JSON_COSTS: ValueCosts = {
  hasBinaryNumbers: false,
  number: ({ value }) => 8 * String(value).length,
  text: (text) => 8 * utf8(JSON.stringify(text)).length,
};

/** With eight records, each bit of a record makes one byte of the pack. */
const RECORDS = 8;

/** By the options of their encoder. */
const models = /* @__PURE__ */ new Map<string, CostModel>();

/**
 * Completes a cost model by measuring labels with the format's own encoder, so that EXI's event
 * codes come from the compiled grammar. An attribute decides the width of the code after it, which
 * is thus part of its cost.
 */
function withLabelCosts(values: ValueCosts, options: SizeOptions): CostModel {
  const size = (record: SenmlRecord, count: number) =>
    encodeAs(new Array<SenmlRecord>(count).fill(record), options).length;

  function measure(label: string): LabelCost {
    const isText = typeOfLabel(label) === 'string';
    const valueBits = isText ? values.text('') : values.number(decimalOf(0));
    const bare = { vb: true };
    const probe = { ...bare, [label]: isText ? '' : 0 };
    const once = size(probe, RECORDS) - size(bare, RECORDS);
    const twice = size(probe, 2 * RECORDS) - size(bare, 2 * RECORDS);
    const fieldBits = twice - once;
    return { each: fieldBits - valueBits, first: 8 * (once - fieldBits) };
  }

  return cached(models, JSON.stringify(options), () => {
    const costs = new Map<string, LabelCost>();
    return { ...values, label: (label) => cached(costs, label, measure) };
  });
}
