/** The tables of simple types. The C file that has a type's functions describes its words. */

import { cached } from '../../common/collections.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { BitWriter } from '../../exi/channel/bit-writer.js';
import { parseMoment } from '../../exi/datatype/date-time-text.js';
import { formatFraction, type Datatype } from '../../exi/datatype/datatype.js';
import {
  DATE_TIME_LAYOUTS,
  representationName,
  type DatatypeDescription,
  type DescriptionOf,
} from '../../exi/datatype/description.js';
import { plainDatatype } from '../../exi/datatype/select.js';
import { trim } from '../../exi/datatype/whitespace.js';
import type { BoundsData, TypeReference } from '../../exi/grammar/schema-data.js';
import { NO_STRINGS } from '../../exi/tables/strings.js';
import { ValueTableWriter } from '../../exi/tables/value-table-writer.js';
import type { ValueShape } from '../../objects/value-shapes.js';
import { faultOf, formatValue } from '../../objects/values.js';
import { codeOfBytes, type Code, type Model, type Production } from '../model/model.js';
import { integerLiteral } from './c-text.js';
import { BIG_INTEGER, type CType } from './c-types.js';

/**
 * A number, a C expression for one or more words, or a table, which stands for its index. A function
 * gives an expression once every table has its index.
 */
export type Word = number | string | Table | (() => string);

/** What a table reads, for code that passes over the same: a value, or an element of a type. */
export type Passing =
  | { readonly datatype: DatatypeDescription }
  | { readonly type: TypeReference; readonly hasNil: boolean };

export interface Table {
  /** What its functions are called after `exi_read_` and `exi_write_`. */
  readonly read: string;
  readonly write: string;
  readonly type: CType;
  readonly passing?: Passing;
  /** For a struct: its entries, and how C reaches the member of each, as c/exi_fault.c takes it. */
  readonly runs?: { readonly entries: readonly (Production | undefined)[] };
  readonly paths?: readonly string[];
  /** What follows the function and the size, line by line. */
  lines(): readonly (readonly Word[])[];
}

/** A value as it stands in one attribute or element. */
interface ValueUse {
  readonly shape: ValueShape;
  readonly datatype: DatatypeDescription;
  readonly type: CType;
  /** Undefined keeps strings out of the string table. */
  readonly partition: number | undefined;
  readonly place: 'attribute' | 'element' | 'item';
}

const ALLOWS: Record<keyof BoundsData, string> = {
  minInclusive: 'EXI_GREATER | EXI_EQUAL',
  minExclusive: 'EXI_GREATER',
  maxInclusive: 'EXI_LESS | EXI_EQUAL',
  maxExclusive: 'EXI_LESS',
};

export const ANY_TEXT = {
  kind: 'string',
  whiteSpace: 'preserve',
  minLength: 0,
  maxLength: Infinity,
} as const;

/** It is equal for two datatypes just if equal bits stand for equal values. */
export function meaningOf(datatype: DatatypeDescription): string {
  switch (datatype.kind) {
    case 'string':
      return `string ${datatype.characters ?? ''}`;
    case 'list':
      return `list of ${meaningOf(datatype.item)}`;
    case 'enumeration':
      return JSON.stringify(datatype.values);
    default:
      return representationName(datatype);
  }
}

export function flags(all: Record<string, unknown>): string {
  const set = Object.keys(all).filter((name) => all[name]);
  return set.join(' | ') || '0';
}

export function words32(value: number): string {
  return `EXI_32(${Math.min(value, 2 ** 32 - 1)})`;
}

function sizeWords(size: number): string {
  return size >= 2 ** 32 - 1 ? 'EXI_UNBOUNDED' : `EXI_SIZE(${size})`;
}

/** The bounds of the string table. */
export function boundWords({ valueMaxLength, valuePartitionCapacity }: Model['settings']): Word[] {
  return [valueMaxLength, valuePartitionCapacity].map(sizeWords);
}

