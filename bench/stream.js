/**
 * Streams records through each representation, from objects to bytes and back, and compares the
 * peak heap for all of them with that for a tenth. Each run has a process of its own.
 *
 *   npm run bench:stream [-- RECORDS [FORMAT...]]
 */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { GCProfiler } from 'node:v8';
import { createParseStream, createSerializeStream } from '../dist/senml/index.js';

const BATCH = 500;
const MAX_RATIO = 1.5;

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

/** The heap is at its fullest just before a collection, so the peak is the largest of those. */
class HeapPeak {
  bytes = 0;
  profiler = new GCProfiler();

  constructor() {
    this.profiler.start();
  }

  /** Call often, so that the profiler's own log stays small. */
  update() {
    const { statistics } = this.profiler.stop();
    this.profiler.start();
    const sizes = statistics.map(({ beforeGC }) => beforeGC.heapStatistics.usedHeapSize);
    this.bytes = Math.max(this.bytes, process.memoryUsage().heapUsed, ...sizes);
  }
}

async function measure(format, count) {
  const peak = new HeapPeak();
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
    if (++index % 50_000 === 0) peak.update();
  }
  if (index !== count) throw new Error(`${index} of ${count} records came back`);
  peak.update();
  const seconds = (performance.now() - started) / 1000;
  return { heap: peak.bytes, resident: process.resourceUsage().maxRSS * 1024, seconds };
}

function measureApart(format, count) {
  const args = [fileURLToPath(import.meta.url), '--child', format, String(count)];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

function compare(count, formats) {
  const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
  console.log(`Peak heap for ${count / 10} and for ${count} records`);
  for (const format of formats) {
    const small = measureApart(format, count / 10);
    const large = measureApart(format, count);
    const ratio = large.heap / small.heap;
    console.log(
      `${format.padEnd(5)} ${megabytes(small.heap)} -> ${megabytes(large.heap)}, ratio ${ratio.toFixed(2)}` +
        ` (${ratio <= MAX_RATIO ? 'within' : 'ABOVE'} ${MAX_RATIO}); resident ${megabytes(large.resident)};` +
        ` ${Math.round(count / large.seconds)} records/s`,
    );
    if (ratio > MAX_RATIO) process.exitCode = 1;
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
