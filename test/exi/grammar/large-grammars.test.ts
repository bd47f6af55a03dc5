import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ContentModel } from '../../../src/exi/grammar/content-model.js';
import { StreamGrammars } from '../../../src/exi/grammar/stream-grammars.js';
import { resolveOptions } from '../../../src/exi/options.js';
import { decode, encode } from '../../../src/index.js';
import { bits, HEADER, octet, schemaOf } from '../support.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const binary = (value, width) => value.toString(2).padStart(width, '0');
const nameOf = (index) => `n${String(index).padStart(4, '0')}`;
const rootOf = (content) =>
  schemaOf(
    `<xs:complexType name="t"/><xs:element name="r"><xs:complexType>${content}</xs:complexType></xs:element>`,
  );

function toXsd({ occurs: [min, max], name, compositor, particles }) {
  const counts = `minOccurs="${min}" maxOccurs="${max ?? 'unbounded'}"`;
  if (name) return `<xs:element name="${name}" type="t" ${counts}/>`;
  return `<xs:${compositor} ${counts}>${particles.map(toXsd).join('')}</xs:${compositor}>`;
}
const group = (occurs, particles) =>
  fc.record({ occurs, compositor: fc.constantFrom('sequence', 'sequence', 'choice'), particles });

/** Walks the grammar as coders do, beside the content model with every choice and count spelled out. */
function walksAlike(root, picks) {
  const settings = resolveOptions({ schema: rootOf(toXsd(root)), strict: true });
  const { groups, elements, types } = settings.schema;
  const grammars = new StreamGrammars(settings);
  const model = new ContentModel(groups);
  const localOf = ({ particle }) => elements[particle.element].name.slice(2);
  const { particle } = types.find(({ name }) => name === undefined);
  let state = grammars.firstState(false).element('', 'r').start;
  let choices = model.start(particle);
  for (const pick of picks) {
    const places = model.expand(choices.spans, ({ from, to }) =>
      times(to - from, (at) => from + at),
    );
    const names = [...new Set(places.map(localOf))];
    const found = state.productions().map(({ name }) => name?.local ?? 'EE');
    if (found.join() !== [...names, ...(choices.canEnd ? ['EE'] : [])].join()) return false;
    if (names.length === 0) break;
    const code = pick % names.length;
    const production = state.element('', names[code]);
    if (production.code !== code) return false;
    state = grammars.afterElement(state, production, 0);
    choices = model.after(places.filter((place) => localOf(place) === names[code]));
  }
  return true;
}

