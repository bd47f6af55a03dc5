import { quote, SenmlError } from '../../common/errors.js';
import { describeValue } from '../record.js';
import { identifierProblem } from './identifiers.js';

export function invalidTemplate(reason: string): SenmlError {
  return new SenmlError('invalid-template', reason);
}

/** Checked access to the settings of an object that has a `$version`, `$field` or `$repeat` key. */
export class Marker {
  readonly #object: Record<string, unknown>;
  readonly #key: string;

  /** Refuses every other setting, so that a later version can give it a meaning. */
  constructor(object: Record<string, unknown>, key: string, settings: string[]) {
    this.#object = object;
    this.#key = key;
    const unknown = Object.keys(object).find((name) => name !== key && !settings.includes(name));
    if (unknown !== undefined) {
      const known = settings.join(', ') || 'none';
      throw invalidTemplate(`${quote(unknown)} is not a setting of this ${key}; it takes ${known}`);
    }
  }

  has(setting: string): boolean {
    return Object.hasOwn(this.#object, setting);
  }

  name(): string {
    const name = this.string(this.#key);
    const problem = identifierProblem(name);
    if (problem !== undefined) throw invalidTemplate(problem);
    return name;
  }

  string(setting: string, fallback?: string): string {
    const value = this.#get(setting, fallback);
    if (typeof value === 'string') return value;
    throw this.refuse(setting, 'a string');
  }

  integer(setting: string, min: number, max: number, fallback?: number): number {
    const value = this.#get(setting, fallback);
    if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) {
      return value;
    }
    throw this.refuse(setting, `a whole number from ${min} to ${max}`);
  }

  refuse(setting: string, expected: string): SenmlError {
    return invalidTemplate(
      this.has(setting)
        ? `${setting} must be ${expected}, not ${describeValue(this.#object[setting])}`
        : `this ${this.#key} needs ${quote(setting)}, ${expected}`,
    );
  }

  #get(setting: string, fallback: unknown): unknown {
    return this.has(setting) ? this.#object[setting] : fallback;
  }
}
