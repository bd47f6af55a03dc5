/**
 * Seeded random schemas, each with instances as XML and as the object that decoding must give.
 * Both come from a model of its own here, so they test the shapes and do not repeat them.
 */
import { compileSchema } from '../../src/schema/compile.js';

const AWKWARD_NAMES =
  '__proto__ constructor toString Object int class a-b a_b a.b é value length'.split(' ');
const TEXTS = [
  'a',
  'hello',
  'x y',
  'é',
  '€uro',
  '😀',
  'a<b&"c"',
  'hello',
  'a longer text, to pass the short paths',
];

export function randomSource(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const next = () => {
    let mixed = (state = (state + 0x6d2b79f5) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 15), mixed | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
  const int = (min, max) => min + Math.floor(next() * (max - min + 1));
  return {
    int,
    chance: (share) => next() < share,
    pick: (items) => items[int(0, items.length - 1)],
    times: (min, max, make) => Array.from({ length: int(min, max) }, (_, index) => make(index)),
  };
}

const escape = (text) => text.replace(/[<&"]/g, (character) => `&#${character.charCodeAt(0)};`);
const facet = (name, ...values) => values.map((value) => `<xs:${name} value="${value}"/>`).join('');
const set = (object, key, value) =>
  Object.defineProperty(object, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });

/** Each is `{ base, facets?, make }`, where `make` gives a value and its text. */
function simpleTypes({ int, pick, times }) {
  const among =
    (...values) =>
    () => {
      const value = pick(values);
      return [value, String(value).replace('Infinity', 'INF')];
    };
  const integer = (base, min, max, facets?) => ({
    base,
    facets,
    make: () => among(min, max, int(min, max), Math.max(min, Math.min(max, 1)))(),
  });
  const range = (min, max) => facet('minInclusive', min) + facet('maxInclusive', max);
  const binary = (base, encoding, min, max, facets?) => ({
    base,
    facets,
    make() {
      const bytes = Uint8Array.from(times(min, max, () => int(0, 255)));
      return [bytes, Buffer.from(bytes).toString(encoding)];
    },
  });
  const listed = (base, ...values) => ({
    base,
    facets: facet('enumeration', ...values),
    make: among(...values),
  });
  return [
    { base: 'boolean', make: among(true, false) },
    { base: 'boolean', facets: facet('pattern', 'true|false'), make: among(true, false) },
    {
      base: 'boolean',
      facets: facet('pattern', '[01]'),
      make: () =>
        pick([
          [true, '1'],
          [false, '0'],
        ]),
    },
    integer('byte', -128, 127),
    integer('unsignedByte', 0, 255),
    integer('short', -32768, 32767),
    integer('unsignedShort', 0, 65535),
    integer('int', -(2 ** 31), 2 ** 31 - 1),
    integer('unsignedInt', 0, 2 ** 32 - 1),
    integer('int', -3, 3, range(-3, 3)),
    integer('int', 7, 7, range(7, 7)),
    integer('integer', 1000, 5095, range(1000, 5095)),
    integer('long', 1 - 2 ** 53, 2 ** 53 - 1, range(1 - 2 ** 53, 2 ** 53 - 1)),
    integer('integer', -999, 999, facet('totalDigits', 3)),
    { base: 'long', make: among(0n, -1n, 1700000000n, 2n ** 63n - 1n, -(2n ** 63n)) },
    { base: 'unsignedLong', make: among(0n, 2n ** 53n + 1n, 2n ** 64n - 1n) },
    { base: 'integer', make: among(5n, -(10n ** 30n), 2n ** 70n) },
    { base: 'nonNegativeInteger', make: among(0n, 300n, 2n ** 65n) },
    {
      base: 'double',
      make: among(0, 20, -1.5, 23.1, 0.1 + 0.2, 1e21, 5e-324, NaN, Infinity, -Infinity),
    },
    { base: 'float', facets: range(-100, 100), make: among(0, 100, -0.25, 12.5) },
    {
      base: 'decimal',
      make: among('0.0', '12.5', '-0.001', '123456789012345678901234567890.123456789012345678901'),
    },
    {
      base: 'decimal',
      facets: range(0, 99.5) + facet('fractionDigits', 2),
      make: among('0.0', '99.5', '1.25'),
    },
    {
      base: 'dateTime',
      make: among('2024-02-29T23:59:59Z', '1999-12-31T00:00:00.005+05:30', '2030-01-01T12:00:00'),
    },
    { base: 'date', make: among('2024-02-29', '0001-01-01Z', '2100-12-31-14:00') },
    { base: 'time', make: among('00:00:00', '23:59:59.999Z') },
    { base: 'gYear', make: among('2000', '1969Z') },
    { base: 'gYearMonth', make: among('2024-12') },
    { base: 'gMonthDay', make: among('--02-29') },
    { base: 'gDay', make: among('---31') },
    { base: 'gMonth', make: among('--11') },
    { base: 'duration', make: among('P1Y2M', '-PT1.5S') },
    binary('hexBinary', 'hex', 1, 8, facet('minLength', 1) + facet('maxLength', 8)),
    binary('base64Binary', 'base64', 0, 40),
    { base: 'string', make: among('', ' padded ', ...TEXTS) },
    { base: 'string', make: among(...TEXTS) },
    {
      base: 'token',
      facets: facet('minLength', 1) + facet('maxLength', 40),
      make: among(...TEXTS),
    },
    { base: 'string', facets: facet('pattern', '[0-9a-f]+'), make: among('0', 'c0ffee', 'a') },
    { base: 'anyURI', make: among('urn:a', 'http://example.org/') },
    listed('string', 'OK', 'FAILED', 'not so', '*/', '__proto__'),
    listed('string', 'only'),
    listed('int', 5, -1, 1000),
    listed('double', 1.5, 1000),
    listed('decimal', '1.5', '2'),
  ].map((type, index) => ({ ...type, name: `S${index}` }));
}

class RandomSchema {
  definitions = new Map();
  /** Named complex types that elements may use. */
  types = [];
  names = 0;

  constructor(
    public random,
    public features,
  ) {
    this.simple = simpleTypes(random);
    this.uri = random.pick(['', 'urn:t']);
    this.isQualified = random.chance(0.5);
    random.times(1, 4, () => this.complexType());
    this.roots = random.times(1, 3, (index) =>
      this.globalElement(this.name(), '', index === 0 ? this.types.at(-1) : undefined),
    );
  }

  get xsd() {
    const namespace = this.uri && `targetNamespace="${this.uri}" xmlns:t="${this.uri}"`;
    const form = this.isQualified ? 'qualified' : 'unqualified';
    const body = [...this.definitions.values()].join('\n');
    return `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${namespace} elementFormDefault="${form}">\n${body}\n</xs:schema>`;
  }

  qualified = (name) => (this.uri ? `t:${name}` : name);

  name() {
    const awkward = this.random.chance(0.1) && this.random.pick(AWKWARD_NAMES);
    if (!awkward || this.definitions.has(awkward))
      return `${this.random.pick('abZ')}${this.names++}`;
    this.definitions.set(awkward, '');
    return awkward;
  }

  simpleType() {
    const { chance, pick, times } = this.random;
    const { name, base, facets, make } = pick(this.simple);
    const define = (name, body, make) => {
      this.definitions.set(name, `<xs:simpleType name="${name}">${body}</xs:simpleType>`);
      return { reference: this.qualified(name), make };
    };
    const atom = facets
      ? define(name, `<xs:restriction base="xs:${base}">${facets}</xs:restriction>`, make)
      : { reference: `xs:${base}`, make };
    if (chance(0.04)) {
      return define('Either', '<xs:union memberTypes="xs:int xs:boolean"/>', () =>
        Array(2).fill(pick(['12', 'true'])),
      );
    }
    if (!chance(0.1) || /string|token|base64/.test(base)) return atom;
    return define(`${name}List`, `<xs:list itemType="${atom.reference}"/>`, () => {
      const items = times(0, 3, make);
      return [items.map(([value]) => value), items.map(([, text]) => text).join(' ')];
    });
  }

  /** An element or attribute may fix its value. */
  declaration(name, type = this.simpleType()) {
    const fixed = type.make && this.random.chance(0.05) && type.make();
    const constraint = fixed ? `fixed="${escape(fixed[1])}"` : '';
    return {
      name,
      type: fixed ? { make: () => fixed } : type,
      source: `name="${name}" type="${type.reference}" ${constraint}`,
    };
  }

  element(name = this.name(), type?) {
    type ??=
      this.types.length > 0 && this.random.chance(0.4)
        ? this.random.pick(this.types)
        : this.simpleType();
    const element = this.declaration(name, type);
    const nillable = element.type === type && this.random.chance(0.1);
    const tag = this.isQualified ? this.qualified(name) : name;
    return {
      ...element,
      nillable,
      tag,
      source: element.source + (nillable ? ' nillable="true"' : ''),
    };
  }

  globalElement(name, more, type?) {
    const element = this.element(name, type);
    this.definitions.set(`element ${name}`, `<xs:element ${element.source} ${more}/>`);
    return { ...element, tag: this.qualified(name) };
  }

  /** A particle is `{ min, max, source }` with `elements`, one of which occurs, or with `items`. */
  particle(tag, source, [min, max], content, body = '') {
    const occurs = `minOccurs="${min}" maxOccurs="${max === Infinity ? 'unbounded' : max}"`;
    return { ...content, min, max, source: `<xs:${tag} ${source} ${occurs}>${body}</xs:${tag}>` };
  }

  local(occurs, element = this.element()) {
    return this.particle('element', element.source, occurs, { elements: [element] });
  }

  group(compositor, occurs, items) {
    return this.particle(
      compositor,
      '',
      occurs,
      { compositor, items },
      items.map(({ source }) => source).join(''),
    );
  }

  substitution(occurs) {
    const name = this.name();
    const isAbstract = this.random.chance(0.5);
    this.definitions.set(`element ${name}`, `<xs:element name="${name}" abstract="true"/>`);
    const head = isAbstract
      ? []
      : [
          this.globalElement(
            name,
            '',
            this.random.pick([
              ...this.types,
              { reference: 'xs:boolean', make: () => [true, 'true'] },
            ]),
          ),
        ];
    const type =
      head[0] &&
      (head[0].type.reference ? head[0].type : { ...head[0].type, reference: 'xs:boolean' });
    const members = this.random.times(2, 3, () =>
      this.globalElement(this.name(), `substitutionGroup="${this.qualified(name)}"`, type),
    );
    return this.particle('element', `ref="${this.qualified(name)}"`, occurs, {
      elements: [...head, ...members],
    });
  }

  once = () =>
    this.random.pick([
      [1, 1],
      [1, 1],
      [0, 1],
    ]);
  repeated = () =>
    this.random.pick([
      [0, Infinity],
      [1, Infinity],
      [0, 3],
      [1, 2],
      [2, 2],
      [2, 4],
      [0, 1024],
    ]);

  /** One whose order keys can hold. */
  keyed(depth) {
    const { chance, pick, times } = this.random;
    if (depth < 2 && chance(0.25))
      return this.group(
        pick(['sequence', 'choice', 'choice']),
        this.once(),
        times(2, 3, () => this.keyed(depth + 1)),
      );
    if (chance(0.08)) return this.substitution(this.once());
    if (chance(0.04)) return this.group('sequence', this.repeated(), [this.local([1, 1])]);
    return this.local(chance(0.25) ? this.repeated() : this.once());
  }

  /** One whose order they cannot. */
  ordered() {
    const { chance, pick, times } = this.random;
    if (chance(0.2)) return this.substitution(this.repeated());
    if (chance(0.75))
      return this.group(
        pick(['sequence', 'choice']),
        this.repeated(),
        times(2, 3, () => this.local(this.once())),
      );
    const twice = this.element();
    return this.group(
      'sequence',
      [1, 1],
      [this.local(this.once(), twice), this.local([1, 1]), this.local(this.once(), twice)],
    );
  }

  attributes(clash?) {
    return this.random.times(0, 3, (index) => {
      const name = index === 0 && clash && this.random.chance(0.2) ? clash : this.name();
      const attribute = this.declaration(name);
      const required = this.random.chance(0.4);
      const source = `<xs:attribute ${attribute.source} use="${required ? 'required' : 'optional'}"/>`;
      return { ...attribute, key: name === clash ? `@${name}` : name, required, source };
    });
  }

  complexType() {
    const { chance, pick, times } = this.random;
    const name = `T${this.names++}`;
    const type = { name, reference: this.qualified(name), casts: [] };
    const form = pick(['keys', 'keys', 'keys', 'keys', 'children', 'value', 'all', 'empty']);
    const items = [];
    if (form === 'value') type.value = this.simpleType();
    else if (form === 'all') items.push(...times(1, 4, () => this.local(this.once())));
    else if (form !== 'empty') {
      items.push(...times(1, 5, () => this.keyed(0)));
      if (form === 'children') items.push(this.ordered());
      if (chance(0.15)) items.push(this.local([0, pick([1, 2])], this.element(undefined, type)));
      type.mixed = chance(0.12);
      type.isOpen = chance(0.12);
    }
    type.isOrdered = form === 'children';
    type.attributes = this.attributes(items[0]?.elements?.[0].name);
    const wildcard = type.isOpen
      ? [
          {
            source:
              '<xs:any namespace="##other" processContents="skip" minOccurs="0" maxOccurs="2"/>',
          },
        ]
      : [];
    if (items.length > 0)
      type.particle = this.group(
        form === 'all' ? 'all' : 'sequence',
        [1, 1],
        [...items, ...wildcard],
      );
    const canExtend = form !== 'all' && !type.isOpen && chance(0.3);
    type.isAbstract = canExtend && chance(0.3);
    const more = type.isOpen ? '<xs:anyAttribute namespace="##other" processContents="skip"/>' : '';
    this.defineType(type, type.value?.reference, type.particle, type.attributes, more);
    if (canExtend) times(1, 2, () => type.casts.push(this.extension(type)));
    this.types.push(type);
  }

  extension(base) {
    const attributes = this.attributes();
    const own = base.value
      ? undefined
      : this.group(
          'sequence',
          [1, 1],
          this.random.times(1, 2, () => this.keyed(1)),
        );
    const particle = base.particle ? this.group('sequence', [1, 1], [base.particle, own]) : own;
    const name = `T${this.names++}`;
    const type = {
      ...base,
      name,
      isAbstract: false,
      particle,
      attributes: [...base.attributes, ...attributes],
    };
    this.defineType(type, base.reference, own, attributes);
    return type;
  }

  defineType({ name, value, mixed = false, isAbstract }, base, particle, attributes, more = '') {
    let body = (particle?.source ?? '') + attributes.map(({ source }) => source).join('') + more;
    const content = value ? 'xs:simpleContent' : 'xs:complexContent';
    if (base) body = `<${content}><xs:extension base="${base}">${body}</xs:extension></${content}>`;
    this.definitions.set(
      name,
      `<xs:complexType name="${name}" mixed="${mixed}" abstract="${isAbstract}">${body}</xs:complexType>`,
    );
  }

  instance() {
    const root = this.random.pick([this.roots[0], ...this.roots]);
    const namespaces = ` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"${this.uri && ` xmlns:t="${this.uri}"`}`;
    const { value, xml } = this.instanceOf(root, 0, namespaces);
    return { object: set({}, root.name, value), xml };
  }

  instanceOf({ name, tag, type: declared, nillable }, depth, start = '') {
    const { chance, pick } = this.random;
    const isCast = declared.casts?.length > 0 && (declared.isAbstract || chance(0.5));
    const type = isCast ? pick(declared.casts) : declared;
    const fields = isCast ? { $type: type.name } : {};
    if (isCast) start += ` xsi:type="${this.qualified(type.name)}"`;
    for (const attribute of type.attributes ?? []) {
      if (!attribute.required && chance(0.5)) continue;
      const [value, text] = attribute.type.make();
      set(fields, attribute.key, value);
      start += ` ${attribute.name}="${escape(text)}"`;
    }
    const isOpen = type.isOpen && this.features.wildcards;
    if (isOpen && chance(0.5)) {
      fields.$attributes = { '{urn:o}flag': 'on' };
      start += ' xmlns:o="urn:o" o:flag="on"';
    }
    const isBare = Object.keys(fields).length === 0;
    const done = (value, content) => ({ name, value, xml: `<${tag}${start}>${content}</${tag}>` });
    // A strict grammar has no xsi:nil after xsi:type.
    if (nillable && !isCast && chance(0.4)) {
      start += ' xsi:nil="true"';
      return done(isBare ? null : { ...fields, $value: null }, '');
    }
    if (type.make || type.value) {
      const [$value, text] = (type.value ?? type).make();
      return done(
        isBare && !type.attributes?.length ? $value : { ...fields, $value },
        escape(text),
      );
    }

    const keys = {};
    const children = type.particle ? this.childrenOf(type.particle, depth, keys) : [];
    if (type.particle) this.addEmptyArrays(type.particle, keys);
    const extra = isOpen && chance(0.5) && { '{urn:o}extra': 'more' };
    if (extra)
      children.push({ name: '$any', value: extra, xml: '<extra xmlns="urn:o">more</extra>' });
    const text = type.mixed && chance(0.5) && pick(TEXTS);
    if (text)
      children.splice(this.random.int(0, children.length), 0, {
        name: '$text',
        value: text,
        xml: escape(text),
      });
    if (text || type.isOrdered)
      fields.$children = children.map(({ name, value }) => set({}, name, value));
    else {
      for (const key of Object.keys(keys)) set(fields, key, keys[key]);
      if (extra) fields.$any = [extra];
    }
    return done(fields, children.map(({ xml }) => xml).join(''));
  }

  /** Also fills `keys`, which holds for a type whose order keys can hold. */
  childrenOf(particle, depth, keys, isArray = particle.max > 1) {
    const { int, pick, times, chance } = this.random;
    const { min = 0, max = 0, elements, compositor, items } = particle;
    const children = times(min, depth > 3 ? min : Math.min(max, min + 2), () => {
      if (elements) {
        const child = this.instanceOf(pick(elements), depth + 1);
        const earlier = isArray && Object.hasOwn(keys, child.name) ? keys[child.name] : [];
        set(
          keys,
          child.name,
          isArray ? [...(Array.isArray(earlier) ? earlier : []), child.value] : child.value,
        );
        return [child];
      }
      const chosen = compositor === 'choice' ? [pick(items)] : [...items];
      if (compositor === 'all' && chance(0.5))
        chosen.push(...chosen.splice(0, int(0, chosen.length)));
      const inner = chosen.flatMap((item) =>
        this.childrenOf(item, depth, keys, isArray || item.max > 1),
      );
      if (compositor === 'choice' && inner.length > 0) this.addEmptyArrays(chosen[0], keys);
      return inner;
    }).flat();
    return children;
  }

  /** Those of `particle` that no further choice holds. */
  addEmptyArrays({ max, elements, compositor, items = [] }, keys, isArray = max > 1) {
    if (elements && isArray && !Object.hasOwn(keys, elements[0].name))
      set(keys, elements[0].name, []);
    if (compositor !== 'choice')
      for (const item of items) this.addEmptyArrays(item, keys, isArray || item.max > 1);
  }
}

/**
 * `instance()` gives the next `{ object, xml }`, valid and fit for strict streams. Wildcards stay
 * empty unless `wildcards` is set.
 */
export function randomSchema(seed, features = { wildcards: false }) {
  const model = new RandomSchema(randomSource(seed), features);
  const { xsd } = model;
  return { xsd, schema: compileSchema(xsd), instance: () => model.instance() };
}
