/** Test vectors: C that fills in objects, beside the bytes that the general coder gives for them. */

import { utf8 } from '../../common/text-encodings.js';
import { toDecimal } from '../../exi/datatype/double.js';
import { encodeObject } from '../../objects/index.js';
import { XSI_NIL } from '../../objects/keys.js';
import { formatValue } from '../../objects/values.js';
import type { Field, Value } from '../model/model.js';
import {
  blocks,
  braces,
  byteArray,
  cFunction,
  comment,
  headerFile,
  initialized,
  integerLiteral,
  stringLiteral,
  typedefStruct,
} from './c-text.js';
import {
  BIG_INTEGER,
  cannotGenerate,
  slotsOf,
  type Choice,
  type Content,
  type CType,
  type Member,
  type Struct,
} from './c-types.js';
import type { Structs } from './structs.js';
import { bigEndian, dateParts, parsed } from './value-tables.js';

type Fields = Record<string, unknown>;

/** C99 compilers need take no longer string literal. */
const MAX_LITERAL = 4095;

function own(object: Fields, key: string): unknown {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

function keyOf(content: Content): string {
  return typeof content === 'string' ? `$${content}` : content.key;
}

/** An element as an object, also where it is given as its bare value or text. */
function fullForm({ type }: Struct, given: unknown): Fields {
  if (given === null || (type?.value && Object.getPrototypeOf(given) !== Object.prototype))
    return { $value: given };
  if (typeof given !== 'string') return given as Fields;
  return { $children: given === '' ? [] : [{ $text: given }] };
}

/** The children of an object, which has them either in `$children` or under their keys. */
function childrenOf(object: Fields, { alternatives }: Choice, isUnordered: boolean): Fields[] {
  if (object.$children) return object.$children as Fields[];
  const keys = Object.keys(object);
  const fields = alternatives.flatMap(({ content }) =>
    typeof content === 'object' && own(object, content.key) !== undefined ? content : [],
  );
  if (isUnordered) fields.sort((a, b) => keys.indexOf(a.key) - keys.indexOf(b.key));
  return fields.flatMap((field) => {
    const values =
      field.kind === 'element' && field.max > 1
        ? (object[field.key] as unknown[])
        : [object[field.key]];
    return values.map((value) => ({ [field.key]: value }));
  });
}

function floatParts(value: number): [mantissa: bigint, exponent: number | string] {
  if (!Number.isFinite(value)) return [BigInt(Math.sign(value) || 0), 'EXI_FLOAT_SPECIAL'];
  const { digits, exponent } = toDecimal(value);
  return [BigInt(digits), exponent];
}

/** The statements that fill one document, and the arrays that it points into. */
class Filling {
  readonly storage: string[] = [];
  readonly constants: string[] = [];
  readonly statements: string[] = [];

  struct(at: string, struct: Struct, given: unknown, simple?: Value): void {
    const object = fullForm(struct, given);
    if (object.$type !== undefined) {
      const cast = struct.casts?.alternatives.find(
        ({ content }) => content.shape.key === object.$type,
      );
      if (!cast) throw cannotGenerate(`${struct.name} has no place for that xsi:type`);
      this.set(`${at}.xsi_type.kind`, cast.constant);
      const target = this.point(`${at}.xsi_type.as.${cast.name}`, cast.type.name);
      return this.struct(target, cast.type as Struct, { ...object, $type: undefined });
    }
    const isNil = object.$value === null;
    if (isNil) this.set(`${at}.xsi_nil`, 'EXI_NIL');
    else if (XSI_NIL in ((object.$attributes as Fields) ?? {}))
      this.set(`${at}.xsi_nil`, 'EXI_NIL_FALSE');
    const members = struct.members.slice(0, isNil ? struct.type!.attributes.length : undefined);
    for (const member of members) this.member(at, struct, member, object, simple);

    const order = Object.keys(object).flatMap((key) =>
      [...(struct.order ?? [])].flatMap(([member, constant]) =>
        slotsOf(member).some(({ content }) => keyOf(content) === key) ? constant : [],
      ),
    );
    order.forEach((constant, place) => this.set(`${at}.order[${place}]`, constant));
  }

  private member(
    holder: string,
    struct: Struct,
    member: Member,
    object: Fields,
    simple?: Value,
  ): void {
    const at = member.name === '' ? holder : `${holder}.${member.name}`;
    if ('alternatives' in member) {
      if (member.form === 'choice') return this.choice(at, member, object);
      const children = childrenOf(object, member, struct.type?.structure?.kind === 'all');
      return this.list(at, member.typeName, children, (item, child) =>
        this.choice(item, member, child),
      );
    }
    const { form, flag, content, type } = member;
    const value = own(object, keyOf(content));
    if (value === undefined) return;
    if (typeof content === 'string')
      return this.value(at, type, simple ?? struct.type!.value!, value);
    if (form === 'list')
      return this.list(at, type.name, value as unknown[], (item, each) =>
        this.field(item, type, content, each),
      );
    if (flag) this.set(`${holder}.${flag}`, 'true');
    this.field(form === 'pointer' ? this.point(at, type.name) : at, type, content, value);
  }

  private choice(at: string, { alternatives }: Choice, object: Fields): void {
    const chosen = alternatives.find(({ content }) => own(object, keyOf(content)) !== undefined);
    if (!chosen) return;
    const { name, constant, content, type, isPointer } = chosen;
    this.set(`${at}.kind`, constant);
    const target = isPointer ? this.point(`${at}.as.${name}`, type.name) : `${at}.as.${name}`;
    if (typeof content === 'string') this.text(target, object.$text as string);
    else this.field(target, type, content, object[content.key]);
  }

  private field(at: string, type: CType, field: Field, value: unknown): void {
    if (type.kind === 'struct') this.struct(at, type, value, field.value);
    else this.value(at, type, field.value!, value);
  }

  private value(
    at: string,
    type: CType,
    { shape, datatype }: Pick<Value, 'shape' | 'datatype'>,
    value: unknown,
  ): void {
    if (type.kind === 'enum') {
      const index = parsed(datatype, formatValue(shape, value)) as number;
      return this.set(at, type.constants[index]);
    }
    if (type.kind === 'list' && shape.kind === 'list' && datatype.kind === 'list') {
      const item = { shape: shape.item, datatype: datatype.item };
      return this.list(at, type.item.name, value as unknown[], (place, each) =>
        this.value(place, type.item, item, each),
      );
    }
    switch (datatype.kind) {
      case 'boolean':
        return this.set(at, `${value}`);
      case 'string':
      case 'decimal':
        return this.text(at, value as string);
      case 'binary':
        return this.bytes(at, value as Uint8Array);
      case 'float': {
        const [mantissa, exponent] = floatParts(value as number);
        this.set(`${at}.mantissa`, integerLiteral(mantissa));
        return this.set(`${at}.exponent`, exponent);
      }
      case 'dateTime': {
        const { zone, finerDigits, ...moment } = dateParts(value as string, datatype);
        const { year, month, day, hour, minute, second, nanosecond } = moment;
        const parts = { year, month, day, hour, minute, second, nanosecond, zone_minutes: zone };
        for (const [name, part] of Object.entries(parts))
          if (part) this.set(`${at}.${name}`, `${part}`);
        if (zone !== undefined) this.set(`${at}.has_zone`, 'true');
        return finerDigits === '' ? undefined : this.text(`${at}.finer_digits`, finerDigits);
      }
      default: {
        const whole = BigInt(value as number) - (('origin' in type && type.origin) || 0n);
        if (type !== BIG_INTEGER) return this.set(at, integerLiteral(whole));
        if (BigInt.asIntN(64, whole) === whole)
          return this.set(`${at}.value`, integerLiteral(whole));
        return this.bytes(`${at}.big`, Uint8Array.from(bigEndian(whole)));
      }
    }
  }

  private list<Item>(
    at: string,
    typeName: string,
    items: readonly Item[],
    fill: (at: string, item: Item) => void,
  ): void {
    if (items.length === 0) return;
    const array = this.array(typeName, items.length);
    this.set(`${at}.items`, array);
    this.set(`${at}.count`, items.length);
    items.forEach((item, index) => fill(`${array}[${index}]`, item));
  }

  private point(at: string, typeName: string): string {
    const array = this.array(typeName, 1);
    this.set(at, array);
    return `${array}[0]`;
  }

  private array(typeName: string, length: number): string {
    const name = `part${this.storage.length + 1}`;
    this.storage.push(`${typeName} ${name}[${length}];`);
    return `own->${name}`;
  }

  private text(at: string, text: string): void {
    const bytes = utf8(text);
    this.set(
      `${at}.chars`,
      bytes.length > MAX_LITERAL ? `(const char *)${this.constant(bytes)}` : stringLiteral(bytes),
    );
    this.set(`${at}.length`, bytes.length);
  }

  private bytes(at: string, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.set(`${at}.bytes`, this.constant(bytes));
    this.set(`${at}.length`, bytes.length);
  }

  private constant(bytes: Uint8Array): string {
    const name = `bytes${this.constants.length + 1}`;
    this.constants.push(byteArray(name, bytes));
    return name;
  }

  private set(at: string, value: string | number): void {
    this.statements.push(`${at} = ${value};`);
  }
}

/** NAME_vectors.h and NAME_vectors.c for these objects, by their names. */
export function vectorTexts(structs: Structs, objects: readonly Fields[]): Record<string, string> {
  const { prefix, document, model } = structs;
  if (objects.length === 0) throw cannotGenerate('no test vector can be made for the schema');
  const count = `${prefix.toUpperCase()}_VECTOR_COUNT`;
  const storage = structs.name('vector_storage');
  // Samples may miss a pattern or repeat an xs:ID, which the C coder does not check.
  const unchecked = { ...model.options, validate: false };
  const vectors = objects.map((object, index) => {
    const filling = new Filling();
    filling.struct('own->document', document, object);
    const [values, fill, bytes] = ['values', 'fill', 'bytes'].map((word) =>
      structs.name(`vector_${index}_${word}`),
    );
    const body = [
      filling.constants,
      `${values} *own = &${storage}.vector_${index};`,
      'exi_zero(own, sizeof *own);',
      filling.statements,
      'return &own->document;',
    ];
    return {
      type: typedefStruct(values, [`${document.name} document;`, filling.storage]),
      member: `${values} vector_${index};`,
      code: blocks(
        cFunction(`static const ${document.name} *${fill}(void)`, body),
        byteArray(bytes, encodeObject(object, unchecked)),
      ),
      entry: `{${fill}, ${bytes}, sizeof ${bytes}},`,
    };
  });

  const all = (part: keyof (typeof vectors)[number]) => vectors.map((vector) => vector[part]);
  const table = `const ${prefix}_vector ${prefix}_vectors[${count}]`;
  const header = headerFile(
    `${prefix.toUpperCase()}_VECTORS_H`,
    `#include "${prefix}.h"`,
    typedefStruct(`${prefix}_vector`, [
      comment("Fills in the values. They last until the next call of any vector's function."),
      `const ${document.name} *(*document)(void);`,
      comment(`What ${prefix}_encode must give for them.`),
      'const uint8_t *bytes;',
      'size_t size;',
    ]),
    `#define ${count} ${vectors.length}\nextern ${table};`,
  );
  const source = blocks(
    `#include "${prefix}_vectors.h"\n\n#include "exi_coder.h"`,
    ...all('type'),
    braces('static union', all('member'), ` ${storage};`),
    ...all('code'),
    initialized(table, all('entry')),
  );
  return { [`${prefix}_vectors.h`]: header, [`${prefix}_vectors.c`]: source };
}
