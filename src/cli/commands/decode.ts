import type { ExiguousError } from '../../common/errors.js';
import { refuseFlags } from '../arguments.js';
import { defineCommand } from '../command.js';
import {
  EXI_FLAGS,
  isAnyXml,
  NOT_SENML_HINT,
  refuseSenmlFlags,
  SCHEMAS_FLAGS,
  senmlExiOptions,
  TRAILING_FLAG,
} from '../exi-flags.js';
import { UsageError } from '../failure.js';
import { withOutput } from '../io/output.js';
import { openTemplates, TEMPLATE_FLAG, TEMPLATE_HINT } from '../senml/templates.js';
import { RESOLVE_FLAGS, transfer, TRANSFER_FLAGS } from '../senml/transfer.js';
import { TO_FLAG } from '../senml/write.js';

const SENML_ONLY = ['hex', 'from', 'profile', 'select', 'now', 'primary-units', 'template'];

/** A stream that fails before its root element is SenML's most likely needs another flag or command. */
function hintFor({ code, path, reason }: ExiguousError): string | undefined {
  if (reason.includes('use exi decode')) return undefined;
  if (code === 'not-exi' || code === 'unsupported-version') {
    return 'for SenML in JSON, CBOR, XML or CSV, use exi convert';
  }
  const isBeforeRoot = code !== 'trailing-bytes' && reason.includes('another schema');
  const isOutsideSenml = path === undefined ? isBeforeRoot : !/^\/sensml(\/|$)/.test(path);
  if (code === 'unknown-schema-id') return `${TEMPLATE_HINT}; ${NOT_SENML_HINT}`;
  return isOutsideSenml ? NOT_SENML_HINT : undefined;
}

export default defineCommand({
  operand: '[FILE]',
  details:
    'Options in the header of a stream win over the flags. SenML is written as JSON by default,\n' +
    'and any other document as XML; --to json gives it as an object.',
  flags: {
    ...TO_FLAG,
    ...TRANSFER_FLAGS,
    ...RESOLVE_FLAGS,
    ...TEMPLATE_FLAG,
    ...SCHEMAS_FLAGS,
    ...TRAILING_FLAG,
    indent: { help: 'indent the XML or JSON of a document other than SenML' },
    validate: { help: 'check each document against the schema, with --schema' },
    ...EXI_FLAGS,
  },
  examples: [
    'exi decode pack.exi --to csv',
    'exi decode frames.hex --template room.json',
    'exi decode order.exi --schema order.xsd --to json --indent',
    'exi decode session.pcapng --schema schemas/ --value-partition-capacity 0 --to json',
    'mosquitto_sub -t sensors/# -F %x | exi decode --stream --to ndjson',
    'exi decode value.exi --exi4json',
  ],
  async run(invocation) {
    const { flags } = invocation;
    if (!isAnyXml(flags)) {
      const trailingBytes = flags['trailing-bytes'];
      const templates = await openTemplates(invocation);
      const options = { ...senmlExiOptions(flags, ['indent', 'validate']), templates };
      const coding = { ...options, trailingBytes, defaultFormat: 'exi', hintFor } as const;
      return transfer(invocation, { options: { format: flags.to ?? 'json' }, coding });
    }
    refuseSenmlFlags(flags, SENML_ONLY);
    if (flags.validate)
      refuseFlags(flags, ['schemaless', 'exi4json'], 'cannot be used with --validate');
    const { exi4json, to = exi4json ? 'json' : 'xml', indent } = flags;
    if (to !== 'xml' && to !== 'json') {
      throw new UsageError(`--to ${to} is for SenML; any other XML is written as xml or json`);
    }
    const { decodeDocuments, jsonWriter, writeIndented, writeXml } =
      await import('../xml/decode.js');
    const write =
      to === 'json' ? jsonWriter(indent ? 2 : 0, exi4json) : indent ? writeIndented : writeXml;
    return withOutput(flags, (output) => decodeDocuments(invocation, write, output));
  },
});
