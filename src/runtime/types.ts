/** What the types of generated modules are built from. */

/** A value that the straight functions have not checked yet, or are still building. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Unchecked = any;

type KeysOf<Union> = Union extends unknown ? keyof Union : never;

/** One of the objects of a union, without the keys of the others. */
export type OneOf<Union, All = Union> = Union extends unknown
  ? Union & {
      [Key in Exclude<KeysOf<All>, keyof Union>]?: Key extends keyof typeof Object.prototype
        ? Inherited | undefined
        : undefined;
    }
  : never;

export type AtMostOneOf<Union> = OneOf<Union | Empty>;

/** An element without attributes or children. */
export interface Empty {
  /** Without any key, TypeScript would take any object for it. */
  $empty?: undefined;
}

/** An element that may hold what its type does not declare. */
export interface Open {
  /** By `local` or `{uri}local`. */
  $attributes?: Record<string, string> | undefined;
  /** Elements that match a wildcard or are undeclared, and text where none is allowed. */
  $any?: readonly Node[] | undefined;
}

/** One key, an element's name or `$text`, and in `$any` perhaps `$at`. No schema types them. */
export type Node = Record<string, Unchecked>;

/** An element of xs:anyType. */
export type Generic =
  | string
  | (Open & {
      $type?: undefined;
      $value?: string | undefined;
      $children?: readonly Node[] | undefined;
    });

/** Text that is no value of its element's type, or the empty text that stands for a default. */
export interface Text extends Open {
  $text: string;
}

/** A type in which any value may be `Text`, or stand under `$value` beside other `$` keys. */
export type Loose<Type> = Type extends undefined | null | Inherited
  ? Type
  : Type extends string | number | bigint | boolean | Uint8Array
    ? Type | Text | (Open & { $value: Type })
    : Type extends readonly (infer Item)[]
      ? readonly Loose<Item>[] | Text
      : LooseKeys<Type> | (Type extends { $value: unknown } ? Omit<Type, '$value'> & Text : never);

type LooseKeys<Type> = {
  [Key in keyof Type]: Key extends '$type' | '$value' | '$text' | keyof Open
    ? Type[Key]
    : Loose<Type[Key]>;
};

/** What an object has under a key such as `constructor` when the element is absent. */
export type Inherited = (typeof Object.prototype)['constructor'];
