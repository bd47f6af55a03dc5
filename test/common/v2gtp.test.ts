import { expect, test } from 'vitest';
import { toHex } from '../../src/common/bytes.js';
import { createV2gtpStream, decodeV2gtp, encodeV2gtp } from '../../src/index.js';

const FRAMES = [
  { payloadType: 0x8001, payload: Uint8Array.of(0x80, 0x40, 0, 0x40) },
  { payloadType: 0x8004, payload: new Uint8Array(300).fill(1) },
];
const BYTES = Buffer.concat(FRAMES.map(encodeV2gtp));

async function read(chunks, options?, frames = []) {
  for await (const frame of ReadableStream.from(chunks).pipeThrough(createV2gtpStream(options)))
    frames.push(frame);
  return frames;
}

test('a header has the version, its inverse, the payload type and the length', () => {
  expect(toHex(encodeV2gtp(FRAMES[0]))).toBe('01fe80010000000480400040');
  expect(toHex(encodeV2gtp(FRAMES[1]))).toMatch(/^01fe80040000012c0101/);
  expect(decodeV2gtp(BYTES)).toEqual(FRAMES);
});

test('chunks may split anywhere', async () => {
  for (let at = 0; at < 24; at++)
    expect(await read([BYTES.subarray(0, at), BYTES.subarray(at)])).toEqual(FRAMES);
  expect(await read([...BYTES].map((byte) => Uint8Array.of(byte)))).toEqual(FRAMES);
});

test('the frames before a fault are delivered', async () => {
  const frames = [];
  await expect(read([BYTES.subarray(0, -1)], {}, frames)).rejects.toThrow(
    /300 bytes.*299.*byte 12/,
  );
  await expect(read([BYTES], { maxLength: 299 }, frames)).rejects.toThrow(/maxLength is 299/);
  expect(frames).toEqual([FRAMES[0], FRAMES[0]]);
});

test.each([
  [() => decodeV2gtp(FRAMES[0].payload), /must start with the bytes 01 fe/],
  [() => decodeV2gtp(Buffer.concat([BYTES, Buffer.of(0, 7)])), /not another one.*byte 321/],
  [() => decodeV2gtp(Buffer.from('01fe800100000000', 'hex')), /empty/],
  [() => decodeV2gtp('01fe'), /must be a Uint8Array/],
  [() => encodeV2gtp({ ...FRAMES[0], payloadType: 0x10000 }), /payloadType/],
  [() => encodeV2gtp(FRAMES[0].payload), /payload must be/],
  [() => createV2gtpStream({ maxLength: NaN }), /maxLength/],
])('refuses bad input %#', (call, message) => expect(call).toThrow(message));
