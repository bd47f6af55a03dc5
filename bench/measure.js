/** A child process that holds one contender, and times it on each workload whenever it is asked. */
import assert from 'node:assert/strict';
import Benchmark from 'benchmark';
import { GROUPS } from './contenders.js';

const [groupName, name] = process.argv.slice(2);
const { contenders, workloads } = await GROUPS[groupName]();
const { encode, decode, inputs: own, toBytes = Buffer.from } = await contenders[name]();

/** As plain data, whatever classes a contender makes. */
const plain = (value) =>
  JSON.parse(
    JSON.stringify(value, (_, each) =>
      typeof each === 'bigint'
        ? Number(each)
        : each instanceof Uint8Array
          ? [...each]
          : (each?.data ?? each),
    ),
  );

/** Encodes every input, and checks that it comes back. */
function prepare({ packs = own }) {
  const streams = packs.map((pack) => toBytes(encode(pack)));
  streams.forEach((bytes, index) => {
    assert.deepEqual(plain(decode(bytes)), plain(packs[index]), `${name} changed its input`);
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

const inputs = workloads.map(prepare);
process.on('message', ({ workload, direction, seconds }) => {
  process.send(time({ encode, decode }[direction], inputs[workload][direction], seconds));
});
process.send(inputs.map(({ decode: [first] }) => first.length));
