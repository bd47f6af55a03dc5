import { expect, test } from 'vitest';
import { checkCallback, checkChoice, checkFlag, mustBe } from '../../src/common/arguments.js';
import { errorOf } from '../support.js';

test.each([
  ['5', 'the string "5"'],
  [5n, 'the bigint 5n'],
  [10n ** 99n, `the bigint 1${'0'.repeat(76)}...`],
  [null, 'null'],
  [[], 'an array'],
  [Object.create(null), 'an object'],
  [new Uint8Array(1), 'bytes'],
  [new Date(0), 'a value of type Date'],
  [() => {}, 'a function'],
])('a wrong value is named: %$', (value, words) => {
  expect(mustBe('v', 'a number', value)).toBe(`v must be a number, not ${words}`);
});

test('an option that is left out has its default, and a wrong one is named', () => {
  expect([undefined, false, true].map((value) => checkFlag('a', value))).toEqual([
    false,
    false,
    true,
  ]);
  expect([undefined, 'y'].map((value) => checkChoice('a', value, ['x', 'y']))).toEqual(['x', 'y']);
  for (const check of [
    checkFlag,
    checkCallback,
    (name, value) => checkChoice(name, value, ['x']),
  ]) {
    const error = errorOf(() => check('a', 1));
    expect(error.code).toBe('invalid-option');
    expect(error.message).toMatch(/^the option a must be .*, not 1$/);
  }
});
