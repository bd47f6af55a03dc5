import { decode } from '../src/document/decode.js';
import { encode } from '../src/document/encode.js';
import type { Suite } from './suite.js';
import { assertSameBytes } from './support/checks.js';
import { readChargingMessages } from './support/v2g.js';

export default {
  name: 'Charging messages',
  cases: () =>
    readChargingMessages().map(({ id, xml, bytes, options }) => ({
      id,
      group: 'ISO 15118 and DIN 70121',
      run() {
        assertSameBytes(encode(xml, options), bytes, 'encoding the source');
        assertSameBytes(
          encode(decode(bytes, options), options),
          bytes,
          'encoding what was decoded',
        );
      },
    })),
} satisfies Suite;
