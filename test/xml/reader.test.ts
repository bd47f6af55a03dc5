import { describe, expect, test } from 'vitest';
import { ExiError, ExiguousError } from '../../src/common/errors.js';
import { XML_NAMESPACE, XSI_NAMESPACE } from '../../src/exi/events.js';
import { XmlReader } from '../../src/xml/reader.js';
import { errorOf } from '../support.js';
import { read, rewrite } from './events.js';

const bytewise = (bytes) => Array.from(bytes, (byte) => Uint8Array.of(byte));
const declared = (encoding, body) => `<?xml version="1.0" encoding="${encoding}"?>${body}`;

describe('encodings', () => {
  const body = '<é a="ß">😀\r\nx</é>';
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  test.each([
    ['UTF-8', Buffer.from(body)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${declared('ISO-8859-1', body)}`)],
    ['UTF-8 that says UTF-16', Buffer.from(declared('utf-16', body))],
    ['UTF-16LE', utf16(`\ufeff${declared('UTF-16', body)}`)],
    ['UTF-16BE', utf16(`\ufeff${body}`).swap16()],
    ['blank lines first', Buffer.from(`\r\n \n${declared('UTF-8', body)}\n\n`)],
  ])('%s', (_, bytes) => {
    expect(rewrite(bytes)).toBe('<é a="ß">😀\nx</é>');
    expect(rewrite(bytewise(bytes))).toBe('<é a="ß">😀\nx</é>');
  });

  test('text may split anywhere', () => {
    expect(rewrite(`\ufeff\n${declared('x', body)}`.split(''))).toBe('<é a="ß">😀\nx</é>');
  });

  test.each([
    ['iso-8859-1', '\x80\xe9', '\x80é'],
    ['windows-1252', '\x80\x96\xe9', '€–é'],
    ['ISO-8859-2', '\xa3\xf3d\xbc', 'Łódź'],
    ['ISO-8859-15', '\xa4\xbd', '€œ'],
    ['Shift_JIS', '\x89\xb7\x93\x78', '温度'],
  ])('%s', (label, saved, text) => {
    const bytes = Buffer.from(`\n${declared(label, `<a>${saved}</a>`)}`, 'latin1');
    expect(rewrite(bytes)).toBe(`<a>${text}</a>`);
    expect(rewrite(bytewise(bytes))).toBe(`<a>${text}</a>`);
  });

  test.each([
    [declared('EBCDIC-CP-US', '<a/>'), { code: 'unsupported-encoding' }],
    [declared('Shift_JIS', '<a>\x89</a>'), { code: 'invalid-encoding' }],
    [declared('US-ASCII', '<a>\xe9</a>'), { code: 'invalid-encoding', byte: 44 }],
    ['<a>\xe9</a>', { code: 'invalid-encoding', byte: 3 }],
    ['<\0a\0/\0>\0', { code: 'unsupported-encoding' }],
    ['\xff\xfe\0\0<\0\0\0a\0\0\0', { code: 'unsupported-encoding' }],
  ])('refuses %j', (text, expected) => {
    expect(errorOf(() => read(Buffer.from(text, 'latin1')))).toMatchObject(expected);
  });
});

describe('namespaces', () => {
  test('resolves elements and attributes, and restores the outer scope', () => {
    const tags = read(
      '<a xmlns="u" xmlns:p="v" p:x="1" y="2" xml:lang="en"><p:b xmlns:p="w" xmlns=""><c/></p:b><p:d/></a>',
    ).flatMap(([method, tag]) => (method === 'startElement' ? [tag] : []));
    expect(tags.map(({ uri, local }) => `${uri} ${local}`)).toEqual(['u a', 'w b', ' c', 'v d']);
    expect(tags[0].attributes.map(({ uri }) => uri)).toEqual(['v', '', XML_NAMESPACE]);
    expect(tags[0].namespaces).toEqual([
      { prefix: '', uri: 'u' },
      { prefix: 'p', uri: 'v' },
    ]);
  });

  test.each([
    ['p:t', { uri: 'v', local: 't', prefix: 'p' }],
    [' t ', { uri: 'u', local: 't', prefix: '' }],
    ['q:t', { uri: '', local: 'q:t', prefix: '' }],
  ])('xsi:type="%s"', (value, typeName) => {
    const [[, tag]] = read(
      `<a i:type="${value}" xmlns="u" xmlns:p="v" xmlns:i="${XSI_NAMESPACE}"/>`,
    );
    expect(tag.attributes[0]).toMatchObject({ value, typeName });
  });
});

describe('fragments', () => {
  test('have several roots, and may have a declaration', () => {
    const xml = '<?xml version="1.0"?>\n<a/>\n<!--c--> <b>x</b>\n';
    expect(rewrite(xml, { fragment: true })).toBe('<a/><!--c--><b>x</b>');
  });

  test('may be empty, but hold no loose text', () => {
    expect(read('', { fragment: true })).toEqual([['endDocument']]);
    expect(() => read('<a/>loose', { fragment: true })).toThrow(/"loose" is outside/);
  });
});

test('CDATA is text', () => {
  expect(rewrite('<a>x<![CDATA[<&]]>&#13;&lt;</a>')).toBe('<a>x&lt;&amp;&#13;&lt;</a>');
});

describe('errors', () => {
  test.each([
    ['', 'malformed-xml'],
    ['<a>', 'malformed-xml'],
    ['<a></b>', 'malformed-xml'],
    ['<a/><b/>', 'malformed-xml'],
    ['{"json":1}', 'malformed-xml'],
    ['<a>R & D;</a>', 'malformed-xml'],
    ['<a>\x01</a>', 'malformed-xml'],
    ['<?xml version="1.1"?><a>&#1;</a>', 'malformed-xml'],
    ['<a>\ud800x</a>', 'invalid-character'],
    ['<a><?\ud800', 'invalid-character'],
    ['<a>&nbsp;</a>', 'undefined-entity'],
    ['<a>&constructor;</a>', 'undefined-entity'],
    ['<p:a/>', 'invalid-namespace'],
    ['<a p:b=""/>', 'invalid-namespace'],
    ['<a:b:c xmlns:a="u"/>', 'invalid-namespace'],
    ['<a:1 xmlns:a="u"/>', 'invalid-namespace'],
    ['<a: xmlns:a="u"/>', 'invalid-namespace'],
    ['<:a/>', 'invalid-namespace'],
    ['<a xmlns:="u"/>', 'invalid-namespace'],
    ['<a xmlns:p=""/>', 'invalid-namespace'],
    ['<a xmlns:xml="u"/>', 'invalid-namespace'],
    ['<a xmlns:p="u" xmlns:q="u" p:x="" q:x=""/>', 'duplicate-attribute'],
    ['<?a:b?><a/>', 'invalid-name'],
  ])('%j is %s', (xml, code) => {
    expect(errorOf(() => read(xml))).toMatchObject({ name: 'XmlError', code, line: 1 });
  });

  test('count the blank lines that were skipped', () => {
    expect(errorOf(() => read('\n\n<a>\n <b c></a>'))).toMatchObject({ line: 4, column: 6 });
  });

  test("the handler's own get the place", () => {
    const startElement = () => {
      throw new ExiError('mine', 'no');
    };
    const error = errorOf(() => new XmlReader({ startElement }).write('\n<abc>'));
    expect(error).toMatchObject({ code: 'mine', line: 2, column: 5 });
  });

  test.each([[null], [7], [{}]])('input %j', (input) => {
    expect(errorOf(() => read(input))).toBeInstanceOf(ExiguousError);
  });
});

describe('limits', () => {
  test('depth', () => {
    expect(rewrite('<a><b/></a>', { limits: { depth: 2 } })).toBe('<a><b/></a>');
    expect(errorOf(() => read('<a><b/></a>', { limits: { depth: 1 } })).limit).toBe('depth');
  });

  test('inputSize bounds a chunk and one event, but not a stream', () => {
    const options = { limits: { inputSize: 20 } };
    const stream = (chunk) => ['<a>', ...Array(50).fill(chunk), '</a>'];
    expect(read(stream('<b/>'), options)).toHaveLength(103);
    expect(errorOf(() => read(stream('text'), options)).limit).toBe('inputSize');
    expect(errorOf(() => read(stream('<b/>').join(''), options)).limit).toBe('inputSize');
  });
});
