import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ExiguousError } from '../../src/common/errors.js';
import { decode } from '../../src/document/decode.js';
import { encode } from '../../src/document/encode.js';
import { XSI_NAMESPACE } from '../../src/exi/events.js';
import { read } from '../xml/events.js';

const XML = `<!DOCTYPE a PUBLIC "p" "s" [<!ENTITY e "v"><!--x--><?y z?>]><?t d?>
<a xmlns="u" xmlns:p="v" xmlns:i="${XSI_NAMESPACE}" p:b="1" c="2"><!--c-->&e;
<p:d i:type="p:t" xml:lang="en">text</p:d><e xmlns="" i:type="t" c="2"/></a>`;
const EVERYTHING = { comments: true, pis: true, dtd: true, prefixes: true };

test.each([{}, EVERYTHING])(
  'a corrupt stream gives well-formed XML or an error: %j',
  (preserve) => {
    const options = { alignment: 'byte-aligned', preserve };
    const bytes = encode(XML, options);
    const value = fc.oneof(fc.nat(4), fc.constantFrom(...Buffer.from('<>&"\':-?] \rpc')));
    const edits = fc.array(fc.tuple(fc.nat(bytes.length - 1), value), {
      minLength: 1,
      maxLength: 2,
    });
    let decoded = 0;
    const property = fc.property(edits, (changes) => {
      const corrupt = bytes.slice();
      for (const [index, byte] of changes) corrupt[index] = byte;
      let xml;
      try {
        xml = decode(corrupt, options);
      } catch (error) {
        return error instanceof ExiguousError;
      }
      decoded++;
      return read(xml, { keepEntityReferences: true }).length > 0;
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
    expect(decoded).toBeGreaterThan(100);
  },
);
