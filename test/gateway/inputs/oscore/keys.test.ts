import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readKeys } from '../../../../src/gateway/inputs/oscore/keys.js';
import { NamePrefix } from '../../../../src/gateway/origin.js';
import { folderWith } from '../../../cli/run.js';
import { keyOf } from '../../device.js';

const read = (content) => readKeys(join(folderWith({ keys: content }), 'keys'), new NamePrefix(''));
const fileOf = (...senders) => JSON.stringify({ version: 1, senders }, null, 2);
const { secret } = keyOf(1);

it.each([
  [
    'UTF-16 with CRLF',
    Buffer.from(`\ufeff${fileOf(keyOf(1)).replaceAll('\n', '\r\n')}`, 'utf16le'),
  ],
  [
    'upper case',
    fileOf(keyOf(1, { secret: `0X${secret.toUpperCase()}` })).replace('deviceId', 'DeviceID'),
  ],
  ['spaced hex', fileOf(keyOf(1, { secret: secret.replace(/../g, '$& '), deviceId: '00:01' }))],
  ['null for what is optional', fileOf(keyOf(1, { salt: null, idContext: null }))],
])('reads a key file in %s', (_, content) => {
  const keyIn = (file) => read(file)[0].context.recipientKey.export();
  expect(keyIn(content)).toEqual(keyIn(fileOf(keyOf(1))));
});

it.each([
  [/"version": 1/, JSON.stringify({ version: 2, senders: [] })],
  [/cannot have comments/, `// keys\n${fileOf()}`],
  [/comma is one too many/, '{"version":1,}'],
  [/list "senders"/, '{"version":1}'],
  [/bad JSON.*line 6, column \d/, fileOf(keyOf(1)).replace(`"${secret}"`, `a${secret}`)],
  [/unknown field "slat"/, fileOf(keyOf(1, { slat: '00' }))],
  [/unknown field;/, fileOf({ [secret]: 'a' })],
  [/sender 2 needs a name/, fileOf(keyOf(1), keyOf(2, { name: 'a b' }))],
  [/secret of "node-1" must be hex/, fileOf(keyOf(1, { secret: `${secret}0` }))],
  [/at least 16 bytes/, fileOf(keyOf(1, { secret: secret.slice(2) }))],
  [/deviceId .* at most 7/, fileOf(keyOf(1, { deviceId: '00'.repeat(8) }))],
  [/deviceId .* hex in quotes/, fileOf(keyOf(1, { deviceId: 10 }))],
  [/must differ/, fileOf(keyOf(1, { deviceId: '' }))],
  [/the same name/, fileOf(keyOf(1), keyOf(2, { name: 'node-1' }))],
  [/the same deviceId/, fileOf(keyOf(1), keyOf(2, { deviceId: '0001' }))],
  [/a key in common/, fileOf(keyOf(1), keyOf(2, { secret, salt: '00' }))],
])('refuses with %s, and shows no key', (reason, content) => {
  expect(() => read(content)).toThrow(reason);
  expect(() => read(content)).toThrow(/^(?!.*[\da-f]{10}).*\(.*keys/);
});
