import fc from 'fast-check';
import { expect, test } from 'vitest';
import { buildModel } from '../../src/codegen/model/build.js';
import { grammarsOf } from '../../src/exi/grammar/schema-grammars.js';
import { compileSchema } from '../../src/schema/compile.js';
import { errorOf } from '../support.js';

const schemaOf = (body) =>
  compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${body}</xs:schema>`);
const rootOf = (content) =>
  schemaOf(`<xs:element name="r"><xs:complexType>${content}</xs:complexType></xs:element>`);
const leaf = (name, more = '') => `<xs:element name="${name}" type="xs:int" ${more}/>`;

const occurs = fc
  .tuple(fc.constantFrom(0, 0, 1, 1, 1, 2, 3, 4), fc.constantFrom(0, 0, 0, 1, 2, 4, Infinity))
  .map(([min, more]) => [min, Math.max(min + more, 1)])
  .map(([min, max]) => `minOccurs="${min}" maxOccurs="${max === Infinity ? 'unbounded' : max}"`);
const particle = () =>
  fc.tuple(fc.constantFrom(...'abcdefgh'), occurs).map(([name, more]) => leaf(name, more));
const group = (depth) =>
  fc
    .tuple(
      fc.constantFrom('sequence', 'choice'),
      occurs,
      fc.array(depth > 0 ? fc.oneof(particle(), group(depth - 1)) : particle(), {
        minLength: 1,
        maxLength: 3,
      }),
    )
    .map(([kind, more, items]) => `<xs:${kind} ${more}>${items.join('')}</xs:${kind}>`);

test("states with counters give the codes of the engine's unrolled grammars", () => {
  const steps = fc.array(fc.nat(), { minLength: 60, maxLength: 60 });
  let counted = 0;
  const property = fc.property(group(1), fc.boolean(), steps, (content, strict, steps) => {
    let model;
    try {
      model = buildModel({ schema: rootOf(content), strict });
    } catch (error) {
      fc.pre(error.code !== 'schema-too-complex');
      throw error;
    }
    const { type, start } = model.document.elements[0].element;
    const repeats = type.states.flatMap(({ productions }) =>
      productions.flatMap(({ repeat }) => repeat?.counter ?? []),
    );
    const counters = Object.fromEntries(repeats.map((counter) => [counter, 0]));
    counted += new Set(repeats).size;
    let ours = type.states[start];
    let theirs = grammarsOf(model.settings.schema, model.settings).document.element('', 'r').start;
    for (const step of steps) {
      const declared = theirs.productions().filter(({ tail }) => !tail);
      expect([ours.width, ours.productions.map(({ field }) => field?.key)]).toEqual([
        theirs.width,
        declared.map(({ name }) => name?.local),
      ]);
      const choices = declared.filter(({ name }) => name);
      if (choices.length === 0) return;
      const code = step % 3 === 0 ? (step >> 2) % choices.length : 0;
      const { next, resets, repeat } = ours.productions[code];
      for (const counter of resets) counters[counter] = 0;
      const stays = repeat && ++counters[repeat.counter] < repeat.times;
      if (repeat && !stays) counters[repeat.counter] = 0;
      ours = type.states[stays ? repeat.again : next];
      theirs = declared[code].next;
    }
  });
  fc.assert(property, { seed: 854, numRuns: 150 });
  expect(counted).toBeGreaterThan(50);
});

test('large counts add no states', () => {
  const sizes = [9, 9999].map((max) => {
    const items = leaf('a', `minOccurs="5" maxOccurs="${max}"`) + leaf('b');
    const schema = rootOf(`<xs:sequence maxOccurs="${max}">${items}</xs:sequence>`);
    return buildModel({ schema }).document.elements[0].element.type.states.length;
  });
  expect(sizes[1]).toBe(sizes[0]);
});

test('roots keep what they reach, with the same codes', () => {
  const schema = schemaOf(`${leaf('a')}<xs:element name="b" type="xs:date"/>`);
  const model = buildModel({ schema, strict: true }, ['b']);
  expect(model.types.map(({ name }) => name)).toEqual(['date']);
  expect(model.document.elements.map(({ code }) => code)).toEqual([1]);
  expect(model.fragment.elements.map(({ code }) => code)).toEqual([1]);
  expect(() => buildModel({ schema }, ['c'])).toThrow(/no element "c"; its roots are a, b/);
});

test('options that generated codecs lack are refused by name', () => {
  const error = errorOf(() => buildModel({ schema: rootOf(''), compression: true }));
  expect(error.message).toMatch(/compression.*encodeObject/);
});
