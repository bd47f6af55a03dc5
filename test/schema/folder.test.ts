import { expect, test } from 'vitest';
import { findImport, mainFiles } from '../../src/schema/folder.js';

const xsd = (locations, rest = '') =>
  `<schema xmlns="http://www.w3.org/2001/XMLSchema">
    ${locations.map((each) => `<include schemaLocation="${each}"/>`).join('')}${rest}</schema>`;
const mainsOf = (files) => mainFiles(new Map(Object.entries(files)));

test('the main files are those that nothing refers to', () => {
  const files = {
    'shared.xsd': xsd([]),
    'v1/main.xsd': xsd(['../shared.xsd', 'types.xsd']),
    'v1/types.xsd': xsd([]),
    'v2/types.xsd': xsd([]),
    'commented.xsd': xsd([], '<!-- <include schemaLocation="v2/types.xsd"/> -->'),
    'broken.xsd': '<schema',
  };
  expect(mainsOf(files)).toEqual(['broken.xsd', 'commented.xsd', 'v1/main.xsd', 'v2/types.xsd']);
});

test('of a circle, the envelope stands for all, unless something else imports the circle', () => {
  const circle = {
    'body.xsd': xsd(['header.xsd'], '<element name="a"/><element name="b"/>'),
    'header.xsd': xsd(['message.xsd']),
    'message.xsd': xsd(['body.xsd'], '<element name="m"/>'),
  };
  expect(mainsOf(circle)).toEqual(['message.xsd']);
  expect(mainsOf({ ...circle, 'all.xsd': xsd(['body.xsd']) })).toEqual(['all.xsd']);
});

test('an import is the very path, or else the nearest file of its name', () => {
  const files = new Map(['a/t.xsd', 'b/old/t.xsd', 'b/t.xsd', 'u.xsd'].map((path) => [path, '']));
  expect(findImport(files, 'b/t.xsd')).toBe('b/t.xsd');
  expect(findImport(files, 'a/parts/t.xsd')).toBe('a/t.xsd');
  expect(findImport(files, 'https://example.com/2002/u.xsd')).toBe('u.xsd');
  expect(findImport(files, 'a/v.xsd')).toBeUndefined();
});
