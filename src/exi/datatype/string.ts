import { CharacterSet } from '../channel/character-set.js';
import type { Datatype, ValueInput, ValueOutput } from './datatype.js';
import { normalize, type WhiteSpaceRule } from './whitespace.js';

/** Section 7.1.10, through the value partitions of the string table. */
export class StringDatatype implements Datatype<string> {
  readonly representation: string;
  private readonly characters: CharacterSet | undefined;

  constructor(
    characters?: string,
    private readonly whiteSpace: WhiteSpaceRule = 'preserve',
  ) {
    this.characters = characters === undefined ? undefined : new CharacterSet(characters);
    this.representation = characters === undefined ? 'string' : 'restricted string';
  }

  parse(text: string): string {
    return normalize(text, this.whiteSpace);
  }

  write(value: string, { writer, values }: ValueOutput, partition: number): void {
    values.write(writer, partition, value, this.characters);
  }

  read({ reader, values }: ValueInput, partition: number): string {
    return values.read(reader, partition, this.characters);
  }
}

export const UNTYPED: Datatype = /* @__PURE__ */ new StringDatatype();
