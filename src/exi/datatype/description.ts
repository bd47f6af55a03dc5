/** Which representation of section 7 a simple type has, as plain data. Every coder starts here. */

import { SchemaError } from '../../common/errors.js';
import { bitWidth } from '../channel/widths.js';
import { EXI_NAMESPACE, XSD_NAMESPACE } from '../events.js';
import type { SimpleTypeData, TypeReference } from '../grammar/schema-data.js';
import type { SchemaIndex } from '../grammar/schema-index.js';
import type { DatatypeRepresentation, Settings } from '../options.js';
import type { WhiteSpaceRule } from './whitespace.js';

/** The lexical form of each type: Y, M, D and t stand for year, month, day and time of day. */
export const DATE_TIME_LAYOUTS = {
  dateTime: 'Y-M-DTt',
  date: 'Y-M-D',
  time: 't',
  gYearMonth: 'Y-M',
  gYear: 'Y',
  gMonthDay: '--M-D',
  gMonth: '--M',
  gDay: '---D',
};

export type DateTimeType = keyof typeof DATE_TIME_LAYOUTS;

export type DatatypeDescription =
  /** `characters` is the sorted restricted set. `whiteSpace` applies to elements, not attributes. */
  | { kind: 'string'; characters?: string; whiteSpace: WhiteSpaceRule; holdsQNames?: true }
  /** With a pattern: two bits for `false`, `0`, `true` and `1`. */
  | { kind: 'boolean'; patterned: boolean }
  /** With and without a sign bit. The bounds are inclusive, and the coding ignores them. */
  | { kind: 'integer' | 'unsigned'; min?: bigint; max?: bigint }
  /** An n-bit integer: the offset from `min`, in `width` bits. */
  | { kind: 'bounded'; min: bigint; max: bigint; width: number }
  | { kind: 'decimal' }
  | { kind: 'float' }
  | { kind: 'binary'; type: 'base64Binary' | 'hexBinary' }
  | { kind: 'dateTime'; type: DateTimeType }
  /** The index into `values`, which are lexical and in schema order, in `width` bits. */
  | { kind: 'enumeration'; values: readonly string[]; base: DatatypeDescription; width: number }
  | { kind: 'list'; item: DatatypeDescription }
  /** What a datatype representation map names, when it is not one of EXI's own. */
  | { kind: 'userDefined'; name: string };

export type DescriptionOf<Kind> = DatatypeDescription & { kind: Kind };

export type DescriptionOptions = Pick<Settings, 'datatypeRepresentationMap'> & {
  readonly preserve: { readonly lexicalValues: boolean };
};

/** A simple type and its bases, most derived first. */
type Derivation = readonly SimpleTypeData[];

const XSD = `{${XSD_NAMESPACE}}`;
const EXI = `{${EXI_NAMESPACE}}`;
const DIGITS = '0123456789';
const MAX_BOUNDED_RANGE = 4096;

/** Table 7-2, without the white space that all have. Every identifier of Table 7-1 is a key. */
const LEXICAL_CHARACTERS: Readonly<Record<string, string | undefined>> = {
  base64Binary: `+/${DIGITS}=ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz`,
  hexBinary: `${DIGITS}ABCDEFabcdef`,
  boolean: '01aeflrstu',
  decimal: `+-.${DIGITS}`,
  double: `+-.${DIGITS}EFINae`,
  integer: `+-${DIGITS}`,
  string: undefined,
  ...Object.fromEntries(Object.keys(DATE_TIME_LAYOUTS).map((id) => [id, `+-.${DIGITS}:TZ`])),
};

/** The identifier that Table 7-1 associates with this very type, if any. */
function defaultIdentifier({ name, list, union }: Partial<SimpleTypeData>): string | undefined {
  if (list !== undefined) return 'list';
  if (union || name === `${XSD}anySimpleType`) return 'string';
  if (name === `${XSD}float`) return 'double';
  return identifierIn(XSD, name);
}

export function isDefaultMapping({ type, representation }: DatatypeRepresentation): boolean {
  const identifier = defaultIdentifier({ name: type });
  return identifier !== undefined && representation === EXI + identifier;
}

function identifierIn(namespace: string, name: string | undefined): string | undefined {
  const local = name?.startsWith(namespace) ? name.slice(namespace.length) : '';
  return Object.hasOwn(LEXICAL_CHARACTERS, local) ? local : undefined;
}

export function derivesFrom(steps: Derivation, ...builtins: string[]): boolean {
  return steps.some(({ name }) => builtins.some((local) => name === XSD + local));
}

/** The tightest of an integer type's bounds on one side. */
export function integerBound(
  steps: readonly Pick<SimpleTypeData, 'min' | 'max'>[],
  facet: 'min' | 'max',
): bigint | undefined {
  const bounds = steps.flatMap((step) => step[facet] ?? []).map(BigInt);
  return bounds.sort((a, b) => Number(facet === 'min' ? b - a : a - b))[0];
}

/** Section 7.1.5: the bounds decide between three representations. */
function describeInteger(steps: Derivation): DatatypeDescription {
  const min = integerBound(steps, 'min');
  const max = integerBound(steps, 'max');
  if (min !== undefined && max !== undefined && max - min < MAX_BOUNDED_RANGE) {
    return { kind: 'bounded', min, max, width: bitWidth(Number(max - min) + 1) };
  }
  return { kind: min !== undefined && min >= 0 ? 'unsigned' : 'integer', min, max };
}

