import { checkChoice, checkFlag } from '../../common/arguments.js';
import { utf8 } from '../../common/text-encodings.js';
import type { EncodeOptions } from '../formats/exi/options.js';
import { isSchemaLabel } from '../formats/exi/schema.js';
import { WRITERS } from '../formats/serialize.js';
import { checkOptions, type ProfileOptions } from '../options.js';
import type { PackInput } from '../record.js';
import type { OnWarning } from '../warnings.js';
import {
  CBOR_COSTS,
  exiCosts,
  JSON_COSTS,
  withLabelCosts,
  type CostModel,
  type ValueCosts,
} from './costs.js';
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
  checkChoice('format', options.format, ['exi', 'cbor', 'json']);
  checkFlag('reorder', options.reorder);
}

/** The model guides the search. The encoder has the last word on every size. */
export interface Target {
  readonly model: CostModel;
  encode(pack: PackInput, onWarning?: OnWarning): Uint8Array;
}

const models = /* @__PURE__ */ new Map<string, CostModel>();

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
  if (format !== 'exi') return cachedModel(format === 'cbor' ? CBOR_COSTS : JSON_COSTS, { format });
  const isByteAligned = alignment !== 'bit-packed' || compression === true;
  return cachedModel(exiCosts(isByteAligned), {
    alignment: isByteAligned ? 'byte-aligned' : 'bit-packed',
    strict: options.strict !== false && hasOnlySchemaLabels(readings),
  });
}

function cachedModel(values: ValueCosts, options: SizeOptions): CostModel {
  const key = JSON.stringify(options);
  const model = models.get(key) ?? withLabelCosts(values, (pack) => encodeAs(pack, options));
  models.set(key, model);
  return model;
}

function hasOnlySchemaLabels(readings: Reading[]): boolean {
  return readings.every(
    ({ otherLabels, unknownBases }) => !unknownBases && otherLabels.every(isSchemaLabel),
  );
}
