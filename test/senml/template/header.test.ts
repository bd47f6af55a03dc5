import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/common/limits.js';
import { encoderFiles } from '../../../src/senml/template/generate.js';
import { readTemplate } from '../../../src/senml/template/read-template.js';
import { decode, encode } from '../../../src/senml/index.js';

const THERMOMETER = JSON.parse(
  readFileSync(new URL('../../../examples/sensor/thermometer.json', import.meta.url), 'utf8'),
);

function generate(template, alignment = 'byte-aligned') {
  const read = readTemplate(JSON.stringify(template), DEFAULT_LIMITS);
  const [header, source] = encoderFiles(read, { name: 'p', alignment });
  const defines = [...header.text.matchAll(/^#define P_(?:PATCH_)?(\w+) \(?(-?\d+)/gm)];
  return {
    source: source.text,
    macros: Object.fromEntries(defines.map(([, name, value]) => [name, Number(value)])),
    pack: Buffer.from((header.text.match(/0x\w\w(?=,)/g) ?? []).map(Number)),
  };
}

/** Follows the instructions in the header. */
function patchNumber(pack, macros, name, value, place = '') {
  if (`${name}_SIGN` in macros) pack[macros[`${name}_SIGN${place}`]] = Number(value < 0);
  const length = macros[`${name}_LENGTH`];
  for (let index = 0; index < length; index++) {
    const bits = Math.floor((value < 0 ? -value - 1 : value) / 128 ** index) % 128;
    pack[macros[`${name}_OFFSET${place}`] + index] = bits + (index < length - 1 ? 0x80 : 0);
  }
}

describe('the constant pack', () => {
  it('has the offsets and gives the bytes of RFC 8428 section 8', () => {
    const { pack, macros } = generate(THERMOMETER);
    expect(macros).toMatchObject({ SIZE: 49, ID_OFFSET: 0x14, ID_LENGTH: 16 });
    expect(macros).toMatchObject({ TEMPERATURE_OFFSET: 0x2b, TEMPERATURE_LENGTH: 2 });
    expect(macros).toMatchObject({ TEMPERATURE_MIN: 0, TEMPERATURE_MAX: 550 });
    pack.write('10e2073a01080063', macros.ID_OFFSET);
    patchNumber(pack, macros, 'TEMPERATURE', 231);
    expect(pack.toString('hex')).toBe(
      'a00048806c2001061d75726e3a6465763a6f773a31306532303733613031303830303633' +
        '020543656c0100e70101000301',
    );
  });

  it('decodes to the right values over the whole range, even when the id equals a constant', () => {
    const bound = fc.oneof(
      fc.constantFrom(0, 127, 128, -128, -129),
      fc.integer({ min: -1e14, max: 1e14 }),
    );
    const property = fc.property(
      fc.array(bound, { minLength: 3, maxLength: 3 }),
      fc.constantFrom('ab', 'xy'),
      fc.boolean(),
      (numbers, id, vb) => {
        const [min, middle, max] = numbers.sort((a, b) => a - b);
        const { pack, macros } = generate([
          { n: 'ab', v: { $field: 'x', type: 'int64', decimals: 2, min, max } },
          { n: { $field: 'id', length: 2 }, u: 'c', t: { $field: 'x' }, vb: { $field: 'on' } },
          { n: 'ab', u: 'c', vs: { $field: 'id' } },
        ]);
        pack.write(id, macros.ID_OFFSET);
        pack[macros.ON_OFFSET] = Number(vb);
        for (const value of [macros.X_MIN, middle, macros.X_MAX]) {
          for (const place of ['', '2']) patchNumber(pack, macros, 'X', value, place);
          const x = Number(`${value}e-2`);
          expect(decode(pack)).toEqual([
            { n: 'ab', v: x },
            { n: id, u: 'c', t: x, vb },
            { n: 'ab', u: 'c', vs: id },
          ]);
        }
      },
    );
    fc.assert(property, { seed: 1 });
  });

  it('is left out where offsets are not fixed', () => {
    expect(generate(THERMOMETER, 'bit-packed').macros).not.toHaveProperty('SIZE');
    expect(generate([{ $repeat: 'r', max: 2, records: [{}] }]).macros).not.toHaveProperty('SIZE');
  });
});

it.each(['bit-packed', 'byte-aligned'])(
  'MAX_SIZE is the size of the longest %s pack',
  (alignment) => {
    const v = { $field: 'v', type: 'int16', decimals: 1 };
    const template = [{ bn: 'mote:' }, { $repeat: 'r', max: 5, records: [{ n: 'temp', v }] }];
    const longest = [{ bn: 'mote:' }, ...Array(5).fill({ n: 'temp', v: -3276.8 })];
    expect(generate(template, alignment).macros.MAX_SIZE).toBe(
      encode(longest, { alignment }).length,
    );
  },
);

const id = { $field: 'id', length: 2, prefix: 'a' };
const some = (records) => ({ $repeat: 'r', max: 3, records });

it.each([
  [false, 'an id that differs from all else', [{ n: id, u: 'Cel', vs: id }]],
  [false, 'constants in a repeat', [{ bn: id }, some([{ n: 'temp' }])]],
  [false, 'strings after a repeat that is never empty', [some([{ n: 'temp' }]), { n: 'temp' }]],
  [true, 'strings after a repeat that may be empty', [{}, some([{ n: 'temp' }]), { n: 'temp' }]],
  [true, 'an id that may equal a constant', [{ n: id, u: 'abc' }]],
  [true, 'two ids that may be equal', [{ n: id, u: { ...id, $field: 'other' } }]],
  [true, 'an id in a repeat', [some([{ n: id }])]],
])('a string table is needed: %s for %s', (needed, _, template) => {
  expect(generate(template).source.includes('put_string')).toBe(needed);
});
