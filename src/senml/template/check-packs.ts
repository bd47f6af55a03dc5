import { validate, type ValidateOptions } from '../rules/validate.js';
import type { WarningOptions } from '../warnings.js';
import { sampleValues } from './samples.js';
import { invalidTemplate, type Template } from './template.js';
import { packOf } from './values.js';

/** Stands for what a gateway may put before each name. */
const ANY_PREFIX = 'x';

/** Refuses a template whose packs no gateway would take, and warns of what is only doubtful. */
export function checkPacks(template: Template, options: ValidateOptions & WarningOptions): void {
  const { limits, profile, onWarning } = options;
  const values = sampleValues(template);
  const scopes = [values.fields, ...[...values.rounds.values()].flat()];
  const problems = (namePrefix?: string) =>
    validate(packOf(template, values), { limits, profile, namePrefix });
  const doubts = problems().filter(({ code }) => code !== 'missing-name');

  // A choice may be part of a name, so each has its turn.
  for (let index = 0, isDone = false; !isDone; index++) {
    isDone = true;
    for (const scope of scopes) {
      for (const field of scope.keys()) {
        if (field.kind !== 'choice' || index >= field.choices.length) continue;
        scope.set(field, index);
        isDone = false;
      }
    }
    const error = problems(ANY_PREFIX).find(({ severity }) => severity === 'error');
    if (error === undefined) continue;
    // The same fault without the prefix shows the name as the template has it.
    const { code, record, label } = error;
    const { message } = problems().find((it) => it.code === code && it.record === record) ?? error;
    throw invalidTemplate(`no gateway would take its packs: ${message}`).at({ record, label });
  }
  for (const doubt of doubts) onWarning?.({ ...doubt, severity: 'warning' });
}