function describeBuiltIn(identifier: string, steps: Derivation): DatatypeDescription {
  const patterned = derivesFrom(steps, identifier) ? steps.find((step) => step.pattern) : undefined;
  switch (identifier) {
    case 'string': {
      const whiteSpace = steps.find((step) => step.whiteSpace)?.whiteSpace ?? 'preserve';
      return { kind: 'string', characters: patterned?.characters, whiteSpace };
    }
    case 'boolean':
      return { kind: 'boolean', patterned: patterned !== undefined };
    case 'integer':
      return describeInteger(steps);
    case 'decimal':
      return { kind: 'decimal' };
    case 'double':
      return { kind: 'float' };
    case 'base64Binary':
    case 'hexBinary':
      return { kind: 'binary', type: identifier };
    default:
      return { kind: 'dateTime', type: identifier as DateTimeType };
  }
}

/** The closest ancestor that has a representation, and what the map says for it (section 7.4). */
function closestAssociation(steps: Derivation, options: DescriptionOptions) {
  const mapping = ({ name }: SimpleTypeData) =>
    options.datatypeRepresentationMap.find(({ type }) => type === name)?.representation;
  const position = steps.findIndex((step) => mapping(step) ?? defaultIdentifier(step));
  return { position, ancestor: steps[position], mapped: mapping(steps[position]) };
}

/** With preserve.lexicalValues: a string, in the characters of the representation it replaces. */
function describeLexical(
  index: SchemaIndex,
  steps: Derivation,
  options: DescriptionOptions,
): DatatypeDescription {
  const { ancestor, mapped } = closestAssociation(steps, options);
  if (mapped === undefined && ancestor.list !== undefined) {
    return describeLexical(index, index.derivation(ancestor.list), options);
  }
  const identifier = mapped === undefined ? defaultIdentifier(ancestor) : identifierIn(EXI, mapped);
  const own = LEXICAL_CHARACTERS[identifier ?? 'string'];
  return { kind: 'string', characters: own && `\t\n\r ${own}`, whiteSpace: 'preserve' };
}

function holdsQNames(index: SchemaIndex, reference: TypeReference): boolean {
  const types = new Set([reference]);
  for (const type of types) {
    const steps = index.derivation(type);
    if (derivesFrom(steps, 'QName', 'NOTATION')) return true;
    for (const part of steps.flatMap((step) => step.members ?? step.list ?? [])) types.add(part);
  }
  return false;
}

export function describeDatatype(
  index: SchemaIndex,
  reference: TypeReference,
  options: DescriptionOptions,
): DatatypeDescription {
  const description = describeRepresentation(index, reference, options);
  const isNames = description.kind === 'string' && holdsQNames(index, reference);
  return isNames ? { ...description, holdsQNames: true } : description;
}

function describeRepresentation(
  index: SchemaIndex,
  reference: TypeReference,
  options: DescriptionOptions,
): DatatypeDescription {
  const steps = index.derivation(reference);
  if (options.preserve.lexicalValues) return describeLexical(index, steps, options);
  const { position, mapped } = closestAssociation(steps, options);
  const unmapped = (): DatatypeDescription => {
    const step = steps.find(defaultIdentifier)!;
    if (step.list === undefined) return describeBuiltIn(defaultIdentifier(step)!, steps);
    if (index.derivation(step.list).some(({ list }) => list !== undefined)) {
      throw new SchemaError('invalid-schema', 'the items of a list type cannot be lists');
    }
    return { kind: 'list', item: describeDatatype(index, step.list, options) };
  };

  const values = steps.find((step) => step.enumeration)?.enumeration;
  const isEnumerable =
    !steps.some((step) => step.union || step.list !== undefined) &&
    !derivesFrom(steps, 'QName', 'NOTATION') &&
    !steps.slice(position).some((step) => step.enumeration);
  if (values && isEnumerable) {
    return { kind: 'enumeration', values, base: unmapped(), width: bitWidth(values.length) };
  }
  if (mapped === undefined) return unmapped();
  const identifier = identifierIn(EXI, mapped);
  return identifier ? describeBuiltIn(identifier, steps) : { kind: 'userDefined', name: mapped };
}

/** As in Table 7-1 (`string`, `double`, `boolean`) when no facet alters the representation. */
export function representationName(description: DatatypeDescription): string {
  switch (description.kind) {
    case 'string':
      return description.characters === undefined ? 'string' : 'restricted string';
    case 'boolean':
      return description.patterned ? 'boolean with a pattern' : 'boolean';
    case 'unsigned':
      return 'unsigned integer';
    case 'bounded':
      return `integer from ${description.min} to ${description.max}`;
    case 'float':
      return 'double';
    case 'binary':
    case 'dateTime':
      return description.type;
    case 'enumeration':
      return `enumeration of ${representationName(description.base)}`;
    case 'list':
      return `list of ${representationName(description.item)}`;
    case 'userDefined':
      return description.name;
    default:
      return description.kind;
  }
}
