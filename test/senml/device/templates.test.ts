import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import * as exi from '../../../src/index.js';
import { learnTemplate, Templates } from '../../../src/senml/device/index.js';
import { encode, resolve } from '../../../src/senml/index.js';
import { anyTemplate3, anyValues, hasReading, packOf } from '../template/arbitraries.js';
import { damaged, frameOf, NOW, recordsOf, templatesOf, validCases } from './support.js';

const ROOM = readFileSync(new URL('../../../examples/sensor/room.json', import.meta.url), 'utf8');
const room = new Templates({ 'room.json': ROOM });
const round = (minute, temperature = 21.5, humidity = 40) => [
  { n: 'temperature', u: 'Cel', t: NOW + 60 * minute, v: temperature },
  { n: 'humidity', u: '%RH', t: NOW + 60 * minute, v: humidity },
];
const rounds = (length) => Array.from({ length }, (_, minute) => round(minute)).flat();
const failing = (code, message = /./) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('a frame', () => {
  it('gives the pack of any template and values, and is valid EXI under the XSD', () => {
    for (const template of fc.sample(anyTemplate3, { seed: 1, numRuns: 40 })) {
      const templates = templatesOf(template);
      const [{ xsd, id: schemaId }] = templates.schemas;
      const options = {
        schema: exi.compileSchema(xsd),
        schemaId,
        strict: true,
        includeOptions: true,
      };
      for (const values of fc.sample(anyValues(template), { seed: 2, numRuns: 8 })) {
        const [frame, pack] = [frameOf(template, values), packOf(template, values)];
        if (hasReading(pack)) expect(templates.decode(frame)).toEqual(pack);
        else expect(() => templates.decode(frame)).toThrow(/no reading|count of .* is 0/);
        expect(exi.encode(exi.decode(frame, options), { ...options, validate: true })).toEqual(
          frame,
        );
      }
    }
  });

  it('takes no bits for constants or the period, and few for usual changes', () => {
    // A step takes a bit to announce it, and two for each value.
    expect(room.encode(rounds(9)).length - room.encode(rounds(1)).length).toBe(5);
  });

  it('holds a fire, a frost and a clock that is set back', () => {
    const pack = [...round(9), ...round(10, 214748364.7), ...round(0, -214748364.8, -7)];
    expect(room.decode(room.encode(pack))).toEqual(pack);
  });

  it('is refused if it is cut off or too long, and never gives a value that is not allowed', () => {
    const template = [
      { $version: 3 },
      {
        $repeat: 'r',
        max: 3,
        records: [
          { n: 'a', v: { $field: 'v', type: 'int16', min: 0, max: 9000, change: [-1, 1] } },
        ],
      },
    ];
    const { cut, longer, flipped } = damaged(
      frameOf(template, { r: [{ v: 1 }, { v: 0 }, { v: 9000 }] }),
    );
    expect([...cut, longer].filter((frame) => recordsOf(template, frame))).toEqual([]);
    const taken = flipped.map((frame) => recordsOf(template, frame)).filter(Boolean);
    expect(taken.length).toBeGreaterThan(0);
    expect(
      taken.filter((records) => records.length > 3 || records.some(({ v }) => v < 0 || v > 9000)),
    ).toEqual([]);
  });

  it('counts toward the limit on output, since a bit can stand for a long record', () => {
    const template = [{ $repeat: 'r', max: 65535, records: [{ n: 'a', vs: 'x'.repeat(1000) }] }];
    const frame = frameOf(template, { r: Array(2000).fill({}) });
    const options = { limits: { outputSize: 1e6 } };
    expect(() => templatesOf(template).decode(frame, options)).toThrow(failing('limit-exceeded'));
  });
});

describe('the fingerprint', () => {
  const frame = room.encode(rounds(2));

  it.each([
    ['"Cel"', '"K"'],
    ['"n": "humidity"', '"n": "moisture"'],
    ['"decimals": 1', '"decimals": 2'],
    ['"change": 60', '"change": 61'],
    ['[-2, 1]', '[-1, 2]'],
    ['"max": 12', '"max": 13'],
    ['"uint32"', '"int32"'],
    ['"v": { "$field": "humidity"', '"s": { "$field": "humidity"'],
  ])('refuses the frame once %s is %s', (before, after) => {
    const edited = new Templates({ t: ROOM.replace(before, after) });
    expect(() => edited.decode(frame)).toThrow(failing('unknown-schema-id', /edited template/));
  });

  it('stays when the layout or the order of keys changes', () => {
    const reversed = (_, it) =>
      it.constructor === Object ? Object.fromEntries(Object.entries(it).reverse()) : it;
    const same = new Templates({ t: JSON.stringify(JSON.parse(ROOM), reversed) });
    expect(same.decode(frame)).toEqual(rounds(2));
  });

  it("picks among templates, beside SenML's own schema", () => {
    const both = new Templates({ door: '[{"n":"door","vb":{"$field":"open"}}]', room: ROOM });
    for (const pack of [rounds(2), [{ n: 'door', vb: true }]]) {
      expect([both.decode(both.encode(pack)), both.decode(encode(pack))]).toEqual([pack, pack]);
    }
    const bare = room.encode(rounds(2), { includeOptions: false });
    expect([frame.length - bare.length, room.decode(bare)]).toEqual([5, rounds(2)]);
    expect(() => both.decode(bare)).toThrow(failing('ambiguous-schema'));
    expect(() => both.encode(rounds(2), { includeOptions: false })).toThrow(/one template/);
  });

  it('may be missing only from a header without options', () => {
    const options = { ...room.schemas[0].exiOptions(), schemaId: undefined };
    const unnamed = exi.encode(exi.decode(frame, room.schemas[0].exiOptions()), options);
    expect(() => room.decode(unnamed)).toThrow(failing('unsupported-stream'));
  });

  it('is taken in one spelling only, so that no flipped bit of it shifts the values', () => {
    // The header has 47 bits, and `flipped` starts at its second byte.
    const errors = validCases(7, 30, 3).flatMap(({ template, cases }) =>
      cases.flatMap(({ frame }) =>
        damaged(frame)
          .flipped.slice(0, 39)
          .map((flipped) => {
            try {
              return templatesOf(template).schemaOf(flipped);
            } catch (error) {
              return error.code;
            }
          }),
      ),
    );
    expect(errors.filter((code) => typeof code !== 'string')).toEqual([]);
    const options = room.schemas[0].exiOptions();
    for (const other of [{ includeCookie: true }, { alignment: 'byte-aligned' }]) {
      const respelt = exi.encode(exi.decode(frame, options), { ...options, ...other });
      expect(() => room.decode(respelt)).toThrow(
        failing('unsupported-stream', /header is damaged/),
      );
    }
  });

  it('may not be that of two templates', () => {
    const seen = new Map();
    for (let index = 0; ; index++) {
      const template = JSON.stringify([{ n: `s${index * 7919}`, v: index }]);
      const { id } = new Templates({ template }).schemas[0];
      if (!seen.has(id)) seen.set(id, template);
      else {
        const files = { 'a.json': seen.get(id), 'b.json': template };
        return expect(() => new Templates(files)).toThrow(/that of a.json; rename.*b.json/);
      }
    }
  });
});

