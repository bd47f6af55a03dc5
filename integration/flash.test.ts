import { describe, expect, it } from 'vitest';
import { AVR, example, STRICT, workspace } from './tools.js';

const int32 = ($field) => ({ $field, type: 'int32', decimals: 1 });
const TEMPLATES = {
  thermometer: example('thermometer.json'),
  station: example('station.json'),
  thermometer_32: JSON.stringify([
    { ...JSON.parse(example('thermometer.json'))[1], v: { ...int32('v'), min: -1e6, max: 1e6 } },
  ]),
  // The pack of RFC 8428 section 5.1.3, with a field for each of its 13 values and 4 times.
  table_3: JSON.stringify([
    {
      bn: { $field: 'id', prefix: 'urn:dev:ow:', length: 16 },
      bt: int32('bt'),
      bu: '%RH',
      v: int32('v'),
    },
    ...[
      [0, 'lon', 'lat'],
      [60, '', 'lon', 'lat'],
      [120, '', 'lon', 'lat'],
      [150, '%EL'],
      [180, '', 'lon', 'lat'],
    ].flatMap(([t, ...units]) =>
      units.map((u, index) => ({
        ...(u && { u }),
        ...(t && { t: int32(`t${t}`) }),
        v: int32(`v${t}_${index}`),
      })),
    ),
  ]),
};

/** Linked alone: the functions, their constants and the libgcc routines that they call. */
async function flashOf(template, options, [entry, ...others]) {
  const { generate, run } = workspace();
  const { name } = options;
  generate(template, options);
  const roots = [`-e,${name}_${entry}`, ...others.map((other) => `-u,${name}_${other}`)];
  const alone = ['-nostartfiles', '-ffunction-sections', `-Wl,--gc-sections,${roots}`];
  await run('avr-gcc', AVR, STRICT, alone, `${name}.c`, '-o', 'encoder.elf');
  const { stdout } = await run('avr-size', 'encoder.elf');
  const [text, data, bss] = stdout.split('\n')[1].trim().split(/\s+/).map(Number);
  console.log(`${Object.values(options).join(', ')}, ${entry}: ${text} bytes of flash`);
  expect([data, bss]).toEqual([0, 0]);
  return text;
}

describe.each(['bit-packed', 'byte-aligned'])('flash on an ATmega328P, %s', (alignment) => {
  it.each([
    ['thermometer', 424],
    ['thermometer_32', 512],
    ['station', 1024],
    ['table_3', 1024],
  ])('%s needs at most %i bytes, and no static RAM', async (name, budget) => {
    const flash = await flashOf(TEMPLATES[name], { name, alignment }, ['encode']);
    expect(flash).toBeLessThanOrEqual(budget);
  });
});

it.each([
  [['encode'], 1024],
  [['begin', 'add_readings', 'finish'], 1152],
])("the mote's device schema takes for %j at most %i bytes", async (functions, budget) => {
  const options = { name: 'mote', deviceSchema: true };
  expect(await flashOf(example('mote.json'), options, functions)).toBeLessThanOrEqual(budget);
});
