/** What a template's header declares. */
import {
  braces,
  comment,
  CScope,
  enumeration,
  headerFile,
  lines,
  toWord,
  typedefStruct,
  type Lines,
} from '../../codegen/c/c-text.js';
import { maxSize, type Plan } from './plan.js';
import { repeatsOf, type Field, type NumberField, type Repeat, type Template } from './template.js';

const MUST_USE = `#if defined(__GNUC__)
__attribute__((warn_unused_result))
#endif`;

const CONTRACT = `to out, and returns its size. Returns 0 if it does not fit in capacity, if it has no
reading, or if a number, text or count is outside what the template allows. Nothing is written past
capacity. The function keeps no state.`;

/** Of a function whose result the caller must check. */
export function declaration(about: Lines, head: string): string {
  return lines(about, MUST_USE, `${head};`);
}

export function hasValues(template: Template): boolean {
  return template.fields.length > 0 || repeatsOf(template).length > 0;
}

export function signature(name: string, template: Template): string {
  const values = hasValues(template) ? `, const ${name}_values *values` : '';
  return `size_t ${name}_encode(uint8_t *out, size_t capacity${values})`;
}

export function countBits(repeat: Repeat): number {
  return repeat.max < 256 ? 8 : 16;
}

export function itemType(name: string, repeat: Repeat): string {
  return `${name}_${repeat.name}_item`;
}

export function maxCountMacro(name: string, repeat: Repeat): string {
  return `${name}_${repeat.name}_max_count`.toUpperCase();
}

/** A literal that compares with the field in the field's own width and signedness. */
export function literal(value: number, field: NumberField): string {
  if (!field.signed) return `${value}u`;
  // C has no negative literals, and 32768 is too large for the type that holds -32768.
  if (value === -(2 ** (field.bits - 1))) return `INT${field.bits}_MIN`;
  return value < 0 ? `(${value})` : `${value}`;
}

/** `more` are further declarations. */
export function renderHeader(name: string, template: Template, plan: Plan, more: Lines[]): string {
  const repeats = repeatsOf(template);
  const members = [template.fields.map(member), repeats.map((it) => repeatMember(name, it))];
  const body = [
    '/* A buffer of this many bytes holds the pack for any values. */\n' +
      `#define ${name.toUpperCase()}_MAX_SIZE ${maxSize(plan)}`,
    repeats.map((repeat) => `#define ${maxCountMacro(name, repeat)} ${repeat.max}`),
    ...choiceEnums(name, template, lines(more)),
    ...repeats
      .filter(({ fields }) => fields.length > 0)
      .map((repeat) => typedefStruct(itemType(name, repeat), repeat.fields.map(member))),
    hasValues(template) && typedefStruct(`${name}_values`, members),
    declaration(comment('Writes', plan.writes, CONTRACT), signature(name, template)),
  ];
  const includes = '#include <stdbool.h>\n#include <stddef.h>\n#include <stdint.h>';
  return headerFile(`${name.toUpperCase()}_ENCODER_H`, includes, ...body, ...more);
}

/** No constant takes a name that stands in `otherText`, or that of another macro. */
function choiceEnums(name: string, template: Template, otherText: string): string[] {
  const repeats = repeatsOf(template);
  const names = new CScope();
  const macros = ['MAX_SIZE', 'ENCODER_H', 'VECTORS_H', 'VECTOR_COUNT'].map((macro) =>
    `${name}_${macro}`.toUpperCase(),
  );
  macros.push(
    ...repeats.map((repeat) => maxCountMacro(name, repeat)),
    ...(otherText.match(/\w+/g) ?? []),
  );
  for (const macro of new Set(macros)) names.claim(macro);
  const scopes = [
    { prefix: name, ...template },
    ...repeats.map((repeat) => ({ prefix: `${name}_${repeat.name}`, ...repeat })),
  ];
  return scopes.flatMap(({ prefix, fields }) =>
    fields
      .filter((field) => field.kind === 'choice')
      .map(({ name: field, choices }) => {
        const constant = (choice: string, index: number) =>
          `${names.claim(`${prefix}_${field}_${toWord(choice) || index}`.toUpperCase())},`;
        return enumeration(choices.map(constant));
      }),
  );
}

export function member(field: Field): string {
  const { name } = field;
  switch (field.kind) {
    case 'boolean':
      return `bool ${name};`;
    case 'choice':
      return `uint8_t ${name}; /* 0 to ${field.choices.length - 1}: one of the constants above */`;
    case 'text':
      return field.isFixed
        ? `char ${name}[${field.length}]; /* printable ASCII, with no terminator */`
        : `char ${name}[${field.length + 1}]; /* printable ASCII, ended by a zero */`;
    case 'data':
      return field.isFixed
        ? `uint8_t ${name}[${field.length}];`
        : `struct { uint8_t size; uint8_t bytes[${field.length}]; } ${name};`;
    case 'number': {
      const scale = field.decimals === 0 ? '' : `, in units of 1e${-field.decimals}`;
      const type = `${field.signed ? '' : 'u'}int${field.bits}_t`;
      return `${type} ${name}; /* ${field.min} to ${field.max}${scale} */`;
    }
  }
}

function repeatMember(name: string, repeat: Repeat): string {
  const members = [
    `uint${countBits(repeat)}_t count; /* ${repeat.min} to ${repeat.max} */`,
    repeat.fields.length > 0 && `${itemType(name, repeat)} items[${maxCountMacro(name, repeat)}];`,
  ];
  return braces('struct', members, ` ${repeat.name};`);
}
