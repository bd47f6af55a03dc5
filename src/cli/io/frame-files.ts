/** The folder of frames that `fit -o` writes, and that every command reads. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '../../common/errors.js';
import { cannot, tryTo } from '../failure.js';
import { writeFiles } from './destination.js';
import { say } from './messages.js';

const FRAME_FILE = /^frame-(\d{3,})\.(?:senml[ce]?|exi)$/;

/**
 * Writes frame-001 and so on, numbered so that they sort. Frames of an earlier run are then
 * removed, since whoever sends the folder would send them too.
 */
export function writeFrameFiles(
  folder: string,
  frames: Uint8Array[],
  extension: string,
): Promise<void> {
  const digits = Math.max(3, String(frames.length).length);
  const nameOf = (index: number) => `frame-${String(index + 1).padStart(digits, '0')}${extension}`;
  const files = frames.map((frame, index) => [nameOf(index), frame] as const);
  return writeFiles(folder, files, FRAME_FILE);
}

/** The paths of the frames, in their order. */
export function listFrameFiles(folder: string): string[] {
  const names = tryTo('read', folder, () => readdirSync(folder)).filter((name) =>
    FRAME_FILE.test(name),
  );
  if (names.length === 0) {
    throw cannot('read', folder, 'it is a folder, and has no frames such as frame-001.senmle');
  }
  const numberOf = (name: string) => Number(FRAME_FILE.exec(name)![1]);
  names.sort().sort((a, b) => numberOf(a) - numberOf(b));
  const gap = names.findIndex((name, index) => numberOf(name) > index + 1);
  if (gap >= 0) say(`exi: warning: ${quote(folder)} lacks frame ${gap + 1}`);
  return names.map((name) => join(folder, name));
}
