import { SenmlError } from '../../common/errors.js';
import { defineCommand, type Flags, type Invocation } from '../command.js';
import {
  EXI_FLAGS,
  isAnyXml,
  refuseSenmlFlags,
  SCHEMA_FLAGS,
  senmlExiOptions,
} from '../exi-flags.js';
import { withOutput } from '../io/output.js';
import { COMPACT_FLAGS, conversion, transfer, TRANSFER_FLAGS } from '../senml/transfer.js';

const FLAGS = {
  ...TRANSFER_FLAGS,
  ...COMPACT_FLAGS,
  ...SCHEMA_FLAGS,
  entity: {
    value: 'ID=FILE',
    multiple: true,
    help: 'the external entity with this system identifier',
  },
  ...EXI_FLAGS,
} as const satisfies Flags;

async function encodeSenml(invocation: Invocation<typeof FLAGS>): Promise<void> {
  const options = { ...senmlExiOptions(invocation.flags, ['entity']), format: 'exi' } as const;
  return transfer(invocation, await conversion(invocation, options));
}

/** XML that is not SenML most likely lacks a flag. */
function withHint(error: unknown): never {
  if (!(error instanceof SenmlError) || error.code !== 'unexpected-element') throw error;
  const hint = 'for XML other than SenML, add --schema XSD or --schemaless';
  throw new SenmlError(error.code, `${error.reason}; ${hint}`, error);
}

async function encodeXml(invocation: Invocation<typeof FLAGS>): Promise<void> {
  const { flags } = invocation;
  refuseSenmlFlags(flags, ['from', 'profile', 'select', 'stream', 'compact', 'reorder']);
  const { documentOptions } = await import('../xml/options.js');
  const { encodeDocument } = await import('../xml/encode.js');
  const options = await documentOptions(invocation);
  return withOutput(flags, (output) => encodeDocument(invocation, options, flags.entity, output));
}

export default defineCommand({
  operand: '[FILE]',
  details: 'SenML may be JSON, CBOR or XML, and is strict EXI whenever the pack allows it.',
  flags: FLAGS,
  examples: [
    'exi encode pack.json --compact --hex',
    'exi encode order.xml --schema order.xsd --strict -o order.exi',
  ],
  run: (invocation) =>
    isAnyXml(invocation.flags) ? encodeXml(invocation) : encodeSenml(invocation).catch(withHint),
});
