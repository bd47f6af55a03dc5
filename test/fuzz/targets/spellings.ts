import assert from 'node:assert/strict';
import { toHex } from '../../../src/common/bytes.js';
import { isBare, readMessages } from '../../../src/common/messages.js';
import * as corpus from '../corpus.js';
import { mutate, outcome, pick } from '../mutate.js';

const FRAME = '01fe80010000000d809a02349f027d1863acd691f0';
const PASTED = [
  ...corpus.hexFiles,
  ...[
    `#include <array>\n/* a */ std::array<uint8_t, 6> a{{0x81, 162U, '\\0', (uint8_t)0x61, 0b1, 012}};`,
    String.raw`data = bytearray(b'\x81\xa3\x00eattic' b"\001cCel\x02\n")  # a pack`,
    'bytes.fromhex("80 9a 02 34")',
    'gJgCJHU5wJrw1+oRQSA=\ngJoCNJ8CfRhjrNaR8A==\n',
    '[00:00:12.408,112] <inf> app: tx\n  82 a3 21 68 2f 33 33 30  33 2f |..!h/330 3/\n',
    '81       # array(1)\n   A2    # map(2)\n      00 64 74616E6B\n',
    `${FRAME}\n${FRAME}0000`,
  ].map((text) => Buffer.from(text)),
  Buffer.from(FRAME + FRAME, 'hex'),
  Buffer.from('44021f2e9a8b7c6db573656e6d6c1172ff81a0', 'hex'),
];

export default {
  pasted(random) {
    const input = mutate(pick(PASTED, random), random);
    outcome(() => {
      const { messages } = readMessages(input);
      assert.ok(messages.length > 0);
      if (isBare(input)) assert.equal(toHex(messages[0].bytes), toHex(input));
    });
  },
};
