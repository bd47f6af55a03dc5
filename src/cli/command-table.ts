import type { Command } from './command.js';

export interface CommandEntry {
  readonly summary: string;
  /** Only the command that runs is loaded, which keeps start-up short. */
  load(): Promise<{ default: Command }>;
}

function entry(summary: string, load: CommandEntry['load']): CommandEntry {
  return { summary, load };
}

// prettier-ignore
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  encode: entry('SenML to EXI; with --schema or --schemaless, any XML', () => import('./commands/encode.js')),
  decode: entry('EXI to SenML; with --schema or --schemaless, to XML', () => import('./commands/decode.js')),
  convert: entry('SenML from one format to another', () => import('./commands/convert.js')),
  resolve: entry('SenML records with full names and absolute times', () => import('./commands/resolve.js')),
  validate: entry('List every problem of a SenML pack', () => import('./commands/validate.js')),
  fit: entry('Split a SenML pack into frames of a given size', () => import('./commands/fit.js')),
  inspect: entry('Each field of an EXI stream, bit by bit', () => import('./commands/inspect.js')),
  codegen: entry('A C encoder for a sensor, from a template pack', () => import('./commands/codegen.js')),
  gateway: entry('Receive SenML over CoAP, and hand on resolved records', () => import('./commands/gateway.js')),
  compile: entry('Save a compiled schema, which --schema also accepts', () => import('./commands/compile.js')),
  bench: entry('The size and speed of a pack in each format', () => import('./commands/bench.js')),
  web: entry('The inspector as a web page, served on loopback', () => import('./commands/web.js')),
};
