/**
 * Devices stay in the field for years, so no release may change these fixtures. The templates of
 * versions 1 and 2 are the files of commits 7aece3f and f08af9b.
 */
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Templates } from '../../../src/senml/device/index.js';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

describe.each([
  ['station.v1', 'NYf'],
  ['valve.v2', 'cDO'],
  ['everything.v3', 'hpq'],
])('the template %s', (name, id) => {
  const templates = new Templates({ name: read(`../template/fixtures/${name}.json`) });

  it('has the fingerprint and the schema that it always had', () => {
    expect(templates.schemas[0]).toMatchObject({ id, xsd: read(`fixtures/${name}.xsd`) });
  });

  it('reads the frames that devices were built to send', () => {
    const frames = read(`fixtures/${name}.jsonl`).trim().split('\n').map(JSON.parse);
    const packs = frames.map(({ hex }) => templates.decode(Buffer.from(hex, 'hex')));
    expect(packs).toEqual(frames.map(({ pack }) => pack));
  });
});
