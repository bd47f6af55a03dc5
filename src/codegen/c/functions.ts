/** The functions of a codec: their names, their parameters, and what the header says of them. */

import { listSome } from '../../common/errors.js';
import { describeOptions, type Roots } from '../model/model.js';
import type { Structs } from './structs.js';

export type Root = 'document' | 'fragment';

/** The names of the tables that the functions hand to the coder. */
export type CoderName = (owner: Root | 'foreign' | 'member', part: string) => string;

export interface CodecFunction {
  /** Stands above it in the header, where the functions before it have not said it. */
  readonly note?: string[];
  readonly signature: string;
  readonly call: string;
}

const OUTPUT = 'uint8_t *out, size_t capacity, size_t *written, exi_arena *arena';
const INPUT = 'const uint8_t *in, size_t size, exi_arena *arena';
const FAULT = 'exi_fault *fault';

/** These are taken before the types get their names. Any other gives way to a type of its name. */
export const FIRST_FUNCTIONS = ['encode', 'decode', 'encode_fragment', 'decode_fragment'];

export function codecFunctions(
  structs: Structs,
  coder: CoderName,
  hasTable: boolean,
  foreign: Roots | undefined,
): CodecFunction[] {
  const { prefix, model } = structs;
  const nameOf = (word: string) =>
    FIRST_FUNCTIONS.includes(word) ? `${prefix}_${word}` : structs.name(word);
  const head = (word: string, first: string, ...rest: string[]) =>
    `exi_status ${nameOf(word)}(${first},\n    ${rest.join(', ')})`;
  const encoding = (root: Root, fault: string, encoder = coder(root, 'encoder')) =>
    `exi_encode(${root}, out, capacity, written, arena, ${fault}, &${encoder})`;

  const functionsOf = (root: Root, notes: (string[] | undefined)[]): CodecFunction[] => {
    const [suffix, own] = [root === 'fragment' ? '_fragment' : '', `${prefix}_${root} *${root}`];
    const decoding = (fault: string) =>
      `exi_decode(${root}, in, size, arena, ${fault}, &${coder(root, 'decoder')})`;
    return [
      [head(`encode${suffix}`, `const ${own}`, OUTPUT), encoding(root, 'NULL')],
      [head(`decode${suffix}`, own, INPUT), decoding('NULL')],
      [head(`encode${suffix}_with_fault`, `const ${own}`, OUTPUT, FAULT), encoding(root, 'fault')],
      [head(`decode${suffix}_with_fault`, own, INPUT, FAULT), decoding('fault')],
      [
        head(`check${suffix}`, `const ${own}`, FAULT),
        `exi_check(${root}, fault, &${coder(root, 'encoder')})`,
      ],
    ].map(([signature, call], at) => ({ signature, call, note: notes[at] }));
  };

  const all = [
    ...functionsOf('document', [
      [
        `Checks the document against the schema and writes it: ${describeOptions(model)}.`,
        hasTable
          ? 'The string table borrows the free part of the arena.'
          : 'There is no string table, so the arena may be NULL.',
      ],
      [
        'Strings, lists and what the document points to go into the arena, and nothing points into `in`.',
        'The document is complete with EXI_OK, EXI_SKIPPED_CONTENT and EXI_TRAILING_BYTES.',
        'Any other status leaves it all zeros, and `used` as it was.',
      ],
      ['These two also tell where the call got its status. `fault` may be NULL.'],
      undefined,
      [
        'Checks a document against the schema, as encoding does. Decoding gives values outside their facets,',
        'so call this before you copy one into a buffer of a fixed size. `fault` may be NULL.',
      ],
    ]),
    ...functionsOf('fragment', [
      ['The same for an EXI fragment, such as the element that a signature covers.'],
    ]),
  ];
  if (foreign) {
    const keys = foreign.elements.map(({ element }) => element.key);
    all.push({
      note: [
        'Writes a fragment as it is under the schema of --fragment-schema. `fault` may be NULL.',
        `Its roots may be ${listSome(keys, keys.length, 'and')}.`,
      ],
      signature: head(
        'encode_foreign_fragment',
        `const ${prefix}_fragment *fragment`,
        OUTPUT,
        FAULT,
      ),
      call: encoding('fragment', 'fault', coder('foreign', 'encoder')),
    });
  }
  const tables = ['names', 'firsts'].map((part) => coder('member', part)).join(', ');
  all.push({
    note: [
      'After encoding or checking, spells the member at fault, such as "as.order.item.items[2].price".',
      'It cuts the text to `capacity` and returns the whole length, as snprintf does.',
    ],
    signature: `size_t ${nameOf('fault_member')}(const ${FAULT}, char *text, size_t capacity)`,
    call: `exi_fault_member(fault, text, capacity, ${tables})`,
  });
  return all;
}
