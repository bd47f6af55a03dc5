import type { Datatype } from './datatype.js';
import { trim } from './whitespace.js';

const LEXICAL_FORMS = ['false', '0', 'true', '1'];

function lexicalIndex(text: string): number | undefined {
  const index = LEXICAL_FORMS.indexOf(trim(text));
  return index < 0 ? undefined : index;
}

export function parseBoolean(text: string): boolean | undefined {
  const index = lexicalIndex(text);
  return index === undefined ? undefined : index >= 2;
}

/** Section 7.1.2. */
export const BOOLEAN: Datatype<boolean> = {
  description: { kind: 'boolean', patterned: false },
  parse: parseBoolean,
  write: (value, { writer }) => writer.writeBoolean(value),
  read({ reader }) {
    const text = reader.readBoolean() ? 'true' : 'false';
    reader.trace?.field('values', 'boolean', text);
    return text;
  },
};

/** A pattern can tell `1` from `true`, so the lexical form is kept. */
export const PATTERNED_BOOLEAN: Datatype<number> = {
  description: { kind: 'boolean', patterned: true },
  parse: lexicalIndex,
  write: (value, { writer }) => writer.writeBits(value, 2),
  read({ reader }) {
    const text = LEXICAL_FORMS[reader.readBits(2)];
    reader.trace?.field('values', 'boolean', text);
    return text;
  },
};
