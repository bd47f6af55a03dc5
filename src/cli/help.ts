/** The list of the commands, and the help that is made from it. */

import { COMMON_FLAGS } from './arguments.js';
import type { Command, Flag } from './command.js';

interface CommandEntry {
  readonly summary: string;
  /** Only the command that runs is loaded, which keeps start-up short. */
  load(): Promise<{ default: Command }>;
}

// prettier-ignore
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  encode: { summary: 'SenML to EXI; with --schema or --schemaless, any XML or its JSON', load: () => import('./commands/encode.js') },
  decode: { summary: 'EXI to SenML; with --schema or --schemaless, to XML or JSON', load: () => import('./commands/decode.js') },
  convert: { summary: 'SenML from one format to another', load: () => import('./commands/convert.js') },
  resolve: { summary: 'SenML records with full names and absolute times', load: () => import('./commands/resolve.js') },
  validate: { summary: 'List every problem of a SenML pack', load: () => import('./commands/validate.js') },
  fit: { summary: 'Split a SenML pack into frames of a given size', load: () => import('./commands/fit.js') },
  inspect: { summary: 'Each field of an EXI stream, bit by bit', load: () => import('./commands/inspect.js') },
  template: { summary: 'Learn a template from sample readings, for the smallest frames', load: () => import('./commands/template.js') },
  codegen: { summary: 'A codec for any XSD in TypeScript, JavaScript or C; or a C encoder for a sensor', load: () => import('./commands/codegen.js') },
  gateway: { summary: 'Receive SenML over CoAP, and hand on resolved records', load: () => import('./commands/gateway.js') },
  compile: { summary: 'Save a compiled schema, which --schema also accepts', load: () => import('./commands/compile.js') },
  bench: { summary: 'The size and speed of a pack in each format', load: () => import('./commands/bench.js') },
  web: { summary: 'The inspector as a web page, served on loopback', load: () => import('./commands/web.js') },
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
