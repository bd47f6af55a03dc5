/** What a simple type is in JavaScript, and what its facets allow. */

import { parseBoolean } from '../exi/datatype/boolean.js';
import {
  DATE_TIME_LAYOUTS,
  derivesFrom,
  integerBound,
  type DateTimeType,
} from '../exi/datatype/description.js';
import { floatOf } from '../exi/datatype/float.js';
import { isInteger } from '../exi/datatype/integer.js';
import { normalize, trim } from '../exi/datatype/whitespace.js';
import type { BoundsData, SimpleTypeData, TypeReference } from '../exi/grammar/schema-data.js';
import type { SchemaIndex } from '../exi/grammar/schema-index.js';
import type { Pattern } from '../exi/pattern.js';
import {
  SYNTAXES,
  type Among,
  type DecimalFacets,
  type FloatFacets,
  type Lengths,
  type OrderedFacets,
  type StringFacets,
  type Syntax,
} from './checks.js';

/** A value must match each of `patterns`. */
export type ValueShape = KindShape & { readonly patterns?: readonly Pattern[] };

type KindShape =
  /** With `numeric`, a pattern asks for `0` and `1`. */
  | ({ readonly kind: 'boolean'; readonly numeric: boolean } & Among<boolean>)
  /** A `number`: every value fits in 53 bits. The bounds are inclusive, and take in totalDigits. */
  | ({ readonly kind: 'integer'; readonly min: number; readonly max: number } & Among<number>)
  | ({ readonly kind: 'bigint'; readonly min?: bigint; readonly max?: bigint } & Among<bigint>)
  | ({ readonly kind: 'float' } & FloatFacets)
  | ({ readonly kind: 'string' } & StringFacets)
  // From here on, `values` are texts as the schema spells them.
  | ({ readonly kind: 'decimal' } & DecimalFacets)
  /** `type` is the primitive: `dateTime`, `date`, `time`, `gYear` and so on. */
  | ({ readonly kind: 'moment'; readonly type: DateTimeType } & OrderedFacets)
  | ({ readonly kind: 'duration' } & OrderedFacets)
  | ({ readonly kind: 'binary'; readonly hex: boolean } & Lengths & Among<string>)
  | ({ readonly kind: 'list'; readonly item: ValueShape } & Lengths & Among<string>)
  | ({ readonly kind: 'union'; readonly members: readonly ValueShape[] } & Among<string>);

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);
/** A totalDigits above this is past the digits limit, and gives no bound. */
const MAX_TOTAL_DIGITS = 10_000;

/** `shapeOf` gives the shapes of list items and union members. */
export function valueShape(
  index: SchemaIndex,
  reference: TypeReference,
  fixed: string | undefined,
  shapeOf: (type: TypeReference) => ValueShape,
): ValueShape {
  const steps = index.derivation(reference);
  const shape = kindShape(steps, fixed, shapeOf);
  const patterns = steps.flatMap(({ pattern }) =>
    Array.isArray(pattern) ? index.data.createPattern!(pattern) : [],
  );
  return patterns.length > 0 ? { ...shape, patterns } : shape;
}

function kindShape(
  steps: readonly SimpleTypeData[],
  fixed: string | undefined,
  shapeOf: (type: TypeReference) => ValueShape,
): KindShape {
  const nearest = <Facet extends keyof SimpleTypeData>(facet: Facet) =>
    steps.find((step) => step[facet] !== undefined)?.[facet];
  const is = (...builtins: string[]) => derivesFrom(steps, ...builtins);
  const texts = fixed === undefined ? nearest('enumeration') : [fixed];
  const among = <Value>(parse: (text: string) => Value) => texts && { values: texts.map(parse) };
  const lengths = {
    minLength: nearest('minLength') ?? 0,
    maxLength: nearest('maxLength') ?? Infinity,
  };
  const bounds: BoundsData = Object.assign({}, ...steps.map((step) => step.bounds).reverse());
  const ordered = { ...bounds, ...among(trim) };

  const item = nearest('list');
  if (item !== undefined) return { kind: 'list', item: shapeOf(item), ...lengths, ...among(trim) };
  const members = nearest('members');
  if (members) return { kind: 'union', members: members.map(shapeOf), ...among(String) };
  if (is('integer'))
    return integerShape(steps, nearest('totalDigits'), texts, nearest('enumeration'));
  if (is('boolean')) {
    const values = among((text) => parseBoolean(text) === true);
    return { kind: 'boolean', numeric: nearest('numeric') === true, ...values };
  }
  if (is('float', 'double')) {
    const facets = { ...(nearest('bounds') && { bounds }), ...among(floatOf) };
    const isSingle = is('float') && Object.keys(facets).length > 0;
    return { kind: 'float', ...facets, ...(isSingle && { isSingle }) };
  }
  if (is('decimal')) {
    const digits = {
      totalDigits: nearest('totalDigits'),
      fractionDigits: nearest('fractionDigits'),
    };
    return { kind: 'decimal', ...digits, ...ordered };
  }
  if (is('duration')) return { kind: 'duration', ...ordered };
  if (is('hexBinary', 'base64Binary')) {
    return { kind: 'binary', hex: is('hexBinary'), ...lengths, ...among(trim) };
  }
  const type = (Object.keys(DATE_TIME_LAYOUTS) as DateTimeType[]).find((name) => is(name));
  if (type) return { kind: 'moment', type, ...ordered };
  const whiteSpace = nearest('whiteSpace') ?? 'preserve';
  if (is('QName', 'NOTATION')) {
    const name = { syntax: 'QName' as const, ...(texts && { qnames: texts }) };
    return { kind: 'string', whiteSpace, ...name, minLength: 0, maxLength: Infinity };
  }
  // An enumeration's item is decoded as the schema spells it, but a fixed value as it was written.
  const values = among((text) => (fixed === undefined ? text : normalize(text, whiteSpace)));
  // The schema's own values are taken to be well formed.
  const syntax = (values ? (['ID', 'IDREF'] as const) : (Object.keys(SYNTAXES) as Syntax[])).find(
    (name) => is(name),
  );
  return { kind: 'string', whiteSpace, ...(syntax && { syntax }), ...lengths, ...values };
}

/** The enumeration decides between `number` and `bigint` too; a fixed value does not. */
function integerShape(
  steps: readonly SimpleTypeData[],
  totalDigits: number | undefined,
  texts: readonly string[] | undefined,
  enumeration: readonly string[] | undefined,
): KindShape {
  const integers = (all: readonly string[]) => all.filter(isInteger).map(BigInt);
  // The enumeration and totalDigits each count as one more restriction.
  const restrictions: Pick<SimpleTypeData, 'min' | 'max'>[] = [...steps];
  const listed = integers(enumeration ?? []).sort((a, b) => (a < b ? -1 : 1));
  if (listed.length > 0) restrictions.push({ min: `${listed[0]}`, max: `${listed.at(-1)}` });
  if (totalDigits !== undefined && totalDigits <= MAX_TOTAL_DIGITS) {
    const largest = 10n ** BigInt(totalDigits) - 1n;
    restrictions.push({ min: `${-largest}`, max: `${largest}` });
  }
  const min = integerBound(restrictions, 'min');
  const max = integerBound(restrictions, 'max');
  const values = texts && integers(texts);
  if (min === undefined || max === undefined || min < -SAFE || max > SAFE) {
    return { kind: 'bigint', min, max, ...(values && { values }) };
  }
  return {
    kind: 'integer',
    min: Number(min),
    max: Number(max),
    ...(values && { values: values.map(Number) }),
  };
}
