/** SenML received in C: the functions that apply base fields, and the example actuator. */
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { toHex } from '../src/common/bytes.js';
import { encode as encodeXml } from '../src/document/encode.js';
import { loadSchema } from '../src/node.js';
import { recordFiles } from '../src/senml/c-records.js';
import { compact, encode, resolve } from '../src/senml/index.js';
import { randomSource } from '../test/objects/random.js';
import { HERE, Project, SANITIZERS, WARNINGS } from './c-codec/build.js';
import { newProject } from './c-codec/cases.js';

const INVALID = 'EXI_INVALID_VALUE';
const OPTIONS = { schema: loadSchema(join(HERE, '../../schemas/senml.xsd')), strict: true };

const project = new Project();
beforeAll(async () => {
  project.add('packs', OPTIONS, { companions: recordFiles });
  const sources = [join(HERE, 'records.c'), 'packs.c', 'packs_records.c', project.coderSources];
  await project.run(['gcc', '-std=c99', WARNINGS, SANITIZERS, '-I.', ...sources, '-o', 'records']);
  await project.run(['g++', '-x', 'c++', WARNINGS, '-fsyntax-only', 'packs_records.c']);
});
afterAll(() => project.remove());

/** Through XML, which keeps a number's digits and takes invalid packs too. */
async function read(packs: [decimals: number, records: object[]][]) {
  const attributes = (record) => Object.entries(record).map(([key, text]) => `${key}="${text}"`);
  const input = packs.map(([decimals, records]) => {
    const body = records.map((record) => `<senml ${attributes(record).join(' ')}/>`).join('');
    const xml = `<sensml xmlns="urn:ietf:params:xml:ns:senml">${body}</sensml>`;
    return `${decimals} ${toHex(encodeXml(xml, OPTIONS))}.\n`;
  });
  const { stdout } = await project.run(['./records'], input.join(''));
  return JSON.parse(`[${stdout.trim().replaceAll('\n', ',')}]`);
}

it('gives the records of resolve, for random packs', async () => {
  const { chance, int, pick, times } = randomSource(1);
  // Quarters add up exactly as doubles.
  const number = () => int(-4000, 4000) / 4;
  const some = (share, fields) => Object.entries(fields).filter(() => chance(share));
  const record = (at) => {
    const [bn, bu] = [pick(['a:', 'b:']), pick(['V', 'A'])];
    const bases = some(0.2, { bn, bu, bt: number(), bv: number(), bs: number() });
    if (at === 0) return { bn: 'first:', bv: 1 };
    const own = some(0.5, { u: 'W', t: number(), s: number() });
    const value = pick([{ v: number() }, { v: number() }, { vb: true }, {}]);
    return { ...Object.fromEntries([...bases, ...own]), n: `n${at}`, ...value };
  };
  const packs = times(300, 300, () => times(2, 8, record));
  const text = (value) => (value === undefined ? INVALID : `${value * 100}`);
  const expected = packs.map((pack) =>
    resolve(pack, { now: 0 })
      .sort((a, b) => a.n.at(-1) - b.n.at(-1))
      .map(({ n, u, v, s, t }) => ({ n, u, v: text(v), s: text(s), t: text(t) })),
  );
  expect(await read(packs.map((pack) => [2, pack]))).toEqual(expected);
});

it('adds exactly and rounds once', async () => {
  const { int, times } = randomSource(2);
  const term = () => [
    BigInt(times(1, 18, () => int(0, 9)).join('')) * BigInt(int(-1, 1)),
    int(-22, 2),
  ];
  const cases = times(3000, 3000, () => ({ decimals: int(-2, 6), terms: [term(), term()] }));
  const unit = 10n ** 30n;
  const expected = cases.map(({ decimals, terms }) => {
    const [a, b] = terms.map(
      ([mantissa, power]) => mantissa * 10n ** BigInt(30 + power + decimals),
    );
    if ([a, b].some((each) => each ** 2n >= (10n ** 18n * unit) ** 2n)) return INVALID;
    const raised = a + b + unit / 2n;
    return `${(raised - (((raised % unit) + unit) % unit)) / unit}`;
  });
  const results = await read(
    cases.map(({ decimals, terms: [v, bv] }) => [decimals, [{ v: v.join('E'), bv: bv.join('E') }]]),
  );
  expect(results.map(([{ v }]) => v)).toEqual(expected);
});

