/** NAME.h: the types that a firmware fills, and the codec's functions. */

import { quote } from '../../common/errors.js';
import type { ValueShape } from '../../objects/value-shapes.js';
import type { Type } from '../model/model.js';
import {
  blocks,
  braces,
  comment,
  enumeration,
  headerFile,
  lines,
  typedefStruct,
  type Lines,
} from './c-text.js';
import {
  slotsOf,
  tagsOf,
  type Choice,
  type Content,
  type CType,
  type Enum,
  type Member,
  type Struct,
} from './c-types.js';
import { limitsOf } from './limits.js';
import type { SourceFile } from './source.js';
import type { Structs } from './structs.js';

/** The version of c/exi.h that the tables are written for. */
const CODER_VERSION = 2;
/** For a schema whose elements can nest without end. */
const DEFAULT_DEPTH = 64;
const MAX_LISTED_VALUES = 8;
/** C has no empty structs or unions. */
const UNUSED = 'char unused;';

function range(min: number | bigint | undefined, max: number | bigint | undefined): string {
  if (max === undefined || max === Infinity) return min === undefined ? '' : `${min} or more`;
  if (min === undefined) return `${max} or less`;
  return min === max ? `${min}` : `${min} to ${max}`;
}

/** What the encoder asks of a value, beyond what its C type shows. */
function facetsOf(shape: ValueShape, type: CType): string[] {
  const facets: string[] = [];
  if (shape.kind === 'moment') facets.push(`xs:${shape.type}`);
  if (shape.kind === 'duration') facets.push('xs:duration');
  if (shape.values && (type.kind !== 'enum' || shape.values.length < type.values.length)) {
    const listed = shape.values.slice(0, MAX_LISTED_VALUES).map((value) => quote(`${value}`));
    return [listed.join(' or ') + (shape.values.length > listed.length ? ' and others' : '')];
  }
  if (type.kind === 'enum') return [];
  if (type.kind === 'scalar' && type.origin) facets.push(`counted from ${type.origin}`);
  if (shape.kind === 'integer' || shape.kind === 'bigint') {
    const fills =
      BigInt(shape.max ?? 0) - BigInt(shape.min ?? 0) === 256n ** BigInt(type.size) - 1n;
    if (!fills) facets.push(range(shape.min, shape.max));
  }
  if ('minLength' in shape && (shape.minLength > 0 || shape.maxLength < Infinity)) {
    const unit = { string: 'characters', binary: 'bytes', list: 'items' }[shape.kind];
    facets.push(`${range(shape.minLength, shape.maxLength)} ${unit}`);
  }
  const named = { ...(shape.kind === 'float' ? shape.bounds : shape) };
  for (const [facet, value] of Object.entries(named)) {
    if (/clusive$|Digits$/.test(facet) && value !== undefined) facets.push(`${facet} ${value}`);
  }
  if (shape.kind === 'list' && type.kind === 'list') {
    facets.push(...facetsOf(shape.item, type.item).map((facet) => `each ${facet}`));
  }
  return facets.filter(Boolean);
}

function notesOn(content: Content | Type, type: CType, struct: Struct, first = ''): string[] {
  if (content === 'text' || (content !== 'value' && !('kind' in content))) return [];
  const { value } = content === 'value' ? struct.type! : content;
  const facets = value && type.kind !== 'struct' ? facetsOf(value.shape, type) : [];
  const summary = [first, ...facets].filter(Boolean).join('; ');
  const documentation = content === 'value' ? undefined : content.documentation;
  return comment(documentation, documentation && summary ? `(${summary})` : summary);
}

function listLines(item: string, name: string): string[] {
  const parts = [`const ${item} *items;`, 'size_t count;'];
  return name === '' ? parts : [`struct { ${parts.join(' ')} } ${name};`];
}

function memberLines(member: Member, struct: Struct): Lines {
  if ('alternatives' in member) {
    if (member.form === 'children') return listLines(member.typeName, member.name);
    if (member.name === '') return unionLines(member, struct);
    return [comment(!member.required && 'optional'), `${member.typeName} ${member.name};`];
  }
  const { form, name, flag, content, type, required } = member;
  const notes = (first?: string) => notesOn(content, type, struct, first);
  if (form === 'list' && typeof content === 'object' && content.kind === 'element') {
    return [notes(`count: ${range(content.min, content.max)}`), listLines(type.name, name)];
  }
  if (form === 'pointer')
    return [notes(required ? '' : 'NULL if absent'), `const ${type.name} *${name};`];
  return [notes(), flag && `bool ${flag};`, `${type.name} ${name};`];
}

function unionLines({ kindName, alternatives }: Choice<Content | Type>, struct: Struct): Lines {
  const members = alternatives.map(({ name, content, type, isPointer }) => [
    notesOn(content, type, struct),
    isPointer ? `const ${type.name} *${name};` : `${type.name} ${name};`,
  ]);
  return [`${kindName} kind;`, braces('union', lines(members) || UNUSED, ' as;')];
}

/** C99 allows a comma after the last constant, but C++98 does not. */
function enumOf(constants: string[], name?: string): string {
  return enumeration(constants.length > 0 && constants.join(',\n'), name);
}

