/** Holds the C codec to the general coder on every machine, and its stack to the header's figure. */
import { describe, expect, it } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { encode } from '../src/document/encode.js';
import { encodeObject } from '../src/objects/index.js';
import { FEATURES, newProject, randomCase, tree } from './c-codec/cases.js';
import { deviantCase } from './c-codec/deviations.js';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const ROUNDS = Number(process.env.ROUNDS ?? 1);

function expectNoFault(results, count) {
  expect(results.filter(({ fault }) => fault !== '')).toEqual([]);
  expect(results).toHaveLength(count);
}

describe('random schemas give the bytes of encodeObject, and read them back', () => {
  let seed = FIRST_SEED;
  it.each([
    ['sanitizers', 28, 6, 6000],
    ['gcc -O2', 14, 4, 3000],
    ['Cortex-M4', 14, 4, 3000],
    ['big-endian ARM', 7, 4, 3000],
    ['AVR', 7, 3, 700],
    ['AVR', 7, 3, 700],
  ])('%s', { repeats: ROUNDS - 1 }, async (machine, schemas, instances, size) => {
    const project = newProject();
    const cases = Array.from({ length: schemas }, () => randomCase(seed++, instances, size)).filter(
      ({ objects }) => objects.length > 0,
    );
    for (const { name, options, objects } of cases)
      project.add(name, options, { vectors: objects });
    const count = cases.flatMap(({ objects }) => objects).length;
    expect(count).toBeGreaterThan(schemas);
    expectNoFault(await project.check(machine), count);
  });
});

it.each(['gcc -O2', 'Cortex-M0', 'big-endian ARM', 'AVR'])(
  'passes over content as on the host: %s',
  async (machine) => {
    const [host, project] = [newProject(), newProject()];
    const cases = Array.from({ length: 7 }, (_, at) => deviantCase(FIRST_SEED + at, 3, 600));
    for (const { name, options } of cases)
      for (const each of [host, project]) each.add(name, options);
    const streams = cases.flatMap((each) => each.streams);
    const results = await (await host.recoder(['gcc']))(streams);
    expect(results.map(({ decoded }) => decoded)).toContain('SKIPPED_CONTENT');
    project.deviants.push(...streams.map((it, at) => ({ ...it, members: results[at].hex })));
    expectNoFault(await project.check(machine), streams.length);
  },
);

describe('the stack', () => {
  // The longest chains of calls: xsi:type and xs:all at each level, and then a fixed list.
  const leaves = { leaf: ['2024-01-01T00:00:00.5Z', '2025-01-01T00:00:00'], labels: ['a', 'b'] };
  // The same list as the default of an empty element, beside content to pass over.
  const deviant = (depth) =>
    `<tree xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">${'<next xsi:type="Branch">'.repeat(depth - 1)}` +
    `<leaf new="a"><x y="z">a</x></leaf><labels/>${'</next>'.repeat(depth - 1)}</tree>`;

  it.each(['gcc -O0', 'gcc -O2', 'clang -O2', 'Cortex-M4', 'Cortex-M0', 'AVR'])(
    'stays within STACK_SIZE: %s',
    async (machine) => {
      const project = newProject();
      const depths = [2, 10];
      for (const depth of depths) {
        // The document's own struct is one of the levels.
        const vectors = [tree(depth - 1, leaves)];
        const [name, options] = [`depth${depth}`, { schema: FEATURES }];
        project.add(name, options, { roots: ['tree'], vectors });
        const hex = toHex(encode(deviant(depth - 1), options));
        project.deviants.push({ name, hex, members: toHex(encodeObject(vectors[0], options)) });
      }
      const results = await project.check(
        machine,
        depths.map((depth) => `-DDEPTH${depth}_MAX_DEPTH=${depth}`),
      );
      expectNoFault(results, 2 * depths.length);
      const [shallow, deep] = results;
      console.log(machine, ...results.map(({ stack, limit }) => `${stack} of ${limit} bytes;`));
      for (const { stack, limit } of results) expect(stack).toBeLessThanOrEqual(limit);
      // So the figure holds at any depth.
      expect(deep.stack - shallow.stack).toBeGreaterThan(0);
      expect(deep.stack - shallow.stack).toBeLessThanOrEqual(deep.limit - shallow.limit);
    },
  );
});
