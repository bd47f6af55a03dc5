/** A child process that holds one contender, and times it on each workload whenever it is asked. */
import assert from 'node:assert/strict';
import Benchmark from 'benchmark';
import { CONTENDERS } from './contenders.js';
import { createWorkloads } from './workloads.js';

const name = process.argv[2];
const { encode, decode } = CONTENDERS[name]();

/** Encodes every pack, and checks that it comes back. */
function prepare({ packs }) {
  const streams = packs.map((pack) => Buffer.from(encode(pack)));
  streams.forEach((bytes, index) => {
    const records = decode(bytes).map((record) => ({ ...record }));
    assert.deepEqual(records, packs[index], `${name} changed a pack`);
  });
  return { encode: packs, decode: streams };
}

/** Seconds for one call. Each timed step goes through all the inputs. */
function time(work, inputs, seconds) {
  const results = new Array(inputs.length);
  const step = () => {
    for (let index = 0; index < inputs.length; index++) results[index] = work(inputs[index]);
  };
  const options = { minSamples: 3, minTime: seconds / 4, maxTime: 0 };
  const benchmark = new Benchmark(step, options).run();
  if (benchmark.error) throw benchmark.error;
  return Math.min(...benchmark.stats.sample) / inputs.length;
}

const inputs = createWorkloads().workloads.map(prepare);
process.on('message', ({ workload, direction, seconds }) => {
  process.send(time({ encode, decode }[direction], inputs[workload][direction], seconds));
});
process.send(inputs.map(({ decode: [first] }) => first.length));
