import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generateEncoder } from '../../../src/senml/template/generate.js';
import { toIdentifier } from '../../../src/codegen/c/c-text.js';
import { ExiguousError } from '../../../src/common/errors.js';

const STATION = readFileSync(
  new URL('../../../examples/sensor/station.json', import.meta.url),
  'utf8',
);
const generate = (input, options) => generateEncoder(input, { name: 'pack', ...options });
const number = (settings) => ({ $field: 'x', type: 'int8', ...settings });
const repeat = (settings) => ({ $repeat: 'r', max: 2, records: [{ v: 1 }], ...settings });

function reverseKeys(_, value) {
  return value.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
}

function failure(input, options) {
  try {
    generate(typeof input === 'string' ? input : JSON.stringify(input), options);
  } catch (error) {
    expect(error).toBeInstanceOf(ExiguousError);
    return error;
  }
}

describe('a bad template', () => {
  it.each([
    ['', /cut off/],
    ['[{"v": 1,5}]', /decimal comma/],
    ['[{"v": 1,\n"v": 2}]', /line 2/],
    ['[{"v": 1e999}]', /finite/],
    ['[{"__proto__": 1}]', /strict EXI.*__proto__/],
    ['[{"n": "\\ud800"}]', /surrogate/],
    ['['.repeat(100_000), /depth limit/],
    [{}, /must be an array/],
    [[], /empty/],
    [[{ $version: 1 }], /empty/],
    [[{ $version: 4, later: true }, {}], /\$version must be 1, 2 or 3, .*not 4/],
    [[{ $version: 2 }, repeat({ records: [{ v: number({ change: 1 }) }] })], /"\$version": 3/],
    [[{ $version: 3 }, { v: number({ change: 1 }) }], /"x" is in no repeat/],
    ...[
      [[-1, 300], /each entry of change must be a whole number from -255 to 255, not 300/],
      [['1', 2], /each entry of change .* not the string "1"/],
      [[2, 1], /least number first: write \[1, 2\]/],
      [[1], /the least and the greatest .* not an array of 1 /],
      [256, /change must be a whole number from -255 to 255, or the least .* not 256/],
      [0.5, /not 0.5/],
      ['1', /not the string "1"/],
    ].map(([change, message]) => [
      [{ $version: 3 }, repeat({ records: [{ v: number({ change }) }] })],
      message,
    ]),
    [[{ $version: 2 }, { vs: { $field: 'a', choices: ['on', 0] } }], /be a string, not 0/],
    [[{ $if: 'a', v: 1 }], /\$if needs \{"\$version": 2\}/],
    [[{ vs: { $field: 'a', maxLength: 2 } }], /"maxLength" needs/],
    [[{ $version: 2 }, { $if: 'a', bn: 'x' }], /base field/],
    [[{ $version: 2 }, { vs: { $field: 'a', choices: [] } }], /1 to 255 strings/],
    [
      [{ $version: 2 }, { vs: { $field: 'a', length: 1, maxLength: 2 } }],
      /both length and maxLength/,
    ],
    [[{ $version: 1, n: 'a' }], /entry of its own/],
    [[{}, { $version: 1 }], /first entry/],
    [[{}, 5], /must be an object.*record 1/],
    [[{ V: 1 }], /lower case/],
    [[{ ct: '0' }], /strict EXI/],
    [[{ v: '1' }], /must be a number/],
    [[{ n: 'a\0' }], /U\+0000/],
    [[{ v: { name: 'x' } }], /marked as/],
    [[{ v: { $field: 'x' } }], /needs "type"/],
    [[{ v: number({ type: 'float' }) }], /int8 to int64/],
    [[{ v: number({ decimals: '1' }) }], /decimals must be .*the string "1"/],
    [[{ v: number({ max: 128 }) }], /from -128 to 127/],
    [[{ v: number({ min: 5, max: 4 }) }], /max must be .*from 5/],
    [[{ v: number({ type: 'uint64', max: 1e15 }) }], /to 999999999999999/],
    [[{ v: number({ scale: 10 }) }], /"scale" is not a setting/],
    [[{ v: number(), t: number({ decimals: 1 }) }], /another type.*label "t"/],
    [[{ v: number(), vb: { $field: 'x' } }], /another type/],
    [[{ n: { $field: 'id' } }], /needs "length"/],
    [[{ n: { $field: 'id', length: 256 } }], /from 1 to 255/],
    [[{ vd: { $field: 'data', length: 4 } }], /a vd that varies needs/],
    [[{ bver: number() }], /bver cannot vary/],
    [[repeat({ max: 0 })], /from 1 to 65535/],
    [[repeat({ records: [] })], /one or more records/],
    [[repeat({ records: [repeat()] })], /another repeat/],
    [[repeat(), repeat()], /two repeats/],
    [[repeat({ $repeat: 'x' }), { v: number() }], /a field and a repeat/],
    [[{}, repeat({ records: [{}, { v: true }] })], /record 2, label "v"/],
  ])('is refused with its cause (%#)', (input, reason) => {
    expect(failure(input)?.message).toMatch(reason);
  });

  it.each([
    ['// room\n[{"v":1}]', /JSON has no comments.*line 1/],
    ['[{"v":1},\n/* door */ {"v":2}]', /JSON has no comments.*line 2/],
    ['# room\n[{"v":1}]', /JSON has no comments/],
    ['room = [{"v":1}]', /found "room" \(line 1/],
  ])('is not taken for a log line: %j', (text, message) => {
    expect(() => generate(text)).toThrow(message);
  });

  it('gives one of our errors, whatever is changed', () => {
    const parts = STATION.match(/"[^"]*"|\d+|\S/g);
    const part = fc.oneof(fc.constantFrom(...parts), fc.json({ maxDepth: 1 }));
    const edits = fc.array(fc.tuple(fc.nat(parts.length - 1), part), {
      minLength: 1,
      maxLength: 2,
    });
    const failures = fc.sample(edits, { seed: 1, numRuns: 3000 }).filter((changes) => {
      return failure(Object.assign([...parts], Object.fromEntries(changes)).join(''));
    });
    expect(failures.length).toBeGreaterThan(1000);
  });
});

it.each([
  ['a byte order mark', Buffer.from(`\ufeff${STATION}`)],
  ['CRLF and blank lines', `\n\n${STATION}\n\n`.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${STATION}`, 'utf16le')],
  ['keys in another order', JSON.stringify(JSON.parse(STATION), reverseKeys)],
  ['no version', JSON.stringify(JSON.parse(STATION).slice(1))],
])('reads a template with %s', (_, input) => {
  expect(generate(input)).toEqual(generate(STATION));
});

describe('the packs of a template', () => {
  const warningsOf = (template, options) => {
    const warnings = [];
    const onWarning = ({ code }) => warnings.push(code);
    generate(JSON.stringify(template), { ...options, onWarning });
    return warnings;
  };

  it.each([
    [[{ n: 'bad name', v: number() }], /"bad name" holds " ".*record 0/],
    [[{ bn: { $field: 'id', length: 2, suffix: '#' }, v: 1 }], /holds "#"/],
    [[{ $version: 2 }, { n: { $field: 'n', choices: ['a', 'b', 'c d'] }, v: 1 }], /"c d"/],
    [[{ n: 'a', v: 1 }, repeat({ records: [{ n: 'b' }] })], /no value.*record 1/],
    [[{ n: 'a', v: 1, vb: true }], /one value/],
    [[{ bn: 'a' }], /only base fields/],
    [[{ bver: 11, n: 'a', v: 1 }], /bver 11/],
    [[{ n: 'a', vd: '*' }], /base64url/],
  ])('get it refused if no gateway would take them (%#)', (template, reason) => {
    expect(failure(template)).toMatchObject({
      code: 'invalid-template',
      message: expect.stringMatching(reason),
    });
  });

  it('may leave the name, or its start, to the gateway', () => {
    expect(warningsOf([{ v: number() }])).toEqual([]);
    expect(warningsOf([{ n: '/3303/0/5700', v: 1 }], { profile: 'lwm2m' })).toEqual([]);
    expect(warningsOf([{ n: '/3303/0/5700', v: 1 }])).toEqual(['invalid-name']);
  });

  it('are warned of if they are only doubtful', () => {
    expect(warningsOf(JSON.parse(STATION))).toEqual([]);
    expect(warningsOf([{ n: 'a', u: 'furlong', v: 1 }])).toEqual(['unregistered-unit']);
  });
});

it('gives the same files for every version that can hold the template', () => {
  expect(generate(STATION.replace('"$version": 1', '"$version": 2'))).toEqual(generate(STATION));
});

describe('text stays text', () => {
  it.each(['x; int y', '*/', 'X', '_x', '1x', 'é', '', 'int', 'class', 'uint8_t', 'x'.repeat(32)])(
    'the name %j is refused',
    (name) => {
      expect(failure([{ v: number({ $field: name }) }])?.code).toBe('invalid-template');
      expect(failure([repeat({ $repeat: name })])?.code).toBe('invalid-template');
      expect(failure([{ v: 1 }], { name })?.code).toBe('invalid-option');
    },
  );

  it('strings appear only as bytes', () => {
    const text = '*/ "evil" ??/\n#include <evil>';
    const template = [{ vs: text, u: { $field: 'id', length: 1, prefix: text, suffix: text } }];
    const files = generate(JSON.stringify(template), { alignment: 'byte-aligned' });
    expect(files.map((file) => file.text).join()).not.toContain('evil');
  });

  it('a file name becomes an identifier', () => {
    expect(toIdentifier('2. Température (cave)')).toBe('temperature_cave');
  });
});
