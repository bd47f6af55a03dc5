import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { DEFAULT_LIMITS } from '../src/common/limits.js';
import { encode } from '../src/senml/index.js';
import { readTemplate } from '../src/senml/template/read-template.js';
import { isReading } from '../src/senml/template/template.js';
import { frameOf } from '../test/senml/device/support.js';
import {
  anyTemplate,
  anyTemplate2,
  anyTemplate3,
  anyValidTemplate,
  anyValues,
  hasReading,
  packOf,
  spoilAbsent,
} from '../test/senml/template/arbitraries.js';
import { avrDriver, frameDriver, hostDriver, vectorDriver } from './drivers.js';
import { AVR, example, SANITIZERS, STRICT, workspace } from './tools.js';

const CODINGS = ['bit-packed', 'byte-aligned', 'device schema'];
const id = { $field: 'id', length: 2 };
const v = { $field: 'v', type: 'int32', decimals: 2 };

const narrow = ($field) => ({ $field, type: 'uint16', min: 300, max: 1100 });
const OPTIONAL = [
  { n: 'always', v: narrow('both') },
  { $if: 'a', n: id, u: { $field: 'unit', choices: ['V'] }, v: narrow('p'), t: narrow('both') },
  { $if: 'a', vb: { $field: 'b' }, t: narrow('shared'), ut: { ...narrow('only'), max: 300 } },
  { $if: 'b', vs: { $field: 'note', maxLength: 2 }, t: narrow('shared') },
  { $if: 'b', vd: { $field: 'blob', maxLength: 2 } },
];

