import { describe, expect, it } from 'vitest';
import { AVR, example, STRICT, workspace } from './tools.js';

describe.each(['bit-packed', 'byte-aligned'])('flash on an ATmega328P, %s', (alignment) => {
  it.each([
    ['thermometer', 512],
    ['station', 1024],
  ])('%s needs at most %i bytes, and no static RAM', async (name, budget) => {
    const { generate, run } = workspace();
    generate(example(`${name}.json`), { name, alignment });
    // Linked alone: the encoder, its constants and the libgcc routines that it calls.
    await run('avr-gcc', AVR, STRICT, '-nostartfiles', `${name}.c`, '-o', 'encoder.elf');
    const { stdout } = await run('avr-size', 'encoder.elf');
    const [text, data, bss] = stdout.split('\n')[1].trim().split(/\s+/).map(Number);
    console.log(`${name}, ${alignment}: ${text} bytes of flash`);
    expect(text).toBeLessThanOrEqual(budget);
    expect([data, bss]).toEqual([0, 0]);
  });
});
