import { decode } from '../src/document/decode.js';
import { encode } from '../src/document/encode.js';
import type { Suite } from './suite.js';
import { assertSameBytes } from './support/checks.js';
import { readChargingMessages } from './support/v2g.js';

/** An ISO 15118-2 message from a device, with a value that is characters of length 0. */
const EMPTY_VALUE = Buffer.from('80980011d01808000000000400', 'hex');

function reencodeEmptyValue(): void {
  const message = readChargingMessages().find(({ id }) => id.startsWith('iso2-'))!;
  const options = { ...message.options, emptyValues: 'characters' } as const;
  assertSameBytes(encode(decode(EMPTY_VALUE, options), options), EMPTY_VALUE, 'encoding it again');
}

export default {
  name: 'Charging messages',
  cases: () => [
    ...['messages', 'captures'].flatMap((group) =>
      readChargingMessages(`${group}.jsonl`).map(({ id, xml, bytes, options }) => ({
        id,
        group,
        run() {
          assertSameBytes(encode(xml, options), bytes, 'encoding the source');
          assertSameBytes(
            encode(decode(bytes, options), options),
            bytes,
            'encoding what was decoded',
          );
        },
      })),
    ),
    { id: 'iso2-empty-value', group: 'empty values', run: reencodeEmptyValue },
  ],
} satisfies Suite;
