import type { Input } from './bytes.js';
import { checkOptions } from '../options.js';
import { parse, type ParseOptions } from './parse.js';
import type { Problem } from '../record.js';
import { validate } from '../rules/validate.js';

/**
 * Like `validate(parse(input))`, but it lists duplicate labels and wrong types with the other
 * problems. Input that cannot be read as records at all still throws.
 */
export function validateInput(
  input: Input,
  options: Omit<ParseOptions, 'onWarning'> = {},
): Problem[] {
  checkOptions(options);
  const found: Problem[] = [];
  const report = (problem: Problem) => void found.push(problem);
  const pack = parse(input, { ...options, onWarning: report, tolerate: report });
  const last = pack.length;
  return found
    .concat(validate(pack, { ...options, joined: options.format === 'ndjson' }))
    .sort((a, b) => (a.record ?? last) - (b.record ?? last));
}
