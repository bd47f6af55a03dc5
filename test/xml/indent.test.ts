import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indentChunks, indentXml } from '../../src/xml/indent.js';
import { errorOf } from '../support.js';

test.each([
  [
    '<a><b x="&amp;lt;">1</b><c><d/></c><!--e--></a>',
    '<a>\n  <b x="&amp;lt;">1</b>\n  <c>\n    <d/>\n  </c>\n  <!--e-->\n</a>',
  ],
  ['<a>\n\t\t<b> </b>\n</a><a/>', '<a>\n  <b> </b>\n</a>\n<a/>'],
  ['<!DOCTYPE a [<!ENTITY x "">]><a>&x;<b/></a>', '<!DOCTYPE a [<!ENTITY x "">]>\n<a>&x;<b/></a>'],
  ['<a><p>x<b><i/></b></p></a>', '<a>\n  <p>x<b><i/></b></p>\n</a>'],
  ['<p><b>x</b> <i>y</i></p>', '<p><b>x</b> <i>y</i></p>'],
  ['<a xml:space="preserve"><b><c/></b></a>', '<a xml:space="preserve"><b><c/></b></a>'],
])('indents %j', (xml, expected) => {
  expect(indentXml(xml)).toBe(expected);
});

test('indents the deepest document that the limits allow', () => {
  const xml = '<a>'.repeat(1024) + '</a>'.repeat(1024);
  expect(indentXml(xml).split('\n')).toHaveLength(2047);
});

test('names, declarations and escapes stay as they are, in a batch or outside', () => {
  const lines = [
    '<p:a xmlns:p="u" xmlns="http://www.w3.org/1999/xhtml">',
    '  <br/>',
    '  <p:b c="&quot;&lt;&#9;&#10;&#13;">&lt;&gt;&#13;"</p:b>',
    '  <b c=">" p:d="&amp;x;">&amp;y;</b>',
    '  <b xmlns:p="u"/>',
    '  <b><![CDATA[]]></b>',
    '  <b>\n</b>',
    '</p:a>',
  ];
  expect(indentXml(lines.map((line) => line.trim()).join(''))).toBe(lines.join('\n'));
});

test('xmlbuilder2 lays out an element as the XML writer does', () => {
  const text = fc.string({
    unit: fc.constantFrom(
      'a',
      'é😀',
      ' ',
      '\n',
      '\t',
      '&#13;',
      '&#9;',
      '&lt;',
      '&gt;',
      '&quot;',
      "'",
    ),
    maxLength: 3,
  });
  const { element } = fc.letrec((tie) => ({
    element: fc
      .tuple(
        fc.option(text),
        fc.oneof(
          { maxDepth: 4 },
          text,
          fc.array(tie('element'), { maxLength: 3 }).map((all) => all.join('\n')),
        ),
      )
      .map(([value, content]) => `<e${value === null ? '' : ` b="${value}"`}>${content}</e>`),
  }));
  // A declaration keeps its element out of the batches.
  const declaration = ' xmlns:p="u"';
  const property = fc.property(element, (xml) => {
    const byWriter = indentXml(xml.replaceAll('<e', `<e${declaration}`));
    expect(indentXml(xml)).toBe(byWriter.replaceAll(declaration, ''));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('chunks come out as they go in, and text at the very end still counts', () => {
  const items = Array(30).fill('<b><c>1</c></b>'.repeat(50));
  const pieces = [...indentChunks(() => ['<a>', ...items, '</a>'])];
  expect(pieces.join('')).toBe(`<a>${'\n  <b>\n    <c>1</c>\n  </b>'.repeat(1500)}\n</a>`);
  expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(10_000);
  const mixed = ['<a>', ...items, 'x</a>'];
  expect([...indentChunks(() => mixed)].join('')).toBe(mixed.join(''));
});

test('nothing comes out of XML that is not well-formed', () => {
  expect(errorOf(() => indentChunks(() => ['<a><b/>', '</c>']).next()).code).toBe('malformed-xml');
});

test('outputSize bounds the indented text', () => {
  const limits = { outputSize: 30 };
  expect(errorOf(() => indentXml('<a><b><c><d/></c></b></a>', { limits })).limit).toBe(
    'outputSize',
  );
});