const NAMED = {
  'optional records': [{ $version: 2 }, ...OPTIONAL, { $repeat: 'r', max: 2, records: OPTIONAL }],
  thermometer: JSON.parse(example('thermometer.json')),
  station: JSON.parse(example('station.json')),
  valve: JSON.parse(example('valve.json')),
  room: JSON.parse(example('room.json')),
  'changes across the whole range of each type': ['int16', 'uint16', 'int32', 'uint32'].reduce(
    (entries, type) => [
      ...entries,
      { $repeat: type + 's', max: 4, records: [{ v: { $field: 'v', type, change: [-2, 1] } }] },
    ],
    [{ $version: 3 }],
  ),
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

/** What the library writes. */
function bytesOf(template, values, coding) {
  if (coding === 'device schema') return frameOf(template, values);
  const pack = packOf(template, values);
  return pack.length > 0 ? encode(pack, { alignment: coding }) : [];
}

/** What the encoder gives: nothing for a pack without a reading. */
function expectedHex(template, values, coding) {
  return hasReading(packOf(template, values)) ? toHex(bytesOf(template, values, coding)) : '';
}

const spoilt = (template, cases, coding) =>
  cases.map((values) => spoilAbsent(template, values, coding === 'device schema'));

const optionsOf = (coding) => ({
  name: 'pack',
  ...(coding === 'device schema' ? { deviceSchema: true } : { alignment: coding }),
});
const kindsOf = (coding) =>
  coding === 'device schema' ? [anyValidTemplate, anyTemplate3] : [anyTemplate, anyTemplate2];

/** The command refuses a template that has only base fields. */
const givesReadings = (template) =>
  readTemplate(JSON.stringify(template), DEFAULT_LIMITS).sections.some(({ records }) =>
    records.some(isReading),
  );

function randomTemplates(coding, numRuns, seed) {
  const templates = kindsOf(coding).flatMap((any) =>
    fc.sample(any.filter(givesReadings), { seed, numRuns }),
  );
  return Object.fromEntries(templates.map((template, index) => [`template ${index}`, template]));
}

async function runOnHost(template, coding, cases) {
  const { generate, write, run } = workspace();
  generate(JSON.stringify(template), optionsOf(coding));
  write('main.c', hostDriver(cases));
  await run('gcc', STRICT, '-Wconversion', '-Wshadow', '-O2', '-c', 'pack.c');
  await run('gcc', SANITIZERS, 'main.c', 'pack.c', '-o', 'main');
  return (await run('./main')).stdout.split(';').slice(0, -1);
}

async function runOnAvr(template, coding, cases) {
  const { generate, write, run } = workspace();
  generate(JSON.stringify(template), optionsOf(coding));
  write('main.c', avrDriver(cases));
  await run('avr-gcc', AVR, STRICT, '-c', 'pack.c');
  await run('avr-gcc', AVR, '-std=gnu99', 'main.c', 'pack.o', '-o', 'main.elf');
  const { stdout, stderr } = await run('simavr', '-m', 'atmega328p', '-f', '16000000', 'main.elf');
  const lines = (stdout + stderr).match(/(?<=<)[0-9a-f;]*(?=>)/g) ?? [];
  return lines.join('').split(';').slice(0, -1);
}

describe.each([
  ['gcc with sanitizers', runOnHost, { ...NAMED, ...LARGE }, [20, 1], 150],
  ['an ATmega328P under simavr', runOnAvr, NAMED, [7, 2], 50],
])('on %s', (_, run, named, random, numRuns) => {
  describe.each(CODINGS)('%s', (coding) => {
    it.each(Object.entries({ ...named, ...randomTemplates(coding, ...random) }))(
      'gives the bytes of the library for %s',
      async (name, template) => {
        const cases = fc.sample(anyValues(template), {
          seed: 3,
          numRuns: name in LARGE ? 12 : numRuns,
        });
        const expected = cases.map((values) => expectedHex(template, values, coding));
        expect(await run(template, coding, spoilt(template, cases, coding))).toEqual(expected);
      },
    );

    it('checks a member of an optional record whenever it is sent', async () => {
      const template = [{ $version: 2 }, ...OPTIONAL];
      const [any] = fc.sample(anyValues(template), { seed: 1, numRuns: 1 });
      const absent = { ...any, a: false, b: false };
      const faults = [
        { both: 0 },
        ...[{ p: 0 }, { id: '\n\n' }, { unit: 1 }, { only: 0 }, { shared: 0 }].map((it) => ({
          a: true,
          ...it,
        })),
        ...[{ note: 'abc' }, { blob: { size: 3 } }, { shared: 0 }].map((it) => ({
          b: true,
          ...it,
        })),
        ...(coding === 'device schema' ? [{ shared: 0 }] : []),
      ];
      const cases = [{}, ...faults].map((fault) => ({ ...absent, ...fault }));
      expect(await run(template, coding, cases)).toEqual([
        expectedHex(template, absent, coding),
        ...faults.map(() => ''),
      ]);
    });

    it.each(['Cel', 'é\x01'])('returns 0 for values not allowed, beside the unit %j', async (u) => {
      const small = { $field: 'x', type: 'int16', min: -5, max: 5 };
      const wide = { $field: 'y', type: 'uint64' };
      const template = [
        { $repeat: 'r', max: 2, records: [{ v: small }] },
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
      const results = await run(template, coding, [
        good,
        ...faults.map((fault) => ({ ...good, ...fault })),
      ]);
      expect(results).toEqual([expectedHex(template, good, coding), ...faults.map(() => '')]);
    });
  });
});

describe.each(CODINGS)('a frame that is filled, %s', (coding) => {
  async function fill(template, cases, capacities) {
    const { generate, write, run } = workspace();
    generate(JSON.stringify(template), optionsOf(coding));
    write('main.c', frameDriver(template, cases, capacities));
    await run('gcc', SANITIZERS, 'main.c', 'pack.c', '-o', 'main');
    return (await run('./main')).stdout.split(';').slice(0, -1);
  }

  const templates = [
    NAMED.valve,
    NAMED.room,
    NAMED['optional records'],
    ...fc.sample(kindsOf(coding)[1], { seed: 4, numRuns: 14 }),
  ].filter((template) => template.some((entry) => entry.$repeat));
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
      const sizeOf = (values) => bytesOf(template, values, coding).length;
      const capacities = cases.map((values, at) => Math.max(0, sizeOf(values) - (at % 20)));
      (await fill(template, spoilt(template, cases, coding), capacities)).forEach((result, at) => {
        const [rounds, status, hex] = result.split(/[ :]/);
        const taken = firstRounds(cases[at], Number(rounds));
        if (hex !== '') expect(hex).toBe(expectedHex(template, taken, coding));
        if (status === '0') expect(hex).toBe(expectedHex(template, cases[at], coding));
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
    const hex = expectedHex(template, { r: [good] }, coding);
    const results = await fill(
      template,
      cases,
      cases.map(() => hex.length / 2),
    );
    expect(results).toEqual([1, 2, 2, 2, 2].map((status) => `1 ${status}:${hex}`));
  });
});

describe.each([
  ...['thermometer', 'station', 'valve', 'humidity'].map((name) => [name, 'bit-packed']),
  ...['thermometer', 'valve', 'room'].map((name) => [name, 'device schema']),
])('the example %s, %s', (name, coding) => {
  it('passes its test vectors, in C and in C++', async () => {
    const { generate, write, run } = workspace();
    generate(example(`${name}.json`), { ...optionsOf(coding), vectors: true });
    write('main.c', vectorDriver('pack'));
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
      generate(example(`${name}.json`), optionsOf(coding));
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
  generate(
    readFileSync(new URL('../test/senml/template/fixtures/station.v1.json', import.meta.url)),
    { name: 'station' },
  );
  await run('gcc', STRICT, 'main.o', 'station.c', '-o', 'main');
  const written = readFileSync(new URL('fixtures/station.v1.hex', import.meta.url), 'utf8').trim();
  expect(Buffer.from((await run('./main')).stdout, 'latin1').toString('hex')).toBe(written);
});

it('writes the test vectors that commit f08af9b gave for a template of version 2', async () => {
  const { generate, write, run } = workspace();
  const read = (path) => readFileSync(new URL(path, import.meta.url));
  generate(read('../test/senml/template/fixtures/valve.v2.json'), { name: 'valve' });
  write('valve_vectors.h', read('fixtures/valve_vectors.v2.h'));
  write('main.c', vectorDriver('valve'));
  await run('gcc', STRICT, 'main.c', 'valve.c', '-o', 'main');
  await expect(run('./main')).resolves.toBeDefined();
});
