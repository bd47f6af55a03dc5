import { describe, expect, it } from 'vitest';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { decodeObject, encodeObject } from '../../src/objects/index.js';
import { compileSchema } from '../../src/schema/compile.js';
import {
  compile,
  complexType,
  derive,
  facet,
  inNamespace,
  restriction,
  root,
  sequence,
  simpleRoot,
  XSI,
  xsd,
} from '../schema/support.js';
import { errorOf, fromHex, hexOf } from '../support.js';
import { choice, element, expectObject, MANY, OPTIONAL } from './support.js';

const [a, b] = ['a', 'b'].map((name) => element(name));
const attribute = (name) => `<xs:attribute name="${name}" type="xs:int"/>`;
const any = (more = '') => `<xs:any processContents="lax" ${more}/>`;
const XSI_KEY = '{http://www.w3.org/2001/XMLSchema-instance}';

describe.each([true, false])('with strict %s,', (strict) => {
  it.each([
    [
      'a default is not filled in',
      sequence(element('a', 'xs:int', 'minOccurs="0" default="3"')),
      '<r/>',
      {},
    ],
    [
      'an array is always there',
      sequence(element('a', 'xs:int', MANY), b),
      '<r><b>1</b></r>',
      { a: [], b: 1 },
    ],
    [
      'but not from the other branch of a choice',
      choice('', element('a', 'xs:int', MANY), b),
      '<r><b>1</b></r>',
      { b: 1 },
    ],
    [
      'an attribute gives way to an element',
      sequence(a) + attribute('a'),
      '<r a="1"><a>2</a></r>',
      { '@a': 1, a: 2 },
    ],
    [
      'a name in two places',
      sequence(a, b, a),
      '<r><a>1</a><b>2</b><a>3</a></r>',
      { $children: [{ a: 1 }, { b: 2 }, { a: 3 }] },
    ],
    [
      'a fixed value',
      sequence(element('a', 'xs:token', 'fixed=" x "')),
      '<r><a>x</a></r>',
      { a: 'x' },
    ],
    ['a repeated choice', choice(MANY, a, b), '<r/>', { $children: [] }],
    [
      'a wildcard',
      sequence(a, any(MANY)),
      '<r><a>1</a><x k="v">t</x><y/></r>',
      { a: 1, $any: [{ x: { $attributes: { k: 'v' }, $value: 't' } }, { y: '' }] },
    ],
    [
      'a second wildcard',
      sequence(any('namespace="urn:x"'), a, any('namespace="urn:y"')),
      '<r><x xmlns="urn:x"/><a>1</a><y xmlns="urn:y"/></r>',
      { a: 1, $any: [{ '{urn:x}x': '' }, { '{urn:y}y': '', $at: 1 }] },
    ],
    [
      'a wildcard in a repeated choice',
      choice(MANY, a, any('namespace="urn:x"')),
      '<r><a>1</a><x xmlns="urn:x"/><a>2</a></r>',
      { a: [1, 2], $any: [{ '{urn:x}x': '', $at: 1 }] },
    ],
    [
      'xs:anyType',
      sequence('<xs:element name="a" maxOccurs="3"/>'),
      `<r ${XSI} xmlns:s="http://www.w3.org/2001/XMLSchema"><a>t</a><a>u<b/></a><a xsi:type="s:byte">5</a></r>`,
      { a: ['t', { $children: [{ $text: 'u' }, { b: '' }] }, { $type: 'byte', $value: 5 }] },
    ],
    [
      'xsi:nil',
      sequence(element('a', 'xs:int', `nillable="true" ${MANY}`)),
      `<r ${XSI}><a xsi:nil="true"/><a xsi:nil="false">1</a></r>`,
      { a: [null, { $attributes: { [`${XSI_KEY}nil`]: 'false' }, $value: 1 }] },
    ],
  ])('%s', (_, content, xml, r) => {
    expectObject(xml, { r }, { schema: compile(root(content)), strict });
  });

  it('mixed content has plain keys until it has text', () => {
    const options = { schema: compile(root(sequence(a, b), 'mixed="true"')), strict };
    expectObject('<r><a>1</a><b>2</b></r>', { r: { a: 1, b: 2 } }, options);
    expectObject(
      '<r><a>1</a>and<b>2</b></r>',
      { r: { $children: [{ a: 1 }, { $text: 'and' }, { b: 2 }] } },
      options,
    );
    const spaced = { r: { $children: [{ a: 1 }, { $text: ' ' }, { b: 2 }] } };
    expect(decodeObject(encodeObject(spaced, options), options)).toEqual(spaced);
  });

  it('names that clash have their namespaces', () => {
    const qualified = 'form="qualified"';
    const content =
      sequence(a, element('a', 'xs:int', qualified)) +
      attribute('k') +
      `<xs:attribute name="k" ${qualified}/>`;
    const schema = compileSchema(xsd(root(content), inNamespace('urn:t')));
    const r = { '@k': 1, '@{urn:t}k': '2', '{}a': 3, '{urn:t}a': 4 };
    expectObject(
      '<t:r xmlns:t="urn:t" k="1" t:k="2"><a>3</a><t:a>4</t:a></t:r>',
      { r },
      { schema, strict },
    );
  });
});

