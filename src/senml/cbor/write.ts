import { encode, Token, Type } from 'cborg';
import { locate } from '../../common/errors.js';
import { resolveLimits, type Limits } from '../../common/limits.js';
import { concatBytes } from '../../common/text.js';
import { checkUnicode } from '../bytes.js';
import { dataBytes } from '../data/data-bytes.js';
import {
  checkPackArray,
  checkRecord,
  emptyPack,
  type Pack,
  type RecordWriter,
  type SenmlRecord,
} from '../record.js';
import type { WriteOptions } from '../writer.js';
import { CBOR_LABELS, FIRST_KEY } from './labels.js';

const INDEFINITE_ARRAY = 0x9f;
const BREAK = 0xff;

function numberToken(value: number): Token {
  // Past 32 bits an integer takes nine bytes, and a single float five.
  const floatIsShorter = (value >= 2 ** 32 || value < -(2 ** 32)) && Math.fround(value) === value;
  if (!Number.isSafeInteger(value) || floatIsShorter) return new Token(Type.float, value);
  return new Token(value < 0 ? Type.negint : Type.uint, value);
}

function pushValue(tokens: Token[], value: unknown, label: string): void {
  if (typeof value === 'number') tokens.push(numberToken(value));
  else if (typeof value === 'string')
    tokens.push(new Token(Type.string, checkUnicode(value, label)));
  else if (typeof value === 'boolean')
    tokens.push(new Token(value ? Type.true : Type.false, value));
  else if (value === null) tokens.push(new Token(Type.null, null));
  else {
    const isArray = Array.isArray(value);
    const items: unknown[] = isArray ? value : Object.entries(value as object);
    tokens.push(new Token(isArray ? Type.array : Type.map, items.length));
    for (const item of isArray ? items : items.flat()) pushValue(tokens, item, label);
  }
}

function pushRecord(tokens: Token[], record: unknown, index: number, limits: Limits): void {
  checkRecord(record, index, limits);
  const map = new Token(Type.map, 0);
  tokens.push(map);
  for (const label of Object.keys(record)) {
    const value = record[label];
    if (value === undefined) continue;
    map.value++;
    try {
      const known = CBOR_LABELS.indexOf(label);
      pushValue(tokens, known < 0 ? label : known + FIRST_KEY, label);
      if (label === 'vd') tokens.push(new Token(Type.bytes, dataBytes(value as string)));
      else pushValue(tokens, value, label);
    } catch (error) {
      throw locate(error, { record: index, label });
    }
  }
}

/**
 * A type encoder is how cborg takes ready tokens, which keep the fields in their order.
 * The result may share memory with Node's buffer pool.
 */
function encodeTokens(tokens: Token[]): Uint8Array {
  return encode(null, { typeEncoders: { null: () => tokens } });
}

/** Writes an array of indefinite length, as RFC 8428 section 6 asks of a stream. */
export class CborRecordWriter implements RecordWriter {
  private readonly limits: Limits;
  private count = 0;

  constructor(options: WriteOptions = {}) {
    this.limits = resolveLimits(options.limits);
  }

  write(record: SenmlRecord): Uint8Array {
    const tokens: Token[] = [];
    pushRecord(tokens, record, this.count, this.limits);
    const bytes = encodeTokens(tokens);
    return this.count++ === 0
      ? concatBytes([Uint8Array.of(INDEFINITE_ARRAY), bytes])
      : new Uint8Array(bytes);
  }

  end(): Uint8Array {
    if (this.count === 0) throw emptyPack();
    return Uint8Array.of(BREAK);
  }
}

export function serializeCbor(pack: Readonly<Pack>, options: WriteOptions = {}): Uint8Array {
  const limits = resolveLimits(options.limits);
  checkPackArray(pack);
  const tokens = [new Token(Type.array, pack.length)];
  for (let index = 0; index < pack.length; index++) pushRecord(tokens, pack[index], index, limits);
  return new Uint8Array(encodeTokens(tokens));
}
