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

describe.each(['bit-packed', 'byte-aligned'])('flash on an ATmega328P, %s', (alignment) => {
  it.each([
    ['thermometer', 424],
    ['thermometer_32', 512],
    ['station', 1024],
    ['table_3', 1024],
  ])('%s needs at most %i bytes, and no static RAM', async (name, budget) => {
    const { generate, run } = workspace();
    generate(TEMPLATES[name], { name, alignment });
    // Linked alone: the function, its constants and the libgcc routines that it calls.
    const alone = ['-nostartfiles', '-ffunction-sections', `-Wl,--gc-sections,-e,${name}_encode`];
    await run('avr-gcc', AVR, STRICT, alone, `${name}.c`, '-o', 'encoder.elf');
    const { stdout } = await run('avr-size', 'encoder.elf');
    const [text, data, bss] = stdout.split('\n')[1].trim().split(/\s+/).map(Number);
    console.log(`${name}, ${alignment}: ${text} bytes of flash`);
    expect(text).toBeLessThanOrEqual(budget);
    expect([data, bss]).toEqual([0, 0]);
  });
});
