/** A codec in C: NAME.h with the types, NAME.c with the tables, and the coder that reads those. */

import { cached } from '../../common/collections.js';
import { OptionError, quote } from '../../common/errors.js';
import { headersOf } from '../model/build.js';
import { codeOfBytes, hasEvent, type Model } from '../model/model.js';
import { fillLines, type GeneratedFile } from '../text.js';
import { blocks, cFunction, generatedFiles, identifierProblem, initialized } from './c-text.js';
import { cannotGenerate } from './c-types.js';
import { CODER_FILES } from './generated/coder-files.js';
import { headerText, signatures } from './header.js';
import { sampleDocuments } from './samples.js';
import { StructTables } from './struct-tables.js';
import { Structs } from './structs.js';
import { constantBits, type Table, type Word } from './value-tables.js';
import { vectorTexts } from './vectors.js';

interface COptions {
  /** The prefix of the C names, and the name of the files. */
  name: string;
  /** Also write NAME_vectors.h and NAME_vectors.c: for samples of the schema, or for these objects. */
  vectors?: boolean | readonly Record<string, unknown>[];
  /** Give every element a place for xsi:type. */
  xsiTypes?: boolean;
}

/** Most entries fit on a line of this width. */
const TABLE_WIDTH = 160;
const OWN_WORDS = `encode decode encode_fragment decode_fragment vector vectors H VECTORS_H
  VECTOR_COUNT MAX_DEPTH STACK_SIZE MAX_SIZE MAX_ARENA`.split(/\s+/);

function settingsLines({ model, prefix }: Structs, fragment: boolean): Word[][] {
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
  return [[...own, `${prefix.toUpperCase()}_MAX_DEPTH`, ...empty], ...headers, [0]];
}

/** Gives out indexes as the tables name one another, the document's before the fragment's. */
class TableFile {
  readonly parts: string[] = [];
  /** The first is the place of each root. */
  private readonly names = [''];
  private readonly indexes = new Map<Table, number>();
  private readonly functions = new Map<string, { index: number; table: Table }>();
  private readonly pending: Table[] = [];

  constructor(
    private readonly structs: Structs,
    private readonly tables: StructTables,
  ) {}

  get hasStringTable(): boolean {
    return this.functions.has('tabled_string');
  }

  addRoot(root: 'document' | 'fragment'): void {
    const { structs, tables, parts } = this;
    const words = ['settings', 'types', 'readers', 'writers', 'decoder', 'encoder'];
    const [settings, types, readers, writers, decoder, encoder] = words.map((word) =>
      structs.name(`${root}_${word}`),
    );
    this.names[0] = this.nameOf(tables[root]);
    this.addTable(this.names[0], tables[root]);
    for (const table of this.pending) this.addTable(this.names[this.indexOf(table)], table);
    this.pending.length = 0;

    const functions = [...this.functions.values()].map(({ table }) => table);
    const reader = ({ read }: Table) =>
      read === 'struct' && tables.isBasic ? 'basic_struct' : read;
    const { encode, decode } = signatures(structs.prefix, root);
    const reading = functions.map((table) => `exi_read_${reader(table)}`);
    const writing = functions.map(({ write }) => `exi_write_${write}`);
    this.addArray(`const exi_word ${settings}[]`, settingsLines(structs, root === 'fragment'));
    this.addArray(`const exi_word *const ${types}[]`, [this.names]);
    this.addArray(`exi_read_function *const ${readers}[]`, [reading]);
    this.addArray(`exi_write_function *const ${writers}[]`, [writing]);
    this.addArray(`const exi_decoder ${decoder}`, [[settings, types, readers]]);
    this.addArray(`const exi_encoder ${encoder}`, [[settings, types, writers]]);
    parts.push(
      cFunction(encode, `return exi_encode(${root}, out, capacity, written, arena, &${encoder});`),
      cFunction(decode, `return exi_decode(${root}, in, size, arena, &${decoder});`),
    );
  }

  private nameOf({ type, write }: Table): string {
    const word = type.kind === 'scalar' ? write : type.name.slice(this.structs.prefix.length + 1);
    return this.structs.name(`${word}_table`);
  }

  private addTable(name: string, table: Table): void {
    const { functions } = this;
    const { index } = cached(functions, table.write, () => ({ index: functions.size, table }));
    const head = [index, `sizeof(${table.type.name})`];
    this.addArray(`const exi_word ${name}[]`, [head, ...table.lines()]);
  }

  private addArray(declarator: string, lines: readonly (readonly Word[])[]): void {
    const spelt = lines.map((line) => line.map((word) => `${this.spell(word)},`));
    const rows = spelt.flatMap((words) => fillLines(words, TABLE_WIDTH));
    this.parts.push(initialized(`static ${declarator} EXI_TABLE`, rows));
  }

  private indexOf(table: Table): number {
    return cached(this.indexes, table, () => {
      this.pending.push(table);
      return this.names.push(this.nameOf(table)) - 1;
    });
  }

  private spell(word: Word): number | string {
    const spelt = typeof word === 'object' ? this.indexOf(word) : word;
    if (typeof spelt === 'string' || (spelt >= 0 && spelt <= 0xffff)) return spelt;
    throw cannotGenerate(`its tables hold 16-bit numbers, and the schema needs ${spelt}`);
  }
}

export function generateC(model: Model, options: COptions): GeneratedFile[] {
  const { name, vectors, xsiTypes = false } = options;
  const problem = /^exi(_|$)/i.test(name)
    ? `the name ${quote(name)} belongs to the coder's own files`
    : identifierProblem(name, { anyCase: true });
  if (problem) throw new OptionError('invalid-option', problem);
  const structs = new Structs(model, name, xsiTypes, OWN_WORDS);
  const source = new TableFile(structs, new StructTables(structs));
  source.addRoot('document');
  source.addRoot('fragment');
  const includes = `#include "${name}.h"\n\n#include "exi_coder.h"`;
  const own = generatedFiles('the schema or the flags', {
    [`${name}.h`]: headerText(structs, source.hasStringTable),
    [`${name}.c`]: blocks(includes, ...source.parts),
    ...(vectors && vectorTexts(structs, vectors === true ? sampleDocuments(structs) : vectors)),
  });
  return [...own, ...CODER_FILES];
}
