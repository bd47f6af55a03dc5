import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, openSync, readdirSync, readFileSync, watch } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fit } from '../../../src/senml/size/fit.js';
import { exi, folderWith, start } from '../run.js';

const FILE = 'examples/rfc8428/multiple-measurements.json';
const TEXT = readFileSync(FILE, 'utf8');

const framesOf = (options) => fit(JSON.parse(TEXT), options).map((frame) => Buffer.from(frame));
const hexLines = (frames) => frames.map((frame) => `${frame.toString('hex')}\n`).join('');

describe('exi fit', () => {
  it('writes a line of hex for each frame, and prints their count', () => {
    const frames = framesOf({ maxBytes: 80, reorder: true });
    const { status, out, err } = exi(`fit ${FILE} --max-bytes 80 --reorder`);
    expect({ status, out }).toEqual({ status: 0, out: hexLines(frames) });
    expect(err).toBe(`${frames.length} frames, ${Buffer.concat(frames).length} bytes in all\n`);
    expect(exi('resolve', out).out).toBe(exi(`resolve ${FILE}`).out);
  });

  it('writes the lines to one file with --hex', () => {
    const path = join(folderWith(), 'frames.hex');
    exi(['fit', '--max-bytes', '90', '--alignment', 'byte-aligned', '--hex', '-o', path], TEXT);
    const frames = framesOf({ maxBytes: 90, alignment: 'byte-aligned' });
    expect(readFileSync(path, 'utf8')).toBe(hexLines(frames));
  });

  it('writes numbered files, and removes only the frames of an earlier run', () => {
    const folder = folderWith({ 'frame-001.senmle': '', 'frame-009.senmlc': '', 'notes.txt': '' });
    exi(['fit', FILE, '--max-bytes', '160', '--to', 'cbor', '-o', folder]);
    const names = ['frame-001.senmlc', 'frame-002.senmlc'];
    expect(readdirSync(folder).sort()).toEqual([...names, 'notes.txt']);
    const frames = framesOf({ maxBytes: 160, format: 'cbor' });
    expect(names.map((name) => readFileSync(join(folder, name)))).toEqual(frames);
    expect(exi(['resolve', folder]).out).toBe(exi(`resolve ${FILE}`).out);
  });

  it.runIf(process.platform !== 'win32')('leaves the old frames after Ctrl-C', async () => {
    const folder = folderWith({ 'frame-001.senmle': 'old' });
    // Writing the second frame blocks until the signal has been sent.
    const pipe = join(folder, 'frame-002.senmle');
    execFileSync('mkfifo', [pipe]);
    const child = start(['fit', FILE, '--max-bytes', '80', '-o', folder]);
    const watcher = watch(folder);
    await once(watcher, 'change');
    watcher.close();
    child.kill('SIGINT');
    const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
    onTestFinished(() => closeSync(reader));
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(readdirSync(folder).sort()).toEqual(['frame-001.senmle', 'frame-002.senmle']);
    expect(readFileSync(join(folder, 'frame-001.senmle'), 'utf8')).toBe('old');
  });

  it('leaves the folder as it was if a record does not fit', () => {
    const folder = folderWith({ 'frame-001.senmle': 'old' });
    const { status, err } = exi(['fit', FILE, '--max-bytes', '30', '-o', folder]);
    expect(status).toBe(1);
    expect(err).toMatch(/needs a frame of \d+ bytes.*record 0/);
    expect(readdirSync(folder)).toEqual(['frame-001.senmle']);
    expect(readFileSync(join(folder, 'frame-001.senmle'), 'utf8')).toBe('old');
  });

  it.each([
    ['', '--max-bytes'],
    ['--max-bytes 0', '--max-bytes'],
    ['--max-bytes 80 --to cbor --alignment byte-aligned', '--alignment'],
  ])('refuses the flags %j', (flags, named) => {
    const { status, out, err } = exi(`fit ${FILE} ${flags}`);
    expect({ status, out }).toEqual({ status: 2, out: '' });
    expect(err).toContain(named);
  });
});
