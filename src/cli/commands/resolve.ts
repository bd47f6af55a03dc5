import type { ExiguousError } from '../../common/errors.js';
import { defineCommand } from '../command.js';
import { openTemplates, TEMPLATE_FLAG, TEMPLATE_HINT } from '../senml/templates.js';
import { RESOLVE_FLAGS, transfer, TRANSFER_FLAGS } from '../senml/transfer.js';
import { TO_FLAG } from '../senml/write.js';

const hintFor = ({ code }: ExiguousError) =>
  code === 'unknown-schema-id' ? TEMPLATE_HINT : undefined;

export default defineCommand({
  operand: '[FILE]',
  details: 'Records come out as JSON by default, and in time order unless --stream is given.',
  flags: { ...TO_FLAG, ...TRANSFER_FLAGS, ...RESOLVE_FLAGS, ...TEMPLATE_FLAG },
  examples: [
    'exi resolve pack.json --now 1700000000',
    'exi resolve pack.exi --select rec=3-5 --to csv',
    'exi resolve frames.hex --template room.json --to csv',
  ],
  async run(invocation) {
    const coding = { templates: await openTemplates(invocation), hintFor };
    const options = { format: invocation.flags.to ?? 'json' };
    return transfer(invocation, { options, coding, resolves: true });
  },
});
