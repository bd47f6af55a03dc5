import type { Limits } from '../common/limits.js';

export interface Flag {
  /** What stands for the value in the help, such as `N`. A flag without one is a switch. */
  readonly value?: string;
  readonly choices?: readonly string[];
  readonly short?: string;
  /** The flag may be given several times. */
  readonly multiple?: true;
  readonly help: string;
}

export type Flags = Readonly<Record<string, Flag>>;

type Single<F> = F extends { choices: readonly (infer Choice)[] }
  ? Choice
  : F extends { value: string }
    ? string
    : true;

export type FlagValues<F extends Flags> = {
  readonly [Name in keyof F]?: F[Name] extends { multiple: true }
    ? Single<F[Name]>[]
    : Single<F[Name]>;
};

export interface Invocation<F extends Flags = Record<never, Flag>> {
  readonly flags: FlagValues<F>;
  /** The operand, if one was given. */
  readonly file: string | undefined;
  /** The defaults, with what `--limit` changes. */
  readonly limits: Readonly<Limits>;
}

export interface Command<F extends Flags = Flags> {
  /** Its name in the help: `[FILE]` if it may be left out, `FILE` if not. Absent if there is none. */
  readonly operand?: string;
  /** Shown in the command's help, below its summary. */
  readonly details?: string;
  /** Every command also has `--limit` and `--help`. */
  readonly flags: F;
  /** The command's own defaults, which `--limit` changes in turn. */
  readonly limits?: Partial<Limits>;
  readonly examples: readonly [string, ...string[]];
  /** Resolves to the exit status, or to nothing for success. Throws for a message and failure. */
  run(invocation: Invocation<F>): Promise<number | void>;
}

/** Gives `run` the types of its flags. */
export function defineCommand<const F extends Flags>(command: Command<F>): Command<F> {
  return command;
}
