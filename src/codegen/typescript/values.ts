/**
 * How straight code checks, writes and reads a simple value. `IN_LINE` lists the facets that it
 * tests itself. A shape with any other goes to the general coder's `checkValue`, so a new facet
 * needs no change here.
 */

import { cached } from '../../common/collections.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { plainDatatype } from '../../exi/datatype/select.js';
import { parseValue } from '../../objects/values.js';
import type { Value } from '../model/model.js';
import { code, join, type Scope, type Source } from './source.js';

/** A value and where it stands. */
export interface Place {
  readonly value: Value;
  readonly partition: number;
  readonly isElement: boolean;
}

/** A value of a fixed number of bits, which can share a word with its neighbours. */
export interface Bits {
  readonly width: number;
  write(item: Source): Source;
  /** Gives up at bits that stand for no value. */
  read(bits: Source): Source;
}

export type ValueCode = {
  /** True for an item that is left to the general coder. */
  isUnusual?(item: Source): Source;
  /** A statement that throws for such an item. */
  check?(item: Source): Source;
  /** What stands for the item in `write`; -1 if it is left to the general coder. */
  index?(item: Source): Source;
  /** What an element without text holds. */
  readonly empty?: Source;
} & (Bits | { width?: undefined; write(item: Source): Source; read(): Source });

const IN_LINE: Readonly<Record<string, readonly string[]>> = {
  boolean: ['numeric'],
  integer: ['min', 'max'],
  float: [],
  string: ['whiteSpace', 'minLength', 'maxLength'],
  binary: ['hex', 'minLength', 'maxLength'],
};

const anyOf = (...tests: (Source | false)[]) => join(tests, ' || ');
const less = (item: Source, amount: number) =>
  amount === 0 ? item : amount < 0 ? code`${item} + ${-amount}` : code`${item} - ${amount}`;

/** The items of an enumeration, unless one is empty or has the code of another. */
function itemsOf({ shape, datatype }: Value): unknown[] | undefined {
  if (datatype.kind !== 'enumeration') return undefined;
  if (shape.kind !== 'string' && shape.kind !== 'integer') return undefined;
  const { parse } = plainDatatype(datatype);
  const items = datatype.values.map((text, at) =>
    text !== '' && parse(text, DEFAULT_LIMITS) === at
      ? parseValue(shape, text, DEFAULT_LIMITS)
      : undefined,
  );
  return items.includes(undefined) ? undefined : items;
}

export class Values {
  /** The declarations that the code refers to. */
  readonly constants: Source[] = [];
  private readonly names = new Map<string, Source>();

  /** `typed` gives a type annotation, or nothing in JavaScript. */
  constructor(
    private readonly scope: Scope,
    private readonly typed: (type: Source) => Source,
    private readonly byteAligned: boolean,
  ) {}

  codeFor(place: Place): ValueCode {
    const { value, partition, isElement } = place;
    const items = itemsOf(value);
    const direct = items ? this.enumeration(value, items) : this.direct(place);
    if (direct) {
      const { shape } = value;
      // A length facet may rule out some of an enumeration's items.
      const isFree =
        shape.kind === 'string' && shape.minLength === 0 && shape.maxLength === Infinity;
      const isListed = isFree && items?.length === shape.values?.length;
      const known = ['kind', ...(IN_LINE[shape.kind] ?? []), isListed && 'values'];
      const isTested =
        shape.kind in IN_LINE &&
        // The length of a string counts code points, which only bounds its own length from above.
        !(shape.kind === 'string' && shape.minLength > 0) &&
        Object.entries(shape).every(([facet, it]) => it === undefined || known.includes(facet));
      if (isTested) return direct;
      const facets = () => this.constant(`${value.name} facets`, code`${shape}`, code`exi.Facets`);
      return { ...direct, check: (item) => code`out.check(${facets()}, ${item});` };
    }
    const type = () =>
      this.constant(
        `${value.name} text`,
        code`/* @__PURE__ */ exi.lexical(${value.shape}, ${value.datatype})`,
      );
    return {
      write: (item: Source) => code`out.lexical(${type()}, ${partition}, ${item}, ${isElement});`,
      read: () => code`input.lexical(${type()}, ${partition}, ${isElement})`,
    };
  }

