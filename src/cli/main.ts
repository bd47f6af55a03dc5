import { readFileSync } from 'node:fs';
import { quote } from '../common/errors.js';
import { parseInvocation } from './arguments.js';
import { BAD_USAGE, describeFailure, UsageError } from './failure.js';
import { commandHelp, COMMANDS, overview } from './help.js';
import { STDERR, STDOUT, writeAll } from './io/descriptors.js';
import { say } from './io/messages.js';

function version(): string {
  const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

async function dispatch([name, ...args]: string[]): Promise<number | void> {
  if (name === undefined) {
    writeAll(STDERR, overview());
    return BAD_USAGE;
  }
  if (name === 'help' && args.length > 0) return dispatch([args[0], '--help']);
  if (['help', '--help', '-h'].includes(name)) return writeAll(STDOUT, overview());
  if (name === '--version') return writeAll(STDOUT, `${version()}\n`);
  if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`unknown command ${quote(name)}`);
  const { default: command } = await COMMANDS[name].load();
  const invocation = parseInvocation(command, args);
  return invocation ? command.run(invocation) : writeAll(STDOUT, commandHelp(name, command));
}

/** Runs a command line, and exits at once if it fails. */
export function main(args: string[]): Promise<void> {
  const fail = (error: unknown) => {
    const { status, message } = describeFailure(error);
    const command = Object.hasOwn(COMMANDS, args[0]) ? `exi ${args[0]}` : 'exi';
    if (message !== undefined) say(`exi: ${message}`);
    if (status === BAD_USAGE) say(`See "${command} --help".`);
    process.exit(status);
  };
  process.on('uncaughtException', fail);
  return dispatch(args).then((status) => {
    if (status) process.exitCode = status;
  }, fail);
}
