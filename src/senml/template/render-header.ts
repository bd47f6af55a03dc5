import { BANNER, blocks, indent } from './c-text.js';
import { repeatsOf, type Field, type Repeat, type Template } from './template.js';

const CONTRACT = `/*
 * Writes a SenML pack in EXI (CoAP Content-Format 114) to out, and returns its size. Returns 0 if
 * it does not fit in capacity, or if a number, text or count is outside what the template allows.
 * Nothing is written past capacity. The function keeps no state.
 */
#if defined(__GNUC__)
__attribute__((warn_unused_result))
#endif`;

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

export function renderHeader(
  name: string,
  template: Template,
  maxSize: number,
  patch: string | undefined,
): string {
  const guard = `${name.toUpperCase()}_ENCODER_H`;
  const repeats = repeatsOf(template);
  const members = [
    ...template.fields.map(member),
    ...repeats.flatMap((repeat) => repeatMember(name, repeat)),
  ];
  return blocks(
    [BANNER, `#ifndef ${guard}`, `#define ${guard}`],
    ['#include <stdbool.h>', '#include <stddef.h>', '#include <stdint.h>'],
    ['#ifdef __cplusplus', 'extern "C" {', '#endif'],
    [
      '/* A buffer of this many bytes holds the pack for any values. */',
      `#define ${name.toUpperCase()}_MAX_SIZE ${maxSize}`,
    ],
    repeats.map((repeat) => `#define ${maxCountMacro(name, repeat)} ${repeat.max}`),
    repeats
      .filter(({ fields }) => fields.length > 0)
      .map((repeat) => struct(itemType(name, repeat), repeat.fields.map(member)))
      .join('\n\n'),
    hasValues(template) && struct(`${name}_values`, members),
    [CONTRACT, `${signature(name, template)};`],
    patch ?? false,
    ['#ifdef __cplusplus', '}', '#endif'],
    '#endif',
  );
}

function struct(type: string, members: string[]): string {
  return ['typedef struct {', ...indent(members), `} ${type};`].join('\n');
}

function member(field: Field): string {
  if (field.kind === 'boolean') return `bool ${field.name};`;
  if (field.kind === 'text') {
    return `char ${field.name}[${field.length}]; /* printable ASCII, with no terminator */`;
  }
  const scale = field.decimals === 0 ? '' : `, in units of 1e${-field.decimals}`;
  const type = `${field.signed ? '' : 'u'}int${field.bits}_t`;
  return `${type} ${field.name}; /* ${field.min} to ${field.max}${scale} */`;
}

function repeatMember(name: string, repeat: Repeat): string[] {
  const members = [`uint${countBits(repeat)}_t count; /* ${repeat.min} to ${repeat.max} */`];
  if (repeat.fields.length > 0) {
    members.push(`${itemType(name, repeat)} items[${maxCountMacro(name, repeat)}];`);
  }
  return ['struct {', ...indent(members), `} ${repeat.name};`];
}