describe('content models', () => {
  test('of many choices, with names that repeat, list their elements in schema order', () => {
    const occurs = fc.constantFrom([0, 1], [0, 1], [0, 1], [0, 1], [0, null], [0, 2], [1, 1]);
    const element = fc.record({ occurs, name: fc.nat(150).map(nameOf) });
    const inner = group(occurs, fc.array(element, { minLength: 1, maxLength: 25, size: 'max' }));
    const members = fc.oneof({ arbitrary: element, weight: 8 }, inner);
    const root = group(occurs, fc.array(members, { minLength: 10, maxLength: 30, size: 'max' }));
    const picks = fc.array(fc.nat(60), { minLength: 12, maxLength: 12 });
    fc.assert(fc.property(root, picks, walksAlike), { seed: 1, numRuns: 60 });
  });

  test('with large counts allow at each occurrence what the counts do', () => {
    const occurs = fc.constantFrom([1, 1], [0, 1], [1, 2], [0, 34], [33, 33], [5, 40], [35, null]);
    const element = (name) => fc.record({ occurs, name: fc.constant(name) });
    const root = group(
      occurs,
      fc.tuple(
        element('a'),
        group(fc.constantFrom([1, 1], [0, 1], [0, 34]), fc.tuple(element('b'), element('c'))),
      ),
    );
    // Long runs of one choice reach the bounds.
    const picks = fc
      .array(fc.tuple(fc.nat(2), fc.nat(45)), { minLength: 8, maxLength: 8 })
      .map((runs) => runs.flatMap(([pick, length]) => Array(length).fill(pick)));
    fc.assert(fc.property(root, picks, walksAlike), { seed: 1, numRuns: 60 });
  });

  test('count apart in an element and in its child of the same type', () => {
    const schema = schemaOf(`<xs:element name="r"><xs:complexType><xs:sequence>
      <xs:element ref="r" minOccurs="0" maxOccurs="100"/></xs:sequence></xs:complexType></xs:element>`);
    const xml = (after) =>
      `<r>${'<r/>'.repeat(50)}<r>${'<r/>'.repeat(100)}</r>${'<r/>'.repeat(after)}</r>`;
    const options = { schema, strict: true };
    expect(decode(encode(xml(49), options), options)).toBe(xml(49));
    expect(() => encode(xml(50), options)).toThrow(/expects the end of the element/);
  });

  test('need only a few states where a run of elements may be one occurrence or several', () => {
    const item = '<xs:element name="a" minOccurs="0" maxOccurs="999"/>';
    const schema = rootOf(`<xs:sequence maxOccurs="3">${item}</xs:sequence>`);
    const grammars = new StreamGrammars(resolveOptions({ schema }));
    let state = grammars.firstState(false).element('', 'r').start;
    const states = times(
      2997,
      () => (state = grammars.afterElement(state, state.element('', 'a'), 0)),
    );
    expect(new Set(states).size).toBeLessThan(30);
    expect(state.element('', 'a')).toBeUndefined();
  });

  test('need only a few states for any number of occurrences', () => {
    const schema = rootOf(
      '<xs:sequence minOccurs="500" maxOccurs="9999"><xs:element name="a"/></xs:sequence>',
    );
    const grammars = new StreamGrammars(resolveOptions({ schema }));
    let state = grammars.firstState(false).element('', 'r').start;
    const states = times(
      9999,
      () => (state = grammars.afterElement(state, state.element('', 'a'), 0)),
    );
    expect(new Set(states).size).toBeLessThan(10);
    expect(state.element('', 'a')).toBeUndefined();
  });
});

describe('a type of 2,000 optional attributes', () => {
  const schema = rootOf(
    times(2000, (index) => `<xs:attribute name="${nameOf(index)}" type="xs:boolean"/>`).join(''),
  );

  test('codes an attribute by its distance from the one before', () => {
    const xml = '<r n0700="true" n1500="?"/>';
    // The second is untyped: past 499 + 800 attributes and EE, then past AT(*), then its own index.
    const untyped = `${binary(1300, 11)} 01 ${binary(799, 11)} ${octet(3)} '?'`;
    const stream = bits(HEADER, '0', binary(700, 11), '1', untyped, binary(499, 9));
    expect(encode(xml, { schema })).toEqual(stream);
    expect(decode(stream, { schema })).toBe(xml);
  });

  test.each([true, false])('takes them all, with strict %s', (strict) => {
    const xml = `<r ${times(2000, (index) => `${nameOf(index)}="true"`).join(' ')}/>`;
    expect(decode(encode(xml, { schema, strict }), { schema, strict })).toBe(xml);
  });
});

test('a local name in many namespaces is a name in each', () => {
  const children = times(40, (index) => `<a xmlns="urn:${index % 20}"/>`).join('');
  const options = { preserve: { prefixes: true } };
  expect(decode(encode(`<r>${children}</r>`, options), options)).toBe(`<r>${children}</r>`);
});

test.each([12, 13])('a choice of %i names, searched or mapped, codes each by place', (count) => {
  const names = times(count, nameOf);
  const choices = names.map((name) => `<xs:element name="${name}" type="t"/>`);
  const options = { schema: rootOf(`<xs:choice>${choices.join('')}</xs:choice>`), strict: true };
  // After the header: one bit for the root, and four for the choice.
  const codes = names.map((name) => encode(`<r><${name}/></r>`, options)[1] >> 3);
  expect(codes).toEqual([...names.keys()]);
});
