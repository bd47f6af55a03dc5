import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decode, parse, resolve } from '../src/senml/index.js';
import { generateEncoder } from '../src/senml/template/generate.js';
import { sharedPath, type Suite } from './suite.js';

const FRAME_BYTES = 80;
const MOST_FRAMES = 140;

const example = (file: string) =>
  fileURLToPath(new URL(`../examples/sensor/${file}`, import.meta.url));

function framesOf(input: string): Buffer[] {
  const cwd = mkdtempSync(join(tmpdir(), 'exi-'));
  try {
    for (const name of ['humidity', 'temperature']) {
      for (const file of generateEncoder(readFileSync(example(`${name}.json`)), { name })) {
        writeFileSync(join(cwd, file.name), file.text);
      }
    }
    const flags = ['-std=c99', '-Wall', '-Wextra', '-Werror', '-I.', '-o', 'mote'];
    execFileSync('gcc', [...flags, example('mote-main.c'), 'humidity.c', 'temperature.c'], { cwd });
    const lines = execFileSync('./mote', { cwd, input, encoding: 'utf8' }).trim().split('\n');
    return lines.map((line) => Buffer.from(line, 'hex'));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function check(): void {
  const readings = resolve(parse(readFileSync(sharedPath('sensors', 'mote-1.senml'))));
  let input = '';
  for (let at = 0; at < readings.length; at += 2) {
    const hundredths = readings.slice(at, at + 2).map(({ v }) => Math.round(v! * 100));
    input += `${readings[at].t} ${hundredths.join(' ')}\n`;
  }
  const frames = framesOf(input);
  assert.ok(frames.every(({ length }) => length <= FRAME_BYTES));
  assert.ok(frames.length <= MOST_FRAMES, `${frames.length} frames`);
  const received = frames.flatMap((frame) => resolve(decode(frame)));
  assert.deepEqual(
    received.sort((a, b) => a.t - b.t || a.n.localeCompare(b.n)),
    readings,
  );
}

/** The example firmware on real readings. It needs gcc. */
export default {
  name: 'template-frames',
  cases: () => [{ id: 'mote-1', group: `at most ${MOST_FRAMES} frames`, run: check }],
} satisfies Suite;
