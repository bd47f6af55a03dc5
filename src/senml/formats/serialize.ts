import { checkChoice } from '../../common/arguments.js';
import type { Bytes } from '../../common/bytes.js';
import { checkOptions } from '../options.js';
import type { Format, Pack, PackInput } from '../record.js';
import { resolve, type ResolveOptions } from '../rules/resolve.js';
import { serializeCbor } from './cbor/write.js';
import { encode } from './exi/codec.js';
import type { EncodeOptions } from './exi/options.js';
import { serializeJson } from './json/write.js';
import { createTableWriter, type TableFormat } from './tables/writers.js';
import { serializeXml } from './xml/write.js';

/** EXI takes the options of `encode`, and the table formats those of `resolve`. */
export interface SerializeOptions extends EncodeOptions, ResolveOptions {
  /** JSON if left out. `ndjson`, `csv` and `influx` hold the resolved records. */
  format?: Format | TableFormat;
}

export function checkSerializeOptions(options: SerializeOptions): void {
  checkOptions(options);
  checkChoice('format', options.format, ['json', 'cbor', 'xml', 'exi', 'ndjson', 'csv', 'influx']);
}

/** Writes a pack: bytes for CBOR and EXI, text for the rest. */
export function serialize(
  pack: PackInput,
  options: SerializeOptions & { format: 'cbor' | 'exi' },
): Bytes;
export function serialize(
  pack: PackInput,
  options?: SerializeOptions & { format?: 'json' | 'xml' | TableFormat },
): string;
export function serialize(pack: PackInput, options?: SerializeOptions): string | Bytes;
export function serialize(pack: PackInput, options: SerializeOptions = {}): string | Uint8Array {
  checkSerializeOptions(options);
  const { format = 'json' } = options;
  switch (format) {
    case 'json':
      return serializeJson(pack, options);
    case 'xml':
      return serializeXml(pack, options);
    case 'cbor':
      return serializeCbor(pack, options);
    case 'exi':
      return encode(pack as Pack, options);
    default:
      return createTableWriter(format, options).writePack(resolve(pack, options));
  }
}
