import { readFileSync } from 'node:fs';
import { compileSchema } from '../../src/schema/compile.js';

export const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), 'utf8');
export const schema = compileSchema(fixture('station.xsd'));

export const small = { station: { state: 'free', key: Uint8Array.of(1, 2), load: [] } };
export const full = {
  station: {
    '@state': 7,
    $attributes: { owner: 'A', other: 'A' },
    state: "it's `${off}`",
    name: 'A',
    alias: ['', 'A', 'é😀'],
    energy: 2n ** 63n,
    load: [0, 0.25, 0.5, 0.75, 1],
    price: { currency: 'EUR', $value: '0.39' },
    outlet: { $type: 'socket', constructor: 'B', phases: [1, 3], ['__proto__']: true },
    version: 2,
    log: {
      $children: [
        { $text: 'since ' },
        { start: '2030-01-01T00:00:00Z' },
        ...[1, 2, 3].map((name) => ({ name })),
        { stop: '2030-01-02T00:00:00Z' },
        { name: -300 },
      ],
    },
    note: 'any text',
  },
};
export const nil = { station: { ...small.station, price: { currency: 'EUR', $value: null } } };
