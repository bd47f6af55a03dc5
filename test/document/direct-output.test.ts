import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { isPlainWord } from '../../src/xml/output.js';
import { schemaOf, XS, XSI } from '../exi/support.js';
import { randomSchema } from '../objects/random.js';
import { errorOf } from '../support.js';
import { compareDecoders } from '../xml/differential.js';

const isDirect = (xml, options = {}) => compareDecoders(encode(xml, options), options);

test('a word is plain if each of its characters is', () => {
  for (let code = 0; code < 256; code++) {
    const isPlain = code >= 0x20 && code < 0x80 && !'"&<>'.includes(String.fromCharCode(code));
    for (const others of [0x20202020, 0x7f7f7f7f, 0x27232723, 0x3d3f3d3f]) {
      const results = [0, 1, 2, 3].map((at) => {
        const word = (others & ~(0xff000000 >>> (8 * at))) | (code << (24 - 8 * at));
        return isPlainWord(word, at + 1) === isPlain && (at === 0 || isPlainWord(word, at));
      });
      expect(results).not.toContain(false);
    }
  }
});

test('names get the prefixes and declarations that the writer gives them', () => {
  const name = fc.constantFrom('a', 'p:a', 'p:b', 'q:a', 'xsd:a', 'xml:a');
  const attribute = fc.oneof(
    name.map((each) => `${each}="v"`),
    fc.constantFrom('xsi:type="p:t"', 'xsi:type="xsd:int"', 'c="é&amp;"'),
  );
  const attributes = fc.uniqueArray(attribute, {
    maxLength: 3,
    selector: (each) => each.split('=')[0],
  });
  const { element } = fc.letrec((tie) => ({
    element: fc
      .tuple(
        name,
        attributes,
        fc.array(fc.oneof({ maxDepth: 3 }, fc.constantFrom('', 'v', '>'), tie('element')), {
          maxLength: 3,
        }),
      )
      .map(([tag, more, content]) => {
        const declarations = `xmlns:p="u" xmlns:q="v" xmlns:xsd="${XS}" ${XSI}`;
        return `<${tag} ${declarations} ${more.join(' ')}>${content.join('')}</${tag}>`;
      }),
  }));
  let direct = 0;
  const property = fc.property(fc.array(element, { maxLength: 3 }), (roots) => {
    if (isDirect(roots.join(''), { fragment: true })) direct++;
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  expect(direct).toBeGreaterThan(150);
});

test('numbers are written as their datatypes write them', () => {
  const schema = schemaOf(`<xs:element name="a"><xs:complexType><xs:simpleContent>
    <xs:extension base="xs:decimal"><xs:attribute name="f" type="xs:double"/></xs:extension>
    </xs:simpleContent></xs:complexType></xs:element>`);
  const edges = [
    '0',
    '7',
    '10',
    '0.01',
    '2147483647',
    '2147483648',
    '1.7463847412',
    '1.8463847412',
  ];
  for (const number of [...edges, '9'.repeat(18), '1e999', '1e-1000', 'INF']) {
    for (const text of [number, `-${number}`]) {
      expect(isDirect(`<a f="${text}">${text}</a>`, { schema })).toBe(true);
    }
  }
});

test('documents of random schemas are written directly', () => {
  let direct = 0;
  for (let seed = 0; seed < 20; seed++) {
    const { schema, instance } = randomSchema(seed);
    for (const more of [
      {},
      { strict: true, valueMaxLength: 3 },
      { alignment: 'byte-aligned', valuePartitionCapacity: 0 },
    ]) {
      if (isDirect(instance().xml, { schema, ...more })) direct++;
    }
  }
  expect(direct).toBeGreaterThan(40);
});

test('values and declarations may fall anywhere in the buffer', () => {
  const item = (n) => `<b c="${'x'.repeat(n % 300)}${n % 7}" p:d="${n}">${'y'.repeat(n % 131)}</b>`;
  const items = Array.from({ length: 250 }, (_, n) => item(n));
  expect(isDirect(`<a xmlns:p="u">${items.join('')}</a>`)).toBe(true);
});

test('a repeated attribute is left to the writer, which refuses it', () => {
  const options = { alignment: 'byte-aligned' };
  const bytes = encode('<a x="" y=""/>', options).map((byte) => (byte === 0x79 ? 0x78 : byte));
  expect(errorOf(() => decode(bytes, options)).code).toBe('duplicate-attribute');
});
