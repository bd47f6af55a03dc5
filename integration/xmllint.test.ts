/** Our checks against libxml2's, on seeded changes to real documents. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readJsonLines, sharedPath } from '../conformance/suite.js';
import { cachedSchema } from '../conformance/support/checks.js';
import { decode, encode, ValidationError } from '../src/index.js';
import { decodeJson } from '../src/objects/index.js';
import { createRandom, pick } from '../test/fuzz/mutate.js';
import { workspace } from './tools.js';

const CHANGES_PER_SCHEMA = 400;
const LARGEST_DOCUMENT = 20_000;

const VALUES = [
  ...['', 'x', '#x', 'a b', 'a:b', '1a', '-1', '0', '1.5', '1e3', '300', '70000', '4294967296'],
  ...[
    'true',
    'TRUE',
    'abc',
    '0000-01-01',
    '2023-02-29',
    '2024-01-01T25:00:00',
    'P1',
    'é'.repeat(99),
  ],
];
const VALUE = /(?<=\s(?!xmlns|xsi:)[\w:.-]+=")[^"]*(?=")|(?<=<[^/>][^>]*(?<!\/)>)[^<]+(?=<\/)/g;
const ATTRIBUTE = /\s(?!xmlns|xsi:)[\w:.-]+="[^"]*"/g;
const LEAF = /<[\w:.-]+(?:\s[^>]*)?\/>|<([\w:.-]+)(?:\s[^>]*)?>[^<]*<\/\1>/g;

/** Each replaces one match of its expression. */
const CHANGES = [
  [VALUE, (_, random) => pick(VALUES, random)],
  [VALUE, (value, random) => value + pick(['0', 'x', '!', value], random)],
  [VALUE, (_, random, all) => pick(all, random)[0].replaceAll('"', '')],
  [ATTRIBUTE, () => ''],
  [LEAF, () => ''],
  [LEAF, (leaf) => leaf + leaf],
  [LEAF, (leaf, random, all) => leaf + pick(all, random)[0]],
];

function change(xml, random) {
  const [expression, replace] = pick(CHANGES, random);
  const all = [...xml.matchAll(expression)];
  if (all.length === 0) return undefined;
  const { 0: old, index } = pick(all, random);
  const text = replace(old, random, all);
  const what = `${xml.slice(Math.max(0, index - 40), index)}«${old}» to «${text}»`;
  return { what, original: xml, xml: xml.slice(0, index) + text + xml.slice(index + old.length) };
}

/** Without the prolog and comments, and with the prefixes that values may use. */
function plain(bytes) {
  const options = { preserve: { prefixes: true } };
  return decode(encode(bytes, options), options);
}

function documentsBySchema() {
  const documents = new Map();
  for (const [folder, file] of [
    ['w3c', 'valid.jsonl'],
    ['v2g', 'messages.jsonl'],
  ]) {
    for (const line of readJsonLines(sharedPath(folder, file))) {
      const schema = sharedPath(folder, line.schema);
      const xml = folder === 'w3c' ? readFileSync(sharedPath(folder, line.xml)) : line.xml;
      if (xml.length > LARGEST_DOCUMENT) continue;
      documents.set(schema, [...(documents.get(schema) ?? []), plain(xml)]);
    }
  }
  return documents;
}

/** The fault, '' for none, or undefined for XML that is not well formed. */
function ourVerdict(xml, schema) {
  try {
    encode(xml, { schema, validate: true, preserve: { prefixes: true } });
    return '';
  } catch (error) {
    return error instanceof ValidationError ? error.message : undefined;
  }
}

/** The same, for each document. None if libxml2 does not take the schema. */
async function theirVerdicts(documents, schema) {
  const { write, run } = workspace();
  const names = documents.map((xml, at) => (write(`${at}.xml`, xml), `${at}.xml`));
  const { stderr } = await run('xmllint', '--nonet', '--noout', '--schema', schema, names).catch(
    (error) => (error.stderr === undefined ? Promise.reject(error) : error),
  );
  const lines = stderr.split('\n');
  return names.map((name) => {
    if (lines.includes(`${name} validates`)) return '';
    if (!lines.includes(`${name} fails to validate`)) return undefined;
    return lines.filter((line) => line.startsWith(`${name}:`)).join('\n');
  });
}

function withoutWildcardContent(xml, schema) {
  const options = { schema, preserve: { prefixes: false } };
  const json = decodeJson(encode(xml, options), options);
  const isGeneric = (key) => key === '$any' || key === '$attributes';
  return JSON.stringify(JSON.parse(json, (key, value) => (isGeneric(key) ? undefined : value)));
}

/** docs/checks.md explains each. */
const DIFFERENCES = {
  'identity constraints': ({ theirs }) => /identity-constraint|keyref/.test(theirs),
  'xs:anyURI': ({ theirs }) => theirs.includes("type 'xs:anyURI'"),
  'what a QName stands for': ({ theirs }) => /QName|element of the set \{'\{/.test(theirs),
  'libxml2 follows no xs:IDREF': ({ ours }) => ours.includes('names no xs:ID'),
  'libxml2 skips what is not base64': ({ ours }) => ours.includes('text in base64'),
  'libxml2 takes 24 digits': ({ theirs }) => /\d{25}' is not a valid value/.test(theirs),
  'wildcard content': ({ ours, xml, original, schema }) =>
    !ours && withoutWildcardContent(xml, schema) === withoutWildcardContent(original, schema),
};

test('our verdicts are those of xmllint, but for the differences that the manual lists', async () => {
  const counts = { valid: 0, invalid: 0 };
  const unexplained = [];
  const random = createRandom(27);
  for (const [path, originals] of documentsBySchema()) {
    const changed = Array.from({ length: CHANGES_PER_SCHEMA }, () =>
      change(pick(originals, random), random),
    ).filter(Boolean);
    const all = [
      ...originals.map((xml) => ({ xml, original: xml, what: 'no change' })),
      ...changed,
    ];
    const verdicts = await theirVerdicts(
      all.map(({ xml }) => xml),
      path,
    );
    const schema = cachedSchema(path);
    all.forEach(({ xml, original, what }, at) => {
      const [ours, theirs] = [ourVerdict(xml, schema), verdicts[at]];
      if (ours === undefined || theirs === undefined) return;
      const facts = { ours, theirs, xml, original, schema };
      const verdict = ours ? 'invalid' : 'valid';
      const kind =
        !ours === !theirs
          ? verdict
          : Object.keys(DIFFERENCES).find((name) => DIFFERENCES[name](facts));
      if (kind) counts[kind] = (counts[kind] ?? 0) + 1;
      else unexplained.push({ path, what, ours, theirs });
    });
  }
  console.table(counts);
  expect(unexplained).toEqual([]);
  expect(Math.min(counts.valid, counts.invalid)).toBeGreaterThan(1000);
}, 300_000);
