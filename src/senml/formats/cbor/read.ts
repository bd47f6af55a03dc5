import { Type, type Token } from 'cborg';
import { mustBe } from '../../../common/arguments.js';
import { toBase64Url } from '../../../common/base64.js';
import { concatBytes } from '../../../common/bytes.js';
import { locate, quote, SenmlError } from '../../../common/errors.js';
import { setKey } from '../../../common/javascript.js';
import { limitExceeded, resolveLimits, type Limits } from '../../../common/limits.js';
import { checkNesting, checkRecord, emptyPack } from '../../checks.js';
import type { ReadOptions } from '../../options.js';
import { typeOfLabel, type SenmlRecord } from '../../record.js';
import { warning } from '../../warnings.js';
import {
  checkPrecision,
  draftLayout,
  duplicateLabel,
  emptyInput,
  nonconforming,
  rootIsObject,
  trailingInput,
  truncated,
} from '../problems.js';
import type { RecordReader } from '../reader.js';
import {
  CBOR_LABELS,
  DECIMAL_FRACTION,
  FIRST_KEY,
  invalidCbor,
  SELF_DESCRIBED,
  TokenSource,
  untag,
} from './tokens.js';

/** An array, map, tag or string of indefinite length that is still open. */
interface Frame {
  readonly type: Type;
  /** Items, or entries of a map, still to come; Infinity until a break. */
  remaining: number;
  readonly items: unknown[];
  readonly fields: Record<string, unknown>;
  key: string | undefined;
  readonly tag: number;
  /** Whether no map encloses it. Such a map is a record, and its integer keys are labels. */
  readonly outer: boolean;
}

/** Reads a CBOR array, and passes on each item in the JSON representation once it is whole. */
export class CborItemReader {
  private readonly limits: Limits;
  private readonly source: TokenSource;
  private readonly frames: Frame[] = [];
  private root: Frame | undefined;
  private record: Frame | undefined;
  private count = 0;
  /** Values so far within the current item. */
  private values = 0;

  constructor(
    private readonly labels: readonly (string | undefined)[],
    private readonly onItem: (item: unknown, index: number) => void,
    private readonly options: ReadOptions,
  ) {
    this.limits = resolveLimits(options.limits);
    this.source = new TokenSource(this.limits, (token) => this.token(token));
  }

  /** The bytes of the array, once its end has been read. */
  get length(): number | undefined {
    return this.count > 0 && this.frames.length === 0 ? this.source.offset : undefined;
  }

  write(chunk: Uint8Array): void {
    try {
      this.source.write(chunk);
    } catch (error) {
      const record = this.frames.length > 1 ? this.count : undefined;
      throw locate(error, { byte: this.source.offset, record, label: this.record?.key });
    }
  }

  end(): void {
    const { offset: byte, inToken } = this.source;
    if (byte === 0 && !inToken) throw emptyInput();
    if (!this.root || this.frames.length > 0) throw truncated(this.count, { byte });
    if (inToken) throw trailingInput({ byte });
  }

  private token({ type, value }: Token): void {
    const top = this.frames.at(-1);
    if (!top) {
      if (this.root) throw trailingInput({});
      if (type === Type.tag && value === SELF_DESCRIBED) return;
      if (type === Type.map) throw rootIsObject({});
      if (type !== Type.array) {
        throw new SenmlError('not-a-pack', 'a pack must be a CBOR array of records');
      }
    } else if (type === Type.break) {
      if (top.remaining !== Infinity || top.key !== undefined) {
        throw invalidCbor('a break stands where an item should');
      }
      return this.add(this.close(top));
    } else if (top.type.terminal && (type !== top.type || value === undefined)) {
      throw invalidCbor('a string of indefinite length may hold only strings of its own kind');
    }
    if (type === Type.undefined) throw invalidCbor('undefined is no value in SenML');
    if (top?.outer && top.key === 'bver' && (type === Type.float || type === Type.tag)) {
      this.notConforming('bver must be an unsigned integer, not a float or a tagged number');
    }
    if (type.terminal && value !== undefined) this.add(value);
    else this.open(type, value, top);
  }

  private open(type: Type, argument: number | undefined, parent: Frame | undefined): void {
    checkNesting(this.frames.length, this.limits);
    if (type.terminal) this.notConforming('a string must have a definite length');
    const frame: Frame = {
      type,
      remaining: type === Type.tag ? 1 : (argument ?? Infinity),
      items: [],
      fields: {},
      key: undefined,
      tag: type === Type.tag ? Number(argument) : -1,
      outer: !parent || (parent.outer && parent.type !== Type.map),
    };
    this.root ??= frame;
    if (type === Type.map && frame.outer) this.record = frame;
    this.frames.push(frame);
    if (frame.remaining === 0) this.add(this.close(frame));
  }

