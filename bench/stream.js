/**
 * Streams records through each representation, from objects to bytes and back, and compares the
 * peak heap for all of them with that for a tenth. Each run has a process of its own.
 *
 *   npm run bench:stream [-- RECORDS [FORMAT...]]
 */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { getHeapStatistics } from 'node:v8';
import { createParseStream, createSerializeStream } from '../dist/senml/index.js';

const BATCH = 500;
const MAX_RATIO = 1.5;

/**
 * Records between full collections. Left alone, V8 may not run one in millions of records, and the
 * peak would show its schedule instead of what the streams hold.
 */
const COLLECTION_INTERVAL = 250_000;

const heapUsed = () => getHeapStatistics().used_heap_size;

/** Every tenth record has a string that never repeats, so an unbounded string table would show. */
function recordAt(index) {
  const t = 1700000000 + index;
  return index % 10 === 0
    ? { n: 'event', t, vs: `event ${index}` }
    : { n: `sensor-${index % 50}`, u: 'Cel', t, v: (index % 4000) / 100 };
}

function* batches(count) {
  for (let start = 0; start < count; start += BATCH) {
    yield Array.from({ length: Math.min(BATCH, count - start) }, (_, at) => recordAt(start + at));
  }
}

async function measure(format, count) {
  let peak = 0;
  let live = 0;
  const started = performance.now();
  const records = ReadableStream.from(batches(count))
    .pipeThrough(createSerializeStream({ format }))
    .pipeThrough(createParseStream({ format }));
  let index = 0;
  for await (const { n, t, v, vs } of records) {
    const sent = recordAt(index);
    if (n !== sent.n || t !== sent.t || v !== sent.v || vs !== sent.vs) {
      throw new Error(`record ${index} came back changed`);
    }
    if (++index % BATCH === 0) peak = Math.max(peak, heapUsed());
    if (index % COLLECTION_INTERVAL === 0 || index === count) {
      peak = Math.max(peak, heapUsed());
      globalThis.gc();
      live = Math.max(live, heapUsed());
    }
  }
  if (index !== count) throw new Error(`${index} of ${count} records came back`);
  const seconds = (performance.now() - started) / 1000;
  return { peak, live, resident: process.resourceUsage().maxRSS * 1024, seconds };
}

function measureApart(format, count) {
  const args = ['--expose-gc', fileURLToPath(import.meta.url), '--child', format, String(count)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

function compare(count, formats) {
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  console.log(`Heap for ${count / 10} and for ${count} records`);
  for (const format of formats) {
    const small = measureApart(format, count / 10);
    const large = measureApart(format, count);
    console.log(`${format}: ${Math.round(count / large.seconds)} records/s`);
    for (const kind of ['peak', 'live', 'resident']) {
      const ratio = large[kind] / small[kind];
      const failed = kind !== 'resident' && ratio > MAX_RATIO;
      const sizes = `${megabytes(small[kind])} -> ${megabytes(large[kind])}`;
      console.log(
        `  ${kind.padEnd(8)} ${sizes}, ratio ${ratio.toFixed(2)}${failed ? ` ABOVE ${MAX_RATIO}` : ''}`,
      );
      if (failed) process.exitCode = 1;
    }
  }
}

const [first = '1e7', ...rest] = process.argv.slice(2);
if (first === '--child') console.log(JSON.stringify(await measure(rest[0], Number(rest[1]))));
else if (Number(first) > 0 && Number(first) % 10 === 0) {
  compare(Number(first), rest.length ? rest : ['json', 'cbor', 'xml', 'exi']);
} else {
  console.error('usage: npm run bench:stream -- [RECORDS, a multiple of 10] [FORMAT...]');
  process.exitCode = 2;
}
