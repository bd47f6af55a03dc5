import { expect, it } from 'vitest';
import { learnTemplate, Templates } from '../../../src/senml/device/index.js';
import { resolve } from '../../../src/senml/index.js';
import { generateDevice } from '../../../src/senml/device/generate.js';
import { NOW } from './support.js';

const DEVICE = 'urn:dev:mac:0012740100010101:';
const series = (length, recordsAt) =>
  Array.from({ length }, (_, at) =>
    [recordsAt(at)].flat().map((it) => ({ t: NOW + 5 * at, ...it })),
  ).flat();
const CLIMATE = series(40, (at) => ({ n: `${DEVICE}air`, u: 'Cel', v: (2150 + (at % 3)) / 100 }));

function learn(pack, options) {
  const warnings = [];
  const learnt = learnTemplate(pack, {
    ...options,
    onWarning: ({ message }) => warnings.push(message),
  });
  const templates = new Templates({ learnt: learnt.json });
  const sent = (pack) => resolve(templates.decode(templates.encode(pack)), { now: NOW });
  return { ...learnt, entries: JSON.parse(learnt.json), warnings, templates, sent };
}

it('finds the name, decimals, period and usual changes', () => {
  const t = { $field: 'time', type: 'uint32', change: 5 };
  const v = { $field: 'air', type: 'int32', decimals: 2, change: [-2, 1] };
  expect(learn(CLIMATE).entries).toEqual([
    { $version: 3 },
    { bn: DEVICE },
    { $repeat: 'readings', max: 255, records: [{ n: 'air', u: 'Cel', t, v }] },
  ]);
});

it('says what the sample takes', () => {
  const { bytes, templates, readings } = learn(CLIMATE);
  const [firstRound, sample] = [CLIMATE.slice(0, 1), CLIMATE].map(
    (it) => templates.encode(it).length,
  );
  expect([readings, bytes]).toEqual([40, { firstRound, sample }]);
});

it('still sends a fire and a frost', () => {
  const extremes = [900.25, -60].map((v, at) => ({ ...CLIMATE[at], v }));
  expect(learn(CLIMATE).sent(extremes)).toEqual(extremes);
});

it("can leave the device's name to the gateway", () => {
  const { sent, baseName } = learn(CLIMATE, { deviceName: false });
  const nameless = CLIMATE.map((record) => ({ ...record, n: 'air' }));
  expect([baseName, sent(nameless)]).toEqual(['', nameless]);
});

it.each(
  Object.entries({
    'one reading': [{ n: 'a', v: 1 }],
    'readings without times': [1, 2, 3].map((v) => ({ n: 'a', v })),
    'relative times': series(5, (at) => ({ n: 'a', t: -60 + at / 4, v: 0 })),
    'times in milliseconds': series(5, (at) => ({
      n: 'a',
      t: Number(`${NOW + at}.${at}01`),
      v: at,
    })),
    'missing cells': series(9, (at) =>
      [
        { n: 'a', v: at },
        { n: 'b', v: at },
      ].slice(at % 2, at % 3 ? 2 : 1 + (at % 2)),
    ),
    'every kind of value': series(8, (at) => [
      { n: 'door', vb: at > 3 },
      { n: 'state', vs: ['fermé', 'open'][at % 2] },
      { n: 'note', vs: `note ${at}` },
      { n: 'tag', vd: Buffer.from([at, 255]).toString('base64url') },
      { n: 'meter', v: at, s: 1e12 + at, ut: 30 },
    ]),
    'names that C cannot take': series(3, (v) =>
      ['int', '1st', 'time', 'a.b', 'a-b', 'x'.repeat(60)].map((n) => ({ n, v })),
    ),
    'a secondary unit': series(3, (v) => ({ bver: 26, n: 'co2', u: 'ppm', v })),
    'tiny and large numbers': series(3, (at) => [
      { n: 'a', v: Number(`${at}e-12`) },
      { n: 'b', v: 9e14 + at },
    ]),
  }),
)('holds %s exactly, and gives code', (_, pack) => {
  const { sent, warnings, json } = learn(pack);
  const byName = (records) =>
    [...records].sort((a, b) => a.t - b.t || (a.n < b.n ? -1 : +(a.n > b.n)));
  expect(byName(sent(pack))).toEqual(byName(resolve(pack, { now: NOW })));
  expect(warnings).toEqual([]);
  expect(generateDevice(json, { name: 'a' }).map(({ name }) => name)).toEqual([
    'a.h',
    'a.c',
    'a.xsd',
  ]);
});

it.each([
  [{ v: 0.1 + 0.2 }, /"odd" cannot be held exactly: 0.30000000000000004 has too many digits/],
  [{ v: 1e300 }, /"odd" cannot be held exactly: 1e\+300 is too large/],
  [{ vd: 'aGk', ct: '0' }, /"odd" cannot be held exactly: a template has no label "ct"/],
])('names a column that it cannot hold (%#)', (labels, message) => {
  const pack = [
    { n: 'a', v: 1 },
    { n: 'odd', ...labels },
  ];
  const { warnings, sent } = learn(pack);
  expect(warnings).toEqual([expect.stringMatching(message)]);
  expect(() => sent(pack)).toThrow(/"odd" does not fit/);
});

it('refuses a sample whose names no gateway would take', () => {
  expect(() => learn([{ n: 'bad name', v: 1 }])).toThrow(/"bad name" holds " "/);
});