function choiceBlocks(choice: Choice<Content | Type>, struct: Struct): string {
  const { alternatives, none, kindName, typeName } = choice;
  const tags = tagsOf(struct, choice);
  const constants = alternatives.map(({ constant }, at) =>
    tags[at] === (tags[at - 1] ?? 0) + 1 ? constant : `${constant} = ${tags[at]}`,
  );
  return blocks(
    enumOf([none, ...constants], kindName),
    typeName !== struct.name && typedefStruct(typeName, unionLines(choice, struct)),
  );
}

function structBlocks(struct: Struct): string {
  const { name, type, members, casts, hasNil, order } = struct;
  const choices = members.filter((member) => 'alternatives' in member);
  const before = [...choices, ...(casts ? [casts] : [])].map((it) => choiceBlocks(it, struct));
  const body = members.map((member) => memberLines(member, struct));
  if (order) {
    const constants = [...order].map(
      ([member, constant]) =>
        `${constant} = ${struct.entries.get(slotsOf(member)[0].content)! + 1}`,
    );
    before.push(enumOf(constants));
    const note = `The members to write first, as ${name}_order_ constants. May stay all zeros.`;
    body.push(comment(note), `uint16_t order[${order.size}];`);
  }
  if (hasNil) body.push('exi_nil xsi_nil;');
  if (casts) {
    const need = type!.shape.abstract ? 'Required.' : 'Optional.';
    body.push(comment(need, 'That type takes the place of every other member.'));
    body.push(`${casts.typeName} xsi_type;`);
  }
  const own = braces(`struct ${name}`, lines(body) || UNUSED, ';');
  return blocks(...before, [comment(type?.shape.documentation), own]);
}

function enumBlock({ name, constants, values, source }: Enum): Lines {
  const described = constants.map((constant, at) => {
    const isSpelt = constant === `${name}_${values[at]}`;
    const note = comment(!isSpelt && quote(values[at]), source.enumerationDocumentation?.[at]);
    return lines(note, constant);
  });
  return [comment(source.documentation), enumOf(described, name)];
}

function limitBlocks(structs: Structs, skips: boolean): Lines[] {
  const macro = structs.prefix.toUpperCase();
  const { depth, size, arena } = limitsOf(structs);
  const define = (word: string, value: number | string) => `#define ${macro}_${word} ${value}`;
  const adjustable = (word: string, text: string) => [
    comment(text, 'Define it to change it.'),
    [`#ifndef ${macro}_${word}`, define(word, DEFAULT_DEPTH), '#endif'],
  ];
  const depthLines =
    depth < Infinity
      ? [comment('The deepest that structs nest.'), define('MAX_DEPTH', depth)]
      : adjustable('MAX_DEPTH', 'Structs can nest without end, so this bounds them.');
  const stack = `EXI_STACK_SIZE(${macro}_MAX_DEPTH)`;
  const bound = (word: string, value: number, text: string, otherwise: string) =>
    value < 2 ** 31 ? [comment(text), define(word, value)] : comment(otherwise);
  return [
    depthLines,
    skips && adjustable('MAX_SKIPPED_DEPTH', 'The deepest that skipped elements nest.'),
    [
      comment('The most stack, in bytes, that any of the functions takes.'),
      define('STACK_SIZE', skips ? `(${stack} + EXI_SKIPPING_STACK_SIZE)` : stack),
    ],
    bound(
      'MAX_SIZE',
      size,
      'No valid document encodes to more bytes.',
      'The schema does not bound the size of a stream.',
    ),
    bound(
      'MAX_ARENA',
      arena,
      'No valid document needs more arena, to decode or to encode. What is skipped may add to it.',
      'The schema does not bound what a document needs of the arena.',
    ),
  ];
}

export function headerText(structs: Structs, { functions, skips }: SourceFile): string {
  const { prefix, definitions } = structs;
  const types = definitions.map((type) => {
    if (type.kind === 'struct') return structBlocks(type);
    if (type.kind === 'enum') return enumBlock(type);
    return typedefStruct(type.name, listLines(type.item.name, ''));
  });
  const declarations = functions.map(({ note, signature }, at) => [
    note && [at > 0 && '', comment(...note)],
    `${signature.startsWith('exi_status') ? 'EXI_MUST_CHECK ' : ''}${signature};`,
  ]);
  const body = [
    ...limitBlocks(structs, skips),
    comment(
      'Start from a struct of zeros. Set `has_x` with an optional `x`; `kind` with the member of `as` that it names;',
      'and `items` with their `count`. exi.h has the types of strings, numbers and dates.',
    ),
    definitions.map(({ kind, name }) => kind === 'struct' && `typedef struct ${name} ${name};`),
    ...types,
    declarations,
  ];
  const includes = `#include "exi.h"

#if EXI_CODER_VERSION != ${CODER_VERSION}
#error "${prefix}.h and exi.h are from different versions of exi codegen; generate every codec again"
#endif`;
  return headerFile(`${prefix.toUpperCase()}_H`, includes, ...body);
}
