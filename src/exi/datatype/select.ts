import { ExiError, quote, SchemaError } from '../../common/errors.js';
import { EXI_NAMESPACE, XSD_NAMESPACE } from '../events.js';
import type { SimpleTypeData, TypeReference } from '../grammar/schema-data.js';
import type { SchemaIndex } from '../grammar/schema-index.js';
import type { Settings } from '../options.js';
import { BASE64_BINARY, HEX_BINARY } from './binary.js';
import { BOOLEAN, PATTERNED_BOOLEAN } from './boolean.js';
import type { Datatype } from './datatype.js';
import { DateTimeDatatype } from './date-time.js';
import { DATE_TIME_LAYOUTS } from './date-time-text.js';
import { DECIMAL } from './decimal.js';
import { enumerationDatatype } from './enumeration.js';
import { FLOAT } from './float.js';
import { integerDatatype } from './integer.js';
import { listDatatype } from './list.js';
import { StringDatatype } from './string.js';

export type DatatypeOptions = Pick<
  Settings,
  'datatypeRepresentationMap' | 'canonical' | 'utcTime'
> & {
  readonly preserve: { readonly lexicalValues: boolean };
};

/** A simple type and its bases, most derived first. */
type Derivation = readonly SimpleTypeData[];

const XSD = `{${XSD_NAMESPACE}}`;
const EXI = `{${EXI_NAMESPACE}}`;
const DIGITS = '0123456789';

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
function defaultIdentifier({ name, list, union }: SimpleTypeData): string | undefined {
  if (list !== undefined) return 'list';
  if (union || name === `${XSD}anySimpleType`) return 'string';
  if (name === `${XSD}float`) return 'double';
  return identifierIn(XSD, name);
}

function identifierIn(namespace: string, name: string | undefined): string | undefined {
  const local = name?.startsWith(namespace) ? name.slice(namespace.length) : '';
  return Object.hasOwn(LEXICAL_CHARACTERS, local) ? local : undefined;
}

function derivesFrom(steps: Derivation, ...builtins: string[]): boolean {
  return steps.some(({ name }) => builtins.some((local) => name === XSD + local));
}

function bound(steps: Derivation, facet: 'min' | 'max'): bigint | undefined {
  const bounds = steps.flatMap((step) => step[facet] ?? []).map(BigInt);
  return bounds.sort((a, b) => Number(facet === 'min' ? b - a : a - b))[0];
}

function stringDatatype(steps: Derivation): Datatype {
  const patterned = derivesFrom(steps, 'string') ? steps.find((step) => step.pattern) : undefined;
  return new StringDatatype(
    patterned?.characters,
    steps.find((step) => step.whiteSpace)?.whiteSpace,
  );
}

function builtIn(identifier: string, steps: Derivation, options: DatatypeOptions): Datatype {
  switch (identifier) {
    case 'string':
      return stringDatatype(steps);
    case 'boolean':
      return derivesFrom(steps, 'boolean') && steps.some((step) => step.pattern)
        ? PATTERNED_BOOLEAN
        : BOOLEAN;
    case 'integer':
      return integerDatatype(bound(steps, 'min'), bound(steps, 'max'));
    case 'decimal':
      return DECIMAL;
    case 'double':
      return FLOAT;
    case 'base64Binary':
      return BASE64_BINARY;
    case 'hexBinary':
      return HEX_BINARY;
    default:
      return new DateTimeDatatype(identifier, options);
  }
}

/** Section 7.4: an unknown representation is an error only when a value uses it. */
function userDefined(representation: string): Datatype {
  const refuse = (): never => {
    const reason = `the datatype representation ${quote(representation)} is not one of EXI's own`;
    throw new ExiError('unsupported-representation', reason);
  };
  return { representation, parse: refuse, write: refuse, read: refuse };
}

/** The closest ancestor that has a representation, and what the map says for it (section 7.4). */
function closestAssociation(steps: Derivation, options: DatatypeOptions) {
  const mapping = ({ name }: SimpleTypeData) =>
    options.datatypeRepresentationMap.find(({ type }) => type === name)?.representation;
  const position = steps.findIndex((step) => mapping(step) ?? defaultIdentifier(step));
  return { position, ancestor: steps[position], mapped: mapping(steps[position]) };
}

/** With preserve.lexicalValues: a string, in the characters of the representation it replaces. */
function lexicalDatatype(
  index: SchemaIndex,
  steps: Derivation,
  options: DatatypeOptions,
): Datatype {
  const { ancestor, mapped } = closestAssociation(steps, options);
  if (mapped === undefined && ancestor.list !== undefined) {
    return lexicalDatatype(index, index.derivation(ancestor.list), options);
  }
  const identifier = mapped === undefined ? defaultIdentifier(ancestor) : identifierIn(EXI, mapped);
  const characters = LEXICAL_CHARACTERS[identifier ?? 'string'];
  return new StringDatatype(characters && `\t\n\r ${characters}`);
}

/** The representation of a simple type. */
export function selectDatatype(
  index: SchemaIndex,
  reference: TypeReference,
  options: DatatypeOptions,
): Datatype {
  const steps = index.derivation(reference);
  if (options.preserve.lexicalValues) return lexicalDatatype(index, steps, options);
  const { position, mapped } = closestAssociation(steps, options);
  const ownDatatype = () => {
    const step = steps.find(defaultIdentifier)!;
    if (step.list === undefined) return builtIn(defaultIdentifier(step)!, steps, options);
    if (index.derivation(step.list).some(({ list }) => list !== undefined)) {
      throw new SchemaError('invalid-schema', 'the items of a list type cannot be lists');
    }
    return listDatatype(selectDatatype(index, step.list, options));
  };

  const enumeration = steps.find((step) => step.enumeration)?.enumeration;
  const isEnumerable =
    !steps.some((step) => step.union || step.list !== undefined) &&
    !derivesFrom(steps, 'QName', 'NOTATION') &&
    !steps.slice(position).some((step) => step.enumeration);
  if (enumeration && isEnumerable) return enumerationDatatype(ownDatatype(), enumeration);
  if (mapped === undefined) return ownDatatype();
  const identifier = identifierIn(EXI, mapped);
  return identifier ? builtIn(identifier, steps, options) : userDefined(mapped);
}
