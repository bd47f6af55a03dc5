import { describe, expect, test } from 'vitest';
import { createEventStream, EventWriter, readEvents } from '../src/events.js';
import { decode, encode } from '../src/index.js';
import { schemaOf, XS, XSI } from './exi/support.js';
import { errorOf } from './support.js';

const XSI_URI = 'http://www.w3.org/2001/XMLSchema-instance';
const ALL = { comments: true, pis: true, dtd: true, prefixes: true };
const schema = schemaOf(
  `<xs:element name="a"><xs:complexType>
    <xs:sequence><xs:element name="b" type="xs:decimal" maxOccurs="9"/></xs:sequence>
    <xs:attribute name="x" type="xs:int"/><xs:attribute name="y" type="xs:int"/>
  </xs:complexType></xs:element>`,
  'targetNamespace="urn:t"',
);
const TYPED = `<t:a xmlns:t="urn:t" y="2" x="1"><b xmlns:xs="${XS}" ${XSI} xsi:type="xs:int">7</b></t:a>`;
const MARKUP =
  '<!DOCTYPE a [<!ENTITY e "x">]><!--c--><a xmlns="urn:a" xml:lang="en">t&e;<?p d?><b xmlns=""/></a>';

describe('the writer', () => {
  const writeTyped = (options, writeType) => {
    const writer = new EventWriter(options).startElement('{urn:t}a');
    writeType(writer.attribute('y', '2').attribute({ uri: '', local: 'x' }, '1').startElement('b'));
    return writer.characters('7').endElement().endElement().end();
  };
  const byName = (writer) => writer.xsiType(`{${XS}}int`);

  test.each([{}, { schema }, { schema, strict: true }, { schema, compression: true }])(
    'gives the bytes of the same document as XML (%#)',
    (options) => {
      const byText = (writer) => writer.attribute(`{${XSI_URI}}type`, 'q:int').namespace('q', XS);
      expect(writeTyped(options, byName)).toEqual(encode(TYPED, options));
      expect(writeTyped(options, byText)).toEqual(encode(TYPED, options));
    },
  );

  test('declares the prefixes that the caller did not', () => {
    const options = { schema, preserve: { prefixes: true, lexicalValues: true } };
    const xml = decode(writeTyped(options, byName), options);
    expect(xml).toContain('xsi:type="xsd:int"');
    expect(encode(xml, { schema })).toEqual(encode(TYPED, { schema }));
  });

  test('hands over bytes as they are ready', () => {
    const writer = new EventWriter().startElement('a').startElement('b').endElement();
    const first = writer.take();
    expect(first.length).toBeGreaterThan(3);
    expect(Uint8Array.of(...first, ...writer.endElement().end())).toEqual(encode('<a><b/></a>'));
  });

  test('writes a fragment of any number of elements', () => {
    const options = { fragment: true };
    const writer = new EventWriter(options).startElement('a').endElement().startElement('a');
    expect(writer.endElement().end()).toEqual(encode('<a/><a/>', options));
    expect(new EventWriter(options).end()).toEqual(encode('', options));
  });

  const doctype = { type: 'doctype', name: 'a', publicId: '', systemId: '', internalSubset: '' };
  const a = (writer) => writer.startElement('a');
  test.each([
    [/must follow the start/, (w) => w.attribute('x', '1')],
    [/must follow the start.*in \/a/, (w) => a(w).characters('t').attribute('x', '1')],
    [/must follow the start/, (w) => a(a(w)).endElement().namespace('p', 'urn:p')],
    [/within an element/, (w) => w.characters('t')],
    [/within an element/, (w) => a(w).endElement().characters('t')],
    [/no open element/, (w) => a(w).endElement().endElement()],
    [/second root/, (w) => a(a(w).endElement())],
    [/element a has not been ended/, (w) => a(w).end()],
    [/needs a root/, (w) => w.end()],
    [/has ended/, (w) => (a(w).endElement().end(), w.end())],
    [/DOCTYPE may stand once/, (w) => w.write(doctype).write(doctype)],
    [/DOCTYPE may stand once/, (w) => a(w).write(doctype)],
    [/preserve.dtd/, (w) => a(w).write({ type: 'entityReference', name: 'e' })],
  ])('refuses calls out of order: %s', (message, calls) => {
    const error = errorOf(() => calls(new EventWriter()));
    expect([error.code, error.message]).toEqual([
      'misplaced-event',
      expect.stringMatching(message),
    ]);
  });

  test.each([
    ['invalid-name', (w) => w.startElement('p:a')],
    ['invalid-name', (w) => w.startElement('{urn:a')],
    ['invalid-name', (w) => a(w).attribute('', '1')],
    ['invalid-input', (w) => w.startElement()],
    ['invalid-input', (w) => a(w).characters(5)],
    ['invalid-input', (w) => a(w).attribute('x', null)],
    ['invalid-input', (w) => w.write({ type: 'text' })],
    ['invalid-input', (w) => w.write(null)],
    ['invalid-namespace', (w) => a(w).attribute('xmlns', 'urn:a')],
    ['duplicate-attribute', (w) => a(w).attribute('x', '1').attribute('x', '2').endElement()],
  ])('refuses bad arguments: %s (%#)', (code, calls) => {
    expect(errorOf(() => calls(new EventWriter())).code).toBe(code);
  });

  test('gives no bytes after an error', () => {
    const writer = new EventWriter({ schema, strict: true }).startElement('{urn:t}a');
    const error = errorOf(() => writer.endElement());
    expect(error.code).toBe('not-in-schema');
    expect(errorOf(() => writer.take())).toBe(error);
    expect(errorOf(() => writer.end())).toBe(error);
  });
});