describe('the order of keys', () => {
  const xml = (content, r) => {
    const options = { schema: compile(root(content)) };
    return decode(encodeObject({ r }, options), options);
  };

  it('keeps a lone member of xs:all that comes again', () => {
    const options = { schema: compile(root(`<xs:all>${a}</xs:all>`)) };
    const xml = '<r><a>1</a><a>2</a></r>';
    expect(decodeObject(encode(xml, options), options)).toEqual({
      r: { a: 1, $any: [{ a: '2' }] },
    });
    expect(errorOf(() => encode(xml, { ...options, validate: true })).code).toBe('wrong-count');
  });

  it('is free in a sequence, and is that of the document in xs:all', () => {
    expect(xml(sequence(a, b), { b: 2, a: 1 })).toBe('<r><a>1</a><b>2</b></r>');
    expect(xml(`<xs:all>${a}${b}</xs:all>`, { b: 2, a: 1 })).toBe('<r><b>2</b><a>1</a></r>');
  });

  it('leaves out what is undefined or inherited', () => {
    const r = Object.assign(Object.create({ c: 3 }), { a: 1, b: undefined });
    expect(xml(sequence(a, element('b', 'xs:int', MANY)), r)).toBe('<r><a>1</a></r>');
  });
});

describe('what a non-strict stream adds', () => {
  const schema = compile(
    root(sequence(a, element('b', 'xs:int', 'minOccurs="0" default="1"')) + attribute('k')),
  );

  it.each([
    ['<r><a>1</a><x/><b>2</b></r>', { a: 1, b: 2, $any: [{ x: '', $at: 1 }] }],
    ['<r><aa>1</aa></r>', { $any: [{ aa: '1' }] }],
    ['<r><a>1</a><a>2</a></r>', { a: 1, $any: [{ a: '2' }] }],
    ['<r>text<a>1</a></r>', { a: 1, $any: [{ $text: 'text', $at: 0 }] }],
    [
      '<r k="one" o="2"><a>two</a><b/></r>',
      { $attributes: { k: 'one', o: '2' }, a: { $text: 'two' }, b: { $text: '' } },
    ],
    ['<r><a>1<x/></a></r>', { a: { $any: [{ $text: '1' }, { x: '' }] } }],
    [`<r ${XSI}><a xsi:nil="true"/></r>`, { a: { $attributes: { [`${XSI_KEY}nil`]: 'true' } } }],
  ])('is kept: %s', (xml, r) => {
    expectObject(xml, { r }, { schema });
    expect(errorOf(() => encodeObject({ r }, { schema, strict: true })).path).toMatch(/^r/);
  });

  it('may be a type that the schema lacks', () => {
    const a = { $attributes: { [`${XSI_KEY}type`]: 'no' }, $value: 1 };
    expectObject(`<r ${XSI}><a xsi:type="no">1</a></r>`, { r: { a } }, { schema });
  });

  it('may be the root', () => {
    expectObject('<x>1</x>', { $any: [{ x: '1' }] }, { schema });
  });

  it.each([
    ['<r><a>9999999999</a></r>', { a: 9999999999 }],
    ['<r/>', {}],
  ])('goes back unchecked only on request: %s', (xml, r) => {
    expectObject(xml, { r }, { schema, validate: false });
    expect(errorOf(() => encodeObject({ r }, { schema })).name).toBe('ValidationError');
  });
});

