/** The generated script in Duktape, which has only ECMAScript 5.1. */
import { readFileSync } from 'node:fs';
import { Linter } from 'eslint';
import { describe, expect, it } from 'vitest';
import { damaged, frameOf, NOW, recordsOf, validCases } from '../test/senml/device/support.js';
import { example, workspace } from './tools.js';

const fixture = (path) => readFileSync(new URL(`../test/senml/${path}`, import.meta.url), 'utf8');

const FLIPS_IN_HEADER = 40;

async function decodeUplinks(template, frames, options = {}) {
  const { generate, read, write, run } = workspace();
  generate(JSON.stringify(template), {
    name: 'uplink',
    deviceSchema: true,
    language: 'lorawan',
    ...options,
  });
  const inEs5 = {
    languageOptions: { ecmaVersion: 5, sourceType: 'script' },
    rules: { 'no-undef': 'error' },
  };
  expect(new Linter().verify(read('uplink.js').toString(), inEs5)).toEqual([]);
  write(
    'main.js',
    `${JSON.stringify(frames.map((frame) => [...frame]))}.forEach(function (bytes) {
  var result = decodeUplink({ bytes: bytes, fPort: 1, recvTime: new Date(${NOW * 1000}) });
  // Duktape's own conversion of a number to text is not always exact.
  print(encodeURIComponent(JSON.stringify(result, function (key, value) {
    if (typeof value !== 'number') return value;
    return { double: Duktape.enc('hex', new Float64Array([value])) };
  })));
});`,
  );
  const revive = (_, value) =>
    value.double ? Buffer.from(value.double, 'hex').readDoubleLE() : value;
  const { stdout } = await run('duk', 'uplink.js', 'main.js');
  return stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(decodeURIComponent(line), revive));
}

/** What the library makes of a frame, in the script's form. */
function resultOf(template, frame) {
  const senml = recordsOf(template, frame);
  return senml ? { data: { senml } } : { errors: [expect.any(String)] };
}

describe('a script', () => {
  it.each(validCases(5, 60, 40).map((each, index) => [index, each]))(
    "gives the library's records and refusals for template %i",
    async (_, { template, cases }) => {
      const broken = cases.slice(0, 2).flatMap(({ frame }) => {
        const { cut, longer, flipped } = damaged(frame);
        return [...cut, longer, ...flipped];
      });
      const frames = [...cases.map(({ frame }) => frame), ...broken];
      const results = await decodeUplinks(template, frames);
      expect(results).toEqual(frames.map((frame) => resultOf(template, frame)));
      expect(results.slice(0, cases.length).filter(({ errors }) => errors)).toEqual([]);
    },
  );

  it.each(['station.v1', 'valve.v2', 'everything.v3'])(
    'reads the stored frames of %s',
    async (name) => {
      const template = JSON.parse(fixture(`template/fixtures/${name}.json`));
      const lines = fixture(`device/fixtures/${name}.jsonl`).trim().split('\n');
      const frames = lines.map((line) => Buffer.from(JSON.parse(line).hex, 'hex'));
      expect(await decodeUplinks(template, frames)).toEqual(
        frames.map((frame) => resultOf(template, frame)),
      );
    },
  );

  const room = JSON.parse(example('room.json'));
  const values = { readings: [{ time: NOW, temperature: 215, humidity: 40 }] };

  it('says why it refuses a frame', async () => {
    const { cut, longer, flipped } = damaged(frameOf(room, values));
    expect(await decodeUplinks(room, [cut.at(-1), longer, flipped[20]])).toEqual(
      [/cut off/, /bytes follow/, /another, or was edited/].map((it) => ({
        errors: [expect.stringMatching(it)],
      })),
    );
  });

  it('refuses a frame with any bit of its header flipped', async () => {
    const frames = damaged(frameOf(room, values)).flipped.slice(0, FLIPS_IN_HEADER);
    expect((await decodeUplinks(room, frames)).filter(({ errors }) => !errors)).toEqual([]);
  });

  it('reads frames without an id', async () => {
    const frame = frameOf(room, values, false);
    expect(await decodeUplinks(room, [frame], { includeOptions: false })).toEqual([
      resultOf(room, frame),
    ]);
  });
});
