import fc from 'fast-check';
import { expect, test } from 'vitest';
import { schemaOf } from '../exi/support.js';
import { createRandom } from '../fuzz/mutate.js';
import { compareBytes, compareEvents, damage, randomXml, split } from './differential.js';

const WINDOW = 2 ** 15;

test.each([
  '<a/>',
  '\ufeff<?xml version="1.0" encoding="UTF-8"?>\r\n<!--c--><?p d?>\r\n<a>\r\n</a>\r\n',
  `<p:é xmlns:p="u" b = 'x"\r\n&lt;'>😀&#x41;]]<![CDATA[<€]]><𐀀 p:c=""/></p:é >`,
])('reads %j without saxes, wherever it is split', (xml) => {
  for (let at = 0; at <= xml.length; at++) {
    expect(compareEvents([xml.slice(0, at), xml.slice(at)])).toBe(true);
  }
});

test.each([
  [
    'a DOCTYPE',
    '<?xml version="1.0" standalone="yes"?><!--c-->\n<!DOCTYPE a [%p;<!ENTITY e "x">]><a>&e;</a>',
  ],
  ['many attributes', `<a><b ${Array.from({ length: 70 }, (_, n) => `c${n}=""`).join(' ')}/>x</a>`],
  ['a long name', `<a xmlns:p="u"><b>\n<p:${'c'.repeat(300)}/></b></a>`],
  ['a huge text', `<a>${'x'.repeat(2 ** 21 + 1)}<b/></a>`],
])('leaves %s to saxes, which goes on from there', (_, xml) => {
  expect(compareEvents([xml])).toBe(false);
});

test('a long value in tiny chunks goes to saxes, and is not read again with each', () => {
  expect(compareEvents([...`<a>${'x'.repeat(2000)}</a>`])).toBe(false);
});

test('every kind of markup may lie across the end of a window', () => {
  const markup = '<é𐀀 b="😀" c="d">\r\n <b>text</b><!--😀--><?p €?><![CDATA[é]]>😀&amp;</é𐀀>';
  const values = Array.from({ length: 10 }, (_, n) => `<v>${n}</v>`).join('');
  const tail = `${markup}<b>${'y'.repeat(WINDOW)}</b></a>`;
  for (let shift = 0; shift < 100; shift++) {
    const xml = `<a>${values}<b c="${'x'.repeat(WINDOW - 92 - shift)}"/>${tail}`;
    expect([compareEvents([xml]), compareBytes([xml])]).toEqual([true, true]);
  }
});

test('half of a surrogate pair is not taken for a name with U+FFFD', () => {
  for (const xml of ['<a\ufffd></a\udc00>', '<a><b\ufffd/></a>', '<a><b\ud800/></a>']) {
    expect(compareEvents([xml])).toBe(false);
  }
});

test('more names than are kept', () => {
  const tags = Array.from({ length: 3000 }, (_, n) => `<e${n} a${n}=""/>`);
  expect(compareEvents([`<a>${tags.join('')}</a>`])).toBe(true);
});

test('random documents give the events of saxes, and most of them without it', () => {
  let fast = 0;
  for (let seed = 0; seed < 1000; seed++) {
    const random = createRandom(seed);
    const xml = randomXml(random);
    if (compareEvents(split(xml, random))) fast++;
    compareEvents([damage(xml, random)]);
  }
  expect(fast).toBeGreaterThan(500);
});

test('values and white space give the same EXI as through saxes, under any options', () => {
  const schema = schemaOf(`<xs:element name="a"><xs:complexType><xs:choice maxOccurs="unbounded">
    <xs:element name="s" type="xs:string"/><xs:element name="t" type="xs:token"/>
    <xs:element name="n" type="xs:double"/><xs:element name="p"><xs:simpleType>
    <xs:restriction base="xs:string"><xs:pattern value="[a1]*"/></xs:restriction></xs:simpleType></xs:element>
    <xs:element ref="a"/></xs:choice>
    <xs:attribute name="t" type="xs:token"/></xs:complexType></xs:element>`);
  const text = fc.string({ unit: fc.constantFrom(...'aaa1 \né'), maxLength: 6 });
  const item = fc.tuple(fc.constantFrom(...'stnpux'), text, fc.constantFrom('', '\n ', '<!---->'));
  const spell = ([name, value, gap]) =>
    name === 'x'
      ? `<a t="${value}" xml:space="preserve"> <s/>${gap}</a>`
      : `${gap}<${name}>${value}</${name}> `;
  const options = fc.record(
    {
      schema: fc.constant(schema),
      alignment: fc.constantFrom('byte-aligned', 'pre-compression'),
      valuePartitionCapacity: fc.nat(20),
      valueMaxLength: fc.nat(6),
      preserve: fc.record({ lexicalValues: fc.boolean(), comments: fc.boolean() }),
    },
    { requiredKeys: [] },
  );
  const items = fc.array(item, { minLength: 30, maxLength: 80 });
  const property = fc.property(items, options, fc.nat(), (items, options, seed) => {
    const xml = `<a>${items.map(spell).join('')}</a>`;
    expect(compareBytes([xml], options)).toBe(true);
    expect(compareBytes(split(xml, createRandom(seed)), options)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
