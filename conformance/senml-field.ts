import assert from 'node:assert/strict';
import { ExiguousError, parse, resolve, type Format, type Pack } from '../src/senml/index.js';
import { readJsonLines, sharedPath, type Suite } from './suite.js';

interface FieldCase {
  id: string;
  from: Format;
  text?: string;
  hex?: string;
  profile?: 'lwm2m';
  resolved?: Pack;
  /** A word that the message must contain. */
  error?: string;
}

const NOW = 1700000000;

function check({ from, text, hex, profile, resolved, error }: FieldCase): void {
  const bytes = text === undefined ? Buffer.from(hex ?? '', 'hex') : Buffer.from(text);
  for (const input of text === undefined ? [bytes] : [bytes, text]) {
    for (const format of [from, undefined]) {
      const run = () => resolve(parse(input, { format, profile }), { now: NOW, profile });
      if (error === undefined) assert.deepEqual(run(), resolved);
      else {
        const namesCause = (thrown: unknown) =>
          thrown instanceof ExiguousError && thrown.reason.toLowerCase().includes(error);
        assert.throws(run, namesCause);
      }
    }
  }
}

/** Payloads of the kinds that deployed devices send, each with its format given and detected. */
export default {
  name: 'senml-field',
  *cases() {
    for (const line of readJsonLines<FieldCase>(sharedPath('field', 'senml.jsonl'))) {
      yield { id: line.id, group: line.from, run: () => check(line) };
    }
  },
} satisfies Suite;
