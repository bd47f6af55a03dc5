import { OptionError } from '../common/errors.js';
import type { LimitOptions } from '../common/limits.js';
import { describeValue, isObject } from './checks.js';
import type { Problem, WarningOptions } from './warnings.js';

export interface ProfileOptions {
  /** `lwm2m` allows names that start with `/`, the value `vlo`, and names without a value. */
  profile?: 'lwm2m';
}

export interface ReadOptions extends LimitOptions, WarningOptions {
  /**
   * Makes a reader go on after a duplicate label, which it reports here, and pass on fields of the
   * wrong type, so that validation can list every problem.
   * @internal
   */
  tolerate?: (problem: Problem) => void;
}

export function badOption(name: string, expected: string, value: unknown): OptionError {
  const reason = `${name} must be ${expected}, not ${describeValue(value)}`;
  return new OptionError('invalid-option', reason);
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (value !== undefined && !choices.includes(value)) {
    throw badOption(name, `one of ${choices.join(', ')}`, value);
  }
}

/** Checks the options that most functions share. */
export function checkOptions(options: unknown): void {
  if (!isObject(options)) throw badOption('options', 'an object', options);
  checkChoice('profile', options.profile, ['lwm2m']);
  if (options.onWarning !== undefined && typeof options.onWarning !== 'function') {
    throw badOption('onWarning', 'a function', options.onWarning);
  }
}
