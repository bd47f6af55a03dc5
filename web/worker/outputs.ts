/** What can be taken out of the page. */

import { toBase64 } from '../../src/common/base64.js';
import { toHex } from '../../src/common/bytes.js';
import { decode } from '../../src/document/decode.js';
import { inspectionLines } from '../../src/inspect/report.js';
import { decodeJson, decodeObject } from '../../src/objects/index.js';
import { serialize } from '../../src/senml/formats/serialize.js';
import type { Pack } from '../../src/senml/record.js';
import type { Reading } from '../../src/workbench.js';
import type { Content, OutputKind } from '../messages.js';

const ARRAY_WIDTH = 12;

function byteList(hex: string): string {
  return hex.replace(/../g, ', 0x$&').slice(2);
}

function cArray(bytes: Uint8Array): string {
  const rows = toHex(bytes).match(new RegExp(`.{1,${2 * ARRAY_WIDTH}}`, 'g')) ?? [];
  const lines = rows.map((row) => `  ${byteList(row)},\n`);
  return `static const uint8_t message[${bytes.length}] = {\n${lines.join('')}};\n`;
}

/** A value of `decodeObject` as JavaScript. */
function literal(value: unknown, indent = ''): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Uint8Array) return `Uint8Array.of(${byteList(toHex(value))})`;
  const isList = Array.isArray(value);
  const lines = Object.entries(value).map(([key, item]) => {
    const name = /^[a-z_$][\w$]*$/i.test(key) ? key : JSON.stringify(key);
    // Unless it is computed, that key would set the prototype.
    const label = isList ? '' : `${key === '__proto__' ? '["__proto__"]' : name}: `;
    return `\n${indent}  ${label}${literal(item, `${indent}  `)},`;
  });
  const body = lines.length > 0 ? `${lines.join('')}\n${indent}` : '';
  return isList ? `[${body}]` : `{${body}}`;
}

/** Each throws if its format cannot hold the message. */
export type Outputs = Partial<Record<OutputKind, () => Content>>;

function streamOutputs(reading: Reading): Outputs {
  const { stream, options, inspection } = reading;
  const bytes: Outputs = {
    hex: () => toHex(stream),
    c: () => cArray(stream),
    base64: () => toBase64(stream),
    exi: () => stream,
    fields: () => `${[...inspectionLines(reading)].join('\n')}\n`,
  };
  if (inspection.error) return bytes;
  return {
    ...bytes,
    xml: () => decode(stream, { ...options, onInvalidCharacter() {} }),
    json: () => decodeJson(stream, { ...options, indent: 2 }),
    object: () => `export default ${literal(decodeObject(stream, options))};\n`,
  };
}

/** A way to make each output that the source has. A pack's XML and JSON are those of RFC 8428. */
export function outputsOf({ reading, pack }: { reading?: Reading; pack?: Pack }): Outputs {
  return {
    ...(reading && streamOutputs(reading)),
    ...(pack && {
      xml: () => serialize(pack, { format: 'xml' }),
      json: () => serialize(pack, { format: 'json' }),
      cbor: () => serialize(pack, { format: 'cbor' }),
    }),
  };
}
