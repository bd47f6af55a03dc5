import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExiguousError } from '../../src/common/errors.js';
import { errorOf } from '../support.js';
import { read, rewrite, write } from './events.js';

const doc = (subset, body) => `<!DOCTYPE a [${subset}]>${body}`;

test.each([
  [
    'nested entities',
    '<!ENTITY x "1&y;"><!ENTITY y "2">',
    '<a b="&x;">&x;</a>',
    '<a b="12">12</a>',
  ],
  ['the first declaration', '<!ENTITY x "1"><!ENTITY x "2">', '<a>&x;</a>', '<a>1</a>'],
  [
    'markup, in the namespaces of the reference',
    `<!ENTITY x "<p:b c='&y;'>&y;<!--&x;--></p:b>"><!ENTITY y "&#38;#60;">`,
    '<a xmlns:p="u">1&x;2</a>',
    '<a xmlns:p="u">1<p:b c="&lt;">&lt;<!--&x;--></p:b>2</a>',
  ],
  [
    'whitespace',
    '<!ENTITY x "&#13;&#10;&amp;">',
    '<a b="&x;">&x;</a>',
    '<a b="  &amp;">&#13;\n&amp;</a>',
  ],
  ['parameter entities', `<!ENTITY % p "<!ENTITY x 'v'>"> %p;`, '<a>&x;</a>', '<a>v</a>'],
  [
    'defaults',
    '<!ENTITY x "v"><!ATTLIST a b CDATA "&x;" c (i|j) " j " d CDATA #IMPLIED xmlns CDATA #FIXED "u" e CDATA "no">',
    '<a e=""/>',
    '<a xmlns="u" e="" b="v" c="j"/>',
  ],
  [
    'token types',
    '<!ATTLIST a b NMTOKENS #REQUIRED>',
    '<a b=" 1  2 " c=" 1 "/>',
    '<a b="1 2" c=" 1 "/>',
  ],
  [
    'nothing after an unread parameter entity',
    '<!ENTITY % p SYSTEM "p.dtd"><!ATTLIST a b CDATA "1">%p;<!ATTLIST a c CDATA "&z;">',
    '<a/>',
    '<a b="1"/>',
  ],
  [
    'other declarations',
    '<!ELEMENT a ((b | c)+, d?)*><!ELEMENT b (#PCDATA|c)*><!NOTATION n PUBLIC "n"><?p ]?><!-- ] -->',
    '<a/>',
    '<a/>',
  ],
  ['a name of Object', '<!ENTITY __proto__ "v">', '<a>&__proto__;</a>', '<a>v</a>'],
])('applies %s', (_, subset, body, expected) => {
  expect(rewrite(doc(subset, body))).toBe(expected);
});

test('the DOCTYPE is an event, and references can be', () => {
  const xml = '<!DOCTYPE a PUBLIC "p" "s" [ <!ENTITY x "v"> ]><a b="v">1&x;&other;&amp;</a>';
  const events = read(xml, { keepEntityReferences: true });
  const internalSubset = ' <!ENTITY x "v"> ';
  expect(events[0][1]).toEqual({ name: 'a', publicId: 'p', systemId: 's', internalSubset });
  expect(events[3]).toEqual(['entityReference', 'x']);
  expect(write(events)).toBe(xml);
  expect(read(doc('\n', '<a/>'))[0][1].internalSubset).toBe('');
});

test('external entities come only from the caller', () => {
  const xml = doc('<!ENTITY x SYSTEM "x.xml">', '<a>&x;</a>');
  const latin = Buffer.from('<?xml encoding="ISO-8859-1"?><b>\xe9\r\n</b>', 'latin1');
  expect(errorOf(() => read(xml)).code).toBe('external-entity');
  expect(rewrite(xml, { externalEntities: { 'x.xml': latin } })).toBe('<a><b>é\n</b></a>');
  expect(rewrite(xml, { externalEntities: (id) => id })).toBe('<a>x.xml</a>');
});

const EXTERNAL = '<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a b CDATA "own">]><a/>';

test.each([
  [
    'defaults',
    '<?xml encoding="UTF-8"?><!ATTLIST a b CDATA "no" c CDATA "1 > 0 %p;">',
    'c="1 > 0 %p;"',
  ],
  [
    'references within declarations',
    `<!ENTITY % t "CDATA"><!ENTITY % c "c %t; '1'"><!ENTITY % any "(#PCDATA)"><!ELEMENT a %any;><!ATTLIST a %c;>`,
    'c="1"',
  ],
  [
    'conditional sections',
    `<!ENTITY % on "INCLUDE"><![IGNORE[ <![INCLUDE[ ]]> <!ATTLIST a c CDATA "0"> ]]>
     <![ %on; [<!ATTLIST a c CDATA "1">]]>`,
    'c="1"',
  ],
  ['another file', '<!ENTITY % more SYSTEM "more.dtd">%more;<!ATTLIST a c CDATA "&e;">', 'c="1"'],
])('reads %s of an external DTD that is supplied', (_, dtd, attribute) => {
  const externalEntities = { 'a.dtd': dtd, 'more.dtd': '<!ENTITY e "1">' };
  const onWarning = ({ message }) => expect.fail(message);
  expect(rewrite(EXTERNAL, { externalEntities, onWarning })).toBe(
    rewrite(`<a b="own" ${attribute}/>`),
  );
});

