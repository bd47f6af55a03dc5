import { ExiguousError, quote, SenmlError } from '../../common/errors.js';
import { looseText } from '../../common/text-encodings.js';
import { withoutByteOrderMark } from '../../common/text.js';
import { BitReader } from '../../exi/channel/bit-reader.js';
import { readHeader } from '../../exi/header/read-header.js';
import { resolveOptions } from '../../exi/options.js';
import { xmlEncoding } from '../../xml/source.js';
import type { ReadOptions } from '../options.js';
import type { Format } from '../record.js';
import { senmlSchema } from './exi/schema.js';
import { diagnosticHint, emptyInput, formatFlag, nonconforming, prefixHint } from './problems.js';
import { CSV_HEADER_RULE, findCsvHeader } from './tables/csv/header.js';

/** White space, and what byte order marks and UTF-16 put around it. */
const LEADING_BYTES: readonly number[] = [0x20, 0x0a, 0x0d, 0x09, 0, 0xef, 0xbb, 0xbf, 0xfe, 0xff];

/** What `parse` reads beside the representations. */
export type InputFormat = Format | 'ndjson' | 'csv' | 'draft-02';

export const INPUT_FORMATS = ['json', 'cbor', 'xml', 'exi', 'ndjson', 'csv', 'draft-02'] as const;

/** `detectPasted` looks at no more than this. */
const PASTED_HEAD_LENGTH = 2 ** 20;

/** The start of an input as text, with stand-ins for bytes that are none. */
export function headOf(input: string | Uint8Array): string {
  if (typeof input === 'string') return withoutByteOrderMark(input.slice(0, PASTED_HEAD_LENGTH));
  return looseText(input.subarray(0, PASTED_HEAD_LENGTH));
}

function textFormat(code: number, bytes: Uint8Array): Format {
  if (code === 0x3c) return 'xml';
  if (code === 0x5b || code === 0x7b) return 'json';
  const start =
    code > 0x20 && code < 0x7f
      ? `${quote(String.fromCharCode(code))}, where JSON has [ and XML has <`
      : `the byte 0x${code.toString(16).padStart(2, '0')}${code === 0x1f ? ', as gzip does' : ''}`;
  const text = headOf(bytes);
  let hint = findCsvHeader(text) ? `; read CSV with ${formatFlag('csv')}` : prefixHint(text);
  hint ||= diagnosticHint(text);
  if (/^[^\n]*[,;\t][^\n]*\n(?:[^\n]*[,;\t]|\s*$)/.test(text.slice(0, 1000)))
    hint ||= `; ${CSV_HEADER_RULE}`;
  const reason = `the input is not SenML in JSON, CBOR, XML or EXI: it starts with ${start}${hint}`;
  throw new SenmlError('unknown-format', reason);
}

/** Tells the representation from the first bytes of a stream; undefined if it needs more. */
export function sniffFormat(bytes: Uint8Array): Format | undefined {
  const first = bytes[0];
  // As CBOR, the two EXI headers are an empty array and an empty map: neither is a pack.
  if (first === 0x80 && bytes.length === 1) return undefined;
  if (first === 0x80 || first === 0xa0 || first === 0x24) return 'exi';
  if ((first > 0x80 && first < 0xbb) || first === 0xbf || first === 0xd9) return 'cbor';
  const code = bytes.find((byte) => !LEADING_BYTES.includes(byte));
  return code === undefined ? undefined : textFormat(code, bytes);
}

/** Tells the representation of a whole input from its first bytes. */
export function detectFormat(input: string | Uint8Array): Format {
  if (typeof input === 'string') {
    const first = /\S/.exec(input);
    if (first) return first[0] === '<' ? 'xml' : 'json';
  } else {
    const format = sniffFormat(input) ?? (input[0] === 0x80 ? 'cbor' : undefined);
    if (format) return format;
  }
  throw emptyInput();
}

/** An object with a name or a value among its own labels, unlike the JSON of a document. */
const STARTS_AS_RECORD = /^\s*\{(?:[^{}]{0,4096}?,)?\s*"(?:b?n|v[sbd]?|s)"\s*:/;

/** Whether another array or object follows the first one of JSON text. */
function hasSecondValue(text: string): boolean {
  let depth = 0;
  for (let at = 0, inString = false; at < text.length; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += character === '\\' ? 1 : 0;
    else if (character === '[' || character === '{') depth++;
    else if ((character === ']' || character === '}') && --depth === 0) {
      return /^\s*[[{]/.test(text.slice(at + 1));
    }
  }
  return false;
}

/**
 * The format of input that people paste or pipe, if that is a table or has a pack a line.
 * Otherwise `parse` detects it. To validation, a lone record is a faulty pack and not a table.
 */
export function detectPasted(
  head: string | Uint8Array,
  options: ReadOptions = {},
): 'ndjson' | 'csv' | undefined {
  if (typeof head !== 'string' && head[0] >= 0x80 && head[0] < 0xc2) return undefined;
  const text = headOf(head);
  if (!/^\s*(?:\[\s*[[{]|\{\s*"|<)/.test(text)) return findCsvHeader(text) && 'csv';
  const isRecord = !options.tolerate && STARTS_AS_RECORD.test(text);
  return isRecord || (!/^\s*</.test(text) && hasSecondValue(text)) ? 'ndjson' : undefined;
}

/** A header that cannot be read is left to the decoder. */
function lacksSchemaId(bytes: Uint8Array): boolean {
  const given = { schema: senmlSchema() };
  const settings = resolveOptions(given);
  try {
    return (
      readHeader(new BitReader(bytes, settings.limits), given, settings).schemaId === undefined
    );
  } catch (error) {
    if (error instanceof ExiguousError) return false;
    throw error;
  }
}

/** What the first bytes of a representation show to be against RFC 8428. */
export function checkStart(format: InputFormat, bytes: Uint8Array, options: ReadOptions): void {
  if (!options.tolerate) return;
  if (format === 'exi') {
    if (!lacksSchemaId(bytes)) return;
    nonconforming(options, 'the EXI header must hold the options, with the schemaId "a"');
  } else if (format === 'json' || format === 'ndjson' || format === 'xml') {
    const encoding = xmlEncoding(bytes);
    if (encoding !== 'UTF-8') nonconforming(options, `the text must be UTF-8, not ${encoding}`);
  }
}
