/** NAME.c: gives the tables their indexes, and spells them. */

import { cached } from '../../common/collections.js';
import { utf8 } from '../../common/text-encodings.js';
import type { TypeReference } from '../../exi/grammar/schema-data.js';
import { headersOf } from '../model/build.js';
import { codeOfBytes, hasEvent, type Roots } from '../model/model.js';
import { fillLines } from '../text.js';
import { blocks, cFunction, initialized, stringLiteral } from './c-text.js';
import { cannotGenerate } from './c-types.js';
import { codecFunctions, type CodecFunction, type CoderName, type Root } from './functions.js';
import { SkipTables } from './skip-tables.js';
import { StructTables } from './struct-tables.js';
import type { Structs } from './structs.js';
import { constantBits, type Table, type Word } from './value-tables.js';

type WordLines = readonly (readonly Word[])[];

/** Most entries fit on a line of this width. */
const TABLE_WIDTH = 160;

/** What a root reaches. The document's tables and functions come before the fragment's. */
interface Reach {
  readonly root: Root;
  readonly tables: number;
  readonly functions: number;
  readonly isBasic: boolean;
  readonly skips: boolean;
}

function settingsLines({ model, prefix }: Structs, fragment: boolean, root: Table): Word[][] {
  const { byteAligned, settings, types } = model;
  const { strict, emptyValues } = settings;
  const bitWidth = byteAligned ? 8 : 1;
  const own = [bitWidth, strict ? 0 : bitWidth, Number(emptyValues === 'end-element')];
  // It is the same in every state that expects a value.
  const states = types.flatMap((type) => type.states);
  const undeclaredEnd = states.find((state) => hasEvent(state, 'value'))?.undeclaredEnd;
  const empty = undeclaredEnd ? constantBits(undeclaredEnd.slice(1), byteAligned) : [0, 0];
  const cookies = [settings.includeCookie, !settings.includeCookie];
  const headers = headersOf({ ...model.options, fragment }, cookies).map(({ bytes, bitLength }) =>
    constantBits(codeOfBytes(bytes, bitLength), false),
  );
  return [[...own, `${prefix.toUpperCase()}_MAX_DEPTH`, root, ...empty], ...headers, [0]];
}

export class SourceFile {
  readonly functions: CodecFunction[];
  /** Whether a decoder has the code that passes over content. */
  readonly skips: boolean;
  readonly text: string;
  private readonly parts: string[] = [];
  private readonly tables: StructTables;
  private readonly skipTables: SkipTables;
  private readonly indexes = new Map<Table, number>();
  private readonly lines: WordLines[] = [];
  /** The first table of each pair of functions. */
  private readonly users = new Map<string, { index: number; table: Table }>();
  private readonly names = new Map<string, string>();

  constructor(
    private readonly structs: Structs,
    skipping: boolean,
    foreign: Roots | undefined,
  ) {
    const grammars = new Map<TypeReference, number>();
    this.skipTables = new SkipTables(structs.model, (type) => grammars.get(type));
    this.tables = new StructTables(structs, skipping ? this.skipTables : undefined, foreign);
    const document = this.gather('document');
    for (const [{ passing, runs }, index] of this.indexes)
      if (runs && passing && 'type' in passing) cached(grammars, passing.type, () => index);
    const fragment = this.gather('fragment');
    this.skips = fragment.skips;
    this.functions = codecFunctions(structs, this.nameOf, this.users.has('tabled_string'), foreign);

    const addresses = [...this.indexes].map(([table, index]) => this.addTable(table, index));
    const skipper = this.skips && this.addSkipper();
    for (const reach of [document, fragment]) this.addRoot(reach, addresses, skipper);
    this.addMemberNames();
    this.text = blocks(
      `#include "${structs.prefix}.h"\n\n#include "exi_coder.h"`,
      ...this.parts,
      ...this.functions.map(({ signature, call }) => cFunction(signature, `return ${call};`)),
    );
  }

  private readonly nameOf: CoderName = (owner, part) =>
    cached(this.names, `${owner}_${part}`, (word) => this.structs.name(word));

  /** Numbers the tables that the root reaches, as they name one another. */
  private gather(root: Root): Reach {
    const { indexes, lines, users, tables } = this;
    const add = (table: Table) => cached(indexes, table, () => indexes.size);
    add(tables[root]);
    for (const [table, index] of indexes) {
      if (index < lines.length) continue;
      cached(users, table.write, () => ({ index: users.size, table }));
      lines.push(table.lines());
      for (const word of lines[index].flat()) if (typeof word === 'object') add(word);
    }
    const { isBasic, skips } = tables;
    return { root, tables: indexes.size, functions: users.size, isBasic, skips };
  }

  /** Returns its address. */
  private addTable(table: Table, index: number): string {
    const { type, write, runs } = table;
    const word = type.kind === 'scalar' ? write : type.name.slice(this.structs.prefix.length + 1);
    const head = [this.users.get(write)!.index, `sizeof(${type.name})`];
    return this.addGrammar(`${word}_table`, runs, [head, ...this.lines[index]]);
  }