test('says which part of a DTD was not read', () => {
  const warningsOf = (xml, options = {}) => {
    const messages = [];
    read(xml, { ...options, onWarning: ({ message }) => messages.push(message) });
    return messages.join();
  };
  expect(warningsOf(EXTERNAL)).toMatch(/^the DTD "a.dtd" was not read/);
  const dtd = '<!ENTITY % m SYSTEM "m.dtd"><![INCLUDE[%m;<!ATTLIST a %in.m;>]]>';
  expect(warningsOf(EXTERNAL, { externalEntities: { 'a.dtd': dtd } })).toMatch(/"m.dtd" was not/);
  expect(warningsOf(doc('%p;', '<a/>'))).toMatch(/"%p;" is not declared/);
  expect(warningsOf(`<?xml version="1.0" standalone="yes"?>${EXTERNAL}`)).toBe('');
  expect(warningsOf(EXTERNAL, { keepEntityReferences: true })).toBe('');
});

const doubled = (_, n) => `<!ENTITY % e${n + 1} "%e${n};%e${n};">`;

test.each([
  ['<!ATTLIST a c>', /in "a.dtd"/],
  ['<![INCLUDE[', /closing \]\]>/],
  ['<![IGNORE[<![IGNORE[]]>', /closing \]\]>/],
  ['<![MAYBE[]]>', /INCLUDE or IGNORE/],
  ['<!ENTITY % p SYSTEM "a.dtd">%p;', /refers to itself/],
  [`<!ENTITY % e0 "x">${Array.from({ length: 40 }, doubled).join('')}`, /entityExpansion/],
])('refuses the external DTD %#', (dtd, reason) => {
  const options = { externalEntities: { 'a.dtd': dtd } };
  expect(errorOf(() => read(EXTERNAL, options)).message).toMatch(reason);
});

test.each([
  ['<!ENTITY x "&y;"><!ENTITY y "&x;">', '<a>&x;</a>', 'recursive-entity'],
  ['<!ENTITY % p "&#37;p;">%p;', '<a/>', 'recursive-entity'],
  ['<!ENTITY x "<b>">', '<a>&x;</b></a>', 'malformed-xml'],
  ['<!ENTITY x "</a>">', '<a>&x;', 'malformed-xml'],
  ['<!ENTITY x "<b/>">', '<a b="&x;"/>', 'malformed-xml'],
  ['<!ENTITY x SYSTEM "x">', '<a b="&x;"/>', 'malformed-xml'],
  ['<!ENTITY x "&#0;">', '<a/>', 'malformed-xml'],
  ['', '<a>&x;</a>', 'undefined-entity'],
  ['<!ENTITY x>', '<a/>', 'malformed-doctype'],
  ['<!ELEMENT a (b,c|d)>', '<a/>', 'malformed-doctype'],
  ['junk', '<a/>', 'malformed-doctype'],
])('refuses %s %s', (subset, body, code) => {
  expect(errorOf(() => read(doc(subset, body))).code).toBe(code);
});

test.each(['<a>&e30;</a>', '<a b="&e30;"/>'])('refuses a billion laughs in %s', (body) => {
  const levels = Array.from(
    { length: 30 },
    (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(9)}">`,
  );
  const xml = doc(`<!ENTITY e0 "">${levels.join('')}`, body);
  expect(errorOf(() => read(xml)).limit).toBe('entityExpansion');
});

test('counts every reference towards the limit', () => {
  const limits = { entityExpansion: 10 };
  const xml = (count) => doc('<!ENTITY x "12345">', `<a>${'&x;'.repeat(count)}</a>`);
  expect(rewrite(xml(2), { limits })).toBe('<a>1234512345</a>');
  expect(errorOf(() => read(xml(3), { limits })).limit).toBe('entityExpansion');
});

test('refuses defaults that multiply the document', () => {
  const xml = doc(`<!ATTLIST b c CDATA "${'x'.repeat(1e5)}">`, `<a>${'<b/>'.repeat(1e4)}</a>`);
  expect(errorOf(() => read(xml)).limit).toBe('amplification');
});

test('a mutated document is read or refused with one of our errors', () => {
  const xml = doc(
    `<!ENTITY % p "<!ENTITY x '<b/>&y;'>">%p;<!ENTITY y "&#65;"><!ATTLIST a c (d|e) "d"><!ELEMENT a (b,(c|d)*)>`,
    '<a xmlns:p="u" p:q="&y;">&x;<![CDATA[z]]><?t d?></a>',
  );
  const edit = fc.tuple(fc.nat(xml.length), fc.nat(3), fc.constantFrom('', ...'<>&%;"\'#:()[]-x '));
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
    const mutated = edits.reduce(
      (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut),
      xml,
    );
    let once;
    try {
      once = rewrite(mutated);
    } catch (error) {
      return error instanceof ExiguousError;
    }
    return rewrite(once) === once;
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
