import { gzipSync } from 'node:zlib';
import { counted, ExiguousError } from '../../common/errors.js';
import type { Limits } from '../../common/limits.js';
import { parse } from '../../senml/formats/parse.js';
import { serialize, type SerializeOptions } from '../../senml/formats/serialize.js';
import type { Pack } from '../../senml/record.js';
import { compact } from '../../senml/size/compact.js';
import { defineCommand } from '../command.js';
import { createWarner } from '../io/messages.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { PACK_FLAGS, readPack } from '../senml/read.js';

const CONTENDERS = [
  { name: 'JSON', options: { format: 'json' } },
  { name: 'XML', options: { format: 'xml' } },
  { name: 'CBOR', options: { format: 'cbor' } },
  { name: 'CBOR, compacted', options: { format: 'cbor' }, compacts: true },
  { name: 'EXI, byte-aligned', options: { format: 'exi', alignment: 'byte-aligned' } },
  { name: 'EXI', options: { format: 'exi' } },
  { name: 'EXI, compacted', options: { format: 'exi' }, compacts: true },
] as const;

const HEADINGS = ['bytes', 'gzipped', 'encode µs', 'decode µs'];
const ROUNDS = 5;
const ROUND_MILLISECONDS = 30;

/** The median over the rounds, which leaves out warming up and other disturbances. */
function microseconds(work: () => unknown): string {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const start = performance.now();
    let calls = 0;
    // The batches double, so that reading the clock costs next to nothing.
    while (performance.now() - start < ROUND_MILLISECONDS) {
      const batch = calls + 1;
      for (let call = 0; call < batch; call++) work();
      calls += batch;
    }
    return ((performance.now() - start) * 1000) / calls;
  });
  const median = rounds.sort((a, b) => a - b)[ROUNDS >> 1];
  return median.toFixed(median < 100 ? 2 : 0);
}

function measure(
  pack: Pack,
  options: SerializeOptions & (typeof CONTENDERS)[number]['options'],
  limits: Limits,
) {
  const encode = () => {
    const result = serialize(pack, options);
    return typeof result === 'string' ? Buffer.from(result) : result;
  };
  const bytes = encode();
  const decode = () => parse(bytes, { format: options.format, limits });
  return [
    `${bytes.length}`,
    `${gzipSync(bytes).length}`,
    microseconds(encode),
    microseconds(decode),
  ];
}

function row(name: string, cells: readonly string[]): string {
  return `${name.padEnd(18)}${cells.map((cell) => cell.padStart(12)).join('')}\n`;
}

export default defineCommand({
  operand: '[FILE]',
  details: 'Times are for one pack, between records and bytes. Compacting itself is not timed.',
  flags: { ...OUTPUT_FLAG, ...PACK_FLAGS },
  examples: ['exi bench pack.json'],
  run: (invocation) =>
    withOutput(invocation.flags, async (output) => {
      const { flags, limits } = invocation;
      const pack = await readPack(invocation, createWarner());
      output.text(row(counted(pack.length, 'record'), HEADINGS));
      for (const contender of CONTENDERS) {
        let cells;
        try {
          const sample =
            'compacts' in contender
              ? compact(pack, { ...contender.options, profile: flags.profile, limits })
              : pack;
          cells = measure(sample, { ...contender.options, limits }, limits);
        } catch (error) {
          if (!(error instanceof ExiguousError)) throw error;
          cells = [`  not possible: ${error.message}`];
        }
        output.text(row(contender.name, cells));
      }
    }),
});
