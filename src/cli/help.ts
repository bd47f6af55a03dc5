/** The list of the commands, and the help that is made from it. */

import { COMMON_FLAGS } from './arguments.js';
import type { Command, Flag } from './command.js';

interface CommandEntry {
  readonly summary: string;
  /** Only the command that runs is loaded, which keeps start-up short. */
  load(): Promise<{ default: Command }>;
}

function entry(summary: string, load: CommandEntry['load']): CommandEntry {
  return { summary, load };
}

// prettier-ignore
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  encode: entry('SenML to EXI; with --schema or --schemaless, any XML or its JSON', () => import('./commands/encode.js')),
  decode: entry('EXI to SenML; with --schema or --schemaless, to XML or JSON', () => import('./commands/decode.js')),
  convert: entry('SenML from one format to another', () => import('./commands/convert.js')),
  resolve: entry('SenML records with full names and absolute times', () => import('./commands/resolve.js')),
  validate: entry('List every problem of a SenML pack', () => import('./commands/validate.js')),
  fit: entry('Split a SenML pack into frames of a given size', () => import('./commands/fit.js')),
  inspect: entry('Each field of an EXI stream, bit by bit', () => import('./commands/inspect.js')),
  codegen: entry('A codec for any XSD in TypeScript, JavaScript or C; or a C encoder for a sensor', () => import('./commands/codegen.js')),
  gateway: entry('Receive SenML over CoAP, and hand on resolved records', () => import('./commands/gateway.js')),
  compile: entry('Save a compiled schema, which --schema also accepts', () => import('./commands/compile.js')),
  bench: entry('The size and speed of a pack in each format', () => import('./commands/bench.js')),
  web: entry('The inspector as a web page, served on loopback', () => import('./commands/web.js')),
};

function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join('');
}

function flagRow([name, { short, value, choices, help }]: [string, Flag]): [string, string] {
  const usage = `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`;
  return [usage, choices ? `${help}: ${choices.join(', ')}` : help];
}

export function overview(): string {
  return `Usage: exi COMMAND [FILE] [FLAGS]

Efficient XML Interchange (EXI 1.0) for any XML, and SenML (RFC 8428) in all its formats.

Commands:
${columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))}
FILE defaults to standard input. Bytes may be given as hex, a hexdump, base64 or source code.
"exi COMMAND --help" lists a command's flags, and "exi --version" prints the version.

Example:
  echo '[{"n":"room","u":"Cel","v":23.1}]' | exi encode | exi decode
`;
}

export function commandHelp(name: string, { operand, details, flags, examples }: Command): string {
  return `Usage: exi ${name} ${operand ? `${operand} ` : ''}[FLAGS]

${COMMANDS[name].summary}.
${details ? `${details}\n` : ''}
Flags:
${columns(Object.entries<Flag>({ ...flags, ...COMMON_FLAGS }).map(flagRow))}
Example${examples.length > 1 ? 's' : ''}:
${examples.map((example) => `  ${example}\n`).join('')}`;
}
