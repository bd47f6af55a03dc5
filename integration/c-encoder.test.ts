import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../src/common/hex.js';
import { encode } from '../src/senml/index.js';
import { avrDriver, hostDriver } from './drivers.js';
import { anyTemplate, anyValues, packOf } from './templates.js';
import { AVR, example, SANITIZERS, STRICT, workspace } from './tools.js';

const ALIGNMENTS = ['bit-packed', 'byte-aligned'];
const id = { $field: 'id', length: 2 };
const v = { $field: 'v', type: 'int32', decimals: 2 };

const NAMED = {
  thermometer: JSON.parse(example('thermometer.json')),
  station: JSON.parse(example('station.json')),
  'an id that may equal a constant': [
    { n: 'ab', v },
    { n: id, u: 'ba' },
    { n: 'ba', u: 'ab', vs: id },
  ],
  'an id in each round': [{ $repeat: 'probes', max: 9, records: [{ n: id, u: 'ab', v }] }],
  'strings after a repeat that may be empty': [
    { n: 'a' },
    { $repeat: 'extra', max: 2, records: [{ n: 'b', u: 'c' }] },
    { n: 'b', u: 'a' },
  ],
  'one boolean': [{ n: 'door', vb: { $field: 'open' } }],
  'wide types with narrow ranges': [
    { t: { ...v, min: -32768, max: 32767 }, v: { $field: 'w', type: 'int64', min: 0, max: 65535 } },
  ],
  'a constant pack': [{ n: 'alive', vb: true }],
};
const LARGE = {
  'offsets of two bytes': [{ n: { $field: 'a', length: 255 }, vs: id, v }],
  'offsets of two bytes with a table': [{ n: { $field: 'a', length: 255 }, u: 'ab', vs: id, v }],
  'indexes of two bytes': [
    { $repeat: 'many', max: 600, records: [{ n: { $field: 'id', length: 12 }, u: 'ab' }] },
    { n: 'ab' },
  ],
};

function randomTemplates(numRuns, seed) {
  const templates = fc.sample(anyTemplate, { seed, numRuns });
  return Object.fromEntries(templates.map((template, index) => [`template ${index}`, template]));
}

async function runOnHost(template, alignment, cases) {
  const { generate, write, run } = workspace();
  generate(JSON.stringify(template), { name: 'pack', alignment });
  write('main.c', hostDriver(cases));
  await run('gcc', STRICT, '-Wconversion', '-Wshadow', '-O2', '-c', 'pack.c');
  await run('gcc', SANITIZERS, 'main.c', 'pack.c', '-o', 'main');
  return (await run('./main')).stdout.split(';').slice(0, -1);
}

async function runOnAvr(template, alignment, cases) {
  const { generate, write, run } = workspace();
  generate(JSON.stringify(template), { name: 'pack', alignment });
  write('main.c', avrDriver(cases));
  await run('avr-gcc', AVR, STRICT, '-c', 'pack.c');
  await run('avr-gcc', AVR, '-std=gnu99', 'main.c', 'pack.o', '-o', 'main.elf');
  const { stdout, stderr } = await run('simavr', '-m', 'atmega328p', '-f', '16000000', 'main.elf');
  const lines = (stdout + stderr).match(/(?<=<)[0-9a-f;]*(?=>)/g) ?? [];
  return lines.join('').split(';').slice(0, -1);
}

describe.each([
  ['gcc with sanitizers', runOnHost, { ...NAMED, ...LARGE, ...randomTemplates(30, 1) }, 150],
  ['an ATmega328P under simavr', runOnAvr, { ...NAMED, ...randomTemplates(10, 2) }, 50],
])('on %s', (_, run, templates, numRuns) => {
  describe.each(ALIGNMENTS)('%s', (alignment) => {
    it.each(Object.entries(templates))(
      'gives the bytes of senml.encode for %s',
      async (name, template) => {
        const cases = fc.sample(anyValues(template), {
          seed: 3,
          numRuns: name in LARGE ? 12 : numRuns,
        });
        const expected = cases.map((values) =>
          toHex(encode(packOf(template, values), { alignment })),
        );
        expect(await run(template, alignment, cases)).toEqual(expected);
      },
    );

    it.each(['Cel', 'é\x01'])('returns 0 for values not allowed, beside the unit %j', async (u) => {
      const narrow = { $field: 'x', type: 'int16', min: -5, max: 5 };
      const wide = { $field: 'y', type: 'uint64' };
      const template = [
        { $repeat: 'r', max: 2, records: [{ v: narrow }] },
        { n: id, u, t: wide },
      ];
      const good = { r: [{ x: -5 }, { x: 5 }], id: 'ab', y: 10 ** 15 - 1 };
      const faults = [
        { r: [] },
        { r: Object.assign([...good.r, { x: 0 }], { stored: 2 }) },
        { r: [{ x: -6 }] },
        { r: [{ x: 0 }, { x: 6 }] },
        { id: 'a\0' },
        { id: 'éa' },
        { y: 10 ** 15 },
      ];
      const results = await run(template, alignment, [
        good,
        ...faults.map((fault) => ({ ...good, ...fault })),
      ]);
      expect(results).toEqual([
        toHex(encode(packOf(template, good), { alignment })),
        ...faults.map(() => ''),
      ]);
    });
  });
});