  private enumeration({ name, datatype }: Value, items: unknown[]): ValueCode {
    const list = this.constant(`${name} values`, code`${items}`);
    return {
      width: 'width' in datatype ? datatype.width : 0,
      index: (item) => code`${list}.indexOf(${item})`,
      write: (index) => index,
      read: (bits) => code`${list}[${bits}] ?? exi.giveUp()`,
    };
  }

  /** Undefined for a type that is coded through its text. */
  private direct(place: Place): ValueCode | undefined {
    const { shape, datatype } = place.value;
    const isWhole = datatype.kind === 'integer' || datatype.kind === 'unsigned';
    const isSigned = datatype.kind === 'integer';
    if (shape.kind === 'boolean' && datatype.kind === 'boolean' && !datatype.patterned) {
      return {
        isUnusual: (item) => code`typeof ${item} !== 'boolean'`,
        width: 1,
        write: (item) => code`+${item}`,
        read: (bits) =>
          this.byteAligned ? code`[false, true][${bits}] ?? exi.giveUp()` : code`${bits} === 1`,
      };
    }
    if (shape.kind === 'integer' && (isWhole || datatype.kind === 'bounded')) {
      const isUnusual = (item: Source) =>
        code`!Number.isInteger(${item}) || ${item} < ${shape.min} || ${item} > ${shape.max}`;
      if (datatype.kind !== 'bounded') {
        return {
          isUnusual,
          write: (item: Source) =>
            isSigned ? code`out.writeInteger(${item});` : code`out.writeUnsigned(${item});`,
          read: () => (isSigned ? code`input.integer()` : code`input.readUnsigned()`),
        };
      }
      const [min, max] = [Number(datatype.min), Number(datatype.max)];
      if (![min, max].every(Number.isSafeInteger)) return undefined;
      const { width } = datatype;
      const isFull = max - min + 1 === 2 ** width && !(this.byteAligned && width % 8 > 0);
      return {
        isUnusual,
        width,
        write: (item) => less(item, min),
        read: (bits) => less(isFull ? bits : code`exi.atMost(${bits}, ${max - min})`, -min),
      };
    }
    if (shape.kind === 'bigint' && isWhole) {
      return {
        write: (item: Source) => code`out.bigInteger(${item}, ${isSigned});`,
        read: () => code`input.bigInteger(${isSigned})`,
      };
    }
    if (shape.kind === 'float' && datatype.kind === 'float') {
      return {
        isUnusual: (item) => code`!Number.isFinite(${item})`,
        write: (item: Source) => code`out.float(${item});`,
        read: () => code`input.float()`,
      };
    }
    if (shape.kind === 'binary' && datatype.kind === 'binary') {
      const { minLength, maxLength } = shape;
      return {
        isUnusual: (item) =>
          anyOf(
            code`!(${item} instanceof Uint8Array)`,
            minLength > 0 && code`${item}.length < ${minLength}`,
            maxLength < Infinity && code`${item}.length > ${maxLength}`,
          ),
        empty: minLength === 0 ? code`new Uint8Array(0)` : undefined,
        write: (item: Source) => code`out.binary(${item});`,
        read: () => code`input.binary()`,
      };
    }
    return this.string(place);
  }

  private string({ value, partition, isElement }: Place): ValueCode | undefined {
    const { name, shape, datatype } = value;
    if (shape.kind !== 'string' || datatype.kind !== 'string') return undefined;
    const { characters, whiteSpace } = datatype;
    const set =
      characters !== undefined &&
      this.constant(`${name} characters`, code`/* @__PURE__ */ exi.characters(${characters})`);
    return {
      isUnusual: (item) =>
        anyOf(
          code`typeof ${item} !== 'string'`,
          shape.maxLength < Infinity && code`${item}.length > ${shape.maxLength}`,
          isElement && whiteSpace !== 'preserve' && code`!exi.isNormal(${item}, ${whiteSpace})`,
        ),
      empty: shape.minLength === 0 ? code`''` : undefined,
      write: (item: Source) => code`out.string(${join([code`${partition}`, item, set], ', ')});`,
      read: () => code`input.string(${join([code`${partition}`, set], ', ')})`,
    };
  }

  /** Equal values share a name. */
  constant(words: string, value: Source, type?: Source): Source {
    return cached(this.names, value.text, () => {
      const name = this.scope.declare(words);
      this.constants.push(code`const ${name}${type ? this.typed(type) : code``} = ${value};`);
      return name;
    });
  }
}
