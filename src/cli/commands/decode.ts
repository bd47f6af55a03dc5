import { defineCommand } from '../command.js';
import {
  EXI_FLAGS,
  isAnyXml,
  refuseSenmlFlags,
  SCHEMA_FLAGS,
  senmlExiOptions,
} from '../exi-flags.js';
import { withOutput } from '../io/output.js';
import { RESOLVE_FLAGS, transfer, TRANSFER_FLAGS } from '../senml/transfer.js';
import { TO_FLAG } from '../senml/write.js';

const SENML_ONLY = ['to', 'hex', 'from', 'profile', 'select', 'stream', 'now', 'primary-units'];

export default defineCommand({
  operand: '[FILE]',
  details:
    'Options in the header of a stream win over the flags. SenML is written as JSON by default.',
  flags: {
    ...TO_FLAG,
    ...TRANSFER_FLAGS,
    ...RESOLVE_FLAGS,
    ...SCHEMA_FLAGS,
    indent: { help: 'indent the XML, with --schema or --schemaless' },
    ...EXI_FLAGS,
  },
  examples: ['exi decode pack.exi --to csv', 'exi decode order.exi --schema order.xsd --strict'],
  async run(invocation) {
    const { flags } = invocation;
    if (!isAnyXml(flags)) {
      const coding = senmlExiOptions(flags, ['indent']);
      const job = { options: { format: flags.to ?? 'json' }, coding };
      return transfer({ ...invocation, flags: { from: 'exi', ...flags } }, job);
    }
    const refused = SENML_ONLY.filter((name) => name !== 'to' || flags.to !== 'xml');
    refuseSenmlFlags(flags, refused);
    const { documentOptions } = await import('../xml/options.js');
    const { decodeDocuments } = await import('../xml/decode.js');
    const options = await documentOptions(invocation);
    return withOutput(flags, (output) =>
      decodeDocuments(invocation, options, !!flags.indent, output),
    );
  },
});
