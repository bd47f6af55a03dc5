import { defineCommand } from '../command.js';
import { RESOLVE_FLAGS, transfer, TRANSFER_FLAGS } from '../senml/transfer.js';
import { TO_FLAG } from '../senml/write.js';

export default defineCommand({
  operand: '[FILE]',
  details: 'Records come out as JSON by default, and in time order unless --stream is given.',
  flags: { ...TO_FLAG, ...TRANSFER_FLAGS, ...RESOLVE_FLAGS },
  examples: [
    'exi resolve pack.json --now 1700000000',
    'exi resolve pack.exi --select rec=3-5 --to csv',
  ],
  run: (invocation) =>
    transfer(invocation, { options: { format: invocation.flags.to ?? 'json' }, resolves: true }),
});
