import { describe, expect, test } from 'vitest';
import { decode, encode } from '../../../src/index.js';
import { compile, empty, root, sequence } from '../../schema/support.js';

const again = (xml, options = {}) => decode(encode(xml, options), options);
const children = sequence('<xs:element name="b" minOccurs="0" maxOccurs="9" type="xs:string"/>');
const mixed = compile(root(children, 'mixed="true"'));
const elementsOnly = compile(root(children));

describe.each([
  ['no schema', {}],
  ['a mixed type', { schema: mixed }],
  ['a mixed type, strictly', { schema: mixed, strict: true }],
])('white space under %s', (_, options) => {
  test.each([
    '<r><b>not</b> <b>able</b></r>',
    '<r> <b>a</b>\t</r>',
    '<r>It is <b>not</b>\n<b>able</b>\n</r>',
    '<r>\n</r>',
  ])('stays in %j', (xml) => expect(again(xml, options)).toBe(xml));

  test.each(['\n  ', '\r\n\t', ' \n'])('goes if it is the indentation %j', (space) => {
    const xml = `<r>${space}<b>a</b> <b>b</b>${space}<b>c</b>${space}</r>`;
    expect(again(xml, options)).toBe('<r><b>a</b> <b>b</b><b>c</b></r>');
  });

  test.each([{ whiteSpace: 'drop' }, { canonical: true }])('all goes with %j', (more) => {
    const xml = '<r>a <b>b</b> <b> </b>\n</r>';
    expect(again(xml, { ...options, ...more })).toBe('<r>a <b>b</b><b> </b></r>');
  });
});

test('the text of one element does not keep the indentation of another', () => {
  expect(again('<r>\n<p>a<q>\n<b/>\n</q>\n<b/></p>\n</r>')).toBe(
    '<r><p>a<q><b/></q>\n<b/></p></r>',
  );
});

test('a type without text keeps white space only beside text that it got anyway', () => {
  const options = { schema: elementsOnly };
  expect(again('<r> <b>a</b> <b>b</b> </r>', options)).toBe('<r><b>a</b><b>b</b></r>');
  expect(again('<r>x<b>a</b> <b>b</b></r>', options)).toBe('<r>x<b>a</b> <b>b</b></r>');
});

test.each([elementsOnly, compile(empty('r'))])('an element without text is empty', (schema) => {
  for (const whiteSpace of ['auto', 'drop']) {
    expect(encode('<r>\n  </r>', { schema, whiteSpace })).toEqual(encode('<r/>', { schema }));
  }
  expect(again('<r>\n</r>', { schema, canonical: true })).toBe('<r>\n</r>');
  expect(again('<r>\n</r>', { schema, preserve: { lexicalValues: true } })).toBe('<r>\n</r>');
});
