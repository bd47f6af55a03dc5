import assert from 'node:assert/strict';
import { toHex } from '../src/common/bytes.js';
import { decode as decodeXml } from '../src/document/decode.js';
import { encode as encodeXml } from '../src/document/encode.js';
import type { ExiOptions } from '../src/exi/options.js';
import { loadSchema } from '../src/node.js';
import { decode, encode } from '../src/senml/formats/exi/codec.js';
import { readStraight, writeStraight } from '../src/senml/formats/exi/straight.js';
import { typeOfLabel, type Pack } from '../src/senml/record.js';
import { decodeGeneral, encodeGeneral } from '../test/senml/formats/exi/support.js';
import { readJsonLines, sharedPath, type Case, type Suite } from './suite.js';

interface Vector {
  id: string;
  pack: Pack;
  options: Pick<ExiOptions, 'strict' | 'alignment'>;
  hex: string;
}

interface Draft {
  id: string;
  schema: string;
  options: ExiOptions;
  xml: string;
  hex: string;
}

/** EXI has no minus zero, and carries an unknown label's value as text. */
function asDecoded(pack: Pack): Pack {
  const carried = (label: string, value: unknown) =>
    typeOfLabel(label) === undefined ? String(value) : value === 0 ? 0 : value;
  return pack.map((record) =>
    Object.fromEntries(Object.entries(record).map(([key, value]) => [key, carried(key, value)])),
  );
}

function checkVector({ pack, options, hex }: Vector): void {
  const bytes = Buffer.from(hex, 'hex');
  // The straight path takes a label outside the schema only with a string.
  const straight = writeStraight(asDecoded(pack), options)!.take();
  const encoded = [encode(pack, options), straight, encodeGeneral(pack, options)];
  const decoded = [decode(bytes), decodeGeneral(bytes, {})];
  // It leaves numbers that may have been rounded to the general coder, which warns of them.
  const isLarge = (value: unknown) => typeof value === 'number' && Math.abs(value) >= 2 ** 53;
  if (!pack.flatMap(Object.values).some(isLarge)) decoded.push(readStraight(bytes, {})!);
  for (const each of encoded) assert.equal(toHex(each), hex);
  for (const each of decoded) assert.deepEqual(each, asDecoded(pack));
}

/** Each element's name, then its attributes in sorted order, with numbers as numbers. */
function outline(xml: string): unknown[] {
  return [...xml.matchAll(/<(?:\w+:)?(\w+)([^>]*)>/g)].map(([, name, attributes]) => [
    name,
    [...attributes.matchAll(/ (?!xmlns)(\w+)="([^"]*)"/g)]
      .map(([, label, text]) => [label, Number.isNaN(Number(text)) ? text : Number(text)])
      .sort(),
  ]);
}

function checkDraft({ schema, options, xml, hex }: Draft): void {
  const compiled = loadSchema(sharedPath('senml', schema));
  assert.equal(toHex(encodeXml(xml, { ...options, schema: compiled })), hex);
  const decoded = decodeXml(Buffer.from(hex, 'hex'), { schema: compiled });
  assert.deepEqual(outline(decoded), outline(xml));
}

export default {
  name: 'senml-vectors',
  *cases(): Iterable<Case> {
    for (const vector of readJsonLines<Vector>(sharedPath('senml', 'vectors.jsonl'))) {
      const group = vector.options.strict ? 'strict, on both coders' : 'non-strict, on both coders';
      yield { id: vector.id, group, run: () => checkVector(vector) };
    }
    for (const draft of readJsonLines<Draft>(sharedPath('senml', 'drafts.jsonl'))) {
      yield { id: draft.id, group: 'drafts', run: () => checkDraft(draft) };
    }
  },
} satisfies Suite;
