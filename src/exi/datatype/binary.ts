import { fromBase64, toBase64 } from '../../common/base64.js';
import { fromHex, toHex } from '../../common/bytes.js';
import { replaceInPieces } from '../../common/text.js';
import type { Datatype } from './datatype.js';
import { trim } from './whitespace.js';

/** Section 7.1.1. */
function binary(
  type: 'base64Binary' | 'hexBinary',
  parse: (text: string) => Uint8Array | undefined,
  format: (bytes: Uint8Array) => string,
): Datatype<Uint8Array> {
  return {
    description: { kind: 'binary', type },
    parse,
    write(bytes, { writer }) {
      writer.writeUnsigned(bytes.length);
      writer.writeBytes(bytes);
    },
    read({ reader }) {
      const length = reader.readUnsigned();
      reader.trace?.field('values', 'binary-length', `${length} bytes`);
      const text = format(reader.readBytes(length));
      reader.trace?.field('values', 'bytes', text);
      return text;
    },
  };
}

function parseBase64(text: string): Uint8Array | undefined {
  const packed = replaceInPieces(text, /[\t\n\r ]+/g, () => '');
  return packed.length % 4 === 0 && !/[-_]/.test(packed) ? fromBase64(packed) : undefined;
}

const parseHex = (text: string) => fromHex(trim(text));

/** Upper case is the canonical form of xs:hexBinary. */
export const formatHex = (bytes: Uint8Array) => toHex(bytes, 'upper');

export const BASE64_BINARY = /* @__PURE__ */ binary('base64Binary', parseBase64, toBase64);
export const HEX_BINARY = /* @__PURE__ */ binary('hexBinary', parseHex, formatHex);
