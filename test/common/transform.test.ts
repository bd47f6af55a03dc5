import { expect, test } from 'vitest';
import { LosslessTransform } from '../../src/common/transform.js';

const FAULT = new Error('fault');

/** Counts up to each chunk, and then fails if that is odd. */
const counter = () =>
  new LosslessTransform((emit) => ({
    write(count) {
      for (let number = 0; number < count; number++) emit(number);
      if (count % 2) throw FAULT;
    },
    end: () => emit('end'),
  }));

async function drain(readable) {
  const results = [];
  try {
    for await (const result of readable) results.push(result);
  } catch (error) {
    results.push(error);
  }
  return results;
}

test('is a TransformStream with its native readable side', () => {
  const stream = counter();
  expect(stream.readable).toBe(Reflect.get(TransformStream.prototype, 'readable', stream));
});

test('one chunk can be written and closed before anything is read', async () => {
  const { readable, writable } = counter();
  const writer = writable.getWriter();
  await writer.write(2);
  await writer.close();
  expect(await drain(readable)).toEqual([0, 1, 'end']);
});

test('the writer learns of an error at once, and the reader after all results', async () => {
  const { readable, writable } = counter();
  await expect(writable.getWriter().write(1001)).rejects.toBe(FAULT);
  expect(await drain(readable)).toEqual([...Array(1001).keys(), FAULT]);
});

test('an abort comes after the results too', async () => {
  const { readable, writable } = counter();
  const writer = writable.getWriter();
  await writer.write(2);
  await writer.abort(FAULT);
  expect(await drain(readable)).toEqual([0, 1, FAULT]);
});

test('a cancel fails a write that waits, with its reason', async () => {
  const { readable, writable } = counter();
  const writer = writable.getWriter();
  await writer.write(2);
  const waiting = expect(writer.write(2)).rejects.toBe(FAULT);
  await readable.cancel(FAULT);
  await waiting;
});
