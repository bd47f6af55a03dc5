// A pack of RFC 8428 to the bytes that its section 8 prints, and back.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import * as senml from 'exiguous/senml';

const json = readFileSync(new URL('rfc8428/voltage-and-current.json', import.meta.url));
const pack = senml.parse(json);
const bytes = senml.encode(pack);
const back = senml.decode(bytes);
assert.deepEqual(back, pack);

const hex = Buffer.from(bytes).toString('hex').replace(/../g, '$& ');
console.log(`${JSON.stringify(pack).length} bytes of JSON:\n${JSON.stringify(pack)}\n`);
console.log(`${bytes.length} bytes of EXI:\n${hex.replace(/(.{47}) /g, '$1\n').trim()}\n`);
console.log('Decoded again:', back);