  /** Skipping puts strings into the partitions of their names, so those go before the table. */
  private addGrammar(word: string, runs: Table['runs'], lines: WordLines): string {
    const name = this.structs.name(word);
    const entries = (this.skips && this.structs.model.keepsStrings && runs?.entries) || [];
    const ids = entries.map((entry) => (entry?.field ?? entry?.declared ?? entry)?.name?.id ?? 0);
    this.addArray(`const exi_word ${name}[]`, [ids.reverse(), ...lines]);
    return ids.length === 0 ? name : `${name} + ${ids.length}`;
  }

  /** Returns the members of an exi_skipper, given the grammars of a root's types. */
  private addSkipper(): (grammars: string) => Word[] {
    const { skipTables, structs } = this;
    const addWords = (word: string, lines: WordLines) => {
      const name = structs.name(`skip_${word}`);
      this.addArray(`const exi_word ${name}[]`, lines);
      return name;
    };
    const facts = skipTables.facts(`${structs.prefix.toUpperCase()}_MAX_SKIPPED_DEPTH`);
    const lists = Object.entries({ facts, ...skipTables.globals() }).map((list) =>
      addWords(...list),
    );
    for (const table of this.indexes.keys()) skipTables.ofTable(table);
    const own: string[] = [];
    for (const table of skipTables.own)
      own.push(this.addGrammar('skip_table', table.runs, table.lines()));
    const [recipes, tables] = [
      addWords('recipes', skipTables.recipes),
      structs.name('skip_tables'),
    ];
    this.addArray(`const exi_word *const ${tables}[]`, [own.length > 0 ? own : ['NULL']]);
    const tabled = structs.model.keepsStrings ? 'exi_skip_tabled_string' : 'NULL';
    const functions = ['exi_skip', 'exi_skip_simple', 'exi_skip_name', tabled];
    return (grammars) => [...lists, recipes, grammars, tables, ...functions];
  }

  private addRoot(
    reach: Reach,
    addresses: string[],
    skipperWords: false | ((grammars: string) => Word[]),
  ): void {
    const { root, isBasic, skips } = reach;
    const define = (
      type: string,
      part: string,
      lines: WordLines,
      owner: Root | 'foreign' = root,
    ) => {
      const name = this.nameOf(owner, part);
      this.addArray(type.replace('%', name), lines);
      return name;
    };
    const users = [...this.users.values()].slice(0, reach.functions).map(({ table }) => table);
    const reader = ({ read }: Table) => (read === 'struct' && isBasic ? 'basic_struct' : read);
    const own = settingsLines(this.structs, root === 'fragment', this.tables[root]);
    const shared = [
      define('const exi_word %[]', 'settings', own),
      define('const exi_word *const %[]', 'types', [addresses.slice(0, reach.tables)]),
    ];
    const readers = define('exi_read_function *const %[]', 'readers', [
      users.map((table) => `exi_read_${reader(table)}`),
    ]);
    const writers = define('exi_write_function *const %[]', 'writers', [
      users.map(({ write }) => `exi_write_${write}`),
    ]);
    let skipper = 'NULL';
    if (skips && skipperWords) {
      const tables = [...this.indexes.keys()].slice(0, reach.tables);
      const grammars = define('const exi_word %[]', 'grammars', [
        tables.map((table) => this.skipTables.ofTable(table)),
      ]);
      skipper = `&${define('const exi_skipper %', 'skipper', [skipperWords(grammars)])}`;
    }
    define('const exi_decoder %', 'decoder', [[...shared, readers, skipper]]);
    define('const exi_encoder %', 'encoder', [[...shared, writers, 'NULL']]);
    const { foreignStart } = this.tables;
    if (root === 'fragment' && foreignStart) {
      const start = define('const exi_word %[]', 'start', [foreignStart], 'foreign');
      define('const exi_encoder %', 'encoder', [[...shared, writers, start]], 'foreign');
    }
  }

  private addMemberNames(): void {
    const paths = [...this.indexes.keys()].map(({ paths = [] }) => paths);
    let next = 0;
    const firsts = paths.map(({ length }) => `${(next += length) - length}`);
    const literals = paths.map((each) => each.map((path) => stringLiteral(utf8(path))));
    this.addArray(`const char *const ${this.nameOf('member', 'names')}[]`, literals);
    this.addArray(`const uint32_t ${this.nameOf('member', 'firsts')}[]`, [firsts]);
  }

  private addArray(declarator: string, lines: WordLines): void {
    const spelt = lines.map((line) => line.map((word) => `${this.spell(word)},`));
    const rows = spelt.flatMap((words) => fillLines(words, TABLE_WIDTH));
    this.parts.push(initialized(`static ${declarator} EXI_TABLE`, rows));
  }

  private spell(word: Word): number | string {
    if (typeof word === 'function') return word();
    const spelt = typeof word === 'object' ? this.indexes.get(word)! : word;
    if (typeof spelt === 'string' || (spelt >= 0 && spelt <= 0xffff)) return spelt;
    throw cannotGenerate(`its tables hold 16-bit numbers, and the schema needs ${spelt}`);
  }
}
