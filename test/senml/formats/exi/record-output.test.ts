import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFLATE } from '../../../../src/exi/compression/deflate.js';
import { EventDecoder } from '../../../../src/exi/decoder/event-decoder.js';
import { Schema } from '../../../../src/exi/schema.js';
import { RecordHandler } from '../../../../src/senml/formats/elements.js';
import { encode } from '../../../../src/senml/formats/exi/codec.js';
import { ExiRecordReader } from '../../../../src/senml/formats/exi/stream.js';
import { senmlSchemaData } from '../../../../src/senml/generated/schema.js';
import { extendedPack, strictPack } from './support.js';

function outcome(create, bytes, step) {
  const seen = [];
  const note = (item) => void seen.push(JSON.stringify(item));
  try {
    const decoder = create(note);
    for (let at = 0; at < bytes.length; at += step) decoder.write(bytes.subarray(at, at + step));
    decoder.end();
  } catch (error) {
    seen.push([error.code, error.byte, error.bit]);
  }
  return seen;
}

test('records that are filled directly are those of the events, in any stream', () => {
  const schema = new Schema(senmlSchemaData);
  const options = { schema, schemaId: 'a', strict: true };
  const direct = (note) => new ExiRecordReader(note, { onWarning: note });
  const byEvents = (note) => new EventDecoder(options, new RecordHandler(note, note), DEFLATE);
  const packs = fc.oneof(strictPack, extendedPack);
  const property = fc.property(
    packs,
    fc.option(fc.nat(), { freq: 2 }),
    fc.nat(40),
    (pack, bit, step) => {
      const bytes = encode(pack, { strict: step % 2 ? false : undefined });
      if (bit !== null) bytes[(bit >> 3) % bytes.length] ^= 1 << (bit & 7);
      expect(outcome(direct, bytes, step + 1)).toEqual(outcome(byEvents, bytes, step + 1));
    },
  );
  fc.assert(property, { seed: 8, numRuns: 600 });
});
