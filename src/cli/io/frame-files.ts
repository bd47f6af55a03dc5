import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileError } from '../failure.js';
import { writeFiles } from './destination.js';

const FRAME_FILE = /^frame-\d{3,}\.senml[ce]?$/;

/**
 * Writes frame-001 and so on, numbered so that they sort. Frames of an earlier run are then
 * removed, since whoever sends the folder would send them too.
 */
export function writeFrameFiles(folder: string, frames: Uint8Array[], extension: string): void {
  const digits = Math.max(3, String(frames.length).length);
  const nameOf = (index: number) => `frame-${String(index + 1).padStart(digits, '0')}${extension}`;
  const files = new Map(frames.map((frame, index) => [nameOf(index), frame]));
  writeFiles(folder, files);
  try {
    for (const name of readdirSync(folder)) {
      if (FRAME_FILE.test(name) && !files.has(name)) rmSync(join(folder, name));
    }
  } catch (error) {
    throw fileError(error, 'write', folder);
  }
}
