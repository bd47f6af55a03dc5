import assert from 'node:assert/strict';
import { decode, encode } from '../src/json/index.js';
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

export default {
  name: 'EXI for JSON',
  *cases() {
    for (const vector of readJsonLines<Vector>(sharedPath('json', 'vectors.jsonl'))) {
      yield { id: vector.id, group: 'vectors', run: () => check(vector) };
    }
  },
} satisfies Suite;
