import assert from 'node:assert/strict';
import { decode, encode } from '../src/json/index.js';
import { exi } from './command-field.js';
import { readJsonLines, sharedPath, type Suite } from './suite.js';

interface Vector {
  id: string;
  json: string;
  hex: string;
}

function check({ json, hex }: Vector): void {
  assert.equal(Buffer.from(encode(JSON.parse(json))).toString('hex'), hex);
  assert.deepEqual(decode(Buffer.from(hex, 'hex')), JSON.parse(json));
}

/** Each vector is a line, in one run of the command for each direction. */
function checkCommand(vectors: Vector[]): void {
  const values = vectors.map(({ json }) => JSON.parse(json));
  const hex = vectors.map((vector) => `${vector.hex}\n`).join('');
  const lines = vectors.map(({ json }) => `${json.replaceAll('\n', ' ')}\n`).join('');
  assert.equal(exi(['encode', '--exi4json', '--hex'], lines).stdout, hex);
  const decoded = exi(['decode', '--exi4json'], hex).stdout.trim().split('\n');
  assert.deepEqual(
    decoded.map((line) => JSON.parse(line)),
    values,
  );
}

export default {
  name: 'EXI for JSON',
  *cases() {
    const vectors = readJsonLines<Vector>(sharedPath('json', 'vectors.jsonl'));
    yield {
      id: 'command',
      group: 'all vectors through the command',
      run: () => checkCommand(vectors),
    };
    for (const vector of vectors) {
      yield { id: vector.id, group: 'vectors', run: () => check(vector) };
    }
  },
} satisfies Suite;
