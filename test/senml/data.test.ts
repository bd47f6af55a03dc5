import { deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { findMediaType, MEDIA_TYPES, parseContentFormat, readData } from '../../src/senml/index.js';
import { errorOf } from '../support.js';
import { bytesOf } from './helpers.js';

const inflated = (bytes, ct, limits?) =>
  readData({ vd: bytes.toString('base64url'), ct }, { inflate: true, limits });

test.each([
  ['11050', deflateSync('{}')],
  ['application/json@deflate', deflateRawSync('{}')],
  ['Application/JSON@deflate@identity@GZIP', gzipSync(deflateSync('{}'))],
  ['application/json@gzip', Buffer.concat([gzipSync('{'), gzipSync('}')])],
])('%s is inflated on request only', (ct, bytes) => {
  const format = { mediaType: 'application/json', parameters: {}, codings: [] };
  expect(inflated(bytes, ct)).toEqual({ bytes: bytesOf('{}'), format });
  expect(readData({ vd: bytes.toString('base64url'), ct }).bytes).toEqual(bytesOf(bytes));
});

test('inflating is capped, and bad data is an error', () => {
  const bomb = gzipSync(Buffer.alloc(1e6));
  const code = (bytes, ct = 'a/b@gzip') => errorOf(() => inflated(bytes, ct)).code;
  expect(errorOf(() => inflated(bomb, 'a/b@gzip', { inflatedSize: 1e5 })).limit).toBe(
    'inflatedSize',
  );
  expect(code(bomb.subarray(0, -1))).toBe('invalid-coding');
  expect(code(Buffer.alloc(0))).toBe('invalid-coding');
  expect(code(Buffer.concat([deflateSync('a'), bomb]), 'a/b@deflate')).toBe('invalid-coding');
  expect(code(bomb, 'a/b@br')).toBe('unsupported-coding');
  expect(errorOf(() => readData({ v: 1 })).code).toBe('missing-value');
});

test('quoted parameters and unknown numbers', () => {
  expect(parseContentFormat('a/b ; X="@;\\""@gzip')).toEqual({
    mediaType: 'a/b',
    parameters: { x: '@;"' },
    codings: ['gzip'],
  });
  expect(parseContentFormat('65000')).toEqual({ number: 65000, parameters: {}, codings: [] });
});

test.each(['', '00', '65536', '-1', 'text', 'a/b;', 'a/b;c', 'a/b@', 'a/b @gzip', '60@gzip', 60])(
  '%j is no content format',
  (spec) => expect(errorOf(() => parseContentFormat(spec)).code).toBe('invalid-content-format'),
);

test('media types are found by name, number and extension', () => {
  expect(MEDIA_TYPES.map((type) => type.contentFormat)).toEqual([
    110, 111, 112, 113, 114, 115, 310, 311,
  ]);
  expect(findMediaType('Application/SenML+EXI; x=1').name).toBe('application/senml-exi');
  expect(findMediaType(113)).toMatchObject({ format: 'cbor', stream: true, extension: '.sensmlc' });
  expect(findMediaType('.SENMLX').contentFormat).toBe(310);
  expect(findMediaType('application/json')).toBeUndefined();
});
