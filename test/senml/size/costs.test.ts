import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { senmlLayout } from '../../../src/senml/generated/layout.js';
import { decimalOf, findOffset } from '../../../src/senml/rules/decimal.js';
import { targetOf } from '../../../src/senml/size/target.js';

const RUNS = { seed: 71, numRuns: 300 };

const number = fc.oneof(
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.float({ noNaN: true, noDefaultInfinity: true }),
  fc.maxSafeInteger(),
  fc.tuple(fc.integer({ min: -5000, max: 5000 }), fc.nat(30)).map(([n, power]) => n / 2 ** power),
  fc.constantFrom(127, 128, -128, -129, 23, 24, -24, -25, 255, 256, 65536, 2 ** 32, 1e-128, 1e128),
);

describe.each([{}, { alignment: 'byte-aligned' }, { format: 'cbor' }, { format: 'json' }])(
  'the cost model for %j',
  (options) => {
    const { model, encode } = targetOf([], options);
    const bytes = (record) => encode(new Array(8).fill(record)).length;

    it('prices a number as the encoder writes it', () => {
      const property = fc.property(number, (t) => {
        const bits = model.label('t').each + model.number(decimalOf(t));
        expect(bytes({ t, v: 1 }) - bytes({ v: 1 })).toBe(bits);
      });
      fc.assert(property, RUNS);
    });

    it('prices a string as the encoder writes it', () => {
      const property = fc.property(fc.string({ unit: 'grapheme', maxLength: 300 }), (text) => {
        const size = (vs) => encode([{ vs }]).length;
        expect(8 * (size(text) - size(''))).toBe(model.text(text) - model.text(''));
      });
      fc.assert(property, RUNS);
    });
  },
);

it('prices each EXI label at the width of the event code that follows it', () => {
  const { model } = targetOf([], {});
  for (const label of ['bn', 'bs', 'bt', 'bu', 'bv', 'n', 's', 't', 'u', 'v']) {
    const index = senmlLayout.fields.findIndex((field) => field.label === label);
    expect(model.label(label)).toEqual({ each: senmlLayout.states[index + 1].width, first: 0 });
  }
});

describe('findOffset', () => {
  it.each([
    [27.97, 28, -0.03],
    [1700000060, 1700000000, 60],
    [1700000000.1234567 + 0.1, 1700000000.1234567, 0.1],
    [0.3, 0.1, undefined],
    [1e300, 1, undefined],
  ])('reaches %d from %d by %s', (target, base, offset) => {
    const found = decimalOf(0);
    const finest = Math.min(decimalOf(target).exponent, decimalOf(base).exponent);
    expect(findOffset(found, target, base, finest) && found).toEqual(
      offset ? decimalOf(offset) : false,
    );
  });
});