describe('encode', () => {
  it('gives a frame of the same readings, or says that none fits', () => {
    const cases = validCases(3, 40, 6).flatMap(({ template, cases }) =>
      cases.map(({ pack }) => [template, pack]),
    );
    const refused = cases.filter(([template, pack]) => {
      let frame;
      try {
        frame = templatesOf(template).encode(pack);
      } catch (error) {
        return expect(error.code).toBe('not-in-template') ?? true;
      }
      const sorted = (records) =>
        records.map((it) => JSON.stringify(Object.entries(it).sort())).sort();
      expect(sorted(recordsOf(template, frame))).toEqual(sorted(resolve(pack, { now: NOW })));
    });
    // Only where several records of a template can give one reading.
    expect(refused.length).toBeLessThan(cases.length / 10);
  });

  it('takes the readings in any order, and with any base fields', () => {
    const pack = [
      { bn: 'humidity', bt: NOW, bu: '%RH', v: 40 },
      { t: 60, v: 40 },
      { bn: 'temperature', bu: 'Cel', v: 21.5 },
      { t: 60, v: 21.5 },
    ];
    expect(room.encode(pack)).toEqual(room.encode(rounds(2)));
  });

  it.each([
    [round(0, 21.55), /"temperature" does not fit: it has v 21.55.*steps of 0.1.*record 0/],
    [[...round(0), { n: 'co2', t: NOW, v: 1 }], /"co2" does not fit.*record 2/],
    [[round(0)[0], { ...round(0)[1], u: '%' }], /has u "%", where the template has "%RH"/],
    [[round(0)[0], { ...round(0)[1], ct: '0' }], /has ct "0"/],
    [round(0).slice(0, 1), /"humidity" must follow/],
    [rounds(13), /max of 12 rounds; raise that, or use fit/],
  ])('names the reading that the template cannot hold (%#)', (pack, message) => {
    expect(() => room.encode(pack)).toThrow(failing('not-in-template', message));
  });
});

describe("a template without the device's name", () => {
  const named = (start, pack) => pack.map((record) => ({ ...record, n: start + record.n }));
  const sample = named('urn:dev:mac:0012740100010101:', rounds(3));
  const templates = new Templates({ t: learnTemplate(sample, { deviceName: false }).json });

  it('says what to take off the names of its sample, in any order', () => {
    const refusal = failing(
      'not-in-template',
      /take "urn:dev:mac:0012740100010101:" off the names/,
    );
    expect(() => templates.encode(sample)).toThrow(refusal);
    expect(() => templates.fit(sample.toReversed(), { maxBytes: 51 })).toThrow(refusal);
    expect(templates.decode(templates.encode(rounds(3)))).toEqual(rounds(3));
  });

  it('does not say so where that would not help', () => {
    const pack = named('urn:dev:mac:0012740100010101:outer_', rounds(1));
    expect(() => templates.encode(pack)).toThrow(/"temperature" at this place; rename the reading/);
  });
});

describe('fit', () => {
  const counts = (options) => room.fit(rounds(30), options).map((it) => room.decode(it).length / 2);

  it('fills frames that each decode alone', () => {
    const frames = room.fit(rounds(30), { maxBytes: 18 });
    expect(frames.flatMap((frame) => room.decode(frame))).toEqual(rounds(30));
    expect(Math.max(...frames.map(({ length }) => length))).toBe(18);
    expect(room.encode(rounds(counts({ maxBytes: 18 })[0] + 1))).toHaveLength(19);
  });

  it("keeps to the repeat's max and to maxWait", () => {
    expect(counts({ maxBytes: 80 })).toEqual([12, 12, 6]);
    expect(counts({ maxBytes: 80, maxWait: 540 })).toEqual([10, 10, 10]);
  });

  it('says what the smallest frame needs', () => {
    expect(() => counts({ maxBytes: 9 })).toThrow(failing('record-too-large', /needs 15 bytes/));
  });
});
