import { parse } from 'node:path';
import { identifierProblem, toIdentifier } from '../../codegen/c/c-text.js';
import { quote } from '../../common/errors.js';
import { refuseFlags } from '../arguments.js';
import { C_FLAGS, cCodecFiles } from '../c-codec.js';
import { defineCommand, type Invocation } from '../command.js';
import { EXI_FLAGS, IMPORT_FLAG, PLAIN_ALIGNMENT, PROFILE_FLAG } from '../exi-flags.js';
import { UsageError } from '../failure.js';
import { writeFiles } from '../io/destination.js';
import { inFile, readWhole } from '../io/input.js';
import { createWarner, say } from '../io/messages.js';

type Files = { name: string; text: string }[];

const SCHEMA_ONLY_FLAGS = {
  root: { value: 'ELEMENT', multiple: true, help: 'keep only what this element needs' },
  ...C_FLAGS,
  ...IMPORT_FLAG,
  strict: EXI_FLAGS.strict,
  'value-max-length': EXI_FLAGS['value-max-length'],
  'value-partition-capacity': EXI_FLAGS['value-partition-capacity'],
  'empty-values': EXI_FLAGS['empty-values'],
  'include-options': EXI_FLAGS['include-options'],
  'include-cookie': EXI_FLAGS['include-cookie'],
  'schema-id': EXI_FLAGS['schema-id'],
  'user-data': EXI_FLAGS['user-data'],
} as const;

const FLAGS = {
  output: { short: 'o', value: 'DIR', help: 'write the files into this folder' },
  name: { value: 'NAME', help: "of the files, and the prefix of C names; by default the input's" },
  lang: { value: 'NAME', choices: ['ts', 'js', 'c', 'lorawan'], help: 'the language of the code' },
  'device-schema': { help: 'for a template, the smallest frames: EXI under a schema of its own' },
  'no-include-options': EXI_FLAGS['no-include-options'],
  alignment: PLAIN_ALIGNMENT,
  vectors: { help: 'in C, also write sample values with their expected bytes' },
  profile: { ...PROFILE_FLAG.profile, help: 'for a template with the names of LwM2M or RIOT' },
  schema: { value: 'FILE', help: 'a codec for this XSD or compiled schema, in place of TEMPLATE' },
  ...SCHEMA_ONLY_FLAGS,
} as const;

export default defineCommand({
  operand: '[TEMPLATE]',
  details: `With --schema: an encoder and a decoder for that schema, under the options given here.
--lang ts writes NAME.ts, js writes NAME.js and NAME.d.ts, and c writes NAME.h, NAME.c and the coder.

With TEMPLATE: a C encoder for one SenML pack in JSON, with the values that vary marked:
  [{"n": {"$field": "id", "prefix": "urn:dev:ow:", "length": 16},
    "v": {"$field": "tenths", "type": "int16", "decimals": 1, "min": 0, "max": 550}},
   {"$repeat": "doors", "max": 4, "records": [{"n": "door", "vb": {"$field": "open"}}]}]
The header of a byte-aligned pack without repeats also has a constant array to patch.

With TEMPLATE and --device-schema: NAME.c, NAME.h and the frames' schema, NAME.xsd.
--lang lorawan writes NAME.js instead, the decoder for The Things Stack and ChirpStack.`,
  flags: FLAGS,
  examples: [
    'exi codegen --schema order.xsd --lang ts -o src --strict',
    'exi codegen --schema V2G_CI_MsgDef.xsd --lang c -o exi --name iso15118_2 --value-partition-capacity 0',
    'exi codegen sensor.json -o src',
    'exi codegen sensor.json -o src --alignment byte-aligned',
    'exi codegen sensor.json --device-schema -o src',
    'exi codegen sensor.json --device-schema --lang lorawan -o decoder',
  ],
  async run(invocation) {
    const { file, flags } = invocation;
    const { output, schema, name } = flags;
    if ((file === undefined) === (schema === undefined)) {
      throw new UsageError(
        file ? 'give TEMPLATE or --schema, not both' : 'TEMPLATE is missing; or give --schema',
      );
    }
    if (output === undefined) throw new UsageError('-o DIR is missing');
    if (name !== undefined && !/^[^\p{C}/\\:.][^\p{C}/\\:]*$/u.test(name)) {
      throw new UsageError(`--name must be the name of a file, not ${quote(name)}`);
    }
    const files = await (schema === undefined
      ? fromTemplate(file!, invocation)
      : fromSchema(schema, invocation));
    const contents = files.map(({ name, text }) => [name, text] as const);
    await writeFiles(output, contents);
    const names = files.map(({ name }) => name).join(', ');
    say(`Wrote ${names.replace(/, (?=[^,]*$)/, ' and ')} to ${output}`);
  },
});

function cName(file: string, fallback: string): string {
  const name = toIdentifier(parse(file).name);
  return identifierProblem(name) === undefined ? name : fallback;
}

async function fromTemplate(
  file: string,
  { flags, limits }: Invocation<typeof FLAGS>,
): Promise<Files> {
  const { name = cName(file, 'sensor'), alignment, lang = 'c', profile, vectors } = flags;
  refuseFlags(flags, Object.keys(SCHEMA_ONLY_FLAGS), 'needs --schema, and is not for a template');
  if (lang !== 'c' && lang !== 'lorawan') {
    throw new UsageError(`--lang ${lang} needs --schema; a template gives c or lorawan`);
  }
  const options = { name, profile, vectors, limits, onWarning: createWarner() };
  if (flags['device-schema']) {
    if (alignment === 'byte-aligned') throw new UsageError('--device-schema is always bit-packed');
    if (lang !== 'c') refuseFlags(flags, ['vectors'], 'needs --lang c');
    const { generateDevice } = await import('../../senml/device/generate.js');
    const input = await readWhole(file, limits);
    const includeOptions = !flags['no-include-options'];
    return inFile(file, () =>
      generateDevice(input, { ...options, language: lang, includeOptions }),
    );
  }
  if (lang !== 'c') throw new UsageError(`--lang ${lang} needs --device-schema`);
  refuseFlags(flags, ['no-include-options'], 'needs --device-schema or --schema');
  const { generateEncoder } = await import('../../senml/template/generate.js');
  const input = await readWhole(file, limits);
  return inFile(file, () => generateEncoder(input, { ...options, alignment }));
}

async function fromSchema(file: string, invocation: Invocation<typeof FLAGS>): Promise<Files> {
  const { flags } = invocation;
  const { lang, root, name } = flags;
  if (lang === undefined) throw new UsageError('--lang is missing: ts, js or c');
  if (lang === 'lorawan') throw new UsageError('--lang lorawan is for templates, not for --schema');
  refuseFlags(flags, ['profile', 'device-schema'], 'is for templates, not for --schema');
  if (lang !== 'c') refuseFlags(flags, ['vectors', ...Object.keys(C_FLAGS)], 'needs --lang c');
  const { documentOptions } = await import('../xml/options.js');
  const { buildModel, buildPartialModel } = await import('../../codegen/model/build.js');
  const options = await documentOptions(invocation);
  const build = lang === 'c' ? buildModel : buildPartialModel;
  const model = await inFile(file, () => build(options, root));
  if (lang === 'c') {
    const own = cName(file, 'codec').replace(/^exi(?=_|$)/i, 'codec');
    return cCodecFiles(model, name ?? own, invocation);
  }
  const { generateModule } = await import('../../codegen/typescript/generate.js');
  return generateModule(model, { name: name ?? parse(file).name, language: lang });
}
