import { defineCommand } from '../command.js';
import { UsageError } from '../failure.js';
import {
  COMPACT_FLAGS,
  conversion,
  RESOLVE_FLAGS,
  transfer,
  TRANSFER_FLAGS,
} from '../senml/transfer.js';
import { TO_FLAG } from '../senml/write.js';

export default defineCommand({
  operand: '[FILE]',
  details: 'ndjson, csv and influx hold resolved records, in the order of the input.',
  flags: { ...TO_FLAG, ...TRANSFER_FLAGS, ...COMPACT_FLAGS, ...RESOLVE_FLAGS },
  examples: [
    'exi convert pack.json --to cbor -o pack.cbor',
    'exi convert old.json --from draft-02 --to json',
  ],
  async run(invocation) {
    const format = invocation.flags.to;
    if (format === undefined) {
      throw new UsageError(`--to is missing; it takes one of ${TO_FLAG.to.choices.join(', ')}`);
    }
    return transfer(invocation, await conversion(invocation, { format }));
  },
});
