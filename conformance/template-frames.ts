import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { GeneratedFile } from '../src/codegen/text.js';
import { generateDevice } from '../src/senml/device/generate.js';
import { learnTemplate, Templates } from '../src/senml/device/index.js';
import { decode, parse, resolve, type Pack } from '../src/senml/index.js';
import { generateEncoder } from '../src/senml/template/generate.js';
import { sharedPath, type Suite } from './suite.js';

const FRAME_BYTES = 80;
const READINGS = 480;

const example = (file: string) =>
  fileURLToPath(new URL(`../examples/sensor/${file}`, import.meta.url));

const moteOne = () => resolve(parse(readFileSync(sharedPath('sensors', 'mote-1.senml'))));

/** Builds the firmware, and gives the frames that it sends for pairs of humidity and temperature. */
function framesOf(main: string, files: GeneratedFile[], readings: Pack): Buffer[] {
  let input = '';
  for (let at = 0; at < readings.length; at += 2) {
    const hundredths = readings.slice(at, at + 2).map(({ v }) => Math.round(v! * 100));
    input += `${readings[at].t} ${hundredths.join(' ')}\n`;
  }
  const cwd = mkdtempSync(join(tmpdir(), 'exi-'));
  try {
    for (const { name, text } of files) writeFileSync(join(cwd, name), text);
    const sources = files.map(({ name }) => name).filter((name) => name.endsWith('.c'));
    const flags = ['-std=c99', '-Wall', '-Wextra', '-Werror', '-I.', '-o', 'mote'];
    execFileSync('gcc', [...flags, example(main), ...sources], { cwd });
    const lines = execFileSync('./mote', { cwd, input, encoding: 'utf8' }).trim().split('\n');
    const frames = lines.map((line) => Buffer.from(line, 'hex'));
    assert.ok(frames.every(({ length }) => length <= FRAME_BYTES));
    return frames;
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function plainFrames(): number {
  const readings = moteOne();
  const files = ['humidity', 'temperature'].flatMap((name) =>
    generateEncoder(readFileSync(example(`${name}.json`)), { name }),
  );
  const frames = framesOf('mote-main.c', files, readings);
  const received = frames.flatMap((frame) => resolve(decode(frame)));
  assert.deepEqual(
    received.sort((a, b) => a.t - b.t || a.n.localeCompare(b.n)),
    readings,
  );
  return frames.length;
}

/** The frames for each 480 of these readings, under the template that is learnt from mote 1. */
function deviceFrames(readings: Pack): number {
  const { json } = learnTemplate(moteOne(), { deviceName: false });
  assert.deepEqual(JSON.parse(json), JSON.parse(readFileSync(example('mote.json'), 'utf8')));
  const templates = new Templates({ json });
  const frames = framesOf('mote-device-main.c', generateDevice(json, { name: 'mote' }), readings);
  assert.deepEqual(
    frames.flatMap((frame) => templates.decode(frame)),
    readings,
  );
  // The figures of the manual are the library's.
  assert.deepEqual(
    frames,
    templates.fit(readings, { maxBytes: FRAME_BYTES }).map((it) => Buffer.from(it)),
  );
  return (frames.length * READINGS) / readings.length;
}

function otherMote(id: string): Pack {
  const lines = readFileSync(sharedPath('sensors', 'telosb.csv'), 'utf8').split('\n');
  return lines.flatMap((line) => {
    const [reading, mote, , humidity, temperature] = line.split(',');
    const t = 1273363200 + 5 * Number(reading);
    if (mote !== id) return [];
    return [
      { n: 'humidity', u: '%RH', t, v: Number(humidity) },
      { n: 'temperature', u: 'Cel', t, v: Number(temperature) },
    ];
  });
}

const withoutDevice = (pack: Pack) => pack.map((it) => ({ ...it, n: it.n!.replace(/.*:/, '') }));

const TARGETS: [id: string, most: number, measure: () => number][] = [
  ['mote 1, RFC 8428', 140, plainFrames],
  ['mote 1, device schema', 6, () => deviceFrames(withoutDevice(moteOne()))],
  ...['2', '3', '4'].map((id): (typeof TARGETS)[number] => [
    `mote ${id}, device schema`,
    7,
    () => deviceFrames(otherMote(id)),
  ]),
];

/** The example firmware on real readings. It needs gcc. */
export default {
  name: 'template-frames',
  cases: () =>
    TARGETS.map(([id, most, measure]) => ({
      id,
      group: `${id}: at most ${most} frames for ${READINGS} readings`,
      run() {
        const frames = measure();
        assert.ok(frames <= most, `${frames} frames`);
      },
    })),
} satisfies Suite;
