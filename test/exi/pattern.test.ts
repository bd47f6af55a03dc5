import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Pattern } from '../../src/exi/pattern.js';
import { errorOf } from '../support.js';

const matches = (source, text) => new Pattern([source]).test(text);

test.each([
  ['^[a-z-[aeiou]]+$', '^bcd$', 'bcd'],
  ['\\i\\c*', 'é-1', '1'],
  ['\\p{Lu}{2}\\P{IsBasicLatin}', 'AÉ😀', 'ABc'],
  ['.{2}', '😀😀', '😀'],
  ['a|', '', 'b'],
  // Beyond XSD's grammar, but in use.
  ['\\/\\:[\\@\\_]', '/:_', '\\/:_'],
  ['{a}', '{a}', 'a'],
  ['[\\w-.]+', 'a-.', 'a/'],
  ['[a-c-e]+', 'b-e', 'd'],
  ['[+--][^-a][{1,2}]', ',b,', ',-,'],
  ['[-a-[a]]', '-', 'a'],
])('%s takes %j, and not %j', (source, good, bad) => {
  expect([matches(source, good), matches(source, bad)]).toEqual([true, false]);
});

test('counts mean what they mean in a RegExp', () => {
  const count = fc.oneof(
    fc.constantFrom('', '?', '*', '+'),
    fc.tuple(fc.nat(3), fc.nat(9)).map(([min, more]) => `{${min},${min + more}}`),
    fc.nat(3).chain((min) => fc.constantFrom(`{${min}}`, `{${min},}`)),
  );
  const pieces = (atom) =>
    fc.array(fc.tuple(atom, count), { minLength: 1, maxLength: 2 }).map((it) => it.flat().join(''));
  const letter = fc.constantFrom('a', 'b', '[ab]');
  const group = fc.tuple(pieces(letter), letter).map(([first, second]) => `(${first}|${second})`);
  const texts = fc.array(fc.stringMatching(/^a{0,9}b{0,3}a?$/), { minLength: 6, maxLength: 6 });
  const property = fc.property(pieces(fc.oneof(letter, group)), texts, (source, all) => {
    const pattern = new Pattern([source]);
    const expected = new RegExp(`^(?:${source})$`);
    expect(all.map((text) => pattern.test(text))).toEqual(all.map((text) => expected.test(text)));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('patterns that make other matchers stall come to an end', () => {
  expect(matches('(a+)+b', 'a'.repeat(20_000))).toBe(false);
  expect([4000, 4001].map((n) => matches('.{0,4000}', 'a'.repeat(n)))).toEqual([true, false]);
  expect(matches('[a-z]{1,2000000000}', 'a'.repeat(5000))).toBe(true);
});

test('a pattern that cannot be matched is named', () => {
  expect(errorOf(() => matches('(a', 'a'))).toMatchObject({ code: 'invalid-pattern' });
  expect(errorOf(() => matches('(a{999}){999}', 'a')).message).toContain('"(a{999}){999}"');
});

test.each(['(\\d*,?){2000}', '(a?){5000}', '(a|b){10000}(a|b){7000}', '(){99999999}'])(
  '%s is too complex',
  (source) => expect(errorOf(() => matches(source, '')).code).toBe('schema-too-complex'),
);
