/** Objects that, between them, have each element, attribute and xsi:type of a schema. */

import { ValidationError } from '../../common/errors.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { exampleMoment } from '../../exi/datatype/date-time-text.js';
import type { BoundsData, ParticleData } from '../../exi/grammar/schema-data.js';
import type { ValueShape } from '../../objects/value-shapes.js';
import { checkValue, formatValue, parseValue } from '../../objects/values.js';
import type { Element, Type, Value } from '../model/model.js';
import type { Structs } from './structs.js';

/** Below this depth, an element has only what it must. */
const FULL_DEPTH = 8;
const MAX_DEPTH = 32;
const MAX_ELEMENTS = 1000;
const MAX_LENGTH = 10_000;
/** A root is done after this many samples in a row that show nothing new. */
const PATIENCE = 6;

/** The sample would need a wildcard's element, a value that none here fits, or too much room. */
class NoSample extends Error {}

function withinBounds(bounds: BoundsData = {}): string[] {
  const { minInclusive, minExclusive, maxInclusive, maxExclusive } = bounds;
  const [min, max] = [minInclusive ?? minExclusive, maxInclusive ?? maxExclusive].map(Number);
  const inside = [(min + max) / 2, min + 1, max - 1].filter(Number.isFinite).map(String);
  return [minInclusive ?? [], maxInclusive ?? [], inside].flat();
}

function guesses(shape: ValueShape): unknown[] {
  if (shape.values)
    return shape.values.map((value) => parseValue(shape, `${value}`, DEFAULT_LIMITS) ?? value);
  const length = 'minLength' in shape ? Math.min(Math.max(shape.minLength, 3), shape.maxLength) : 0;
  if (length > MAX_LENGTH) return [];
  const several = <Item>(item: (at: number) => Item) => Array.from({ length }, (_, at) => item(at));
  switch (shape.kind) {
    case 'boolean':
      return [true, false];
    case 'integer':
      return [1, shape.max, shape.min];
    case 'bigint':
      return [1n, shape.max ?? 2n ** 70n, shape.min ?? -(2n ** 70n)];
    case 'float':
      return [23.1, -500, ...withinBounds(shape.bounds).map(Number)];
    case 'decimal':
      return ['12.05', '-3', ...withinBounds(shape)];
    case 'moment': {
      const text = exampleMoment(shape.type, '23:59:00.25');
      return [`${text}Z`, text, ...withinBounds(shape)];
    }
    case 'duration':
      return ['P1DT30M', ...withinBounds(shape)];
    case 'string':
      return ['abc', 'aéz'].map((letters) => several((at) => letters[at % 3]).join(''));
    case 'binary':
      return [Uint8Array.from(several((at) => 0xfe + at))];
    case 'list': {
      const items = samplesOf(shape.item);
      return [several((at) => items[at % items.length])];
    }
    case 'union':
      return shape.members.flatMap((member) =>
        samplesOf(member).map((value) => formatValue(member, value)),
      );
  }
}

/** The C coder checks no patterns, so a sample need not match them. */
function withoutPatterns(shape: ValueShape): ValueShape {
  const plain = { ...shape, patterns: undefined };
  if (plain.kind === 'list') return { ...plain, item: withoutPatterns(plain.item) };
  return plain.kind === 'union' ? { ...plain, members: plain.members.map(withoutPatterns) } : plain;
}

function samplesOf(shape: ValueShape): unknown[] {
  return guesses(shape).filter((value) => {
    try {
      checkValue(shape, value);
      return true;
    } catch (error) {
      if (error instanceof ValidationError) return false;
      throw error;
    }
  });
}

/** Wherever there is a choice, takes each option in turn. */
class Sampler {
  readonly met = new Set<object>();
  elements = 0;
  private readonly turns = new Map<object, number>();

  constructor(private readonly structs: Structs) {}

  element(element: Element, depth: number): unknown {
    if (depth > MAX_DEPTH || ++this.elements > MAX_ELEMENTS) throw new NoSample();
    const declared = element.type.shape.abstract ? [] : [undefined];
    const cast = this.next(element, [...declared, ...this.structs.placedCasts(element.type)]);
    const type = cast ?? element.type;
    this.met.add(element).add(type);
    const entries: [string, unknown][] = cast ? [['$type', cast.shape.key]] : [];
    for (const attribute of type.attributes) {
      if (!attribute.required && !this.next(attribute, [true, false])) continue;
      this.met.add(attribute);
      entries.push([attribute.key, this.value(attribute.value)]);
    }
    if (!type.value) return Object.fromEntries([...entries, ...this.content(type, depth)]);
    const value = this.value(cast ? type.value : element.value!);
    return cast || type.attributes.length > 0
      ? Object.fromEntries([...entries, ['$value', value]])
      : value;
  }

  private next<Option>(owner: object, options: readonly Option[]): Option {
    if (options.length === 0) throw new NoSample();
    const turn = this.turns.get(owner) ?? 0;
    this.turns.set(owner, turn + 1);
    return options[turn % options.length];
  }

  private value(value: Value): unknown {
    return this.next(value, samplesOf(withoutPatterns(value.shape)));
  }

  private content(type: Type, depth: number): [string, unknown][] {
    const { index } = this.structs.model;
    const expand = (particle: ParticleData): Element[] => {
      const { min, max, element, group } = particle;
      if (min > MAX_ELEMENTS || (min > 0 && particle.wildcard)) throw new NoSample();
      const full =
        depth < FULL_DEPTH && !particle.wildcard
          ? Math.min(max ?? Infinity, Math.max(min, 2))
          : min;
      const count = this.next(particle, [full, min]);
      return Array.from({ length: count }, () => {
        if (group === undefined) {
          const substitutes = index.substitutionGroup(element!);
          const fields = type.elements.filter((field) =>
            substitutes.some(({ name }) => name === field.name),
          );
          return [this.next(substitutes, fields)];
        }
        const { compositor, particles } = index.data.groups[group];
        return (compositor === 'choice' ? [this.next(particles, particles)] : particles).flatMap(
          expand,
        );
      }).flat();
    };
    const fields = type.particle ? expand(type.particle) : [];
    const values = fields.map((field) => this.element(field, depth + 1));
    if (type.shape.content === 'children')
      return [['$children', fields.map(({ key }, at) => ({ [key]: values[at] }))]];
    return [...new Set(fields)].map((field) => {
      const own = values.filter((_, at) => fields[at] === field);
      return [field.key, field.max > 1 ? own : own[0]];
    });
  }
}

export function sampleDocuments(structs: Structs): Record<string, unknown>[] {
  const sampler = new Sampler(structs);
  const shown = new Set<object>();
  const documents: Record<string, unknown>[] = [];
  for (const { element } of structs.model.document.elements) {
    for (let idle = 0; idle < PATIENCE; idle++) {
      sampler.met.clear();
      sampler.elements = 0;
      try {
        const document = { [element.key]: sampler.element(element, 0) };
        if ([...sampler.met].every((each) => shown.has(each))) continue;
        for (const each of sampler.met) shown.add(each);
        documents.push(document);
        idle = -1;
      } catch (error) {
        if (!(error instanceof NoSample)) throw error;
      }
    }
  }
  return documents;
}