  /** Puts a whole value into the open frame, and closes each frame that this completes. */
  private add(first: unknown): void {
    let value = first;
    for (let top; (top = this.frames.at(-1)); value = this.close(top)) {
      if (top === this.root) {
        this.source.startItem();
        this.values = 0;
        this.onItem(value, this.count++);
      } else if (top.type !== Type.map)
        top.items.push(this.keepsRaw(top) ? value : this.toJson(value));
      else if (top.key === undefined) {
        top.key = this.toKey(value, top);
        return;
      } else {
        setKey(top.fields, top.key, top.outer ? this.toField(value, top.key) : this.toJson(value));
        top.key = undefined;
      }
      if (top !== this.root && ++this.values > this.limits.listLength) {
        throw limitExceeded(this.limits, 'listLength', 'the number of values');
      }
      if (--top.remaining > 0) return;
    }
  }

  private keepsRaw(frame: Frame): boolean {
    return frame.type !== Type.array || this.frames.at(-2)?.tag === DECIMAL_FRACTION;
  }

  private close(frame: Frame): unknown {
    this.frames.pop();
    if (frame === this.root && this.count === 0) throw emptyPack();
    if (frame.type === Type.map) return frame.fields;
    if (frame.type === Type.array) return frame.items;
    if (frame.type === Type.string) return frame.items.join('');
    if (frame.type === Type.bytes) return concatBytes(frame.items as Uint8Array[]);
    const value = untag(frame.tag, frame.items[0], this.limits);
    if (frame.tag === DECIMAL_FRACTION) {
      const [exponent, mantissa] = frame.items[0] as bigint[];
      this.checkPrecision(`${mantissa}e${exponent}`);
    }
    if (value !== undefined) return value;
    const label = this.record?.key;
    if (label === undefined || typeOfLabel(label) !== undefined) {
      throw new SenmlError('unsupported-tag', `the CBOR tag ${frame.tag} has no meaning in SenML`);
    }
    this.warn('type-lost', `the CBOR tag ${frame.tag} is left out, and its content kept`);
    return frame.items[0];
  }

  private toKey(key: unknown, map: Frame): string {
    let label = typeof key === 'string' ? key : undefined;
    if (typeof key === 'number' && map.outer) label = this.labels[key - FIRST_KEY];
    if (label === undefined) {
      if (typeof key !== 'bigint' && !Number.isInteger(key)) {
        const reason = mustBe('a key', 'an integer or a text string', key);
        throw new SenmlError('invalid-label', reason);
      }
      label = String(key);
      const message = `the unknown integer key ${label} becomes the text ${quote(label)}`;
      this.warn('type-lost', message, label);
    }
    if (Object.hasOwn(map.fields, label))
      duplicateLabel(label, { record: this.count }, this.options);
    return label;
  }

  private toField(value: unknown, label: string): unknown {
    if (label === 'vd') {
      if (value instanceof Uint8Array) return toBase64Url(value);
      throw new SenmlError('wrong-type', mustBe('in CBOR, vd', 'a byte string', value));
    }
    // Bytes under another known label stay bytes, so that the type check refuses them.
    return value instanceof Uint8Array && typeOfLabel(label) ? value : this.toJson(value);
  }

  private toJson(value: unknown): unknown {
    if (value instanceof Uint8Array) {
      this.warn('type-lost', 'a byte string under an unknown label becomes base64url text');
      return toBase64Url(value);
    }
    if (typeof value !== 'bigint') return value;
    this.checkPrecision(`${value}`);
    return Number(value);
  }

  private checkPrecision(number: string): void {
    checkPrecision(number, { record: this.count, label: this.record?.key }, this.options);
  }

  private notConforming(message: string): void {
    nonconforming(this.options, message, this.count, this.record?.key);
  }

  private warn(code: string, message: string, label?: string): void {
    this.options.onWarning?.(warning(code, message, this.count, this.record?.key ?? label));
  }
}

export class CborRecordReader extends CborItemReader implements RecordReader {
  constructor(onRecord: (record: SenmlRecord) => void, options: ReadOptions = {}) {
    const limits = resolveLimits(options.limits);
    const onItem = (item: unknown, index: number) => {
      if (Array.isArray(item)) throw draftLayout({ record: index });
      if (!options.tolerate) checkRecord(item, index, limits);
      onRecord(item as SenmlRecord);
    };
    super(CBOR_LABELS, onItem, options);
  }
}
