/** All that generated modules import. It is for them: a program calls the module's own functions. */

export type { Bytes } from '../common/bytes.js';
export { codec, type DecodeOptions, type EncodeOptions } from './codec.js';
export type {
  Complex,
  ComplexDefinition,
  Escapes,
  Fields,
  Reader,
  SchemaDefinition,
  Value,
  Writer,
} from './definition.js';
export { lexical } from './lexical.js';
export {
  bigInteger,
  binary,
  boolean,
  boundedFloat,
  characters,
  enumeration,
  float,
  integer,
  string,
  tables,
} from './values.js';

export { setKey } from '../common/javascript.js';

type KeysOf<Union> = Union extends unknown ? keyof Union : never;

/** One of the objects of a union, without the keys of the others. */
export type OneOf<Union, All = Union> = Union extends unknown
  ? Union & {
      [Key in Exclude<KeysOf<All>, keyof Union>]?: Key extends keyof typeof Object.prototype
        ? Inherited
        : never;
    }
  : never;

export type AtMostOneOf<Union> = OneOf<Union | Empty>;

/** An element without attributes or children. */
export interface Empty {
  /** Without any key, TypeScript would take any object for it. */
  $empty?: never;
}

/** An element that may have attributes which its type does not declare. */
export interface Open {
  /** By `local` or `{uri}local`. */
  $attributes?: Record<string, string>;
}

/** An element of xs:anyType that has no child element. */
export type Generic = string | (Open & { $type?: never; $value?: string });

/** What an object has under a key such as `constructor` when the element is absent. */
export type Inherited = (typeof Object.prototype)['constructor'];
