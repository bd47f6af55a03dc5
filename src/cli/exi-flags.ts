/** The options of EXI and of SenML as flags. */

import { quote } from '../common/errors.js';
import { DEFLATE } from '../exi/compression/deflate.js';
import { withOtherOptions } from '../exi/decoder/trial.js';
import {
  ALIGNMENTS,
  EMPTY_VALUES,
  FIDELITY_OPTIONS,
  TRAILING_BYTES,
  WHITE_SPACE,
  type DecodeOptions,
  type ExiOptions,
  type Preserve,
} from '../exi/options.js';
import { PACK_OPTIONS } from '../senml/formats/exi/options.js';
import { PROFILES } from '../senml/options.js';
import { camelCase, dashed, integerFlag, pairFlag, refuseFlags } from './arguments.js';
import type { Flags, FlagValues } from './command.js';
import { UsageError } from './failure.js';

export const IMPORT_FLAG = {
  import: {
    value: 'NAME=FILE',
    multiple: true,
    help: 'a local copy of the location or namespace that the XSD imports',
  },
} as const satisfies Flags;

export const SCHEMA_FLAGS = {
  schema: { value: 'FILE', help: 'any XML, with this XSD or compiled schema' },
  schemaless: { help: 'any XML, without a schema' },
  exi4json: { help: "any JSON, under the W3C's schema of EXI for JSON" },
  ...IMPORT_FLAG,
} as const satisfies Flags;

/** For the commands that choose a schema for each message. */
export const SCHEMAS_FLAGS = {
  ...SCHEMA_FLAGS,
  schema: {
    value: 'FILE',
    multiple: true,
    help: 'any XML, with this XSD or compiled schema; of several, or a folder, the one that fits',
  },
} as const satisfies Flags;

export const PRIMARY_UNITS_FLAG = {
  'primary-units': { help: 'convert secondary units, such as kWh, to primary ones' },
} as const satisfies Flags;

export const PROFILE_FLAG = {
  profile: {
    value: 'NAME',
    choices: PROFILES,
    help: 'allow the names that LwM2M or RIOT devices send',
  },
} as const satisfies Flags;

/** Unlike a program's input, a capture is often padded. */
export const DEFAULT_TRAILING_BYTES = 'zeros';

export const TRAILING_FLAG = {
  'trailing-bytes': {
    value: 'RULE',
    choices: [...new Set([DEFAULT_TRAILING_BYTES, ...TRAILING_BYTES] as const)],
    help: `what may follow the end of a stream (default ${DEFAULT_TRAILING_BYTES})`,
  },
} as const satisfies Flags;

export const EXI_FLAGS = {
  strict: { help: 'allow only what the schema declares, for fewer bytes' },
  'no-strict': { help: 'do not use strict mode, even for a pack that allows it' },
  alignment: { value: 'NAME', choices: ALIGNMENTS, help: 'how values are laid out' },
  compression: { help: 'group the values and DEFLATE them' },
  fragment: { help: 'the XML has any number of top-level elements' },
  preserve: {
    value: 'LIST',
    multiple: true,
    help: 'keep any of comments,pis,dtd,prefixes,lexical-values',
  },
  'no-prefixes': { help: 'accept that xs:QName values lose their namespaces' },
  'white-space': {
    value: 'RULE',
    choices: WHITE_SPACE,
    help: 'what to do with white space between elements (default auto, which keeps words apart)',
  },
  'self-contained': {
    value: 'NAME',
    multiple: true,
    help: 'make the elements {uri}local readable on their own',
  },
  'block-size': { value: 'N', help: 'values in each block of compression' },
  'value-max-length': { value: 'N', help: 'the longest string to keep in the string table' },
  'value-partition-capacity': { value: 'N', help: 'the most strings to keep in the string table' },
  'datatype-representation-map': {
    value: 'TYPE=AS',
    multiple: true,
    help: 'write a type as another; both are {uri}local',
  },
  'include-options': { help: 'the header carries the options' },
  'no-include-options': { help: 'keep the options out of the header, whatever they are' },
  'include-cookie': { help: 'the stream starts with $EXI' },
  'schema-id': { value: 'ID', help: 'the schemaId; an empty one means the XSD types alone' },
  'nil-schema-id': { help: 'the header says that there is no schema' },
  'user-data': { value: 'NAME=TEXT', multiple: true, help: 'an element {uri}local for the header' },
  'empty-values': {
    value: 'FORM',
    choices: EMPTY_VALUES,
    help: 'how an empty value is written (default end-element)',
  },
  canonical: { help: 'Canonical EXI' },
  'utc-time': { help: 'move dateTime values to UTC' },
} as const satisfies Flags;

export type DecodingFlags = typeof EXI_FLAGS & typeof SCHEMAS_FLAGS & typeof TRAILING_FLAG;

/** For what writes each value in its place: frames, and generated code. */
export const PLAIN_ALIGNMENT = {
  ...EXI_FLAGS.alignment,
  choices: ['bit-packed', 'byte-aligned'],
} as const;

const SENML_FLAGS = [...PACK_OPTIONS.map(dashed), 'no-strict', 'no-include-options'];

