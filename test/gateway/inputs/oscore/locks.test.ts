import { linkSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../../../cli/run.js';
import { keyFiles, saveKeys, start } from '../../client.js';
import { keyOf } from '../../device.js';

describe.runIf(process.platform === 'linux')('a key file', () => {
  it.each([
    ['under its name', (file) => file],
    ['through a symbolic link', (file, other) => (symlinkSync(file, other), other)],
    ['through a hard link', (file, other) => (linkSync(file, other), other)],
    [
      'after an editor has replaced it',
      (file, other) => (saveKeys({ oscore: other }, [keyOf(1)]), renameSync(other, file), file),
    ],
  ])('is not shared %s', async (_, reach) => {
    const files = keyFiles([keyOf(1)]);
    const first = await start(files);
    const oscore = reach(files.oscore, join(folderWith(), 'other.json'));
    const second = { oscore, state: folderWith() };
    await expect(start(second)).rejects.toThrow(/key file: another gateway uses it/);
    await first.close();
    await start(second);
  });
});
