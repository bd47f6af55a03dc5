import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { charactersOfPattern, restrictedSet } from '../../src/schema/pattern.js';
import { errorOf } from '../support.js';

const setOf = (pattern) => restrictedSet(charactersOfPattern(pattern, DEFAULT_LIMITS));

describe('the character set of a pattern', () => {
  it.each([
    ['', ''],
    ['(c|a{2,13})+b?', 'abc'],
    ['^a$', '$^a'],
    ['[a-c0-2]{4}', '012abc'],
    ['\\/\\$[\\_]', '$/_'],
    ['[-a]', '-a'],
    ['[a-]', '-a'],
    ['[a^.|(]', '(.^a|'],
    ['[+--]', '+,-'],
    ['[\\--/]', '-./'],
    ['\\.\\\\\\[\\n', '\n.[\\'],
    ['\\s', '\t\n\r '],
    ['[\\s-[ ]]', '\t\n\r'],
    ['[a-f-[b-e]]', 'af'],
    ['[a-f-[b-e-[c]]]', 'acf'],
    ['[a-f-[^b-c]]', 'bc'],
    ['[ab--[a]]', '-b'],
    ['[^"-\u{10ffff}]', '\t\n\r !'],
    ['[a\u{10000}-[\u{10000}]]', 'a'],
  ])('of %j is %j', (pattern, expected) => expect(setOf(pattern)).toBe(expected));

  it.each([
    '.',
    '[^a]',
    '\\d',
    'a|\\w',
    '[a-[\\d]]',
    '\\S',
    '\\i',
    '\\p{IsBasicLatin}',
    '[\\P{L}]',
    'a\u{10000}',
  ])('of %j is not restricted', (pattern) => expect(setOf(pattern)).toBeUndefined());

  it('holds at most 255 characters', () => {
    expect(setOf('[\u0100-\u01fe]')).toHaveLength(255);
    expect(setOf('[\u0100-\u01ff]')).toBeUndefined();
  });

  it.each([
    '(a',
    'a)',
    '[a',
    '[]',
    '[^]',
    '[b-a]',
    '[a-\\d]',
    '[a-[b]c]',
    '*a',
    'a**',
    'a{,2}',
    '\\',
    '\\b',
    '\\p',
    '(?:a)',
  ])('refuses %j', (pattern) => expect(errorOf(() => setOf(pattern)).code).toBe('invalid-pattern'));

  it('needs no stack for groups, and limits the nesting of classes', () => {
    expect(setOf(`${'('.repeat(1e5)}a${')'.repeat(1e5)}`)).toBe('a');
    expect(errorOf(() => setOf('[a-'.repeat(1e5))).limit).toBe('depth');
  });

  it('agrees with the set operations of JavaScript regular expressions', () => {
    const letters = [...'abcdefgh'];
    const letter = fc.constantFrom(...letters);
    const range = fc.tuple(letter, letter).map((ends) => ends.sort().join('-'));
    const group = fc
      .tuple(
        fc.constantFrom('', '^'),
        fc.array(fc.oneof(letter, range), { minLength: 1, maxLength: 3 }),
      )
      .map(([negation, items]) => negation + items.join(''));
    fc.assert(
      fc.property(fc.array(group, { maxLength: 4 }), (subtracted) => {
        const groups = ['a-h', ...subtracted];
        const pattern = `[${groups.join('-[')}${']'.repeat(groups.length)}`;
        const native = groups
          .map((it) => `[${it}]`)
          .reduceRight((inner, outer) => `[${outer}--${inner}]`);
        const matcher = new RegExp(native, 'v');
        expect(setOf(pattern)).toBe(letters.filter((it) => matcher.test(it)).join(''));
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
