/** One text of 60 MB in millions of parts gives a result or a LimitError in a heap of 1 GB. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const LIBRARY = new URL('../dist/index.js', import.meta.url).href;
const SCRIPT = `
  import { compileSchema, decode, encode } from ${JSON.stringify(LIBRARY)};
  const [frame, part, type] = JSON.parse(process.argv[1]);
  const xml = Buffer.from(frame.replace('*', () => part.repeat(60e6 / part.length)));
  const element = '<element name="a" type="' + type + '"/>';
  const xsd = '<schema xmlns="http://www.w3.org/2001/XMLSchema">' + element + '</schema>';
  const options = type ? { schema: compileSchema(xsd) } : {};
  try {
    console.log(decode(encode(xml, options), options).length);
  } catch (error) {
    console.log(error.limit ?? error.code);
  }`;
const DOCTYPE = '<!DOCTYPE a [<!ENTITY e "">]>';

test.each([
  ['lines in an attribute', ['<a b="*"/>', 'ab\n'], 60e6 + 9],
  ['CRLF', ['<a>*</a>', 'a\r\n'], 40e6 + 7],
  ['references', ['<a>*</a>', '&lt;\n'], 60e6 + 7],
  ['declared entities', [`${DOCTYPE}<a>*</a>`, '&e;a'], 15e6 + 7],
  ['CDATA sections', ['<a>*</a>', '<![CDATA[abc]]>'], 12e6 + 7],
  ['a comment for saxes', [`${DOCTYPE}<a><!--*--></a>`, '-a\r'], 4],
  ['a reference that is all lines', ['<a>&*;</a>', 'a\r\n'], 'malformed-xml'],
  ['base64', ['<a>*</a>', 'ab\n', 'base64Binary'], 40e6 + 7],
  ['a token', ['<a>*</a>', 'ab\n', 'token'], 60e6 + 6],
  ['a list', ['<a>*</a>', 'ab\n', 'NMTOKENS'], 'listLength'],
])('%s', async (_, input, expected) => {
  const args = ['--max-old-space-size=1024', '--input-type=module', '-e', SCRIPT];
  const { stdout } = await promisify(execFile)(process.execPath, [...args, JSON.stringify(input)]);
  expect(stdout.trim()).toBe(`${expected}`);
});
