/** Valid streams across the options, for mutation and chunking. */
import { readFileSync } from 'node:fs';
import { hexdump, toHex } from '../../src/common/bytes.js';
import { encode } from '../../src/index.js';
import * as senml from '../../src/senml/index.js';
import { schemaOf, XS, XSI } from '../exi/support.js';
import { fromHex } from '../support.js';

const TYPED = {
  string: 'h\u00e9llo \u{1f600}',
  boolean: 'true',
  byte: '-5',
  unsignedLong: '18446744073709551615',
  integer: '-12',
  decimal: '1.25',
  double: '6.02e23',
  dateTime: '2026-12-25T01:02:03.5+01:00',
  gMonthDay: '--12-25',
  hexBinary: 'CAFE',
  base64Binary: 'AAEC',
  NMTOKENS: 'one two one three',
};
const typedElements = Object.keys(TYPED).map(
  (type) => `<xs:element name="${type}" type="xs:${type}"/>`,
);

const schema = schemaOf(
  `<xs:element name="root"><xs:complexType>
     <xs:choice maxOccurs="70">
       ${typedElements.join('')}
       <xs:element name="item" type="t:item" nillable="true"/>
       <xs:element ref="t:head"/>
       <xs:any namespace="urn:other" processContents="lax"/>
     </xs:choice>
     <xs:anyAttribute processContents="lax"/>
   </xs:complexType></xs:element>
   <xs:element name="head" type="t:code"/>
   <xs:element name="member" type="t:code" substitutionGroup="t:head"/>
   <xs:attribute name="count" type="xs:int"/>
   <xs:simpleType name="code"><xs:restriction base="xs:string"><xs:pattern value="[A-F]+"/></xs:restriction></xs:simpleType>
   <xs:complexType name="item" mixed="true">
     <xs:all><xs:element name="byte" type="xs:date" minOccurs="0"/></xs:all>
     <xs:attribute name="kind"><xs:simpleType><xs:restriction base="xs:token">
       <xs:enumeration value="x"/><xs:enumeration value="y"/><xs:enumeration value="z"/>
     </xs:restriction></xs:simpleType></xs:attribute>
   </xs:complexType>`,
  'xmlns:t="urn:t" targetNamespace="urn:t" elementFormDefault="qualified"',
);

const values = Object.entries(TYPED).map(([type, text]) => `<t:${type}>${text}</t:${type}>`);
const DOCUMENT = `<!DOCTYPE root [<!ENTITY e "text">]><!--first--><?go now?>
<t:root xmlns:t="urn:t" xmlns:o="urn:other" xmlns:s="${XS}" ${XSI} t:count="3" o:note="one">
  ${values.join('')}
  <t:item kind="y">some &e;<t:byte>2026-01-01</t:byte><!--inner--></t:item><t:item xsi:nil="true"/>
  <t:member>FACE</t:member><o:free o:note="one">two<o:free/></o:free>
  <t:integer xsi:type="s:short">7</t:integer>
</t:root>`;

const EVERYTHING = { comments: true, pis: true, dtd: true, prefixes: true, lexicalValues: true };
const asString = { type: `{${XS}}decimal`, representation: '{http://www.w3.org/2009/exi}string' };
const GRAMMARS = [
  {},
  { preserve: EVERYTHING },
  { fragment: true, valuePartitionCapacity: 2, valueMaxLength: 4 },
  { schema },
  { schema, strict: true },
  { schema, strict: true, fragment: true },
  { schema, preserve: EVERYTHING },
  { schema, datatypeRepresentationMap: [asString], includeOptions: true, includeCookie: true },
  { schemaId: '', userData: [{ name: '{urn:u}data', text: 'x' }] },
];
const LAYOUTS = [
  {},
  { alignment: 'byte-aligned' },
  { alignment: 'pre-compression', blockSize: 5 },
  { compression: true, blockSize: 9 },
  { selfContained: ['{urn:t}item', '{urn:other}free'] },
];

export const documentStreams = GRAMMARS.flatMap((grammar) =>
  LAYOUTS.filter((layout) => !(grammar.strict && layout.selfContained)).map((layout) => {
    const options = { ...grammar, ...layout };
    const xml = options.fragment
      ? DOCUMENT.replace(/<!DOCTYPE.*?\]>/, '').replace('&e;', '')
      : DOCUMENT;
    return { options, bytes: encode(xml, options) };
  }),
);

const PACKS = [
  [{ n: 'a', v: 1 }],
  [
    { bn: 'urn:dev:1:', bt: 1.7e9, bu: 'Cel', bver: 10, n: 't', v: 21.5 },
    { n: 't', t: -5, v: -1e-7, s: 0.1 + 0.2, ut: 60 },
    { n: 'label', vs: 'K\u00fcche t' },
    { n: 'open', vb: false },
    { n: 'nfc', vd: 'aGkgCg' },
  ],
  [1, 2, 3].flatMap((turn) => [
    { n: 'a', u: 'Cel', t: 1.7e9 + turn, v: 20.25 * turn },
    { n: 'b', u: '%RH', t: -turn, v: -turn / 7 },
  ]),
  [{ n: 'image', vd: 'AAEC', ct: '60', note: 'extension' }],
];

export const senmlStreams = PACKS.flatMap((pack) =>
  ['bit-packed', 'byte-aligned'].map((alignment) => senml.encode(pack, { alignment })),
);

export const senmlFiles = PACKS.flatMap((pack) =>
  ['json', 'cbor', 'xml'].map((format) => Buffer.from(senml.serialize(pack, { format }))),
);

export const senmlStreamsWithOptions = PACKS.flatMap((pack) =>
  [{ compression: true }, { valuePartitionCapacity: 2, includeCookie: true }].map((options) =>
    senml.encode(pack, options),
  ),
);

export const draftFiles = [
  '[{"bn":"a/","bt":1276020076,"bu":"%","x":{"y":1}},[{"sv":"on"},{"t":5,"v":2}],{"x":null},[{"bv":true}]]',
  '<senml xmlns="urn:ietf:params:xml:ns:senml" bn="a/" ver="1"><e n="x" t="-5" bv="true"/></senml>',
]
  .map((text) => Buffer.from(text))
  .concat(fromHex('82 a3 2162612f 221a4c0e856c 2001 82 a2006178 03626f6e a3006179 0605 04f5'));

export const hexFiles = [
  toHex(senmlStreams[2]),
  `uint8_t a[] = {${toHex(senmlStreams[2]).replace(/../g, '0x$&, ')}};`,
  `${hexdump(senmlStreams[2].subarray(0, 32))}*\n00000060\n`,
].map((text) => Buffer.from(text));

export const templates = ['station', 'thermometer'].map((name) =>
  readFileSync(new URL(`../../examples/sensor/${name}.json`, import.meta.url)),
);

export const xmlFiles = [Buffer.from(DOCUMENT), Buffer.from(`\ufeff${DOCUMENT}`, 'utf16le')];
export const xmlOptions = GRAMMARS;
export const xsdFiles = [readFileSync(new URL('../fixtures/station.xsd', import.meta.url))];
export const savedSchemas = [Buffer.from(JSON.stringify(schema))];
