import { COMMON_FLAGS } from './arguments.js';
import { COMMANDS } from './command-table.js';
import type { Command, Flag } from './command.js';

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
FILE defaults to standard input, and may hold hex in place of bytes.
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
