/** The worst cases that a header states. Each is Infinity where the schema sets no bound. */

import { cached, most, sum } from '../../common/collections.js';
import { bitWidth, codePointLength, storedWidth, unsignedBits } from '../../exi/channel/widths.js';
import type { DatatypeDescription } from '../../exi/datatype/description.js';
import type { ParticleData } from '../../exi/grammar/schema-data.js';
import type { ValueShape } from '../../objects/value-shapes.js';
import type { Code, Field, Model, Type } from '../model/model.js';
import { BIG_INTEGER, roundUp, type Content, type CType, type Struct } from './c-types.js';
import { MAX_NESTING, type Structs } from './structs.js';

/** What c/exi_digits.c allows an integral part or a fraction. */
const WIDE_GROUPS = 64;
const WIDE_DIGITS = 135;
/** Of c/exi_table.c, on a 64-bit machine. */
const TABLE_ENTRY_SIZE = 32;

/** A cost that adds up over a document. */
interface Measure {
  value(shape: ValueShape, datatype: DatatypeDescription, type: CType): number;
  /** For an event code, or a part of one. */
  code(width: number): number;
  /** For a value that lies in the arena. */
  memory(size: number): number;
}

/** Infinity times nothing is nothing. */
function times(count: number, cost: number): number {
  return count === 0 || cost === 0 ? 0 : count * cost;
}

/** The decoder copies a default's bits into the arena. No datatype takes more for a text. */
function defaultSize(text: string): number {
  return 8 + 4 * text.length;
}

function maxLengthOf(shape: ValueShape): number {
  const length = 'maxLength' in shape ? shape.maxLength : Infinity;
  if (!shape.values) return length;
  return Math.min(length, most(shape.values.map((value) => codePointLength(`${value}`))));
}

function magnitudeOf(shape: ValueShape): number | bigint {
  const { min, max } = shape as { min?: number | bigint; max?: number | bigint };
  if (min === undefined || max === undefined) return Infinity;
  return -BigInt(min) - 1n > max ? -BigInt(min) - 1n : max;
}

function digitsOf(shape: ValueShape, facet: 'totalDigits' | 'fractionDigits'): number {
  if (shape.kind !== 'decimal') return WIDE_DIGITS;
  return Math.min(WIDE_DIGITS, shape.totalDigits ?? Infinity, shape[facet] ?? Infinity);
}

function bitsMeasure({ settings, byteAligned }: Model): Measure {
  const code = (width: number) => storedWidth(width, byteAligned);
  const value: Measure['value'] = (shape, datatype, type) => {
    const length = maxLengthOf(shape);
    const wide = (digits: number) => Math.min(8 * WIDE_GROUPS, unsignedBits(10n ** BigInt(digits)));
    switch (datatype.kind) {
      case 'string': {
        const each =
          code(bitWidth((datatype.characters?.length ?? 0) + 1)) + unsignedBits(0x10ffff);
        const hit = settings.valuePartitionCapacity > 0 && length > 0 ? 8 + 32 : 0;
        return Math.max(hit, unsignedBits(length + 2) + length * each);
      }
      case 'binary':
        return unsignedBits(length) + 8 * length;
      case 'list':
        if (shape.kind !== 'list' || type.kind !== 'list') return Infinity;
        return unsignedBits(length) + times(length, value(shape.item, datatype.item, type.item));
      case 'boolean':
        return code(datatype.patterned ? 2 : 1);
      case 'bounded':
      case 'enumeration':
        return code(datatype.width);
      case 'decimal':
        return (
          code(1) + wide(digitsOf(shape, 'totalDigits')) + wide(digitsOf(shape, 'fractionDigits'))
        );
      case 'float':
        return 2 * code(1) + unsignedBits(2n ** 63n - 1n) + unsignedBits(2 ** 14 - 1);
      case 'dateTime': {
        const time = /time/i.test(datatype.type) ? code(17) + code(1) + wide(WIDE_DIGITS) : 0;
        return 2 * code(1) + unsignedBits(2 ** 32) + code(9) + time + code(11);
      }
      default:
        return (datatype.kind === 'integer' ? code(1) : 0) + unsignedBits(magnitudeOf(shape));
    }
  };
  return { value, code, memory: () => 0 };
}

function arenaMeasure({ settings }: Model): Measure {
  const value: Measure['value'] = (shape, datatype, type) => {
    const length = maxLengthOf(shape);
    if (type === BIG_INTEGER) return roundUp(unsignedBits(magnitudeOf(shape)) / 8 + 1);
    if (shape.kind === 'list' && datatype.kind === 'list' && type.kind === 'list') {
      return (
        roundUp(length * type.item.size) +
        times(length, value(shape.item, datatype.item, type.item))
      );
    }
    switch (datatype.kind) {
      case 'string':
        return (
          roundUp(4 * length + 1) + (settings.valuePartitionCapacity > 0 ? TABLE_ENTRY_SIZE : 0)
        );
      case 'binary':
        return roundUp(length);
      case 'decimal':
        return roundUp(digitsOf(shape, 'totalDigits') + digitsOf(shape, 'fractionDigits') + 5);
      case 'dateTime':
        return /time/i.test(datatype.type) ? roundUp(WIDE_DIGITS) : 0;
      default:
        return 0;
    }
  };
  return { value, code: () => 0, memory: roundUp };
}

