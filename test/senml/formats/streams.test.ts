import { setImmediate as turn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  createParseStream,
  createResolveStream,
  createSerializeStream,
  parse,
} from '../../../src/senml/index.js';
import { bytesOf, FORMATS, NOW, pump, readStream, split, writeStream } from '../helpers.js';

const readings = (count) => Array.from({ length: count }, (_, v) => ({ n: 'a', v, vs: `é${v}` }));

describe.each(FORMATS)('%s', (format) => {
  test('a stream is a pack, and may be written in arrays', async () => {
    const pack = [...readings(5), { n: 'a', vd: 'AA', ct: '60' }];
    const bytes = await writeStream(pack, { format });
    expect(parse(bytes)).toEqual(pack);
    expect(await writeStream([pack.slice(0, 2), [], pack.slice(2)], { format })).toEqual(bytes);
  });

  test('each record comes out before the next is written', async () => {
    const serializer = createSerializeStream({ format });
    const writer = serializer.writable.getWriter();
    const reader = serializer.readable.pipeThrough(createParseStream()).getReader();
    for (const record of readings(5)) {
      await writer.write(record);
      expect((await reader.read()).value).toEqual(record);
    }
    await writer.close();
    expect((await reader.read()).done).toBe(true);
  });

  test('a cut anywhere gives the whole records, then the error', async () => {
    const pack = readings(3);
    const { output: chunks } = await pump(pack, createSerializeStream({ format }));
    const bytes = bytesOf(Buffer.concat(chunks));
    const ends = pack.map((_, index) => Buffer.concat(chunks.slice(0, index + 1)).length);
    const length = format === 'json' || format === 'xml' ? bytes.length - 1 : bytes.length;
    for (let cut = 1; cut < length; cut++) {
      const { output, error } = await readStream([bytes.slice(0, cut)], { format });
      expect(output).toEqual(pack.slice(0, ends.filter((end) => end <= cut).length));
      expect(error.code).toBe('truncated');
    }
  });

  test('a slow reader gets every record before the error', async () => {
    const bytes = await writeStream([readings(700)], { format });
    const stream = createParseStream();
    const writer = stream.writable.getWriter();
    await writer.write(bytes.slice(0, -1 - Number(format === 'json' || format === 'xml')));
    await expect(writer.close()).rejects.toMatchObject({ code: 'truncated' });
    const reader = stream.readable.getReader();
    for (let v = 0; v < 700; v++) expect((await reader.read()).value.v).toBe(v);
    await expect(reader.read()).rejects.toMatchObject({ code: 'truncated' });
  });

  test('the limit on input size applies to a record, not to the stream', async () => {
    const options = { limits: { inputSize: 200 } };
    const pack = [...readings(200), { vs: 'x'.repeat(1000) }];
    const bytes = await writeStream([pack], { format });
    const cuts = [...bytes.keys()].filter((at) => at % 50 === 0);
    for (const chunks of [[bytes], split(bytes, cuts)]) {
      const { output, error } = await readStream(chunks, options);
      expect(output).toEqual(pack.slice(0, -1));
      expect(error.limit).toBe('inputSize');
    }
  });

  test('back-pressure reaches the source, and so does cancelling', async () => {
    let pulled = 0;
    let cancelled;
    const source = new ReadableStream({
      pull: (controller) => controller.enqueue({ n: 'a', v: pulled++ }),
      cancel: (reason) => void (cancelled = reason),
    });
    const records = source
      .pipeThrough(createSerializeStream({ format }))
      .pipeThrough(createParseStream());
    const reader = records.getReader();
    await reader.read();
    await turn();
    expect(pulled).toBeLessThan(12);
    await reader.cancel('enough');
    await turn();
    expect(cancelled).toBe('enough');
  });

  test('a stream without records is an error', async () => {
    expect((await pump([], createSerializeStream({ format }))).error.code).toBe('empty-pack');
  });
});

test('now is the time of arrival, however late a record is read', async () => {
  let clock = NOW;
  const stream = createParseStream({ resolve: true, now: () => clock });
  const writer = stream.writable.getWriter();
  const reader = stream.readable.getReader();
  await writer.write(bytesOf('[{"bn":"a"},{"v":1},{"v":2},{"v"'));
  clock += 10;
  const records = [await reader.read(), await reader.read()];
  await writer.write(bytesOf(':3,"t":-1}'));
  records.push(await reader.read());
  expect(records.map(({ value }) => value.t)).toEqual([NOW, NOW, NOW + 9]);
});

test('a resolving stream keeps the order, and stops at an invalid record', async () => {
  let clock = NOW;
  const pack = [
    { bn: 'a', v: 1 },
    { t: -9, v: 2 },
    { n: ' ', v: 3 },
  ];
  const { output, error } = await pump(pack, createResolveStream({ now: () => clock++ }));
  expect(output).toEqual([
    { n: 'a', t: NOW, v: 1 },
    { n: 'a', t: NOW - 8, v: 2 },
  ]);
  expect(error).toMatchObject({ code: 'invalid-name', record: 2 });
});

test('records that came before a failure of the source pass a whole pipeline', async () => {
  async function* source() {
    yield bytesOf('[{"n":"a","v":1},{"n":"a","v":2},{"n":"a","v":3},');
    throw new Error('reset');
  }
  const records = ReadableStream.from(source()).pipeThrough(createParseStream());
  const { output, error } = await pump(records, createResolveStream());
  expect([output.length, error.message]).toEqual([3, 'reset']);
});

test('streams are TransformStreams that take bytes', async () => {
  expect(createParseStream()).toBeInstanceOf(TransformStream);
  expect((await readStream(['[]'])).error.code).toBe('invalid-input');
  expect((await readStream([])).error.code).toBe('empty-input');
});