function words64(value: bigint): string {
  return `EXI_64(${integerLiteral(value)})`;
}

/** Each part stays apart, so that a reader takes no bit beyond the first part that differs. */
export function constantBits(parts: Code, byteAligned: boolean): Word[] {
  const words = parts.flatMap(({ code, width }) =>
    Array.from({ length: Math.ceil(width / 8) }, (_, at) => {
      const shift = byteAligned ? 8 * at : Math.max(width - 8 * at - 8, 0);
      const size = byteAligned ? 8 : Math.min(width - 8 * at, 8);
      return `EXI_BITS(${(code >>> shift) % 2 ** size}, ${size})`;
    }),
  );
  return [...words, 0];
}

/** Two's complement in the fewest bytes, the high one first. */
export function bigEndian(value: bigint): number[] {
  const bytes = [Number(value & 0xffn)];
  for (; value >= 0x80 || value < -0x80; bytes.push(Number(value & 0xffn))) value >>= 8n;
  return bytes.reverse();
}

/** Undefined if the datatype cannot hold the text. An enumeration gives an index. */
export function parsed(datatype: DatatypeDescription, text: string): unknown {
  return plainDatatype(datatype).parse(text, DEFAULT_LIMITS);
}

/** The members of an exi_date_time. */
export function dateParts(text: string, { type }: DescriptionOf<'dateTime'>) {
  const moment = parseMoment(trim(text), DATE_TIME_LAYOUTS[type], DEFAULT_LIMITS);
  const digits = formatFraction(moment.fraction).padEnd(9, '0');
  return { ...moment, nanosecond: Number(digits.slice(0, 9)), finerDigits: digits.slice(9) };
}

function boundLines(bounds: BoundsData, words: (text: string) => Word[] | undefined): Word[][] {
  const lines = Object.entries(ALLOWS).flatMap(([facet, allows]) => {
    const text = bounds[facet as keyof BoundsData];
    const bound = text === undefined ? undefined : words(trim(text));
    return bound ? [[allows, ...bound]] : [];
  });
  return [...lines, [0]];
}

function numberBound(text: string): Word[] | undefined {
  if (/^[+-]?INF$/.test(text)) return [text[0] === '-' ? 0 : 2, words32(2 ** 31 - 1), "'1'", 0];
  const match = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d{1,9}))?$/i.exec(text);
  if (!match) return undefined;
  const [, sign, integral, fraction, exponent = 0] = match;
  const digits = (integral + fraction).replace(/^0+/, '');
  const point = digits.length - fraction.length + Number(exponent);
  const characters = [...digits].map((digit) => `'${digit}'`);
  return [digits === '' ? 1 : sign === '-' ? 0 : 2, words32(point), ...characters, 0];
}

function dateLines(bounds: BoundsData, datatype: DescriptionOf<'dateTime'>): Word[][] {
  const has = (part: string) => DATE_TIME_LAYOUTS[datatype.type].includes(part);
  const parts = { EXI_YEAR: has('Y'), EXI_MONTH: has('M'), EXI_DAY: has('D'), EXI_TIME: has('t') };
  const bound = (text: string) => {
    if (parsed(datatype, text) === undefined) return undefined;
    const { year, month, day, ...time } = dateParts(text, datatype);
    const { hour, minute, second, nanosecond, zone = 0 } = time;
    const minutes = words32(hour * 60 + minute - zone);
    const nearYear = Math.max(-(2 ** 31), Math.min(Number(year), 2 ** 31 - 1));
    return [words32(nearYear), month || 1, day || 1, minutes, second, words32(nanosecond)];
  };
  return [[flags(parts)], ...boundLines(bounds, bound)];
}

function lengths(shape: ValueShape, least = 0): Word[] {
  const { minLength = 0, maxLength = Infinity } = 'minLength' in shape ? shape : {};
  return [Math.max(minLength, least), maxLength].map(sizeWords);
}

