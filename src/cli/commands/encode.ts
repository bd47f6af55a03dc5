import { SenmlError, type ExiguousError } from '../../common/errors.js';
import { startsAsJson } from '../../common/messages.js';
import { lacksPatterns } from '../../exi/grammar/schema-data.js';
import { resolveOptions } from '../../exi/options.js';
import type { Pack } from '../../senml/record.js';
import { refuseFlags } from '../arguments.js';
import { defineCommand, type Flags, type Invocation } from '../command.js';
import {
  EXI_FLAGS,
  isAnyXml,
  NOT_SENML_HINT,
  refuseSenmlFlags,
  SCHEMA_FLAGS,
  senmlExiOptions,
} from '../exi-flags.js';
import { collect, inFile, openSource, readNamedFiles, type Source } from '../io/input.js';
import { createWarner } from '../io/messages.js';
import { withOutput } from '../io/output.js';
import { forEachSource, type Sources } from '../io/sources.js';
import { openTemplates, TEMPLATE_FLAG } from '../senml/templates.js';
import { COMPACT_FLAGS, conversion, transfer, TRANSFER_FLAGS } from '../senml/transfer.js';

const FLAGS = {
  ...TRANSFER_FLAGS,
  ...COMPACT_FLAGS,
  ...TEMPLATE_FLAG,
  ...SCHEMA_FLAGS,
  entity: {
    value: 'ID=FILE',
    multiple: true,
    help: 'the external entity or DTD with this system identifier',
  },
  validate: { help: 'check XML against the schema, as JSON always is' },
  'no-validate': { help: 'do not check JSON against the schema' },
  ...EXI_FLAGS,
} as const satisfies Flags;

async function encodeSenml(invocation: Invocation<typeof FLAGS>): Promise<void> {
  const { flags, limits } = invocation;
  const templates = await openTemplates(invocation);
  const options = {
    ...senmlExiOptions(flags, ['entity', 'validate', 'no-validate']),
    format: 'exi',
  } as const;
  const job = { ...(await conversion(invocation, options)), coding: { hintFor } };
  if (!templates) return transfer(invocation, job);
  const framing = { includeOptions: options.includeOptions, profile: flags.profile, limits };
  const toFrame = (pack: Pack) => templates.encode(pack, framing);
  // A template may leave the names to a gateway.
  return transfer(invocation, { ...job, toFrame, warnsIfInvalid: false });
}

/** XML or JSON that is not SenML most likely lacks a flag. */
function hintFor(error: ExiguousError): string | undefined {
  const isOtherDocument = error.code === 'unexpected-element' || error.code === 'not-a-pack';
  return error instanceof SenmlError && isOtherDocument ? NOT_SENML_HINT : undefined;
}

async function encodeDocument(invocation: Invocation<typeof FLAGS>): Promise<void> {
  const { flags, file, limits } = invocation;
  refuseSenmlFlags(flags, ['profile', 'select', 'key-log', 'compact', 'reorder', 'template']);
  if (flags.from !== 'xml' && flags.from !== 'json') refuseSenmlFlags(flags, ['from']);
  if (flags.exi4json) refuseFlags(flags, ['from'], 'cannot be used with --exi4json');
  if (flags.validate)
    refuseFlags(flags, ['no-validate', 'schemaless'], 'cannot be used with --validate');
  const { documentOptions } = await import('../xml/options.js');
  const { encodeObject, encodeXml, objectSources } = await import('../xml/encode.js');
  const validate = flags['no-validate'] ? false : flags.validate;
  const options = { ...(await documentOptions(invocation)), validate, limits };
  // Bad options are reported before any input is waited for.
  resolveOptions(options);
  const entities = await readNamedFiles('entity', flags.entity, limits);
  const externalEntities = (id: string) => entities.get(id);
  const onWarning = createWarner();
  const isJson = ({ head }: Source) =>
    flags.exi4json ?? (flags.from ? flags.from === 'json' : startsAsJson(head));
  // Nothing would part one binary stream from the next.
  return withOutput({ ...flags, hex: flags.hex ?? flags.stream }, async (output) => {
    const input = await openSource(file);
    if ((validate ?? isJson(input)) && options.schema && lacksPatterns(options.schema.data)) {
      const message =
        'the schema was saved without its patterns; compile the XSD again to check them';
      onWarning({ code: 'patterns-not-checked', message, file: flags.schema });
    }
    let sources: Sources = [input];
    if (flags.stream) sources = (await import('../io/sequence.js')).readLines(input, limits);
    else if (isJson(input))
      sources = await inFile(file, () => objectSources(input, limits, output.isHex));
    const failure = await forEachSource(sources, async (source) => {
      if (isJson(source)) return encodeObject(source.chunks, options, output, flags.exi4json);
      // A bad line must not leave the start of its stream behind.
      const chunks = flags.stream ? [await collect(source.chunks, limits)] : source.chunks;
      return encodeXml(chunks, { ...options, externalEntities, onWarning }, output);
    });
    if (failure) throw failure;
  });
}

export default defineCommand({
  operand: '[FILE]',
  details:
    'SenML may be JSON, CBOR, XML or CSV, and is strict EXI whenever the pack allows it.\n' +
    'Any other document is XML, or JSON as "exi decode --to json" writes it.',
  flags: FLAGS,
  examples: [
    'exi encode pack.json --compact --hex',
    'exi encode readings.csv --template room.json --hex',
    'exi encode order.xml --schema order.xsd --strict -o order.exi',
    'exi encode value.json --exi4json -o value.exi',
    'exi encode message.xml --schema message.xsd --validate --empty-values characters --hex',
  ],
  run: (invocation) =>
    isAnyXml(invocation.flags) ? encodeDocument(invocation) : encodeSenml(invocation),
});