it.each([
  [[{ n: 'a', v: 21.25 }], { v: '213' }],
  [[{ n: 'a', v: -21.25 }], { v: '-212' }],
  [[{ n: 'a', v: '1E-16383', bv: 0.05 }], { v: '1' }],
  [[{ n: 'a', v: 'NaN' }], { v: INVALID }],
  [[{ n: 'a', v: 1, bv: 'INF' }], { v: INVALID }],
  [[{ n: 'a', v: 1, vb: true }], { v: INVALID }],
  [[{ n: 'a' }], { v: INVALID, s: INVALID, t: '0' }],
  [[{ v: 1 }], { n: INVALID }],
  [[{ bn: 'a'.repeat(30), n: 'b', v: 1 }], { n: `${'a'.repeat(30)}b` }],
  [[{ bn: 'a'.repeat(30), n: 'bc', v: 1 }], { n: 'EXI_BUFFER_FULL' }],
  [[{ bver: 26, n: 'a', v: 1 }], { v: '10' }],
  [[{ n: 'a', v: 1 }, { bver: 11 }], { n: 'EXI_UNSUPPORTED', v: 'EXI_UNSUPPORTED' }],
])('reads %j in tenths', async (pack, record) => {
  expect(await read([[1, pack]])).toMatchObject([[record]]);
});

it('runs the example actuator', async () => {
  const own = newProject();
  const example = join(HERE, '../../examples/actuator');
  const { stdout } = await own.run(['make', '-s', '-C', example, `OUT=${own.folder}`]);
  expect(stdout.match(/status.*/g)).toEqual([
    'status 0, temp 23.1, heat 1.0, fan 0.0, light 3 0.0, light 4 0.0',
    'status 0, temp 23.1, heat 1.0, fan 0.0, light 3 1.0, light 4 1.0',
    'status 0, temp 23.1, heat 1.0, fan 0.0, light 3 0.0, light 4 0.0',
  ]);
  const { flash, ram } = await own.flash('avr-size', 'actuator.elf');
  console.log(`actuator: ${flash} bytes of flash, ${ram} of static RAM`);
  expect(flash).toBeLessThanOrEqual(6656);

  const light = (v, n = '3') => ({ bn: '2001:db8::', n, v });
  const compacted = compact([light(220), light(220.5, '4'), light(221), light(221.5)]);
  const cases = [
    [encode([{ ...light(1.5), bv: 220 }, light(-200, '4')]), 0, '221.5', '20.0'],
    [encode([light(21.25), { bn: '2001:db8::4', v: 7 }, light(8, '33')]), 0, '21.3', '7.0'],
    [encode(compacted), 0, '221.5', '220.5'],
    ...[{ v: -1 }, { v: 1000 }, { v: 70000 }, { v: 1e30 }, { u: 'K' }].map((fields) => [
      encode([light(1, '4'), { ...light(1), ...fields }]),
      5,
    ]),
    [encode([{ n: '2001:db8::3', vb: true }]), 5],
    [encode([light(1)]).subarray(0, 20), 3],
    [encode(Array(11).fill(light(1))), 2],
    [encode([light(1, 'x'.repeat(150))]), 3],
  ];
  cases.forEach(([pack], at) => own.write(`${at}.exi`, pack));
  const answers = await own.run(['./simulator', 'actuator.elf', cases.map((_, at) => `${at}.exi`)]);
  expect(answers.stdout.match(/status.*/g)).toEqual(
    cases.map(
      ([, status, first = '221.5', second = '220.5']) =>
        `status ${status}, temp 0.0, heat 0.0, fan 0.0, light 3 ${first}, light 4 ${second}`,
    ),
  );
});