/** Remembers results, and gives Infinity for a struct that is met within itself. */
function recursive(compute: (struct: Struct) => number): (struct: Struct) => number {
  const known = new Map<Struct, number>();
  let depth = 0;
  return (struct) => {
    if (!known.has(struct) && depth < MAX_NESTING) {
      depth++;
      known.set(struct, Infinity).set(struct, compute(struct));
      depth--;
    }
    return known.get(struct) ?? Infinity;
  };
}

/** Each content of a struct, with its type and what it takes of the arena. */
function contentsOf({ members }: Struct) {
  return members.flatMap((member): { content: Content; type: CType; memory: number }[] => {
    if (!('alternatives' in member)) {
      const isApart = member.form === 'list' || member.form === 'pointer';
      return [{ ...member, memory: isApart ? member.type.size : 0 }];
    }
    const item = member.form === 'children' ? roundUp(member.size) : 0;
    return member.alternatives.map((each) => ({
      ...each,
      memory: item + (each.isPointer ? each.type.size : 0),
    }));
  });
}

function worstCase({ model, document }: Structs, measure: Measure): number {
  const { index } = model;
  const parts = (code: Code = []) => sum(code.map(({ width }) => measure.code(width)));
  const widest = ({ states }: Type) => measure.code(most(states.map(({ width }) => width)));
  const longest = ({ states }: Type, key: 'xsiType' | 'xsiNil' | 'undeclaredEnd') =>
    most(states.map((state) => parts(state[key])));

  const fieldCost = (field: Field, type: CType) => {
    const own = (text: string | undefined) => (text ? measure.memory(defaultSize(text)) : 0);
    const preset = field.kind === 'element' ? own(field.default ?? field.fixed) : 0;
    if (type.kind === 'struct') return preset + contentCost(type);
    const value = measure.value(field.value!.shape, field.value!.datatype, type);
    return field.kind === 'attribute' ? value : preset + value + 2 * widest(field.type);
  };
  const ownCost = recursive((struct) => {
    const type = struct.type!;
    if (type.shape.mixed) return Infinity;
    const costs = new Map<number, number>();
    let total = Math.max(widest(type), longest(type, 'undeclaredEnd'));
    for (const { content, type: held, memory } of contentsOf(struct)) {
      const { value } = type;
      const inner =
        typeof content === 'object'
          ? fieldCost(content, held)
          : measure.value(value!.shape, value!.datatype, held);
      const cost = widest(type) + measure.memory(memory) + inner;
      if (typeof content === 'object' && content.kind === 'element')
        costs.set(content.name.id, cost);
      else total += cost;
    }
    const known = new Map<number, number>();
    const groupCost = (group: number) => {
      const { compositor, particles } = index.data.groups[group];
      const combine = compositor === 'choice' ? most : sum;
      return cached(known, group, () => combine(particles.map(particleCost)));
    };
    const particleCost = ({ element, group, max }: ParticleData): number => {
      const names = element === undefined ? [] : index.substitutionGroup(element);
      const term =
        group === undefined
          ? most(names.map(({ name }) => costs.get(name.id) ?? 0))
          : groupCost(group);
      return times(max ?? Infinity, term);
    };
    if (type.particle) total += particleCost(type.particle);
    return total + (struct.hasNil ? longest(type, 'xsiNil') + measure.code(1) : 0);
  });
  const contentCost = (struct: Struct): number => {
    const casts = (struct.casts?.alternatives ?? []).map(({ content, type }) => {
      const bits = longest(struct.type!, 'xsiType') + parts(content.cast!.qname);
      return bits + measure.memory(type.size) + ownCost(type as Struct);
    });
    return most([ownCost(struct), ...casts]);
  };
  const roots = contentsOf(document).map(
    ({ content, type, memory }) => measure.memory(memory) + fieldCost(content as Field, type),
  );
  return measure.code(model.document.width) + most(roots);
}

function depthOf({ document, fragment }: Structs): number {
  const depthWithin = (type: CType): number => {
    if (type.kind !== 'struct') return 0;
    const casts = type.casts?.alternatives ?? [];
    return most([type, ...casts.map((cast) => cast.type as Struct)].map(own));
  };
  const own = recursive(
    (struct) => 1 + most(contentsOf(struct).map(({ type }) => depthWithin(type))),
  );
  return Math.max(own(document), own(fragment));
}

export function limitsOf(structs: Structs): { depth: number; size: number; arena: number } {
  const { model } = structs;
  const bits = model.header.bitLength + worstCase(structs, bitsMeasure(model));
  // An arena at an odd address starts with padding.
  const arena = worstCase(structs, arenaMeasure(model));
  return { depth: depthOf(structs), size: Math.ceil(bits / 8), arena: arena && arena + 7 };
}