/** A value's bits and then a 1, without a string table. Undefined if the text is no value. */
function bitsOf(coder: Datatype, text: string, place: ValueUse['place']): Uint8Array | undefined {
  const normal = (place !== 'attribute' && coder.normalize?.(text)) || text;
  const value = coder.parse(normal, DEFAULT_LIMITS);
  if (value === undefined) return undefined;
  const writer = new BitWriter();
  coder.write(value, { writer, values: new ValueTableWriter(NO_STRINGS, DEFAULT_LIMITS) }, 0);
  writer.writeBoolean(true);
  writer.align();
  return writer.take();
}

/** The values that the shape lists, without those that its lengths, bounds or digits rule out. */
function listedTexts(shape: ValueShape): string[] | undefined {
  const facets = { ...shape, values: undefined, patterns: undefined };
  return shape.values
    ?.map((value) => (typeof value === 'string' ? value : formatValue(shape, value)))
    .filter((text) => !faultOf(facets, text));
}

/** The bits of each text, as c/exi_encode.c compares them. */
function listedBits({ datatype, place }: ValueUse, texts: string[]): Word[][] {
  const coder = plainDatatype(datatype);
  const lines = texts.flatMap((text) => {
    const bytes = bitsOf(coder, text, place);
    return bytes ? [constantBits(codeOfBytes(bytes), false)] : [];
  });
  return [...lines, [0]];
}

/** One more than the index of the empty string, or 0. */
function emptyItem(datatype: DescriptionOf<'enumeration'>): number {
  return ((parsed(datatype, '') as number | undefined) ?? -1) + 1;
}

export class ValueTables {
  private readonly tables = new Map<string, Table>();
  private readonly ids = new Map<Table, number>();

  constructor(private readonly model: Model) {}

  of(use: ValueUse): Table {
    const { shape, datatype } = use;
    const table = this.unlisted(use);
    const texts = listedTexts(shape);
    const isCoded = datatype.kind === 'enumeration' && texts?.length === datatype.values.length;
    if (!texts || isCoded) return table;
    return this.checked(use, 'among', table, listedBits(use, texts));
  }

  /** The same, for an element that stands for `text` when it is empty. Undefined if that is no value. */
  defaulted(use: ValueUse, text: string): Table | undefined {
    const { datatype } = use;
    const bytes = bitsOf(plainDatatype(datatype), text, use.place);
    if (!bytes) return undefined;
    const hasLength = ['string', 'binary', 'list'].includes(datatype.kind);
    const empty = datatype.kind === 'enumeration' ? emptyItem(datatype) : 0;
    const plain = this.unlisted({ ...use, partition: undefined });
    const head = [this.of(use), hasLength ? 'EXI_NONE' : empty, plain, bytes.length];
    return this.table(use, 'defaulted', head, [...bytes]);
  }

  private unlisted(use: ValueUse): Table {
    const { shape, datatype, type } = use;
    switch (datatype.kind) {
      case 'string':
        return this.string(use, datatype);
      case 'binary':
        return this.table(use, 'bytes', lengths(shape));
      case 'boolean':
        if (!datatype.patterned) return this.table(use, 'enumeration', [2, 0]);
        return this.table(use, 'patterned_boolean', [
          Number(shape.kind === 'boolean' && shape.numeric),
        ]);
      case 'enumeration':
        return this.table(use, 'enumeration', [datatype.values.length, emptyItem(datatype)]);
      case 'float': {
        const table = this.table(use, 'float');
        if (shape.kind !== 'float' || !shape.bounds) return table;
        return this.checked(use, 'bounded_float', table, boundLines(shape.bounds, numberBound));
      }
      case 'decimal': {
        const facets = shape as ValueShape & { kind: 'decimal' };
        const digits = [facets.totalDigits, facets.fractionDigits].map((most) =>
          Math.min(most ?? Infinity, 0xffff),
        );
        return this.table(use, 'decimal', digits, ...boundLines(facets, numberBound));
      }
      case 'dateTime':
        return this.table(use, 'date_time', ...dateLines(shape as BoundsData, datatype));
      case 'list': {
        const item = this.of({
          ...use,
          shape: (shape as ValueShape & { kind: 'list' }).item,
          datatype: datatype.item,
          type: (type as CType & { kind: 'list' }).item,
          place: 'item',
        });
        const takesBits = !('width' in datatype.item) || datatype.item.width > 0;
        return this.table(use, 'list', [...lengths(shape), item, Number(takesBits)]);
      }
      default:
        return this.integer(use, datatype as DescriptionOf<'integer' | 'unsigned' | 'bounded'>);
    }
  }