describe('options', () => {
  const schema = compile(
    root(sequence(a, element('d', 'D', OPTIONAL))) +
      complexType('D', derive('simpleContent', 'extension', 'xs:int', attribute('k'))),
  );

  it('no schema', () => {
    const r = {
      $attributes: { z: '1', ['__proto__']: '2' },
      $children: [{ ['__proto__']: 'x' }, { $text: 'y' }],
    };
    expectObject(
      '<p:r xmlns:p="urn:p" z="1" __proto__="2"><__proto__>x</__proto__>y</p:r>',
      { '{urn:p}r': r },
      {},
    );
    expectObject(
      '<!--c--><a/><!--d-->',
      { a: '', $any: [{ $comment: 'c', $at: 0 }, { $comment: 'd' }] },
      { preserve: { comments: true } },
    );
    expectObject('<a/><b/>', { $children: [{ a: '' }, { b: '' }] }, { fragment: true });
  });

  it('fragments', () => {
    const options = { schema, fragment: true };
    expectObject('<d k="1">2</d>', { d: { k: 1, $value: 2 } }, options);
    expectObject('<a>1</a><a>2</a>', { $children: [{ a: 1 }, { a: 2 }] }, options);
    expectObject('', { $children: [] }, options);
  });

  it('comments, instructions and the DTD', () => {
    const $doctype = { name: 'r', publicId: '', systemId: '', internalSubset: '<!ENTITY e "x">' };
    const r = {
      a: 1,
      $any: [{ $pi: { target: 'go', data: 'now' }, $at: 0 }, { $comment: 'c' }, { $entity: 'e' }],
    };
    const xml = '<!DOCTYPE r [<!ENTITY e "x">]><r><?go now?><a>1</a><!--c-->&e;</r>';
    expectObject(
      xml,
      { r, $any: [{ $doctype, $at: 0 }] },
      { schema, preserve: { comments: true, pis: true, dtd: true } },
    );
  });

  it('lexical values', () => {
    const r = { a: { $text: '+01' }, d: { $attributes: { k: ' 2' }, $value: 3 } };
    expectObject(
      '<r><a>+01</a><d k=" 2">3</d></r>',
      { r },
      { schema, strict: true, preserve: { lexicalValues: true } },
    );
  });

  it('prefixes, which are invented where an object has none', () => {
    const options = { preserve: { prefixes: true } };
    const r = {
      $namespaces: { p: 'urn:p', q: 'urn:p' },
      $prefixes: { $element: 'p' },
      $children: [{ '{urn:p}a': '' }],
    };
    expectObject('<p:r xmlns:p="urn:p" xmlns:q="urn:p"><q:a/></p:r>', { '{urn:p}r': r }, options);
    expect(decode(encodeObject({ '{urn:p}r': '' }, options), options)).toBe('<r xmlns="urn:p"/>');
  });

  it('the prefixes that commit f08af9b invented, in a stream that it wrote', () => {
    const options = { preserve: { prefixes: true } };
    const stream = fromHex(
      '80015d5c9b8e9c009c94036e7331a00aeae4dc74e206dce6643409ac0ddae0130a6036e73331600833a393ab2c44098a01bc10',
    );
    expect(decode(stream, options)).toBe(
      '<ns1:r xmlns:ns1="urn:p" xmlns:ns2="urn:q" ns2:k="v">' +
        '<ns1:a xmlns:ns3="http://www.w3.org/2001/XMLSchema-instance" ns3:nil="true"/><b>x</b></ns1:r>',
    );
    expect(encodeObject(decodeObject(stream, options), options)).toEqual(stream);
  });

  it('the getters of a class, where the schema has their keys', () => {
    const schema = compile(
      root(sequence('<xs:element name="a" type="xs:int" minOccurs="0"/>') + attribute('n')),
    );
    class Base {
      #n = 2;
      get n() {
        return this.#n;
      }
    }
    class Root extends Base {
      get a() {
        return 1;
      }
      get unrelated() {
        throw new Error('it was read');
      }
    }
    const again = (object, options) => decodeObject(encodeObject(object, options), options);
    expect(again({ r: new Root() }, { schema })).toEqual({ r: { a: 1, n: 2 } });
    const $attributes = Object.create({ k: 'v' });
    expect(again({ r: { $attributes } }, {})).toEqual({ r: { $attributes: { k: 'v' } } });
  });

  it('no empty item in a list of binary values', () => {
    const schema = compile(simpleRoot('<xs:list itemType="xs:hexBinary"/>'));
    const r = [Uint8Array.of(1), new Uint8Array()];
    for (const validate of [true, false]) {
      expect(errorOf(() => encodeObject({ r }, { schema, validate })).path).toBe('r[1]');
    }
  });

  it.each([true, false])(
    'an item spelt with more digits than a double has, strict %s',
    (strict) => {
      const items = facet('enumeration', '2', '0.10000000000000001');
      const options = { schema: compile(simpleRoot(restriction('xs:double', items))), strict };
      const stream = encode('<r>0.10000000000000001</r>', options);
      expect(decodeObject(stream, options)).toEqual({ r: 0.1 });
      expect(encodeObject({ r: 0.1 }, options)).toEqual(stream);
    },
  );

  it('declarations, which are those of XML', () => {
    const options = { preserve: { prefixes: true } };
    const r = { $namespaces: { '': 'urn:a' }, $children: [{ c: '' }] };
    expect(encodeObject({ '{urn:a}r': r }, options)).toEqual(
      encode('<r xmlns="urn:a"><c xmlns=""/></r>', options),
    );
    const refusal = ($namespaces) => errorOf(() => encodeObject({ r: { $namespaces } }, options));
    expect(refusal({ xmlns: 'urn:a' })).toMatchObject({ code: 'invalid-namespace', path: 'r' });
    expect(refusal({ '': 'urn:a' })).toMatchObject({ code: 'invalid-namespace', path: 'r' });
    expect(refusal({ 'a b': 'urn:a' })).toMatchObject({ code: 'invalid-name', path: 'r' });
  });

  it('a class with a tag of its own as an element', () => {
    class Root {
      a = 1;
      get [Symbol.toStringTag]() {
        return 'Root';
      }
    }
    expect(encodeObject({ r: new Root() }, { schema })).toEqual(
      encodeObject({ r: { a: 1 } }, { schema }),
    );
  });

  it.each([new Date(), /a/, new Error('a'), Promise.resolve()])('no %s as an element', (a) => {
    expect(errorOf(() => encodeObject({ a }))).toMatchObject({ code: 'invalid-value', path: 'a' });
  });

  it.each([{ compression: true }, { selfContained: ['a'] }, { canonical: true }])(
    '%j',
    (options) => {
      expectObject('<r><a>1</a></r>', { r: { a: 1 } }, { ...options, schema });
    },
  );

  it('a schema that the header names', () => {
    const bytes = encodeObject({ r: { a: 1 } }, { schema, schemaId: 'one', strict: true });
    expect(decodeObject(bytes, { schemas: { one: schema } })).toEqual({ r: { a: 1 } });
  });
});

describe('limits', () => {
  it('stop an object that holds itself', () => {
    const a = { $children: [] };
    a.$children.push({ a });
    const error = errorOf(() => encodeObject({ a }));
    expect(error.limit).toBe('depth');
    expect(error.message.length).toBeLessThan(1000);
  });

  it('can be raised past the call stack', () => {
    const options = { limits: { depth: 10_000 } };
    const bytes = encode('<a>'.repeat(10_000) + '</a>'.repeat(10_000), options);
    expect(hexOf(encodeObject(decodeObject(bytes, options), options))).toBe(hexOf(bytes));
  });

  it('bound the size of an object', () => {
    const bytes = encode(`<a>${'<b/>'.repeat(1000)}</a>`);
    expect(errorOf(() => decodeObject(bytes, { limits: { outputSize: 10_000 } })).limit).toBe(
      'outputSize',
    );
  });
});