/** EXI for JSON fixes the other options. */
const EXI4JSON_FLAGS = [
  ...['strict', 'alignment', 'compression', 'block-size', 'schema-id'],
  ...['value-max-length', 'value-partition-capacity'],
  ...['include-options', 'no-include-options', 'include-cookie'],
];

function preserveOf(flags: FlagValues<typeof EXI_FLAGS>): Preserve | undefined {
  const items = (flags.preserve ?? []).flatMap((list) => list.split(','));
  const entries = items.map((item) => {
    const name = camelCase(item.trim());
    if (FIDELITY_OPTIONS.includes(name)) return [name, true];
    const known = FIDELITY_OPTIONS.map(dashed).join(', ');
    throw new UsageError(`--preserve takes any of ${known}, not ${quote(item)}`);
  });
  const preserve: Preserve = Object.fromEntries(entries);
  if (preserve.prefixes) refuseFlags(flags, ['no-prefixes'], 'excludes --preserve prefixes');
  if (flags['no-prefixes']) return { ...preserve, prefixes: false };
  return flags.preserve && preserve;
}

/** A flag that has a `--no-` twin. */
function switchOf(flags: FlagValues<typeof EXI_FLAGS>, name: 'strict' | 'include-options') {
  if (flags[name]) refuseFlags(flags, [`no-${name}`], `cannot be used with --${name}`);
  return flags[`no-${name}`] ? false : flags[name];
}

export const NOT_SENML_HINT = 'for a document other than SenML, add --schema XSD or --schemaless';

/** Whether the command is about any XML or JSON, rather than SenML. */
export function isAnyXml(flags: FlagValues<typeof SCHEMA_FLAGS | typeof SCHEMAS_FLAGS>): boolean {
  if (flags.schemaless) refuseFlags(flags, ['schema'], 'cannot be used with --schemaless');
  if (flags.schema === undefined) refuseFlags(flags, ['import'], 'needs --schema');
  if (flags.exi4json) {
    const fixed = Object.keys(EXI_FLAGS).filter((name) => !EXI4JSON_FLAGS.includes(name));
    const others = ['schema', 'schemaless', 'entity', 'validate', 'no-validate', ...fixed];
    refuseFlags(flags, others, 'cannot be used with --exi4json');
  }
  return flags.exi4json ?? flags.schemaless ?? flags.schema !== undefined;
}

/** Holds only the options whose flags were given. */
export function exiOptions(flags: FlagValues<typeof EXI_FLAGS>): ExiOptions {
  if (flags['nil-schema-id']) refuseFlags(flags, ['schema-id'], 'excludes --nil-schema-id');
  const count = (name: 'block-size' | 'value-max-length' | 'value-partition-capacity') =>
    integerFlag(name, flags[name]);
  const pairs = (name: 'datatype-representation-map' | 'user-data') =>
    flags[name]?.map((pair) => pairFlag(name, pair));
  const options: ExiOptions = {
    strict: switchOf(flags, 'strict'),
    alignment: flags.alignment,
    compression: flags.compression,
    fragment: flags.fragment,
    preserve: preserveOf(flags),
    whiteSpace: flags['white-space'],
    selfContained: flags['self-contained'],
    blockSize: count('block-size'),
    valueMaxLength: count('value-max-length'),
    valuePartitionCapacity: count('value-partition-capacity'),
    datatypeRepresentationMap: pairs('datatype-representation-map')?.map(
      ([type, representation]) => ({ type, representation }),
    ),
    includeOptions: switchOf(flags, 'include-options'),
    includeCookie: flags['include-cookie'],
    schemaId: flags['nil-schema-id'] ? null : flags['schema-id'],
    userData: pairs('user-data')?.map(([name, text]) => ({ name, text })),
    emptyValues: flags['empty-values'],
    canonical: flags.canonical,
    utcTime: flags['utc-time'],
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

/** `xmlOnly` are the command's own flags that SenML has no use for. */
export function senmlExiOptions(
  flags: FlagValues<typeof EXI_FLAGS>,
  xmlOnly: readonly string[],
): ExiOptions {
  const others = Object.keys(EXI_FLAGS).filter((name) => !SENML_FLAGS.includes(name));
  refuseFlags(flags, [...xmlOnly, ...others], 'is not for SenML; add --schema or --schemaless');
  return exiOptions(flags);
}

export function refuseSenmlFlags(flags: object, names: readonly string[]): void {
  refuseFlags(flags, names, 'is for SenML, not for --schema, --schemaless or --exi4json');
}

/** If a stream that failed decodes under other options, the error names their flags. */
export function withFlagsHint(error: unknown, stream: Uint8Array, options: DecodeOptions): unknown {
  return withOtherOptions(error, stream, options, DEFLATE, ({ alignment, compression, strict }) => {
    const flags = [];
    if (compression) flags.push('--compression');
    else if (alignment) flags.push(`--alignment ${alignment}`);
    if (strict !== undefined) flags.push(strict ? '--strict' : '--no-strict');
    return `: use exi decode ${flags.join(' ')}`;
  });
}