describe('the reader', () => {
  const events = [
    { type: 'startElement', uri: 'urn:t', local: 'a' },
    { type: 'attribute', uri: '', local: 'x', value: '1' },
    { type: 'attribute', uri: '', local: 'y', value: '2' },
    { type: 'startElement', uri: '', local: 'b' },
    {
      type: 'attribute',
      uri: XSI_URI,
      local: 'type',
      value: 'int',
      typeName: { uri: XS, local: 'int' },
    },
    { type: 'characters', text: '7' },
    { type: 'endElement' },
    { type: 'endElement' },
  ];
  const bytes = encode(TYPED, { schema });

  test('gives the events of a stream', () => {
    expect(readEvents(bytes, { schema })).toStrictEqual(events);
  });

  test.each([
    [TYPED, { schema }],
    [TYPED, { schema, preserve: { prefixes: true, lexicalValues: true } }],
    [MARKUP, { preserve: ALL }],
    [MARKUP, { preserve: ALL, compression: true }],
  ])('gives what the writer turns into the same bytes (%#)', (xml, options) => {
    const stream = encode(xml, options);
    const writer = new EventWriter(options);
    for (const event of readEvents(stream, options)) writer.write(event);
    expect(writer.end()).toEqual(stream);
  });

  test('as a stream, hands over the events before a fault', async () => {
    const read = async (input) => {
      const chunks = ReadableStream.from(Array.from(input, (byte) => Uint8Array.of(byte)));
      const found = [];
      try {
        for await (const event of chunks.pipeThrough(createEventStream({ schema })))
          found.push(event);
      } catch (error) {
        found.push(error.code);
      }
      return found;
    };
    expect(await read(bytes)).toEqual(events);
    expect(await read([...bytes, 1])).toEqual([...events, 'trailing-bytes']);
  });

  test('keeps to the limits, and takes only bytes', () => {
    expect(errorOf(() => readEvents(bytes, { schema, limits: { outputSize: 200 } })).limit).toBe(
      'outputSize',
    );
    expect(errorOf(() => readEvents('80')).code).toBe('invalid-input');
  });
});
