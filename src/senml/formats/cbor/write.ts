import { encode, Token, Type } from 'cborg';
import { concatBytes } from '../../../common/bytes.js';
import { locate } from '../../../common/errors.js';
import { OutputMeter, resolveLimits, type Limits } from '../../../common/limits.js';
import { checkPackArray, checkRecord, dataBytes, emptyPack } from '../../checks.js';
import { typeOfLabel, type PackInput, type SenmlRecord } from '../../record.js';
import { checkUnicode, type RecordWriter, type WriteOptions } from '../writer.js';
import { CBOR_LABELS, FIRST_KEY } from './tokens.js';

const INDEFINITE_ARRAY = 0x9f;
const BREAK = 0xff;

/** Records encoded at once: few enough that their tokens die young. */
const BATCH = 256;

function numberToken(value: number, label: string): Token {
  const size = Math.abs(value);
  if (size > Number.MAX_SAFE_INTEGER && size < 2 ** 64 && !typeOfLabel(label)) {
    // It may be an identifier that was read with these digits, which the float does not have.
    const integer = BigInt(`${value}`);
    if (integer !== BigInt(value)) return new Token(value < 0 ? Type.negint : Type.uint, integer);
  }
  // Past 32 bits an integer takes nine bytes, and a single float five.
  const floatIsShorter = (value >= 2 ** 32 || value < -(2 ** 32)) && Math.fround(value) === value;
  if (!Number.isSafeInteger(value) || floatIsShorter) return new Token(Type.float, value);
  return new Token(value < 0 ? Type.negint : Type.uint, value);
}

/** Turns records into cborg's tokens, which keep the fields in their order. */
class TokenList {
  private tokens: Token[] = [];
  /** Counts no more bytes than have been listed. */
  readonly meter: OutputMeter;

  constructor(private readonly limits: Limits) {
    this.meter = new OutputMeter(limits, 'the output');
  }

  startArray(length: number): void {
    this.tokens.push(new Token(Type.array, length));
  }

  record(record: unknown, index: number): void {
    checkRecord(record, index, this.limits);
    const map = new Token(Type.map, 0);
    this.tokens.push(map);
    for (const label of Object.keys(record)) {
      const value = record[label];
      if (value === undefined) continue;
      map.value++;
      try {
        const known = CBOR_LABELS.indexOf(label);
        this.value(known < 0 ? label : known + FIRST_KEY, label);
        this.value(label === 'vd' ? dataBytes(value as string) : value, label);
      } catch (error) {
        throw locate(error, { record: index, label });
      }
    }
  }

  /** A type encoder is how cborg takes ready tokens. The result may lie in Node's buffer pool. */
  take(): Uint8Array {
    const { tokens } = this;
    this.tokens = [];
    return encode(null, { typeEncoders: { null: () => tokens } });
  }

  private value(value: unknown, label: string): void {
    const { tokens } = this;
    this.meter.hold(
      typeof value === 'string' || value instanceof Uint8Array ? value.length + 1 : 1,
    );
    if (typeof value === 'number') tokens.push(numberToken(value, label));
    else if (typeof value === 'string')
      tokens.push(new Token(Type.string, checkUnicode(value, label)));
    else if (typeof value === 'boolean')
      tokens.push(new Token(value ? Type.true : Type.false, value));
    else if (value === null) tokens.push(new Token(Type.null, null));
    else if (value instanceof Uint8Array) tokens.push(new Token(Type.bytes, value));
    else {
      const isArray = Array.isArray(value);
      const items: unknown[] = isArray ? value : Object.entries(value as object);
      tokens.push(new Token(isArray ? Type.array : Type.map, items.length));
      for (const item of isArray ? items : items.flat()) this.value(item, label);
    }
  }
}

/** Writes an array of indefinite length, as RFC 8428 section 6 asks of a stream. */
export class CborRecordWriter implements RecordWriter {
  private readonly list: TokenList;
  private count = 0;

  constructor(options: WriteOptions = {}) {
    this.list = new TokenList(resolveLimits(options.limits));
  }

  write(record: SenmlRecord): Uint8Array {
    this.list.meter.release();
    this.list.record(record, this.count);
    const bytes = this.list.take();
    return concatBytes(this.count++ === 0 ? [Uint8Array.of(INDEFINITE_ARRAY), bytes] : [bytes]);
  }

  end(): Uint8Array {
    if (this.count === 0) throw emptyPack();
    return Uint8Array.of(BREAK);
  }
}

export function serializeCbor(pack: PackInput, options: WriteOptions = {}): Uint8Array {
  const list = new TokenList(resolveLimits(options.limits));
  checkPackArray(pack);
  list.startArray(pack.length);
  const chunks: Uint8Array[] = [];
  for (let index = 0; index < pack.length; index++) {
    list.record(pack[index], index);
    if ((index + 1) % BATCH === 0 || index + 1 === pack.length) chunks.push(list.take());
  }
  return concatBytes(chunks);
}
