import { badOption, checkCallback, checkChoice, isObject } from '../common/arguments.js';
import type { LimitOptions } from '../common/limits.js';
import type { Problem, WarningOptions } from './warnings.js';

export const PROFILES = ['lwm2m', 'riot'] as const;

export type Profile = (typeof PROFILES)[number];

export interface ProfileOptions {
  /**
   * `lwm2m` allows names that start with `/`, the value `vlo`, and names without a value. `riot`
   * allows spaces, brackets and other punctuation in names, as in `Button(B1 User)`.
   */
  profile?: Profile;
}

export interface ReadOptions extends LimitOptions, WarningOptions {
  /**
   * Makes a reader go on after a duplicate label, which it reports here, and pass on fields of the
   * wrong type, so that validation can list every problem.
   * @internal
   */
  tolerate?: (problem: Problem) => void;
}

/** Checks the options that most functions share. */
export function checkOptions(options: unknown): void {
  if (!isObject(options)) throw badOption('argument', 'an object', options);
  checkChoice('profile', options.profile, PROFILES);
  checkCallback('onWarning', options.onWarning);
}
