import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse, serialize } from '../../../src/senml/index.js';
import { errorOf } from '../../support.js';
import { bytesOf, FORMATS, readStream, split } from '../helpers.js';

const FAULTS = [
  ['[{"n":"a"},\n {"v":1,"\\u0076":2}]', 'duplicate-label', 2, 9, /"v" appears twice.*record 1/],
  ['[{"x":{"a":1,"a":2}}]', 'duplicate-label', 1, 14, /"a"/],
  ['[{"v":19,5}]', 'invalid-json', 1, 10, /decimal comma/],
  ['[\r\n{"n":"a",\r\n "v": "19.5"}]', 'wrong-type', 3, 7, /number, not the string "19.5"/],
  ['[{"v":"19,5"}]', 'wrong-type', 1, 7, /decimal comma/],
  ['[{"v":1e999}]', 'non-finite-number', 1, 7, /finite/],
  ['[{"x":[1e999]}]', 'non-finite-number', 1, 7, /Infinity/],
  ['[{"v":NaN}]', 'invalid-json', 1, 7, /expected a JSON value/],
  ['[{"v":01}]', 'invalid-json', 1, 7, /"01"/],
  ["[{'v':1}]", 'invalid-json', 1, 3, /double quotes/],
  ['[{"n":"a},\n{"n":"b"}]', 'invalid-json', 1, 11, /closing quote/],
  ['[{"n":"\\x"}]', 'invalid-json', 1, 9, /backslash/],
  ['[{"v":1},]', 'invalid-json', 1, 10, /after the comma/],
  ['[{"v":1}{"v":1}]', 'invalid-json', 1, 9, /comma/],
  ['[{"v":1]', 'invalid-json', 1, 8, /comma or }/],
  ['[{"v":1}] x', 'trailing-bytes', 1, 11, /follows/],
  ['[{"v":1},{"vs":"\\u12', 'truncated', 1, 21, /1 whole record/],
  [' []', 'empty-pack', 1, 3, /empty/],
  ['{"e":[]}', 'not-a-pack', 1, 1, /--from draft-02/],
  ['[{},[{"v":1}]]', 'not-a-record', 1, 5, /--from draft-02/],
];

test.each(FAULTS)('%j is %s, whole or byte by byte', async (text, code, line, column, message) => {
  const bytes = bytesOf(text);
  const streamed = await readStream(split(bytes, [...bytes.keys()]));
  for (const error of [errorOf(() => parse(text)), streamed.error]) {
    expect(error).toMatchObject({ name: 'SenmlError', code, line, column });
    expect(error.message).toMatch(message);
  }
});

test.each([
  ['JSON', '[\n{"n":"a","vs":"kühl 🌡"}\n]'],
  ['XML', '<?xml version="1.0"?>\n<sensml>\n<senml n="a" vs="kühl 🌡"/></sensml>'],
])('%s as people save it', async (_, clean) => {
  const text = `\r\n\r\n${clean.replaceAll('\n', '\r\n')}\r\n\r\n`;
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  const files = [Buffer.from(text), Buffer.from(`\ufeff${text}`), wide, Buffer.from(wide).swap16()];
  const pack = [{ n: 'a', vs: 'kühl 🌡' }];
  expect(parse(`\ufeff${text}`)).toEqual(pack);
  for (const file of files) {
    expect(parse(file)).toEqual(pack);
    expect(await readStream(split(bytesOf(file), [...file.keys()]))).toEqual({ output: pack });
  }
});

test.each(FORMATS)('__proto__ is just a label in %s', (format) => {
  const text = '[{"n":"a","__proto__":"x","constructor":"y"}]';
  const [record] = parse(serialize(parse(text), { format }));
  expect(Object.entries(record).sort()).toEqual([
    ['__proto__', 'x'],
    ['constructor', 'y'],
    ['n', 'a'],
  ]);
});

test.each(['json', 'cbor'])('an unknown label holds any JSON value in %s', (format) => {
  const pack = [{ n: 'a', x: { list: [1.5, null, true, { ':': '}' }], 2: [] } }];
  expect(parse(serialize(pack, { format }))).toEqual(pack);
});

test.each([
  ['depth', `[{"x":${'['.repeat(1e5)}`, {}],
  ['digits', `[{"v":${'1'.repeat(20000)}e-20000}]`, {}],
  ['stringLength', '[{"vs":"abcd"}]', { stringLength: 3 }],
  ['inputSize', '[{"v":1}]', { inputSize: 8 }],
])('the limit %s', (limit, text, limits) => {
  expect(errorOf(() => parse(text, { limits }))).toMatchObject({ name: 'LimitError', limit });
});

test('arguments of the wrong kind get our own errors', () => {
  const cyclic = {};
  cyclic.x = cyclic;
  expect(errorOf(() => serialize([cyclic])).limit).toBe('depth');
  expect(errorOf(() => serialize([{ x: 1n }])).code).toBe('wrong-type');
  expect(errorOf(() => serialize([{}], { format: 'yaml' })).code).toBe('invalid-option');
  expect(errorOf(() => serialize([{}, {}], { limits: { outputSize: 4 } })).limit).toBe(
    'outputSize',
  );
  expect(errorOf(() => parse([{ v: 1 }])).code).toBe('invalid-input');
  expect(errorOf(() => parse('[]', { format: 'cbor' })).code).toBe('invalid-input');
  expect(errorOf(() => parse(' \n')).code).toBe('empty-input');
  expect(errorOf(() => parse(bytesOf('n,v'))).code).toBe('unknown-format');
});

test('a short record, which goes to JSON.parse, gives what the checking parser gives', () => {
  const label = fc.constantFrom('"n"', '"v"', '"\\u0076"', '"t"', '"x"', '"__proto__"', '"a:b"');
  const odd = [
    '-0',
    '1e999',
    '1E2',
    '9007199254740993',
    '01',
    '"a:b"',
    '"\\ud800"',
    '{"a":1,"a":2}',
  ];
  const value = fc.oneof(fc.constantFrom(...odd), fc.json({ maxDepth: 1 }));
  const outcome = (text) => {
    const warnings = [];
    try {
      return [parse(text, { onWarning: (warning) => warnings.push(warning) }), warnings];
    } catch ({ code, line, column, label }) {
      return [{ code, line, column, label }, warnings];
    }
  };
  const property = fc.property(fc.array(fc.tuple(label, value), { maxLength: 3 }), (fields) => {
    const start = `[{${fields.map((field) => field.join(':'))}`;
    // Longer than the limit on digits, which a number within it might then pass.
    expect(outcome(`${start}}]`)).toEqual(outcome(`${start}${' '.repeat(10_001)}}]`));
  });
  fc.assert(property, { seed: 8259, numRuns: 300 });
});
