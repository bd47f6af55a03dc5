import { BANNER, blocks, indent } from './c-text.js';
import type { Plan } from './plan.js';
import { offsetBytes } from './program.js';
import { BodyRenderer } from './render-body.js';
import { signature } from './render-header.js';
import { instructionSet, interpreter, type Needs } from './runtime/interpreter.js';
import { putString, TABLE_TYPES } from './runtime/lookup.js';
import { arithmeticBits, dropZero } from './runtime/numbers.js';
import {
  BIT_PACKED,
  BYTE_ALIGNED,
  FLASH_ACCESS,
  IS_PRINTABLE,
  writerType,
} from './runtime/output.js';
import { repeatsOf, type Template } from './template.js';

/** Holds only the helpers that the template needs. */
export function renderSource(name: string, template: Template, plan: Plan): string {
  const { byteAligned, tableSize } = plan;
  const structs = [template, ...repeatsOf(template)].map((scope) => scope.fields);
  const needs: Needs = {
    output: byteAligned ? BYTE_ALIGNED : BIT_PACKED,
    fields: structs.flat(),
    hasTable: tableSize > 0,
    offsetBytes: structs.map(offsetBytes).includes(2) ? 2 : 1,
  };
  const numbers = needs.fields.filter((field) => field.kind === 'number');
  const body = new BodyRenderer(name, needs);
  const statements = body.statements(template, plan);

  return blocks(
    [BANNER, `#include "${name}.h"`],
    FLASH_ACCESS,
    instructionSet(needs),
    body.programs().join('\n\n'),
    needs.hasTable && TABLE_TYPES,
    writerType(byteAligned, tableSize),
    needs.output.functions,
    (needs.hasTable || needs.fields.some(({ kind }) => kind === 'text')) && IS_PRINTABLE,
    needs.hasTable && putString(byteAligned),
    numbers.length > 0 && dropZero(arithmeticBits(numbers)),
    interpreter(needs),
    [signature(name, template), '{', ...indent(statements), '}'],
  );
}
