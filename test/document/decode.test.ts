import { expect, test } from 'vitest';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { errorOf } from '../support.js';

const options = { alignment: 'byte-aligned', preserve: { comments: true, pis: true } };
/** XML cannot hold the character, so it takes the place of each "~" in the stream. */
const withNul = (xml) => encode(xml, options).map((byte) => (byte === 0x7e ? 0 : byte));

test('a control character is an error by default', () => {
  const error = errorOf(() => decode(withNul('<a>~</a>'), options));
  expect(error).toMatchObject({ name: 'XmlError', code: 'invalid-character', path: '/a' });
});

test('onInvalidCharacter gets each such string, which is written with stand-ins', () => {
  const xml = '<a><b c="1~">2~&lt;~</b><!--3~--><?p 4~?><d>end</d></a>';
  const errors = [];
  const onInvalidCharacter = (error) => errors.push(error);
  expect(decode(withNul(xml), { ...options, onInvalidCharacter })).toBe(xml.replaceAll('~', '␀'));
  expect(errors.map(({ path }) => path)).toEqual(['/a/b', '/a/b', '/a', '/a']);
  expect(errors[0].message).toBe('XML cannot hold the character U+0000 in "1\\u0000" (in /a/b)');
});

test('names and namespaces get no stand-ins', () => {
  const lenient = { ...options, onInvalidCharacter() {} };
  expect(errorOf(() => decode(withNul('<a xmlns="~"/>'), lenient)).code).toBe('invalid-character');
  const bytes = encode('<a/>', options);
  expect(errorOf(() => decode(bytes, { onInvalidCharacter: 1 })).name).toBe('OptionError');
});
