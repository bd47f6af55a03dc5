import { XSD_NAMESPACE } from '../events.js';
import type { ComplexTypeData, SimpleTypeData } from './schema-data.js';

type Facets = Partial<SimpleTypeData>;

const PRIMITIVES =
  'boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay gDay ' +
  'gMonth hexBinary base64Binary anyURI QName NOTATION';

function signed(bits: bigint): Facets {
  return { min: `${-(2n ** (bits - 1n))}`, max: `${2n ** (bits - 1n) - 1n}` };
}

function unsigned(bits: bigint): Facets {
  return { max: `${2n ** bits - 1n}` };
}

/** The types of XML Schema part 2, section 3, by local name. */
function createBuiltinTypes(): ReadonlyMap<string, SimpleTypeData | ComplexTypeData> {
  const types = new Map<string, SimpleTypeData | ComplexTypeData>();
  const derive = (base: string, names: string, facets?: Facets) => {
    for (const local of names.split(' ')) {
      types.set(local, { kind: 'simple', name: `{${XSD_NAMESPACE}}${local}`, base, ...facets });
    }
  };
  types.set('anyType', {
    kind: 'complex',
    name: `{${XSD_NAMESPACE}}anyType`,
    base: 'anyType',
    attributes: [],
    attributeWildcard: 'any',
    particle: { min: 0, max: null, wildcard: 'any' },
    mixed: true,
  });
  derive('anyType', 'anySimpleType');
  derive('anySimpleType', 'string');
  derive('anySimpleType', PRIMITIVES, { whiteSpace: 'collapse' });
  derive('string', 'normalizedString', { whiteSpace: 'replace' });
  derive('normalizedString', 'token', { whiteSpace: 'collapse' });
  derive('token', 'language Name NMTOKEN');
  derive('Name', 'NCName');
  derive('NCName', 'ID IDREF ENTITY');
  derive('anySimpleType', 'NMTOKENS', { list: 'NMTOKEN', minLength: 1 });
  derive('anySimpleType', 'IDREFS', { list: 'IDREF', minLength: 1 });
  derive('anySimpleType', 'ENTITIES', { list: 'ENTITY', minLength: 1 });
  derive('decimal', 'integer');
  derive('integer', 'nonPositiveInteger', { max: '0' });
  derive('nonPositiveInteger', 'negativeInteger', { max: '-1' });
  derive('integer', 'long', signed(64n));
  derive('long', 'int', signed(32n));
  derive('int', 'short', signed(16n));
  derive('short', 'byte', signed(8n));
  derive('integer', 'nonNegativeInteger', { min: '0' });
  derive('nonNegativeInteger', 'positiveInteger', { min: '1' });
  derive('nonNegativeInteger', 'unsignedLong', unsigned(64n));
  derive('unsignedLong', 'unsignedInt', unsigned(32n));
  derive('unsignedInt', 'unsignedShort', unsigned(16n));
  derive('unsignedShort', 'unsignedByte', unsigned(8n));
  return types;
}

export const BUILTIN_TYPES = /* @__PURE__ */ createBuiltinTypes();
