import { expect, test } from 'vitest';
import { createDecodeStream, decode } from '../../src/document/decode.js';
import { createEncodeStream, encode } from '../../src/document/encode.js';

const XML = `<a xmlns="u">${Array.from({ length: 50 }, (_, n) => `<b c="é${n}">😀&amp;</b>`).join('')}</a>`;

async function pipe(bytes, stream) {
  const chunks = [];
  const source = ReadableStream.from(Array.from(bytes, (byte) => Uint8Array.of(byte)));
  for await (const chunk of source.pipeThrough(stream)) chunks.push(chunk);
  return chunks;
}

test.each([{}, { alignment: 'byte-aligned' }, { compression: true, blockSize: 7 }])(
  'streams byte by byte with %j',
  async (options) => {
    const bytes = await pipe(Buffer.from(XML), createEncodeStream(options));
    expect(Buffer.concat(bytes)).toEqual(Buffer.from(encode(XML, options)));
    const texts = await pipe(Buffer.concat(bytes), createDecodeStream(options));
    expect(texts.join('')).toBe(XML);
    expect(Math.min(bytes.length, texts.length)).toBeGreaterThan(5);
  },
);

test('a stream that is cut off fails', async () => {
  const cut = pipe(encode(XML).subarray(0, 40), createDecodeStream());
  await expect(cut).rejects.toMatchObject({ code: 'truncated' });
});

test('no input is taken while output waits', async () => {
  let pulled = 0;
  const pull = (controller) => controller.enqueue(`<a>${pulled++}`);
  const reader = new ReadableStream({ pull }).pipeThrough(createEncodeStream()).getReader();
  await reader.read();
  await new Promise((resume) => setImmediate(resume));
  expect(pulled).toBeLessThan(6);
  await reader.cancel();
});

test('outputSize bounds a whole document, but not a stream', async () => {
  const limits = { outputSize: 200 };
  expect(() => decode(encode(XML), { limits })).toThrow(/outputSize/);
  expect((await pipe(encode(XML), createDecodeStream({ limits }))).join('')).toBe(XML);
});

test('references are kept with the DTD, and expanded without', () => {
  const xml = '<!DOCTYPE a [<!ENTITY x "v">]><a>&x;</a>';
  const options = { preserve: { dtd: true } };
  expect(decode(encode(xml, options), options)).toBe(xml);
  expect(decode(encode(xml))).toBe('<a>v</a>');
});

test.each([
  [() => encode(undefined), 'InputError'],
  [() => encode('<a/>', null), 'OptionError'],
  [() => encode('<a/>', { externalEntities: null }), 'OptionError'],
  [() => decode('80'), 'InputError'],
  [() => decode(encode('<a/>'), null), 'OptionError'],
])('%s throws %s', (call, name) => {
  expect(call).toThrow(expect.objectContaining({ name }));
});
