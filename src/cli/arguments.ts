import { parseArgs } from 'node:util';
import { quote } from '../common/errors.js';
import { resolveLimits, type Limits } from '../common/limits.js';
import type { Command, Flag, Flags, Invocation } from './command.js';
import { UsageError } from './failure.js';

export const COMMON_FLAGS = {
  limit: { value: 'NAME=N', multiple: true, help: 'change a limit, such as depth=5000' },
  help: { short: 'h', help: 'show this help' },
} as const satisfies Flags;

const DECIMAL = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

/** The name of an option for that of its flag: `blockSize` for `block-size`. */
export function camelCase(flag: string): string {
  return flag.replace(/-[a-z]/g, (dash) => dash[1].toUpperCase());
}

export function dashed(option: string): string {
  return option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

/** Undefined for a flag that was not given, as with `integerFlag`. */
export function numberFlag(name: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (DECIMAL.test(text) && Number.isFinite(Number(text))) return Number(text);
  throw new UsageError(`--${name} takes a number such as 12 or 0.5, not ${quote(text)}`);
}

export function integerFlag(name: string, text: string | undefined, min = 0, max = 2 ** 32 - 1) {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new UsageError(`--${name} takes a whole number from ${min} to ${max}, not ${quote(text)}`);
}

/** Splits `KEY=VALUE` at the first `=` that is not within the braces of a `{uri}`. */
export function pairFlag(name: string, text: string): [string, string] {
  const match = /^((?:\{[^}]*\})?[^=]+)=([^]*)$/.exec(text);
  if (match) return [match[1], match[2]];
  throw new UsageError(`--${name} takes two parts with "=" between them, not ${quote(text)}`);
}

function parseLimits(command: Command, settings: readonly string[] | undefined): Readonly<Limits> {
  if (settings === undefined) return resolveLimits(command.limits);
  const entries = settings.map((setting) => {
    const [name, text] = pairFlag('limit', setting);
    return [camelCase(name), /^infinity$/i.test(text) ? Infinity : numberFlag('limit', text)];
  });
  return resolveLimits({ ...command.limits, ...Object.fromEntries(entries) });
}

function flagValue(shown: string, flag: Flag, value: string | undefined): string | true {
  if (flag.value === undefined) {
    if (value !== undefined) throw new UsageError(`${shown} takes no value`);
    return true;
  }
  if (value === undefined) throw new UsageError(`${shown} needs a value: ${shown} ${flag.value}`);
  if (flag.choices === undefined) return value;
  if (flag.choices.includes(value.toLowerCase())) return value.toLowerCase();
  throw new UsageError(`${shown} takes one of ${flag.choices.join(', ')}, not ${quote(value)}`);
}

/** Returns nothing if the help is asked for. */
export function parseInvocation(command: Command, args: string[]): Invocation | undefined {
  const known: Flags = { ...command.flags, ...COMMON_FLAGS };
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { value, short }]) => {
      const type = value === undefined ? ('boolean' as const) : ('string' as const);
      return [name, short === undefined ? { type } : { type, short }];
    }),
  );
  // Strict parsing would refuse negative numbers, and its messages are for programmers.
  const { tokens, positionals } = parseArgs({ args, options, strict: false, tokens: true });
  const given = tokens.filter((token) => token.kind === 'option');
  if (given.some(({ name }) => name === 'help')) return undefined;
  const flags: Record<string, unknown> = {};
  const lists: Record<string, string[]> = {};
  for (const { name, rawName, value, inlineValue } of given) {
    if (!Object.hasOwn(known, name)) throw new UsageError(`unknown flag ${quote(rawName)}`);
    const isNextFlag = !inlineValue && value?.startsWith('--');
    const checked = flagValue(rawName, known[name], isNextFlag ? undefined : value);
    if (known[name].multiple) (lists[name] ??= []).push(String(checked));
    else if ((flags[name] ??= checked) !== checked)
      throw new UsageError(`${rawName} is given twice`);
  }
  const extra = positionals[command.operand === undefined ? 0 : 1];
  if (extra !== undefined) throw new UsageError(`unexpected argument ${quote(extra)}`);
  if (positionals.length === 0 && command.operand?.startsWith('[') === false) {
    throw new UsageError(`${command.operand} is missing`);
  }
  return {
    flags: { ...flags, ...lists },
    file: positionals[0],
    limits: parseLimits(command, lists.limit),
  };
}

/** Refuses whichever of `names` were given; `reason` completes "--name ...". */
export function refuseFlags(flags: object, names: readonly string[], reason: string): void {
  const name = names.find((candidate) => Object.hasOwn(flags, candidate));
  if (name !== undefined) throw new UsageError(`--${name} ${reason}`);
}
