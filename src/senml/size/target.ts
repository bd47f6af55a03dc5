import { utf8 } from '../formats/bytes.js';
import { serializeCbor } from '../formats/cbor/write.js';
import { encode } from '../formats/exi/encode.js';
import { labels } from '../generated/layout.js';
import { serializeJson } from '../formats/json/write.js';
import type { OnWarning, Pack } from '../record.js';
import { CBOR_COSTS } from './costs/cbor-costs.js';
import type { CostModel, ValueCosts } from './costs/cost-model.js';
import { exiCosts } from './costs/exi-costs.js';
import { JSON_COSTS } from './costs/json-costs.js';
import { withLabelCosts } from './costs/label-costs.js';
import type { Reading } from './readings.js';
import type { SizeOptions } from './size-options.js';

/** The model guides the search. The encoder has the last word on every size. */
export interface Target {
  readonly model: CostModel;
  encode(pack: Readonly<Pack>, onWarning?: OnWarning): Uint8Array;
}

const models = /* @__PURE__ */ new Map<string, CostModel>();

export function targetOf(readings: Reading[], options: SizeOptions): Target {
  const quiet = { ...options, onWarning: undefined };
  return {
    model: modelOf(readings, options),
    encode: (pack, onWarning) => encodeAs(pack, onWarning ? { ...quiet, onWarning } : quiet),
  };
}

function encodeAs(pack: Readonly<Pack>, options: SizeOptions): Uint8Array {
  if (options.format === 'cbor') return serializeCbor(pack, options);
  if (options.format === 'json') return utf8(serializeJson(pack, options));
  return encode(pack, options);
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

const SCHEMA_LABELS = /* @__PURE__ */ new Set(labels);

function hasOnlySchemaLabels(readings: Reading[]): boolean {
  return readings.every(
    ({ record, unknownBases }) =>
      !unknownBases && Object.keys(record).every((label) => SCHEMA_LABELS.has(label)),
  );
}
