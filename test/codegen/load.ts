import { buildModel } from '../../src/codegen/model/build.js';
import { generateModule } from '../../src/codegen/typescript/generate.js';
import * as runtime from '../../src/runtime/index.js';

/** Runs the JavaScript of a generated module against the runtime's source. */
export function runModule(text) {
  const body = text.replace(/^import .*$/m, "'use strict';").replace(/^export /gm, '');
  const names = 'encode, encodeInto, decode, encodeFragment, decodeFragment';
  return new Function('exi', `${body}\nreturn { ${names} };`)(runtime);
}

/** The module that `exi codegen --lang js` gives for these options, which hold the schema. */
export function loadCodec(options, roots?) {
  const [{ text }] = generateModule(buildModel(options, roots), { name: 'codec', language: 'js' });
  return runModule(text);
}

/** With so many fields that its module has no `write` functions. */
export function enlarged(xsd) {
  const fields = Array.from(
    { length: 201 },
    (_, at) => `<xs:element name="f${at}" type="xs:int"/>`,
  );
  const filler = `<xs:element name="filler"><xs:complexType><xs:sequence>${fields.join('')}</xs:sequence></xs:complexType></xs:element>`;
  return xsd.replace('</xs:schema>', `${filler}</xs:schema>`);
}
