import { BANNER, blocks, byteLines, indent } from './c-text.js';
import type { Plan } from './plan.js';
import { BodyRenderer } from './render-body.js';
import { signature } from './render-header.js';
import {
  FLASH_ACCESS,
  IS_PRINTABLE,
  PUT_BITS,
  PUT_BYTES,
  PUT_TEXT,
  putNumber,
  putString,
  TABLE_TYPES,
  writerType,
} from './runtime.js';
import { repeatsOf, type Template } from './template.js';

export function renderSource(name: string, template: Template, plan: Plan): string {
  const { byteAligned, tableSize } = plan;
  const fields = [template, ...repeatsOf(template)].flatMap((scope) => scope.fields);
  const hasText = fields.some(({ kind }) => kind === 'text');
  const numberBits = fields.reduce(
    (bits, field) => Math.max(bits, field.kind === 'number' ? field.bits : 0),
    0,
  );
  const body = new BodyRenderer(name, plan);
  const statements = body.render(template);

  return blocks(
    [BANNER, `#include "${name}.h"`],
    FLASH_ACCESS,
    [
      '/* The header, the event codes and the values that do not vary. */',
      'static const uint8_t constants[] IN_FLASH = {',
      ...byteLines(body.constants),
      '};',
    ],
    tableSize > 0 && TABLE_TYPES,
    writerType(byteAligned, tableSize),
    byteAligned ? PUT_BYTES : PUT_BITS,
    numberBits > 0 && putNumber(numberBits),
    hasText && IS_PRINTABLE,
    tableSize > 0 ? putString(byteAligned) : hasText && PUT_TEXT,
    [signature(name, template), '{', ...indent(statements), '}'],
  );
}
