import { CharacterSet } from '../channel/character-set.js';
import type { Datatype, ValueInput, ValueOutput } from './datatype.js';
import type { DescriptionOf } from './description.js';
import { normalize } from './whitespace.js';

/** Section 7.1.10, through the value partitions of the string table. */
export class StringDatatype implements Datatype<string> {
  readonly isString = true;
  readonly characters: CharacterSet | undefined;
  readonly holdsQNames: boolean;

  constructor(readonly description: DescriptionOf<'string'>) {
    const { characters, holdsQNames = false } = description;
    this.holdsQNames = holdsQNames;
    this.characters = characters === undefined ? undefined : new CharacterSet(characters);
  }

  normalize(text: string): string {
    return normalize(text, this.description.whiteSpace);
  }

  parse(text: string): string {
    return text;
  }

  write(value: string, { writer, values }: ValueOutput, partition: number): void {
    values.write(writer, partition, value, this.characters);
  }

  read({ reader, values }: ValueInput, partition: number): string {
    return values.read(reader, partition, this.characters);
  }
}

export const UNTYPED: Datatype = /* @__PURE__ */ new StringDatatype({
  kind: 'string',
  whiteSpace: 'preserve',
});