  private string(use: ValueUse, { characters, whiteSpace }: DescriptionOf<'string'>): Table {
    const { shape, place, partition } = use;
    // The whiteSpace facet changes the text of elements alone.
    const rules = flags({
      EXI_REPLACE: place === 'element' && whiteSpace === 'replace',
      EXI_COLLAPSE: place === 'element' && whiteSpace === 'collapse',
      EXI_MEASURE_COLLAPSED: place === 'attribute' && whiteSpace === 'collapse',
      EXI_ITEM: place === 'item',
    });
    const set = characters?.split('').map((character) => character.charCodeAt(0));
    const head = [...lengths(shape, Number(place === 'item')), rules];
    let table = set
      ? this.table(use, 'restricted_string', head, [set.length, ...set])
      : this.table(use, 'string', head);
    const { keepsStrings, settings } = this.model;
    if (keepsStrings && partition !== undefined)
      table = this.table(use, 'tabled_string', [table, partition, ...boundWords(settings)]);
    return shape.kind === 'duration' ? this.checked(use, 'duration', table, []) : table;
  }

  private integer(
    use: ValueUse,
    datatype: DescriptionOf<'integer' | 'unsigned' | 'bounded'>,
  ): Table {
    const { shape, type } = use;
    const facets = shape as ValueShape & { kind: 'integer' | 'bigint' };
    const [min, max] = [facets.min, facets.max].map((bound) =>
      bound === undefined ? bound : BigInt(bound),
    );
    if (type === BIG_INTEGER) {
      const bytes = [min, max].map((bound) => (bound === undefined ? [] : bigEndian(bound)));
      const lines = bytes.map((bound) => [bound.length, ...bound]);
      return this.table(use, 'big_integer', [Number(datatype.kind === 'integer')], ...lines);
    }
    if (datatype.kind !== 'bounded') {
      const name = datatype.kind === 'integer' ? 'integer' : 'natural';
      return this.table(use, name, [words64(min!), words64(max! - min!)]);
    }
    const base = 'origin' in type ? 0n : datatype.min;
    const counts = [datatype.max - datatype.min + 1n, min! - datatype.min, max! - min!].map(Number);
    return this.table(use, 'bounded', [...counts, words64(base)]);
  }

  private table(use: ValueUse, name: string, ...lines: Word[][]): Table {
    return this.shared(use, name, name, lines);
  }

  /** Reads as `inner` does, and checks a value before `inner` writes it. */
  private checked(use: ValueUse, check: string, inner: Table, lines: Word[][]): Table {
    return this.shared(use, 'inner', check, [[inner], ...lines]);
  }

  /** Equal tables are one. */
  private shared(
    { type, datatype }: ValueUse,
    read: string,
    write: string,
    lines: Word[][],
  ): Table {
    const words = lines
      .flat()
      .map((word) => (typeof word === 'object' ? `#${this.ids.get(word)}` : word));
    // An enum's name tells its values, which may be many.
    const meaning = type.kind === 'enum' ? '' : meaningOf(datatype);
    return cached(this.tables, [write, type.name, meaning, ...words].join(), () => {
      const table = { read, write, type, passing: { datatype }, lines: () => lines };
      this.ids.set(table, this.ids.size);
      return table;
    });
  }
}
