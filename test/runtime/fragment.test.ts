import { expect, test } from 'vitest';
import { compileSchema } from '../../src/index.js';
import { encodeObject } from '../../src/objects/index.js';
import { loadCodec } from '../codegen/load.js';

const schema = compileSchema(`<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="u">
  <element name="r"><complexType><sequence>
    <element name="a" type="int" form="qualified"/><element name="a" type="boolean"/>
    <element name="z" type="int"/>
  </sequence></complexType></element>
  <element name="a" type="string"/>
</schema>`);

test('names that clash do not shift the codes of a fragment', () => {
  const codec = loadCodec({ schema });
  for (const fragment of [{ z: 1 }, { '{}a': true }]) {
    const bytes = encodeObject(fragment, { schema, fragment: true });
    expect(codec.encodeFragment(fragment)).toEqual(bytes);
    expect(codec.decodeFragment(bytes)).toEqual(fragment);
  }
  expect(codec.handOvers()).toBe(0);
  // Its two declarations differ, so it has the relaxed grammar.
  expect(codec.decodeFragment(codec.encodeFragment({ '{u}a': '1' }))).toEqual({ '{u}a': '1' });
});
