import { expect, it } from 'vitest';
import {
  comment,
  CScope,
  integerLiteral,
  stringLiteral,
  toWord,
} from '../../../src/codegen/c/c-text.js';

it.each([
  ['SessionID', 'SessionID'],
  ['Température.max', 'Temperature_max'],
  ['__proto__', 'proto'],
  ['-1.5', 'minus_1_5'],
  ['数', 'u6570'],
  ['*/', ''],
])('spells %s as a word of C', (text, word) => {
  expect(toWord(text)).toBe(word);
});

it('gives each name of a scope once, and none that C has', () => {
  const scope = new CScope();
  const wanted = ['a', 'a', 'a_2', 'int', 'int', 'NULL', 'UINT16_MAX', 'uint8_t'];
  const given = ['a', 'a_2', 'a_2_2', 'int_', 'int_2', 'NULL_', 'UINT16_MAX_', 'uint8_t_'];
  expect(wanted.map((name) => scope.claim(name))).toEqual(given);
});

it('keeps any text within its comment', () => {
  expect(comment('a */ b /*/ ???/ \u202e\0c\\\nd')).toEqual(['/* a * / b / * / ? ? ?/ c\\. d */']);
  expect(comment(undefined, ' ')).toEqual([]);
  expect(comment('word '.repeat(30))).toHaveLength(4);
});

it('writes literals that mean the same to every compiler', () => {
  expect(stringLiteral(new TextEncoder().encode('"??/\\é1\n'))).toBe(
    '"\\"\\?\\?/\\\\\\303\\2511\\012"',
  );
  expect([-(2n ** 63n), -1n, 2n ** 63n].map(integerLiteral)).toEqual([
    'INT64_MIN',
    '-1',
    '9223372036854775808u',
  ]);
});
