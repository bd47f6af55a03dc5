import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/senml/index.js';
import { avrDriver, frameDriver, hostDriver } from './drivers.js';
import { anyTemplate, anyTemplate2, anyValues, packOf } from './templates.js';
import { AVR, example, SANITIZERS, STRICT, workspace } from './tools.js';

const ALIGNMENTS = ['bit-packed', 'byte-aligned'];
const id = { $field: 'id', length: 2 };
const v = { $field: 'v', type: 'int32', decimals: 2 };

const NAMED = {
  thermometer: JSON.parse(example('thermometer.json')),
  station: JSON.parse(example('station.json')),
  valve: JSON.parse(example('valve.json')),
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

/** What the encoder gives: nothing for a pack without a reading. */
function expectedHex(template, values, alignment) {
  const pack = packOf(template, values);
  const hasReading = pack.some((record) => Object.keys(record).some((label) => label[0] !== 'b'));
  return hasReading ? toHex(encode(pack, { alignment })) : '';
}

function randomTemplates(numRuns, seed) {
  const templates = [anyTemplate, anyTemplate2].flatMap((any) => fc.sample(any, { seed, numRuns }));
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
  ['gcc with sanitizers', runOnHost, { ...NAMED, ...LARGE, ...randomTemplates(20, 1) }, 150],
  ['an ATmega328P under simavr', runOnAvr, { ...NAMED, ...randomTemplates(7, 2) }, 50],
])('on %s', (_, run, templates, numRuns) => {
  describe.each(ALIGNMENTS)('%s', (alignment) => {
    it.each(Object.entries(templates))(
      'gives the bytes of senml.encode for %s',
      async (name, template) => {
        const cases = fc.sample(anyValues(template), {
          seed: 3,
          numRuns: name in LARGE ? 12 : numRuns,
        });
        const expected = cases.map((values) => expectedHex(template, values, alignment));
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

describe.each(ALIGNMENTS)('a frame that is filled, %s', (alignment) => {
  async function fill(template, cases, capacities) {
    const { generate, write, run } = workspace();
    generate(JSON.stringify(template), { name: 'pack', alignment });
    write('main.c', frameDriver(template, cases, capacities));
    await run('gcc', SANITIZERS, 'main.c', 'pack.c', '-o', 'main');
    return (await run('./main')).stdout.split(';').slice(0, -1);
  }

  const templates = [NAMED.valve, ...fc.sample(anyTemplate2, { seed: 4, numRuns: 14 })].filter(
    (template) => template.some((entry) => entry.$repeat),
  );
  it.each(templates.map((template, index) => [index, template]))(
    'holds as many rounds as fit for template %i',
    async (_, template) => {
      const cases = fc.sample(anyValues(template), { seed: 5, numRuns: 80 });
      const repeats = template.filter((entry) => entry.$repeat).map(({ $repeat }) => $repeat);
      const firstRounds = (values, count) => {
        const cut = repeats.map((name) => [
          name,
          values[name].slice(0, Math.max(0, (count -= values[name].length) + values[name].length)),
        ]);
        return { ...values, ...Object.fromEntries(cut) };
      };
      const sizeOf = (values) => {
        const pack = packOf(template, values);
        return pack.length > 0 ? encode(pack, { alignment }).length : 0;
      };
      const capacities = cases.map((values, at) => Math.max(0, sizeOf(values) - (at % 20)));
      (await fill(template, cases, capacities)).forEach((result, at) => {
        const [rounds, status, hex] = result.split(/[ :]/);
        const taken = firstRounds(cases[at], Number(rounds));
        if (hex !== '') expect(hex).toBe(expectedHex(template, taken, alignment));
        if (status === '0') expect(hex).toBe(expectedHex(template, cases[at], alignment));
        else if (sizeOf(taken) > 0 && sizeOf(taken) <= capacities[at]) {
          expect(status).toBe('1');
          expect(sizeOf(firstRounds(cases[at], Number(rounds) + 1))).toBeGreaterThan(
            capacities[at],
          );
        }
      });
    },
  );

  it('tells an invalid value from a full frame, even in a full frame', async () => {
    const record = {
      n: { $field: 'n', maxLength: 2 },
      u: { $field: 'u', choices: ['V'] },
      v: { $field: 'v', type: 'int8', max: 5 },
    };
    const template = [{ $version: 2 }, { $repeat: 'r', max: 3, records: [record] }];
    const good = { n: 'a', u: 0, v: 1 };
    const seconds = [{}, { n: 'abc' }, { n: '\n' }, { u: 1 }, { v: 6 }];
    const cases = seconds.map((second) => ({ r: [good, { ...good, ...second }] }));
    const hex = expectedHex(template, { r: [good] }, alignment);
    const results = await fill(
      template,
      cases,
      cases.map(() => hex.length / 2),
    );
    expect(results).toEqual([1, 2, 2, 2, 2].map((status) => `1 ${status}:${hex}`));
  });
});

describe.each(['thermometer', 'station', 'valve', 'humidity'])('the example %s', (name) => {
  it('passes its test vectors, in C and in C++', async () => {
    const { generate, write, run } = workspace();
    generate(example(`${name}.json`), { name: 'pack', vectors: true });
    write(
      'main.c',
      `#include <string.h>
#include "pack_vectors.h"
int main(void) {
    int passed = 0;
    for (int i = 0; i < PACK_VECTOR_COUNT; i++) {
        uint8_t out[PACK_MAX_SIZE];
        size_t size = pack_encode(out, sizeof out, &pack_vectors[i].values);
        passed += size == pack_vectors[i].size && memcmp(out, pack_vectors[i].bytes, size) == 0;
    }
    return passed != 4;
}`,
    );
    for (const [compiler, ...flags] of [
      ['gcc', ...STRICT],
      ['g++', '-xc++', ...STRICT.slice(1)],
    ]) {
      await run(compiler, flags, '-Wconversion', 'main.c', 'pack.c', '-o', 'main');
      await expect(run('./main')).resolves.toBeDefined();
    }
  });

  it.each(['-O0', '-O2', '-Os'])(
    'links on a Cortex-M0 without a C library, with %s',
    async (level) => {
      const { generate, run } = workspace();
      generate(example(`${name}.json`), { name: 'pack' });
      const target = ['-mcpu=cortex-m0', '-mthumb', '-nostdlib', '-Wl,-e,pack_encode'];
      await expect(
        run('arm-none-eabi-gcc', target, level, STRICT, 'pack.c', '-lgcc'),
      ).resolves.toBeDefined();
    },
  );
});

it('serves firmware that was compiled against a header of template version 1', async () => {
  const { generate, write, run } = workspace();
  write('station.h', readFileSync(new URL('fixtures/station.v1.h', import.meta.url)));
  write('main.c', example('station-main.c'));
  await run('gcc', STRICT, '-c', 'main.c');
  generate(example('station.json'), { name: 'station' });
  await run('gcc', STRICT, 'main.o', 'station.c', '-o', 'main');
  const written = readFileSync(new URL('fixtures/station.v1.hex', import.meta.url), 'utf8').trim();
  expect(Buffer.from((await run('./main')).stdout, 'latin1').toString('hex')).toBe(written);
});
